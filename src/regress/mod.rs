//! Regression: the record of what an analysis found, and the comparison of two records by meaning.
//!
//! A record holds traces, not bindings, and needs no protocol to be read. It can therefore be
//! compared with the analysis of a model that has been edited since.

mod compare;
pub mod corpus;
mod diagram;
pub mod junit;
mod meaning;
mod read;
mod write;

pub use compare::{Difference, compare};
pub use read::{is_record, read};
pub use write::write;

use self::diagram::Diagram;
use crate::report::json;
use crate::verdict::Analysis;

const VERSION: u64 = 1;
/// The head of the first form of a record.
const HEADER: &str = "shapes-result";

/// The text of the record of `analysis`.
pub fn record_of(analysis: &Analysis) -> String {
    write(&analysis.model, &json::describe(analysis, false))
}

#[derive(Default)]
pub struct Record {
    /// The options that change what a result means.
    semantics: Vec<String>,
    problems: Vec<Problem>,
    claims: Vec<Question>,
}

impl Record {
    /// Adds the record of another model that was analyzed in the same run.
    pub fn absorb(&mut self, other: Record) {
        self.semantics.extend(other.semantics);
        self.semantics.sort();
        self.semantics.dedup();
        self.problems.extend(other.problems);
        self.claims.extend(other.claims);
    }

    /// How many searches a limit cut short, whether of problems or of claims.
    pub fn unfinished(&self) -> usize {
        let unknown = self.claims.iter().filter(|claim| claim.verdict == "unknown");
        self.problems.iter().filter(|problem| problem.limit.is_some()).count() + unknown.count()
    }
}

struct Problem {
    /// Its position in the model, from one.
    number: usize,
    protocol: String,
    /// What left the search unfinished.
    limit: Option<String>,
    point_of_view: Diagram,
    shapes: Vec<Diagram>,
    goals: Vec<Question>,
}

/// A goal or a claim.
struct Question {
    /// Whose claim it is: `ROLE (PROTOCOL)`.
    owner: Option<String>,
    written: String,
    /// What it says, in a form that does not depend on the names of variables.
    meaning: Diagram,
    verdict: String,
}

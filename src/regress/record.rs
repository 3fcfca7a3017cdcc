//! What an analysis found, as it is stored and compared.

use super::diagram::Diagram;

pub(super) const VERSION: u64 = 1;
/// The head of the first form of a record.
pub(super) const HEADER: &str = "shapes-result";

#[derive(Default)]
pub struct Record {
    /// The options that change what a result means.
    pub(super) semantics: Vec<String>,
    pub(super) problems: Vec<RecordedProblem>,
    pub(super) claims: Vec<RecordedVerdict>,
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

pub(super) struct RecordedProblem {
    /// Its position in the model, from one.
    pub(super) number: usize,
    pub(super) protocol: String,
    /// What left the search unfinished.
    pub(super) limit: Option<String>,
    pub(super) point_of_view: Diagram,
    pub(super) shapes: Vec<Diagram>,
    pub(super) goals: Vec<RecordedVerdict>,
}

/// A goal or a claim.
pub(super) struct RecordedVerdict {
    /// Whose claim it is: `ROLE (PROTOCOL)`.
    pub(super) owner: Option<String>,
    pub(super) written: String,
    /// What it says, in a form that does not depend on the names of variables.
    pub(super) meaning: Diagram,
    pub(super) verdict: String,
}

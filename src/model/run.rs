//! A skeleton as plain data, which is how the search hands it to reports and to the checker.

use super::{Assumption, Edge, Instance, StrandId};
use crate::algebra::{Names, Term};

/// When it is realized this is an execution, in which distinct variables are distinct values.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Run {
    pub strands: Vec<Instance>,
    /// With the order along each strand, these generate the ordering.
    pub precedes: Vec<Edge>,
    /// All of them: declared, inherited, and concluded by rules.
    pub assumptions: Vec<Assumption>,
    /// The image of each strand of the problem.
    pub point_of_view: Vec<StrandId>,
    /// The image of each variable of the problem.
    pub values: Vec<Term>,
}

impl Run {
    pub fn names(&self) -> Names {
        let bindings = self.strands.iter().flat_map(|strand| &strand.bindings);
        let assumed = self.assumptions.iter().map(|assumption| &assumption.term);
        Names::new(bindings.chain(assumed).chain(&self.values).flat_map(|term| term.vars()))
    }
}

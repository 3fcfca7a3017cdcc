//! Each test writes an execution out as a skeleton, sees it accepted, spoils it in one way, and
//! sees it rejected for that reason. Only `shapes` runs the search.

mod claims;
mod equations;
mod formulas;
mod messages;
mod shapes;
mod state;

use std::sync::Arc;

use super::{Fault, Target, check};
use crate::algebra::Term;
use crate::model::{Assumed, Execution, Node, Problem, Protocol, Regime, StrandId};
use crate::verdict::execution::explain;

/// The last problem of a model.
pub fn problem(text: &str) -> Problem {
    try_problem(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub fn try_problem(text: &str) -> Result<Problem, String> {
    let loaded = crate::load::load("test", text.as_bytes(), None, &Default::default());
    let mut model = loaded.map_err(|error| format!("{error:?}"))?.model;
    model.problems.pop().ok_or_else(|| "no problem".into())
}

fn node(strand: usize, index: usize) -> Node {
    StrandId::new(strand).at(index)
}

/// An execution, offered as an instance of the skeleton that it was written as.
#[derive(Clone)]
struct Case {
    problem: Problem,
    execution: Execution,
}

impl Case {
    /// Panics unless the skeleton is realized.
    fn new(text: &str) -> Case {
        let problem = problem(text);
        let execution = explain(&problem.protocol, &problem.to_run(), false).expect("realized");
        Case { problem, execution }
    }

    fn accepted(text: &str) -> Case {
        let case = Case::new(text);
        assert_eq!(case.fault(), None);
        case
    }

    fn protocol(&self) -> &Arc<Protocol> {
        &self.problem.protocol
    }

    fn var(&self, name: &str) -> Term {
        self.problem.vars.iter().find(|var| var.name().as_str() == name).expect(name).term()
    }

    fn fault(&self) -> Option<Fault> {
        self.fault_for(Target::Problem(&self.problem), false)
    }

    fn fault_for(&self, target: Target, passive: bool) -> Option<Fault> {
        let regime = Regime { passive, deoriginate: false };
        let protocol = match target {
            Target::Claim(role, claim) => &Arc::new(claim.protocol(self.protocol(), role)),
            _ => self.protocol(),
        };
        check(protocol, target, &self.execution, regime).err().map(|error| error.fault)
    }

    fn fault_after(&self, spoil: impl FnOnce(&mut Execution)) -> Option<Fault> {
        let mut case = self.clone();
        spoil(&mut case.execution);
        case.fault()
    }

    /// The fault once the problem declares one more assumption, which the run does not list.
    fn fault_assuming(&self, kind: Assumed, term: Term) -> Option<Fault> {
        let mut case = self.clone();
        case.problem.assumptions.push(kind.of(term));
        case.fault()
    }
}

//! Protocols, roles, formulas, claims and problems, as plain checked data.

mod actor;
mod assumption;
mod choice;
mod claim;
mod compromise;
mod event;
mod execution;
mod forms;
mod formula;
mod gap;
mod kept;
mod kinship;
mod loops;
mod named_keys;
mod numbering;
mod options;
mod premises;
mod problem;
mod protocol;
mod quote;
mod reading;
mod reveals;
mod role_id;
mod signature;
mod ties;
mod wording;

use std::sync::Arc;

pub use assumption::{Assumed, Assumption};
pub use choice::Choice;
pub use claim::{Claim, Conclusion, Label, LeakOld, Property};
pub use compromise::{Compromise, Kept, OtherRuns, Reveal, Secret, When};
pub use event::{Direction, Event};
pub use execution::{Action, Execution, ExecutionStep, Move, Recipe, Source, Test};
pub use formula::{Atom, Disjunct, NodeTerm, Predicate, Rule, Sentence};
pub use gap::Gap;
pub use kinship::Likeness;
pub use loops::{Change, Flow, Loop, Port};
pub use options::{Algebra, Options, Settings, SpdlOptions, Typing};
pub use premises::{Claimant, is_bound, shared_variables};
pub use problem::{Edge, Goal, Instance, Node, Problem, Run, StrandId};
pub use protocol::{
    Abbreviation, Cheq, DEFAULT_PRIORITY, Inherited, Protocol, Role, RoleKind, Unmasking, Wording,
};
pub use reading::{Reading, Regime, Sabotage};
pub use role_id::RoleId;
pub use signature::{Keyed, Operator, Signature};
pub use ties::{Choices, Tie};

use crate::syntax::Sexp;

/// One input file, with all that it includes.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The name of the file, as given.
    pub name: String,
    pub herald: Option<Sexp>,
    /// The options that the herald sets.
    pub options: Options,
    /// Every top-level form, with includes and macros expanded.
    pub forms: Vec<Sexp>,
    pub protocols: Vec<Arc<Protocol>>,
    /// Each `defskeleton` and `defgoal`, in order.
    pub problems: Vec<Problem>,
    /// How many questions are written where they have no effect, such as a `defgoal` in a role.
    pub skipped: usize,
}

impl Model {
    pub fn has_auto_claims(&self) -> bool {
        self.protocols.iter().any(|protocol| protocol.is_automatic)
    }

    /// Whether it asks nothing, or asks something that will get no answer.
    pub fn leaves_questions_open(&self) -> bool {
        let mut roles = self.protocols.iter().flat_map(|protocol| &protocol.roles);
        self.skipped > 0 || self.problems.is_empty() && roles.all(|role| role.claims.is_empty())
    }
}

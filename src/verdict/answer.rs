//! The answer to one goal or claim, whichever engine found it. Reports take this.

use std::fmt::Display;

use crate::kernel::{Accepted, Proof};
use crate::model::{Execution, Problem};
use crate::search::{Derivation, Label};
use crate::skeleton::Skeleton;

/// The answer to a goal or a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is true of every execution, with any number of runs.
    Holds,
    /// It fails in an execution that the replay checker accepted.
    Violated,
    /// It is true only because the runs that it speaks of cannot occur.
    Vacuous,
    /// A limit was hit first.
    Unknown,
}

impl Verdict {
    /// The word for it in reports.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Holds => "holds",
            Verdict::Violated => "violated",
            Verdict::Vacuous => "vacuous",
            Verdict::Unknown => "unknown",
        }
    }
}

/// A problem and the search that was made from it.
pub struct Search {
    pub problem: Problem,
    pub derivation: Derivation,
    /// Why the problem's runs cannot occur whatever its listeners hear, if that is known.
    pub obstacle: Option<String>,
}

pub struct Answer {
    pub judgement: Judgement,
    /// What the verdict turns on that the analyst may not have meant, and how to rule it out.
    pub notes: Vec<String>,
    /// Why the verdict may mean less than it seems to.
    pub warning: Option<String>,
    /// The search that it rests on, unless the prover found it, or the shapes of its problem show it.
    pub search: Option<Search>,
}

/// A verdict with its evidence. There is no assurance if no proof was sought.
pub enum Judgement {
    Holds(Option<Assurance>),
    Violated(Box<Attack>),
    /// With what keeps the runs from occurring.
    Vacuous(String, Option<Assurance>),
    Unknown(Cause),
}

pub enum Cause {
    /// Which limit was hit, or what else left the question open.
    Open(String),
    /// A checker refused what an engine proposed, or the engines disagree. This is a bug.
    InternalError(String),
}

/// Whether the kernel has confirmed an answer that speaks of every execution.
pub enum Assurance {
    Checked(Accepted),
    /// With the reason.
    Unchecked(String),
}

impl Assurance {
    pub fn proof(&self) -> Option<&Proof> {
        if let Assurance::Checked(accepted) = self { Some(accepted.proof()) } else { None }
    }

    /// Why it is not checked.
    pub fn shortfall(&self) -> Option<&str> {
        match self {
            Assurance::Checked(_) => None,
            Assurance::Unchecked(reason) => Some(reason),
        }
    }
}

pub struct Attack {
    /// What fails in it.
    pub failure: String,
    /// The point of view of which it is an instance.
    pub problem: Problem,
    pub shape: Skeleton,
    /// The number of the shape, if a search found it.
    pub label: Option<Label>,
    pub execution: Execution,
}

impl From<Judgement> for Answer {
    fn from(judgement: Judgement) -> Self {
        Answer { judgement, notes: Vec::new(), warning: None, search: None }
    }
}

impl Answer {
    pub(super) fn open(cause: impl ToString) -> Self {
        Judgement::Unknown(Cause::Open(cause.to_string())).into()
    }

    pub(super) fn internal_error(fault: impl Display) -> Self {
        Judgement::Unknown(Cause::InternalError(format!("internal error: {fault}"))).into()
    }

    pub(super) fn resting_on(self, search: impl Into<Option<Search>>) -> Self {
        Answer { search: search.into(), ..self }
    }

    pub fn verdict(&self) -> Verdict {
        match self.judgement {
            Judgement::Holds(_) => Verdict::Holds,
            Judgement::Violated(_) => Verdict::Violated,
            Judgement::Vacuous(..) => Verdict::Vacuous,
            Judgement::Unknown(_) => Verdict::Unknown,
        }
    }

    /// Unless it holds: what fails, what nothing can supply, or which limit was hit.
    pub fn reason(&self) -> Option<&str> {
        match &self.judgement {
            Judgement::Holds(_) => None,
            Judgement::Violated(attack) => Some(&attack.failure),
            Judgement::Vacuous(reason, _)
            | Judgement::Unknown(Cause::Open(reason) | Cause::InternalError(reason)) => {
                Some(reason)
            }
        }
    }

    pub fn attack(&self) -> Option<&Attack> {
        if let Judgement::Violated(attack) = &self.judgement { Some(attack) } else { None }
    }

    pub fn assurance(&self) -> Option<&Assurance> {
        match &self.judgement {
            Judgement::Holds(assurance) | Judgement::Vacuous(_, assurance) => assurance.as_ref(),
            Judgement::Violated(_) | Judgement::Unknown(_) => None,
        }
    }

    pub fn proof(&self) -> Option<&Proof> {
        self.assurance()?.proof()
    }

    pub fn is_open(&self) -> bool {
        matches!(self.judgement, Judgement::Unknown(Cause::Open(_)))
    }

    pub fn is_internal_error(&self) -> bool {
        matches!(self.judgement, Judgement::Unknown(Cause::InternalError(_)))
    }
}

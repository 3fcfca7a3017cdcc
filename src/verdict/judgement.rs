//! The answer to one question, and how a search gives it.

use std::fmt::Display;

use super::execution::{explain, with_reveals};
use super::notes::notes;
use crate::kernel::{Accepted, Proof};
use crate::model::{Execution, Problem, Protocol, Regime, Run};
use crate::replay::{self, Target};
use crate::search::{Derivation, Label};

/// The answer to a goal or a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The search finished and every shape satisfies it, for any number of runs.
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

pub struct Judgement {
    pub verdict: Verdict,
    /// For every verdict but `Holds`: what fails, what nothing can supply, or which limit was hit.
    pub reason: Option<String>,
    pub attack: Option<Attack>,
    /// What the verdict turns on that the analyst may not have meant, and how to rule it out.
    pub notes: Vec<String>,
    /// Why the verdict may mean less than it seems to.
    pub warning: Option<String>,
    /// A checker refused what the search or the prover proposed. This is a bug in `shapes`.
    pub internal_error: bool,
    /// For `Holds` and `Vacuous`, unless no proof was sought.
    pub assurance: Option<Assurance>,
}

/// Whether the kernel has confirmed an answer that speaks of every execution.
pub enum Assurance {
    Checked(Accepted),
    /// With the reason.
    Unchecked(String),
}

impl Assurance {
    /// Why it is not checked.
    pub fn shortfall(&self) -> Option<&str> {
        match self {
            Assurance::Checked(_) => None,
            Assurance::Unchecked(reason) => Some(reason),
        }
    }
}

pub struct Attack {
    /// The shape, in the search that decided the matter.
    pub label: Label,
    pub execution: Execution,
}

impl Judgement {
    pub(super) fn new(verdict: Verdict, reason: Option<String>) -> Self {
        let (notes, internal_error, assurance) = (Vec::new(), false, None);
        Judgement { verdict, reason, attack: None, notes, warning: None, internal_error, assurance }
    }

    pub(super) fn unknown(reason: impl ToString) -> Self {
        Judgement::new(Verdict::Unknown, Some(reason.to_string()))
    }

    pub(super) fn internal_error(fault: impl Display) -> Self {
        Judgement { internal_error: true, ..Judgement::unknown(format!("internal error: {fault}")) }
    }

    pub fn proof(&self) -> Option<&Proof> {
        match self.assurance.as_ref()? {
            Assurance::Checked(accepted) => Some(accepted.proof()),
            Assurance::Unchecked(_) => None,
        }
    }

    pub(super) fn vacuous(cause: String) -> Self {
        Judgement::new(Verdict::Vacuous, Some(cause))
    }

    /// Judges a search by the shapes that fail the question, each given with what fails in it.
    pub(super) fn of(
        Search { problem, derivation, .. }: &Search,
        question: Target,
        regime: Regime,
        failures: Vec<(Label, String)>,
    ) -> Self {
        let size = |label: Label| {
            let vertex = derivation.vertex(label);
            (!vertex.unrealized.is_empty(), vertex.skeleton.events().count())
        };
        let Some((label, failure)) = failures.into_iter().min_by_key(|(label, _)| size(*label))
        else {
            return derivation
                .limit()
                .map_or(Judgement::new(Verdict::Holds, None), Judgement::unknown);
        };
        let vertex = derivation.vertex(label);
        if let Some(node) = vertex.unrealized.first() {
            return Judgement::unknown(format!(
                "it fails in a shape whose node {node} has too low a priority to be solved"
            ));
        }
        let protocol = &problem.protocol;
        let check = |run: &Run| replayed(protocol, question, run, regime);
        let with_dropped = |execution: Execution| {
            let keys = replay::dropped_keys(protocol, question, &execution);
            let shown = with_reveals(protocol, &execution, &keys).and_then(|run| check(&run).ok());
            shown.unwrap_or(execution)
        };
        match check(&vertex.skeleton.to_run()).map(with_dropped) {
            Ok(execution) => Judgement {
                notes: notes(protocol, question, &execution),
                attack: Some(Attack { label, execution }),
                ..Judgement::new(Verdict::Violated, Some(failure))
            },
            Err(why) => Judgement::internal_error(format_args!(
                "the search found an attack that does not replay: {why}"
            )),
        }
    }
}

/// `run` as an execution, if the checker takes it for an answer to the question.
pub(super) fn replayed(
    protocol: &Protocol,
    question: Target,
    run: &Run,
    regime: Regime,
) -> Result<Execution, String> {
    let execution =
        explain(protocol, run, regime.passive).ok_or("a reception cannot be derived")?;
    replay::check(protocol, question, &execution, regime).map_err(|rejection| rejection.reason)?;
    Ok(execution)
}

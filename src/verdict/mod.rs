//! Goals and claims to verdicts; a shape to a step-by-step execution.

mod answer;
mod attack;
mod claims;
mod engines;
pub mod execution;
mod goals;
mod inquiry;
mod look_alikes;
mod mirrors;
mod mismatch;
mod notes;
mod open_case;
mod premises;
mod solved;
pub mod strength;
mod vacuity;

use std::sync::Arc;

use rayon::prelude::*;

pub use answer::{Answer, Assurance, Attack, Search, Verdict};
pub use claims::ClaimResult;
pub use goals::ProblemResult;
pub use premises::{claimant_assumptions, is_explicit, other_premises};

use self::inquiry::Inquiry;
use crate::model::{Model, Settings};
use crate::search::Derivation;
use crate::skeleton::Monitor;

/// Everything that was found out about one model.
pub struct Analysis {
    pub(crate) model: Arc<Model>,
    pub(crate) settings: Settings,
    pub(crate) problems: Vec<ProblemResult>,
    pub(crate) claims: Vec<ClaimResult>,
    /// Whether the clock or the memory ended a search or a proof, so that another run may differ.
    pub(crate) was_cut: bool,
}

/// How an analysis ends as a whole. Later variants are worse news.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Status {
    /// Every search finished, and no goal or claim is violated.
    Clean,
    /// Nothing is violated, but a limit was hit, a verdict is vacuous, a question was ignored, or
    /// there was nothing to analyze.
    Unsettled,
    /// A goal or claim is violated.
    Violated,
}

/// Searches every problem and judges every goal and claim, on the current thread pool.
pub fn analyze(model: Arc<Model>, settings: Settings, monitor: &Monitor) -> Analysis {
    let monitor = &monitor.for_one_model();
    let solve = |problem| goals::solve(&Inquiry::start(&settings, monitor), problem);
    let judge = |rungs: Vec<_>| {
        claims::descend(&rungs, |rung| claims::report(&Inquiry::start(&settings, monitor), rung))
    };
    let subjects = claims::subjects(&model);
    // A thread that waits takes up other work, which would run down the clock of its own problem.
    let (problems, claims) = match settings.timeout {
        Some(_) => (
            model.problems.iter().map(solve).collect(),
            subjects.into_iter().flat_map(judge).collect(),
        ),
        None => rayon::join(
            || model.problems.par_iter().with_max_len(1).map(solve).collect(),
            || subjects.into_par_iter().with_max_len(1).flat_map_iter(judge).collect(),
        ),
    };
    Analysis { model, settings, problems, claims, was_cut: monitor.was_cut() }
}

impl Analysis {
    pub(crate) fn answers(&self) -> impl Iterator<Item = &Answer> {
        let goals = self.problems.iter().flat_map(|problem| &problem.goals);
        goals.map(|goal| &goal.answer).chain(self.claims.iter().map(|claim| &claim.answer))
    }

    pub(crate) fn has_internal_error(&self) -> bool {
        self.answers().any(Answer::is_internal_error)
            || self.problems.iter().any(|problem| problem.internal_error.is_some())
    }

    /// The search of each problem, and each other search that a verdict rests on.
    pub(crate) fn derivations(&self) -> impl Iterator<Item = &Derivation> {
        let of_problems = self.problems.iter().map(|problem| &problem.search);
        let of_answers = self.answers().filter_map(|answer| answer.search.as_ref());
        of_problems.chain(of_answers).map(|search| &search.derivation)
    }

    /// The worst news in this analysis.
    pub fn status(&self) -> Status {
        let unfinished = self.model.leaves_questions_open()
            || self.problems.iter().any(|problem| {
                // The shapes of a `defgoal` only illustrate its verdicts, and a loop has endlessly many.
                let is_asked = !problem.search.problem.is_of_goal();
                is_asked && !problem.search.derivation.finished()
                    || problem.internal_error.is_some()
            });
        let of_verdicts = self.answers().map(|answer| match answer.verdict() {
            Verdict::Holds => Status::Clean,
            Verdict::Vacuous | Verdict::Unknown => Status::Unsettled,
            Verdict::Violated => Status::Violated,
        });
        of_verdicts.fold(if unfinished { Status::Unsettled } else { Status::Clean }, Status::max)
    }
}

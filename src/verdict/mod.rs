//! Goals and claims to verdicts; a shape to a step-by-step execution.

mod claims;
mod dissent;
pub mod execution;
mod goals;
mod inquiry;
mod judgement;
mod look_alikes;
mod mirrors;
mod mismatch;
mod notes;
mod obstacle;
mod premises;
mod proofs;
pub mod strength;
mod vacuity;

use std::sync::Arc;

use rayon::prelude::*;

pub use claims::ClaimResult;
pub use goals::ProblemResult;
pub use judgement::{Assurance, Judgement, Search, Verdict};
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
    let solve = |problem| goals::answer(&Inquiry::start(&settings, monitor), problem);
    let judge = |rungs: Vec<_>| claims::descend(&rungs, &settings, monitor);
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
    pub(crate) fn judgements(&self) -> impl Iterator<Item = &Judgement> {
        let goals =
            self.problems.iter().flat_map(|problem| &problem.goals).map(|goal| &goal.judgement);
        goals.chain(self.claims.iter().map(|claim| &claim.judgement))
    }

    pub(crate) fn has_internal_error(&self) -> bool {
        self.judgements().any(|judgement| judgement.internal_error)
            || self.problems.iter().any(|problem| problem.internal_error.is_some())
    }

    /// The search of each problem, and each other search that a verdict rests on.
    pub(crate) fn derivations(&self) -> impl Iterator<Item = &Derivation> {
        let of_problems = self.problems.iter().flat_map(|problem| {
            let own = problem.goals.iter().filter_map(|goal| goal.own_search.as_ref());
            std::iter::once(&problem.search).chain(own)
        });
        let of_claims = self.claims.iter().map(|claim| &claim.search);
        of_problems.chain(of_claims).map(|search| &search.derivation)
    }

    /// The worst news in this analysis.
    pub fn status(&self) -> Status {
        let unfinished = self.model.leaves_questions_open()
            || self.problems.iter().any(|problem| {
                !problem.search.derivation.finished() || problem.internal_error.is_some()
            });
        let of_verdicts = self.judgements().map(|judgement| match judgement.verdict {
            Verdict::Holds => Status::Clean,
            Verdict::Vacuous | Verdict::Unknown => Status::Unsettled,
            Verdict::Violated => Status::Violated,
        });
        of_verdicts.fold(if unfinished { Status::Unsettled } else { Status::Clean }, Status::max)
    }
}

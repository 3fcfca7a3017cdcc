//! The comparison of verdicts: no execution that the explorer finds may contradict one.
//!
//! An attack needs no second opinion, since `replay` has accepted it. If it has not, the analysis
//! reports an internal error, and that is a disagreement too.

use std::sync::Arc;

use super::form::Form;
use super::generate::case::Case;
use super::question::{Asked, Finding, Sought};
use crate::model::{Assumed, Model, Problem, Regime, RoleId, Sabotage, Settings};
use crate::skeleton::Monitor;
use crate::verdict::{self, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blame {
    /// An execution violates what is said to hold.
    LostAttack,
    /// The runs of a vacuous question occur in an execution.
    FalseVacuity,
    InternalError,
    BrokenLaw,
}

#[derive(Debug)]
pub struct Disagreement {
    pub blame: Blame,
    pub evidence: String,
}

/// What gives verdicts: the analysis, or a faulty stand-in for it.
pub type Analyst<'a> = &'a (dyn Fn(&Form, &Settings) -> Result<Verdict, Disagreement> + Sync);

pub fn load(model: &Form) -> Option<Model> {
    Some(
        crate::load::load("made up", model.text().as_bytes(), None, &Default::default())
            .ok()?
            .model,
    )
}

/// Limits that keep the searches short. It is their own verdicts that are wanted, with no proofs.
pub fn settings(case: &Case, sabotage: Option<Sabotage>) -> Settings {
    Settings {
        limit: 80,
        bound: 6,
        passive: case.passive,
        sabotage,
        no_proofs: true,
        ..Settings::default()
    }
}

/// The verdict on the first question of a model. It is unknown if the loader refuses the model.
pub fn analyze(model: &Form, settings: &Settings) -> Result<Verdict, Disagreement> {
    let Some(loaded) = load(model) else { return Ok(Verdict::Unknown) };
    let analysis = verdict::analyze(Arc::new(loaded), settings.clone(), &Monitor::default());
    match analysis.answers().next() {
        Some(answer) if answer.is_internal_error() => Err(Disagreement {
            blame: Blame::InternalError,
            evidence: format!("{}\n{}", answer.reason().unwrap_or(""), model.text()),
        }),
        answer => Ok(answer.map_or(Verdict::Unknown, |it| it.verdict())),
    }
}

/// Seeks an execution that contradicts `verdict`, and says whether the explorer bears it out in
/// full: it found an attack of its own, or tried every cast within its budget and found none.
pub fn compare(model: &Form, settings: &Settings, verdict: Verdict) -> Result<bool, Disagreement> {
    let loaded = load(model).filter(|_| verdict != Verdict::Unknown);
    let Some(asked) = loaded.as_ref().and_then(Asked::of) else { return Ok(false) };
    let regime = settings.regime();
    let (finding, blame) = match (verdict, asked) {
        (Verdict::Vacuous, Asked::Goal(problem)) if forbids_its_runs(problem) => {
            (each_run_alone(problem, regime), Blame::FalseVacuity)
        }
        (Verdict::Vacuous, _) => (asked.seek(Sought::Occurrence, regime), Blame::FalseVacuity),
        _ => (asked.seek(Sought::Violation, regime), Blame::LostAttack),
    };
    match (finding, verdict) {
        (finding, Verdict::Violated) => Ok(matches!(finding, Finding::Found(_))),
        (Finding::Found(run), _) => {
            Err(Disagreement { blame, evidence: format!("{}, but:\n{run}", verdict.name()) })
        }
        (finding, _) => Ok(matches!(finding, Finding::Exhausted)),
    }
}

/// Whether a goal is there to say that its runs never occur together.
fn forbids_its_runs(problem: &Problem) -> bool {
    problem.goals[0].sentence.conclusions.is_empty()
        && problem.strands.iter().all(|strand| strand.role != RoleId::LISTENER)
}

/// Seeks an execution for each run of a goal, apart from the others and from the goal's facts.
fn each_run_alone(problem: &Problem, regime: Regime) -> Finding {
    let mut runs = String::new();
    for strand in &problem.strands {
        let (strands, precedes, constraints) = (vec![strand.clone()], Vec::new(), Vec::new());
        let mut alone = Problem { strands, precedes, constraints, ..problem.clone() };
        alone.assumptions.retain(|assumed| assumed.kind != Assumed::Fact);
        match Asked::Goal(&alone).seek(Sought::Occurrence, regime) {
            Finding::Found(run) => runs += &run,
            other => return other,
        }
    }
    Finding::Found(runs)
}

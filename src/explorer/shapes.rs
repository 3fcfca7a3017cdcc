//! The comparison of shapes: every execution that the explorer finds extends a shape, and every
//! shape replays.

use super::cast::Stage;
use super::cover::{self, Pattern};
use super::{forward, show};
use crate::model::{Problem, Reading, Regime, Run, Sabotage, Settings};
use crate::replay::{self, Target};
use crate::search::{Aim, search};
use crate::skeleton::{Context, Watch};
use crate::verdict::execution::explain;

/// How many choices of values are tried for one cast, and for all the casts of a problem.
const CAST_BUDGET: usize = 100;
const PROBLEM_BUDGET: usize = 1500;

/// How the search is run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Variation {
    pub deoriginate: bool,
    pub sabotage: Option<Sabotage>,
}

/// What was compared, for one problem or for many.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// Problems whose search finished. The other fields count only those.
    finished: usize,
    /// Problems for which the explorer found an execution.
    pub live: usize,
    /// Problems that the explorer exhausted within its budget.
    exhausted: usize,
    pub shapes: usize,
    executions: usize,
    /// Executions set aside because their luck lies deep inside a ticket.
    wrapped: usize,
}

impl Tally {
    pub fn plus(self, other: Tally) -> Tally {
        Tally {
            finished: self.finished + other.finished,
            live: self.live + other.live,
            exhausted: self.exhausted + other.exhausted,
            shapes: self.shapes + other.shapes,
            executions: self.executions + other.executions,
            wrapped: self.wrapped + other.wrapped,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blame {
    /// An execution extends no shape.
    LostShape,
    /// A shape does not replay.
    FalseShape,
    /// What the explorer took for an execution does not replay.
    Explorer,
}

#[derive(Debug)]
pub struct Disagreement {
    pub blame: Blame,
    pub evidence: String,
}

pub fn compare(problem: &Problem, variation: Variation) -> Result<Tally, Disagreement> {
    let Variation { deoriginate, sabotage } = variation;
    let settings = Settings { limit: 300, bound: 7, deoriginate, sabotage, ..Settings::default() };
    let context = Context::new(problem, &settings, Watch::default());
    let derivation = search(&context, Aim::default());
    if !derivation.finished() {
        return Ok(Tally::default());
    }
    let shapes: Vec<Run> = derivation.shapes().map(|(_, shape)| shape.skeleton.to_run()).collect();
    shapes.iter().try_for_each(|shape| replays(problem, shape, Blame::FalseShape))?;

    let patterns: Vec<_> = shapes.iter().map(|s| Pattern::new(&problem.protocol, s)).collect();
    let mut tally = Tally { finished: 1, exhausted: 1, shapes: shapes.len(), ..Tally::default() };
    let mut budget = PROBLEM_BUDGET;
    let stage = Stage::new(problem, Reading::SHAPES, settings.regime());
    for cast in stage.casts() {
        let explored = forward::explore(&stage, cast, budget.min(CAST_BUDGET));
        budget -= explored.tried;
        tally.exhausted &= usize::from(explored.is_exhaustive);
        // There are endless ways to wrap a value in a ticket, and no finite set of shapes has them
        // all. Of such an execution, ask only that the search does not call the problem dead.
        let (wrapped, executions): (Vec<_>, Vec<_>) = (explored.executions.into_iter())
            .partition(|cast| !shapes.is_empty() && cast.has_wrapped_luck(&problem.protocol));
        tally.wrapped += wrapped.len();
        tally.executions += executions.len();
        if let Some(run) = executions.iter().find_map(|e| cover::uncovered(e, &patterns)) {
            replays(problem, &run, Blame::Explorer)?;
            let mut evidence =
                format!("this execution extends no shape:\n{}", show(&problem.protocol, &run));
            shapes.iter().for_each(|shape| {
                evidence += &format!("shape:\n{}", show(&problem.protocol, shape))
            });
            return Err(Disagreement { blame: Blame::LostShape, evidence });
        }
    }
    Ok(Tally { live: usize::from(tally.executions > 0), ..tally })
}

fn replays(problem: &Problem, run: &Run, blame: Blame) -> Result<(), Disagreement> {
    let protocol = &problem.protocol;
    let reason = match explain(protocol, run, false) {
        None => "it is not realized".into(),
        Some(steps) => {
            match replay::check(protocol, Target::Problem(problem), &steps, Regime::default()) {
                Ok(_) => return Ok(()),
                Err(rejection) => rejection.reason,
            }
        }
    };
    Err(Disagreement { blame, evidence: format!("{reason}:\n{}", show(&problem.protocol, run)) })
}

//! The shapes of a problem whose protocol is equational, which the prover finds.
//!
//! It tries to prove that every execution contains one of the shapes found so far. A case that it
//! cannot close is an execution that does not. That is cut down to a new shape, and it tries again.

use super::attack::Replay;
use super::open_case::as_instance;
use crate::kernel::{Case, Obligation, Subject};
use crate::model::Run;
use crate::prover::{Failure, Outcome, Prover};
use crate::replay::Target;
use crate::search::{Aim, Derivation, Limit};
use crate::skeleton::{Context, Preskeleton, Skeleton};

/// The prover's effort for each skeleton that `--limit` allows.
const EFFORT_PER_STEP: usize = 20;
/// The shapes of a `defgoal` only illustrate its verdict, and get this much in all.
const EFFORT_FOR_GOAL: usize = 4_000;
/// The first try at a proof and at a small shape, each time round.
const BRIEF_EFFORT: usize = 1_000;

pub fn shapes(context: &Context, aim: Aim) -> Derivation {
    let Context { problem, settings, .. } = *context;
    let mut effort = settings.limit.saturating_mul(EFFORT_PER_STEP);
    if problem.is_of_goal() && aim.enough.is_none() {
        effort = effort.min(EFFORT_FOR_GOAL);
    }
    let (mut found, mut satisfied) = (Vec::<Skeleton>::new(), false);
    let shortfall = loop {
        match next_shape(context, &found, &mut effort) {
            Ok(None) => break None,
            Err(limit) => break Some(limit),
            Ok(Some(shape)) if shape.strands.len() > settings.bound.max(problem.strands.len()) => {
                break Some(Limit::Strands(settings.bound));
            }
            Ok(Some(shape)) => {
                satisfied = aim.enough.is_some_and(|is_enough| is_enough(&shape));
                found.retain(|older| !shape.maps_into(context, older));
                found.push(shape);
            }
        }
        if satisfied {
            break None;
        }
    };
    let stated = Preskeleton::of_problem(context).into_stated();
    let mut derivation = Derivation::of_shapes(context, stated, found, shortfall);
    derivation.satisfied = satisfied;
    derivation
}

/// A shape into which none of those `found` maps, or nothing if it is proved that there is none.
fn next_shape(
    context: &Context,
    found: &[Skeleton],
    effort: &mut usize,
) -> Result<Option<Skeleton>, Limit> {
    let (problem, regime) = (context.problem, context.settings.regime());
    let replay = Replay { protocol: &problem.protocol, target: Target::Problem(problem), regime };
    let as_shape = |case: &Case| {
        let shape = replay.cut_down(context, &as_instance(replay, problem, case)?);
        found.iter().all(|older| !older.maps_into(context, &shape)).then_some(shape)
    };
    let runs: Vec<Run> = found.iter().map(Skeleton::to_run).collect();
    let posed = Obligation::new(Subject::Shapes(problem, &runs), false, regime);
    let (mut prover, mut failure) = (Prover::new(posed, None, &context.watch), Failure::Spent);
    let allowed = *effort;
    for share in [allowed.min(BRIEF_EFFORT), allowed] {
        let outcome = prover.advance(share, as_shape);
        *effort = allowed.saturating_sub(prover.spent().max(1));
        match outcome {
            Outcome::Proof(_) => return Ok(None),
            Outcome::Attack(shape) => {
                return Ok(Some(prover.smallest_attack(BRIEF_EFFORT, as_shape).unwrap_or(shape)));
            }
            Outcome::Neither(why) => failure = why,
        }
        if let Some(shape) = prover.smallest_attack(share / 2, as_shape) {
            *effort = effort.saturating_sub(share / 2);
            return Ok(Some(shape));
        }
    }
    Err(match (context.watch.halt(), failure) {
        (Some(halt), _) => halt.into(),
        (None, Failure::Spent) => Limit::Steps(context.settings.limit),
        (None, _) => Limit::Unsolved,
    })
}

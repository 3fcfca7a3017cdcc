//! Every shape of every sample model replays.

use rayon::prelude::*;

use crate::model::{Problem, Settings};
use crate::replay::{Target, check};
use crate::samples;
use crate::search::{Aim, search};
use crate::skeleton::{Context, Watch};
use crate::verdict::execution::explain;

/// For each shape of `problem`, why it does not replay, if it does not.
fn replay_shapes(problem: &Problem, settings: &Settings) -> Vec<Result<(), String>> {
    let derivation = search(&Context::new(problem, settings, Watch::default()), Aim::default());
    let outcomes = derivation.shapes().map(|(label, shape)| {
        let blame = |reason: &str| format!("{}, skeleton {label}: {reason}", problem.location);
        let execution = explain(&problem.protocol, &shape.skeleton.to_run(), settings.passive)
            .ok_or_else(|| blame("a reception has no explanation"))?;
        check(&problem.protocol, Target::Problem(problem), &execution, settings.regime())
            .map(drop)
            .map_err(|rejection| blame(&rejection.reason))
    });
    outcomes.collect()
}

#[test]
fn every_shape_replays() {
    assert_shapes_replay(&samples::written());
}

#[test]
#[ignore = "needs SHAPES_CONFORMANCE"]
fn every_conformance_shape_replays() {
    assert_shapes_replay(&samples::conformance());
}

fn assert_shapes_replay(problems: &[(Problem, Settings)]) {
    let outcomes: Vec<_> = problems
        .par_iter()
        .flat_map(|(problem, settings)| replay_shapes(problem, settings))
        .collect();
    let failures: Vec<_> = outcomes.iter().cloned().filter_map(Result::err).collect();
    println!("{} shapes of {} problems", outcomes.len(), problems.len());
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(outcomes.len() >= 10, "too few shapes to mean anything");
}

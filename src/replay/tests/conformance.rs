//! Every shape of other people's models replays. The models are not part of the project: they are
//! looked for in `SHAPES_CONFORMANCE`, or else in `../shared/conformance`.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::model::{Options, Problem, Settings};
use crate::replay::{Question, check};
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
        check(&problem.protocol, Question::Problem(problem), &execution, settings.passive)
            .map_err(|rejection| blame(&rejection.reason))
    });
    outcomes.collect()
}

fn replay_tier(tier: &str) {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/conformance");
    let folder = env::var_os("SHAPES_CONFORMANCE").map_or_else(beside, PathBuf::from).join(tier);
    let Ok(entries) = fs::read_dir(&folder) else {
        return eprintln!("skipped: there are no models in {}", folder.display());
    };
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| {
        path.extension().is_some_and(|extension| extension == "scm")
            && path.with_extension("expected").exists()
    });
    paths.sort();
    let mut outcomes = Vec::new();
    for path in &paths {
        let (name, bytes) = (path.display().to_string(), fs::read(path).unwrap());
        let model = crate::load::load(&name, &bytes, Some(&folder), None).unwrap().model;
        let settings = Options::default().over(&model.options);
        outcomes
            .extend(model.problems.iter().flat_map(|problem| replay_shapes(problem, &settings)));
    }
    let failures: Vec<_> = outcomes.iter().cloned().filter_map(Result::err).collect();
    println!("{tier}: {} shapes of {} models", outcomes.len(), paths.len());
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(outcomes.len() >= paths.len().max(1), "too few shapes to mean anything");
}

#[test]
fn basic_shapes_replay() {
    replay_tier("basic");
}

#[test]
fn logic_shapes_replay() {
    replay_tier("logic");
}

#[test]
fn state_shapes_replay() {
    replay_tier("state");
}

#[test]
fn dh_shapes_replay() {
    replay_tier("dh");
}

#[test]
fn field_shapes_replay() {
    replay_tier("field");
}

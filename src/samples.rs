//! Problems for the tests of properties that every problem should have.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::explorer::generate;
use crate::load::Loaded;
use crate::model::{Options, Problem, Settings};
use crate::replay::tests::try_problem;

const TIERS: [&str; 5] = ["basic", "logic", "state", "dh", "field"];

/// The problems of `protocols/`.
pub fn written() -> Vec<(Problem, Settings)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("protocols");
    problems_in(&folder, |path| has_extension(path, "sexp"))
}

/// The problems of the conformance tiers. Those are other people's models and not part of the
/// project, so a test that uses them is ignored, and has `conformance` in its name.
pub fn conformance() -> Vec<(Problem, Settings)> {
    let folder = env::var_os("SHAPES_CONFORMANCE").expect("SHAPES_CONFORMANCE names a folder");
    // A file of macros has no answer beside it.
    let is_model =
        |path: &Path| has_extension(path, "scm") && path.with_extension("expected").exists();
    TIERS.iter().flat_map(|tier| problems_in(&Path::new(&folder).join(tier), is_model)).collect()
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|it| it == extension)
}

fn problems_in(folder: &Path, is_model: fn(&Path) -> bool) -> Vec<(Problem, Settings)> {
    let entries = fs::read_dir(folder).unwrap_or_else(|it| panic!("{}: {it}", folder.display()));
    let paths = entries.map(|entry| entry.unwrap().path());
    let mut models: Vec<PathBuf> = paths.filter(|path| is_model(path)).collect();
    assert!(!models.is_empty(), "{} holds no model", folder.display());
    models.sort();
    let mut problems = Vec::new();
    for path in models {
        let model = crate::load::load_file(&path).and_then(Loaded::whole).unwrap().model;
        let settings = Options::default().over(&model.options);
        problems.extend(model.problems.into_iter().map(|problem| (problem, settings.clone())));
    }
    problems
}

/// Made-up problems in the basic algebra, with limits that keep their searches short.
pub fn made_up(seeds: Range<u64>) -> Vec<(Problem, Settings)> {
    let settings = Settings { limit: 300, bound: 7, ..Settings::default() };
    let problems = seeds.filter_map(|seed| try_problem(&generate::model(seed).text()).ok());
    problems.map(|problem| (problem, settings.clone())).collect()
}

/// The seeds of the long tests: `SHAPES_SEEDS=0..20000 cargo test --lib any_seeds -- --ignored`
pub fn any_seeds() -> Range<u64> {
    let range = env::var("SHAPES_SEEDS").unwrap_or_else(|_| "0..20000".into());
    let bounds = range.split_once("..").and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
    let (first, end) = bounds.expect("SHAPES_SEEDS has the form FIRST..END");
    first..end
}

/// The numbers below `count`, shuffled.
pub fn permutation(count: usize, rng: &mut fastrand::Rng) -> Vec<usize> {
    let mut numbers: Vec<usize> = (0..count).collect();
    rng.shuffle(&mut numbers);
    numbers
}

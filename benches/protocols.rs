//! `cargo bench`: loading, searching and writing, and how a search scales.

use std::io;
use std::path::Path;

use divan::Bencher;
use shapes::{Format, Model, Options};

/// Between them they use both algebras, claims, goals, rules, state and `leak-old`.
const MODELS: [&str; 8] = [
    "needham-schroeder",
    "otway-rees",
    "recursive-authentication-3",
    "kerberos",
    "ordered-counter-filter",
    "single-use-ticket",
    "station-to-station",
    "tls-1.3",
];

fn main() {
    divan::main();
}

fn model(folder: &str, name: &str) -> Model {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("{folder}/{name}.sexp"));
    Model::load(path).expect("the project's models load")
}

fn options(jobs: usize, limit: Option<usize>) -> Options {
    let mut options = Options::default();
    (options.jobs, options.limit) = (Some(jobs), limit);
    options
}

#[divan::bench(args = MODELS)]
fn load(name: &str) -> Model {
    model("protocols", name)
}

#[divan::bench(args = MODELS)]
fn analyze(bencher: Bencher, name: &str) {
    let (model, options) = (model("protocols", name), options(1, None));
    bencher.bench_local(|| model.analyze(&options).unwrap());
}

#[divan::bench(args = [Format::Text, Format::Cpsa, Format::Json, Format::Svg, Format::Html])]
fn write(bencher: Bencher, format: Format) {
    let analysis = model("protocols", "otway-rees").analyze(&options(1, None)).unwrap();
    bencher.bench_local(|| analysis.write(format, io::sink()).unwrap());
}

#[divan::bench(args = [1, 2], sample_count = 5)]
fn threads(bencher: Bencher, jobs: usize) {
    let (model, options) = (model("benches", "endless"), options(jobs, Some(20_000)));
    bencher.bench_local(|| model.analyze(&options).unwrap());
}

#[divan::bench(args = [2000, 20_000], sample_count = 5)]
fn step_limit(bencher: Bencher, limit: usize) {
    let (model, options) = (model("benches", "endless"), options(1, Some(limit)));
    bencher.bench_local(|| model.analyze(&options).unwrap());
}

//! `cargo bench`: loading, searching and writing, and how a search scales.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use divan::Bencher;
use shapes::{Format, Model, Options};

/// Between them they use both algebras, claims, goals, rules, state and every kind of leak.
const MODELS: [&str; 14] = [
    "needham-schroeder",
    "otway-rees",
    "recursive-authentication",
    "kerberos",
    "ordered-counter-filter",
    "single-use-ticket",
    "station-to-station",
    "tls-1.3",
    "wireguard",
    "x3dh",
    "pqxdh",
    "hybrid-kem",
    "oauth-code",
    "oauth-pkce",
];

fn main() {
    divan::main();
}

fn path(folder: &str, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("{folder}/{name}.sexp"))
}

fn model(folder: &str, name: &str) -> Model {
    Model::load(path(folder, name)).expect("the project's models load")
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

fn given_folder() -> Option<PathBuf> {
    env::var_os("SHAPES_BENCH_MODELS").map(PathBuf::from)
}

fn given_models() -> Vec<String> {
    let Some(folder) = given_folder() else { return Vec::new() };
    let entries = fs::read_dir(&folder).unwrap_or_else(|it| panic!("{}: {it}", folder.display()));
    let files = entries.filter_map(|entry| entry.unwrap().file_name().into_string().ok());
    let models: Vec<_> = files.filter(|it| it.ends_with(".sexp") || it.ends_with(".scm")).collect();
    assert!(!models.is_empty(), "{} holds no model", folder.display());
    models
}

/// Loads and analyzes each model of a folder, on one thread:
/// `SHAPES_BENCH_MODELS=FOLDER cargo bench --bench protocols -- folder`
#[divan::bench(args = given_models(), sample_count = 5)]
fn folder(bencher: Bencher, file: &str) {
    let (path, options) = (given_folder().unwrap().join(file), options(1, None));
    bencher.bench_local(|| Model::load(&path).unwrap().analyze(&options).unwrap());
}

/// The whole command, on one thread.
#[divan::bench(args = ["wireguard", "x3dh", "pqxdh"], sample_count = 5)]
fn strength(bencher: Bencher, name: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_shapes"));
    command.args(["strength", "-j1"]).arg(path("protocols", name));
    bencher.bench_local(|| {
        let status = command.output().unwrap().status;
        assert!(matches!(status.code(), Some(0 | 1)), "{name} is left unsettled: {status}");
    });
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

//! `cargo bench --bench proofs -- FOLDER...`: how many answers are checked, and what that costs.
//!
//! Each model is analyzed by the command on one thread, with proofs and without them in turn. Its
//! time is the least that `--stats` gives for searching, which includes proving and checking.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serde_json::Value;

const ROUNDS: usize = 3;
/// A model that takes more milliseconds than this is timed once.
const LONG: f64 = 100.0;

#[derive(Default)]
struct Tally {
    /// How many are checked, and how many there are.
    verdicts: (usize, usize),
    shapes: (usize, usize),
    /// The time with proofs over the time without, for each model that has any.
    ratios: Vec<f64>,
}

fn main() {
    let program = env::var_os("SHAPES").unwrap_or(env!("CARGO_BIN_EXE_shapes").into());
    let mut folders: Vec<String> = env::args().skip(1).filter(|it| it != "--bench").collect();
    if folders.is_empty() {
        folders.push(concat!(env!("CARGO_MANIFEST_DIR"), "/protocols").into());
    }
    for folder in folders {
        let mut tally = Tally::default();
        models(Path::new(&folder)).iter().for_each(|model| measure(&program, model, &mut tally));
        let Tally { verdicts, shapes, ratios } = tally;
        assert!(!ratios.is_empty(), "{folder} has no model with anything to prove");
        let mean = (ratios.iter().map(|it| it.ln()).sum::<f64>() / ratios.len() as f64).exp();
        let worst = ratios.iter().copied().fold(0.0, f64::max);
        println!(
            "{folder}: checked {} of {} holds and {} of {} lists of shapes; with proofs, {} models \
             take {mean:.2} times as long, and at most {worst:.0}",
            verdicts.0,
            verdicts.1,
            shapes.0,
            shapes.1,
            ratios.len()
        );
    }
}

/// Those in the folder and below it, but for any in a folder `slow`.
fn models(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(path) else {
        let is_model =
            ["sexp", "scm", "spdl"].iter().any(|it| path.extension() == Some(it.as_ref()));
        return is_model.then(|| path.to_owned()).into_iter().collect();
    };
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().filter(|it| !it.ends_with("slow")).flat_map(|it| models(it)).collect()
}

/// The result and the time of the search, unless the model does not load.
fn analyze(program: &OsString, model: &Path, flags: &[&str]) -> Option<(Value, f64)> {
    let mut command = Command::new(program);
    let output =
        command.args(["-j1", "--stats", "-fjson"]).args(flags).arg(model).output().unwrap();
    let stats = String::from_utf8_lossy(&output.stderr);
    let time = stats.lines().find_map(|line| line.strip_prefix("searching")?.strip_suffix("ms"))?;
    Some((serde_json::from_slice(&output.stdout).ok()?, time.trim().parse().ok()?))
}

fn measure(program: &OsString, model: &Path, tally: &mut Tally) {
    let Some((result, mut with)) = analyze(program, model, &[]) else { return };
    let list = |of: &Value, key: &str| of[key].as_array().cloned().unwrap_or_default();
    let problems = list(&result["models"][0], "problems");
    let goals = problems.iter().flat_map(|problem| list(problem, "goals"));
    let answers = goals.chain(list(&result["models"][0], "claims"));
    let holding: Vec<Value> = answers.filter(|it| it["verdict"] == "holds").collect();
    let finished: Vec<Value> =
        problems.into_iter().filter(|it| it["checked"].is_boolean()).collect();
    for (count, all) in [(&mut tally.verdicts, &holding), (&mut tally.shapes, &finished)] {
        for it in all.iter().filter(|it| it["checked"] != true) {
            println!("  {}: {}", it["location"], it["not_checked"]);
        }
        count.0 += all.iter().filter(|it| it["checked"] == true).count();
        count.1 += all.len();
    }
    if holding.is_empty() && finished.is_empty() {
        return;
    }
    let time = |flags| analyze(program, model, flags).expect("it loaded before").1;
    let mut without = time(&["--no-proofs"]);
    for _ in 1..if with < LONG { ROUNDS } else { 1 } {
        (with, without) = (with.min(time(&[])), without.min(time(&["--no-proofs"])));
    }
    tally.ratios.push(with / without);
}

//! Every example in the manual has the outcome that its first line states.

use std::fs;
use std::process::Output;

use assert_cmd::cargo::cargo_bin_cmd;

const REFERENCE: &str = include_str!("../docs/language.md");
const RECIPES: &str = include_str!("../docs/recipes.md");
const CPSA3: &str = include_str!("../docs/cpsa3.md");
const VERDICTS: [&str; 4] = ["holds", "violated", "vacuous", "unknown"];

fn examples() -> impl Iterator<Item = &'static str> {
    let openings = [REFERENCE, RECIPES, CPSA3].map(|page| page.split("```scheme\n").skip(1));
    openings.into_iter().flatten().map(|rest| rest.split("```").next().unwrap())
}

fn run(model: &str, format: &str) -> Output {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("example.sexp");
    fs::write(&path, model).unwrap();
    cargo_bin_cmd!("shapes").args(["--format", format]).arg(path).output().unwrap()
}

/// The number of shapes of each problem whose search finished.
fn shape_counts(model: &str) -> Vec<String> {
    let printed = String::from_utf8(run(model, "cpsa").stdout).unwrap();
    let searches = printed.split("\n(defprotocol");
    let finished = searches.filter(|search| search.contains("(comment \"Nothing left to do\")"));
    let counts = finished.map(|search| search.matches("(shape)").count());
    counts.map(|count| format!("{count} shape{}", if count == 1 { "" } else { "s" })).collect()
}

#[test]
fn each_example_has_its_stated_outcome() {
    assert!(examples().count() >= 15);
    for model in examples() {
        let stated = model.lines().next().and_then(|line| line.strip_prefix("; Outcome: "));
        let output = run(model, "text");
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{model}");
        let report = String::from_utf8(output.stdout).unwrap();
        let openings = report.lines().filter_map(|line| line.split_whitespace().next());
        let mut outcome = shape_counts(model);
        outcome.extend(openings.filter(|word| VERDICTS.contains(word)).map(str::to_owned));
        assert_eq!(Some(&*outcome.join(", ")), stated, "{model}\n{report}");
        let status = i32::from(outcome.iter().any(|word| word == "violated"));
        assert_eq!(output.status.code(), Some(status), "{model}");
    }
}

#[test]
fn a_printed_shape_is_a_problem_whose_only_shape_is_itself() {
    let mut tried = 0;
    for model in examples() {
        let printed = String::from_utf8(run(model, "cpsa").stdout).unwrap();
        let mut protocol = "";
        for form in printed.split("\n\n") {
            if form.starts_with("(defprotocol") {
                protocol = form;
            } else if form.contains("(shape)") {
                assert_eq!(shape_counts(&format!("{protocol}\n{form}")), ["1 shape"], "{form}");
                tried += 1;
            }
        }
    }
    assert!(tried >= 10, "only {tried} shapes");
}

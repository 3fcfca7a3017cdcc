//! Scyther's language, format and flags. In the models of `tests/spdl`, a remark beside each claim
//! gives its verdict.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::{BINARY, Folder, Outcome, edited, project};

const MANUAL: &str = include_str!("../../docs/spdl.md");

fn example() -> &'static str {
    MANUAL.split("```spdl\n").nth(1).unwrap().split("```").next().unwrap()
}

fn folder() -> Folder {
    Folder::with(&[("m.spdl", example())])
}

fn models(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let found = entries.flat_map(|path| if path.is_dir() { models(&path) } else { vec![path] });
    found.filter(|path| path.extension().is_some_and(|it| it == "spdl")).collect()
}

/// One field of each line of `--format scyther`.
fn fields(output: &str, number: usize) -> Vec<&str> {
    output.lines().map(|line| line.split('\t').nth(number).unwrap()).collect()
}

#[test]
fn each_claim_has_its_stated_verdict_before_and_after_conversion() {
    let models = models(&project().join("tests/spdl"));
    assert!(models.len() >= 30);
    for path in models {
        let text = fs::read_to_string(&path).unwrap();
        let stated =
            text.lines().filter(|it| it.contains("claim(")).filter_map(|it| it.split_once("// "));
        let folder = Folder::with(&[("m.spdl", &text)]);
        let found = folder.shapes("m.spdl -f scyther").out;
        assert_eq!(fields(&found, 4), Vec::from_iter(stated.map(|it| it.1)), "{}", path.display());
        assert!(!found.is_empty() && !found.contains("within bounds"), "{}", path.display());
        folder.shapes("convert m.spdl -o m.sexp").exits(0);
        assert_eq!(folder.shapes("m.sexp -f scyther").out, found, "{}", path.display());
    }
}

#[test]
fn the_manual_shows_what_is_printed() {
    for session in MANUAL.split("```console\n$ shapes ").skip(1) {
        let (arguments, shown) = session.split("```").next().unwrap().split_once('\n').unwrap();
        let printed = folder().shapes(&arguments.replace("greet.spdl", "m.spdl")).out;
        for passage in shown.replace("greet.spdl", "m.spdl").split("...\n") {
            assert!(printed.contains(passage), "no\n{passage}in\n{printed}");
        }
    }
    assert_eq!(MANUAL.matches("```console").count(), 3);
}

#[test]
fn a_bounded_answer_says_so_and_no_attack_passes_the_bound() {
    let two_layers = fs::read_to_string(project().join("tests/spdl/singular.spdl")).unwrap();
    let model = edited(&two_layers, "singular ", "");
    let bounded = format!("option \"--max-runs=2\";\n{model}");
    let folder = Folder::with(&[("m.spdl", &model), ("bounded.spdl", &bounded)]);
    let run = |arguments: &str| folder.shapes(&format!("--filter peel,A1 {arguments}"));
    for arguments in ["m.spdl --max-runs 2", "m.spdl --unbounded --max-runs=1", "bounded.spdl"] {
        run(&format!("-f scyther {arguments}")).exits(3).prints("Ok\t[no attack within bounds]\n");
    }
    run("bounded.spdl").exits(3).prints("--max-runs 2 reached");
    for arguments in ["m.spdl --max-runs 3", "m.spdl --max-runs 0", "bounded.spdl --unbounded"] {
        run(&format!("-f scyther {arguments}")).exits(1).prints("Fail\t[at least 1 attack]\n");
    }
}

#[test]
fn a_filter_keeps_a_protocol_or_a_claim() {
    let kept =
        |filter: &str| folder().shapes(&format!("m.spdl -f scyther --plain --filter={filter}"));
    assert_eq!(kept("greet").exits(1).out.lines().count(), 4);
    assert_eq!(fields(&kept("greet,a2").exits(0).out, 2), ["Nisynch_a2"]);
    assert_eq!(kept("greet,a3").exits(3).complains("no claim passes the filter").out, "");
    let other = Folder::with(&[("m.sexp", super::FLAWED)]);
    other.shapes("m.sexp --filter=greet").exits(2).complains("are for `.spdl` models");
}

#[test]
fn automatic_claims_replace_the_written_ones_and_take_free_labels() {
    let folder = Folder::with(&[("m.spdl", &edited(example(), "claim_b1", "claim_B2"))]);
    let found = folder.shapes("m.spdl -f scyther --auto-claims").exits(1).out;
    let of_a = ["Secret_A1", "Alive_A2", "Weakagree_A3", "Niagree_A4", "Nisynch_A5"];
    let of_b = ["Secret_B1", "Alive_B3", "Weakagree_B4", "Niagree_B5", "Nisynch_B6"];
    assert_eq!(fields(&found, 2), [of_a, of_b].concat());
    folder.shapes("m.spdl --auto-claims -o r.json").exits(1);
    folder.shapes("replay r.json").exits(0).prints("ok      m.spdl: claim Alive_B3 of B");
}

#[test]
fn our_automatic_claims_do_not_take_a_constant_for_a_fresh_value() {
    let model = fs::read_to_string(project().join("tests/spdl/constants.spdl")).unwrap();
    let folder = Folder::with(&[("m.spdl", &model)]);
    folder.shapes("convert m.spdl -o m.sexp").exits(0);
    let report = folder.shapes("m.sexp --auto-claims").exits(1).out;
    assert!(report.contains("agree with A") && !report.contains("uniq-orig yes"), "{report}");
}

#[test]
fn the_flag_for_types_overrides_the_file() {
    let model = fs::read_to_string(project().join("tests/spdl/match-1.spdl")).unwrap();
    let folder = Folder::with(&[("m.spdl", &model)]);
    for (level, failures) in [(0, 1), (1, 2), (2, 3)] {
        let found = folder.shapes(&format!("m.spdl -f scyther --match={level}")).exits(1).out;
        assert_eq!(found.matches("Fail").count(), failures, "{found}");
    }
    folder.shapes("m.spdl --match 3").exits(2).complains("expected 0, 1 or 2");
}

#[test]
fn scythers_short_flag_for_types_is_not_taken_for_a_margin() {
    Folder::with(&[("m.spdl", example())]).shapes("m.spdl -m1").exits(2).complains("--match");
}

#[test]
fn every_command_reads_it() {
    let folder = folder();
    folder.shapes("lint --deny-warnings m.spdl").exits(0);
    folder.shapes("strength m.spdl").exits(1).prints("A: Secret_a1 n (m.spdl:").prints("sk(B)");
    for format in ["html", "svg", "dot"] {
        folder.shapes(&format!("m.spdl -f {format}")).exits(1).prints("recv_1");
    }
    folder.shapes("test --bless .").exits(0);
    folder.shapes("test .").exits(0).prints("1 passed");
    folder.shapes("diff m.spdl m.spdl.shapes").exits(0);
    folder.write("m.spdl", &example().replace("{n, A}pk(B)", "{n, A}k(A, B)"));
    folder.shapes("test .").exits(1).prints("claim Alive_b2 of B (greet)");
    folder.write("m.txt", example());
    folder.shapes("--spdl m.txt -f scyther").exits(1).prints("claim\tgreet,B\tAlive_b2");
}

#[test]
fn our_own_models_can_be_written_in_the_format() {
    let found = super::analyze(super::FLAWED, "-f scyther").exits(1);
    found.prints("claim\tneedham-schroeder,resp\tsecret_1\tnb\tFail\t[at least 1 attack]\n");
}

#[test]
#[ignore = "needs SHAPES_SCYTHER"]
fn shared_models_of_scyther_keep_their_answers() {
    let root = env::var_os("SHAPES_SCYTHER").expect("SHAPES_SCYTHER names a folder");
    let models = models(&fs::canonicalize(root).unwrap());
    assert!(!models.is_empty());
    // A release build does this many times faster.
    let program = fs::canonicalize(env::var_os("SHAPES_PROGRAM").unwrap_or(BINARY.into())).unwrap();
    for path in models {
        let (folder, path) = (Folder::with(&[]), path.display());
        let run = |words: &str| Outcome::from(folder.command(&program, words).output().unwrap());
        run(&format!("convert {path} -o m.sexp")).exits(0);
        // The few claims that this limit leaves open would take most of the time.
        let verdicts =
            |model: &str| run(&format!("{model} -f scyther --no-proofs --limit 300")).out;
        let before = verdicts(&path.to_string());
        assert!(!before.is_empty(), "{path} asks nothing");
        assert_eq!(verdicts("m.sexp"), before, "{path}");
    }
}

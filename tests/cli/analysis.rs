//! Inputs, options, limits and exit statuses of a plain analysis.

use std::fs::File;

use super::{BINARY, ENDLESS, FIXED, FLAWED, Folder, Outcome, analyze, edited};

#[test]
fn the_status_is_the_worst_news_among_the_files() {
    let files = [("fixed", FIXED), ("flawed", FLAWED), ("endless", ENDLESS), ("broken", "(")];
    let folder = Folder::with(&files);
    folder.shapes("fixed").exits(0);
    folder.shapes("fixed endless").exits(3).prints("==> endless <==");
    folder.shapes("endless flawed fixed").exits(1);
    assert_eq!(folder.shapes("flawed broken").exits(2).complains("broken:1:1").out, "");
    folder.shapes("fixed --no-such-option").exits(2);
    folder.shapes("fixed --timeout soon").exits(2).complains("number of seconds");
    folder.shapes("fixed --tree -f text").exits(2).complains("--tree needs");
}

#[test]
fn no_file_or_a_dash_reads_standard_input() {
    let folder = Folder::with(&[("m.sexp", FLAWED)]);
    for arguments in ["", "-"] {
        let input = File::open(folder.path("m.sexp")).unwrap();
        let outcome =
            Outcome::from(folder.command(BINARY, arguments).stdin(input).output().unwrap());
        outcome.exits(1).prints("<stdin>:").prints("meant to talk to someone else");
    }
}

#[test]
fn a_limit_ends_one_problem_with_what_it_found_and_the_next_still_runs() {
    for (option, kind) in [("-l 9", "steps"), ("-b 4", "strands"), ("-d 3", "depth")] {
        let result = analyze(ENDLESS, &format!("-f json {option}")).exits(3).json();
        let [cut, next] = [0, 1].map(|number| &result["models"][0]["problems"][number]);
        assert_eq!(cut["status"], "unfinished");
        assert_eq!(cut["limit"]["kind"], kind);
        assert!(!cut["shapes"].as_array().unwrap().is_empty(), "{option}");
        assert_eq!(next["status"], "finished");
    }
    let printed = analyze(ENDLESS, "-f cpsa").exits(3).prints("(aborted)").out;
    assert_eq!(printed.matches("Nothing left to do").count(), 1);
}

#[test]
fn a_timeout_ends_a_search_that_nothing_else_would() {
    let result = analyze(ENDLESS, "-f json -l 99999999 -b 99999 --timeout 0.3").exits(3).json();
    assert_eq!(result["models"][0]["problems"][0]["limit"]["kind"], "time");
}

#[test]
fn the_command_line_wins_over_the_herald() {
    let model = format!("(herald chain (bound 5)) {ENDLESS}");
    analyze(&model, "").prints("strand bound of 5");
    analyze(&model, "--bound 7").prints("strand bound of 7");
}

#[test]
fn an_include_is_sought_beside_the_model_and_then_in_the_working_directory() {
    let files = [("in/m.sexp", "(include \"part\")"), ("part", FIXED)];
    let folder = Folder::with(&files);
    folder.shapes("in/m.sexp").exits(0);
    folder.write("in/part", FLAWED);
    folder.shapes("in/m.sexp").exits(1);
}

#[test]
fn expansion_prints_the_model_and_does_not_analyze_it() {
    let model =
        format!("(defmacro (both x) (^ x x)) {}", edited(FLAWED, "enc nb", "enc (both nb)"));
    analyze(&model, "--expand").exits(0).prints("(enc nb nb (pubk b))");
}

#[test]
fn warnings_fail_only_when_they_are_denied() {
    let folder =
        Folder::with(&[("slip", &edited(FIXED, "(non-orig", "(non-orgi")), ("ok", FLAWED)]);
    assert_eq!(folder.shapes("lint slip").exits(0).complains("did you mean `non-orig`").out, "");
    folder.shapes("lint --deny-warnings slip").exits(2);
    folder.shapes("--deny-warnings slip").exits(2);
    folder.shapes("test --bless --deny-warnings slip").exits(2);
    assert_eq!(folder.shapes("lint --deny-warnings ok").exits(0).err, "");
}

#[test]
fn statistics_go_to_standard_error() {
    let outcome = analyze(FLAWED, "--stats").complains("skeletons").complains("generalization");
    assert_eq!(outcome.out, analyze(FLAWED, "").out);
}

#[test]
fn statistics_tell_what_proofs_cost() {
    let is_idle = |flags: &str| {
        let said = analyze(FLAWED, flags).err;
        ["proving", "checking"].map(|stage| {
            said.lines().find(|line| line.trim().starts_with(stage)).unwrap().ends_with(" 0.000 ms")
        })
    };
    assert_eq!(is_idle("--stats"), [false; 2]);
    assert_eq!(is_idle("--stats --no-proofs"), [true; 2]);
}

#[test]
fn help_has_examples_and_completions_know_the_options() {
    let folder = Folder::with(&[]);
    for command in ["", "test", "lint", "replay", "diff", "completions"] {
        folder.shapes(&format!("{command} --help")).exits(0).prints("Example");
    }
    for shell in ["bash", "zsh", "fish"] {
        folder
            .shapes(&format!("completions {shell}"))
            .exits(0)
            .prints("deoriginate")
            .prints("bless");
    }
    folder.shapes("--version").exits(0).prints(env!("CARGO_PKG_VERSION"));
}

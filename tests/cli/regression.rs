//! `shapes test` and `shapes diff`.

use std::fs;

use super::{ENDLESS, FIXED, FLAWED, Folder, Outcome, edited};

const PAIR: &str = r#"
(defprotocol note basic
  (defrole write (vars (a name) (n text)) (trace (send (enc n (privk a)))))
  (defrole read (vars (a name) (n text)) (trace (recv (enc n (privk a))))))
(defskeleton note (vars (a b name)) (defstrand read 1 (a a)) (defstrand write 1 (a b))
  (non-orig (privk a)))
(defgoal note (forall ((a name) (z strd))
  (implies (and (p "read" z 1) (p "read" "a" z a) (non (privk a)))
    (exists ((w strd)) (p "write" "a" w a)))))"#;

fn blessed(model: &str) -> Folder {
    let folder = Folder::with(&[("m.sexp", model)]);
    folder.shapes("test --bless .").exits(0).prints("1 blessed");
    folder
}

fn tested_after_edit(old: &str, new: &str) -> Outcome {
    let folder = blessed(old);
    let stored = folder.read("m.sexp.shapes");
    folder.write("m.sexp", new);
    let outcome = folder.shapes("test .");
    assert_eq!(folder.read("m.sexp.shapes"), stored);
    outcome
}

#[test]
fn an_expected_attack_or_limit_passes() {
    blessed(FLAWED).shapes("test m.sexp").exits(0).prints("1 passed");
    blessed(ENDLESS).shapes("test .").exits(0).prints("1 unfinished, as expected");
}

#[test]
fn renaming_variables_and_reordering_strands_passes() {
    let renamed = edited(&edited(FLAWED, " nb", " second"), "(nb ", "(second ");
    tested_after_edit(FLAWED, &renamed).exits(0);
    let (read, write) = ("(defstrand read 1 (a a))", "(defstrand write 1 (a b))");
    let swapped = edited(PAIR, &format!("{read} {write}"), &format!("{write} {read}"));
    tested_after_edit(PAIR, &swapped).exits(0);
}

#[test]
fn a_lost_or_new_shape_fails() {
    let forger =
        "(defrole forge (vars (a name) (n text)) (trace (recv n) (send (enc n (privk a)))))";
    let wider = edited(PAIR, "(defrole read", &format!("{forger} (defrole read"));
    tested_after_edit(PAIR, &wider).exits(1).prints("new shape").prints("forge");
    tested_after_edit(&wider, PAIR).exits(1).prints("lost shape").prints("forge");
    tested_after_edit(PAIR, &wider).prints("changed verdict of goal: holds -> violated");
}

#[test]
fn a_changed_or_deleted_question_fails() {
    let mended = edited(FLAWED, "na nb (pubk a)", "na nb b (pubk a)");
    tested_after_edit(FLAWED, &mended).exits(1).prints("violated -> holds");
    tested_after_edit(FLAWED, &edited(FLAWED, "(secret na)", "")).exits(1).prints("deleted claim");
    let (without_goal, _) = PAIR.split_once("(defgoal").unwrap();
    tested_after_edit(PAIR, without_goal).exits(1).prints("deleted goal");
}

#[test]
fn a_search_that_no_longer_finishes_fails() {
    let tight = format!("(herald note (bound 1)) {PAIR}");
    tested_after_edit(PAIR, &tight).exits(1).prints("no longer finishes");
}

#[test]
fn a_missing_result_or_model_fails() {
    Folder::with(&[("m.sexp", PAIR)]).shapes("test .").exits(1).prints("no stored result");
    let folder = blessed(PAIR);
    fs::remove_file(folder.path("m.sexp")).unwrap();
    folder.shapes("test .").exits(1).prints("the model is gone");
    Folder::with(&[]).shapes("test .").exits(2).complains("no models");
}

#[test]
fn a_damaged_or_newer_result_is_an_error() {
    let folder = blessed(PAIR);
    let stored = folder.read("m.sexp.shapes");
    folder.write("m.sexp.shapes", &edited(&stored, "(version 1)", "(version 2)"));
    folder.shapes("test .").exits(2).complains("version");
    folder.write("m.sexp.shapes", &stored[..stored.len() - 5]);
    folder.shapes("test .").exits(2);
    folder.write("m.sexp.shapes", &stored.replace('\n', "\r\n"));
    folder.shapes("test .").exits(0);
}

#[test]
fn a_broken_model_does_not_lose_its_stored_result() {
    let folder = blessed(PAIR);
    let stored = folder.read("m.sexp.shapes");
    folder.write("m.sexp", "(defprotocol");
    folder.shapes("test --bless .").exits(2);
    assert_eq!(folder.read("m.sexp.shapes"), stored);
}

#[test]
fn shards_share_out_every_model_once() {
    let names = ["a.sexp", "b.scm", "c/d.sexp", "c/e.sexp", "f.sexp"];
    let folder = Folder::with(&names.map(|name| (name, PAIR)));
    let all: String = (1..=3)
        .map(|k| folder.shapes(&format!("test --bless --shard {k}/3 .")).exits(0).out)
        .collect();
    assert!(names.iter().all(|name| all.matches(name).count() == 1), "{all}");
    folder.shapes("test --shard 4/3 .").exits(2);
}

#[test]
fn junit_has_a_case_for_each_model() {
    let folder = blessed(PAIR);
    folder.write("<new&>.sexp", FIXED);
    folder.shapes("test . --junit report.xml").exits(1);
    let text = folder.read("report.xml");
    let report = roxmltree::Document::parse(&text).unwrap();
    let cases = report.descendants().filter(|node| node.has_tag_name("testcase"));
    let cases: Vec<_> = cases
        .map(|case| (case.attribute("name").unwrap(), case.first_element_child().is_some()))
        .collect();
    assert_eq!(cases, [("./<new&>.sexp", true), ("./m.sexp", false)]);
    let attributes = |tag: &str| {
        let element = report.descendants().find(|node| node.has_tag_name(tag)).unwrap();
        element.attributes().map(|it| it.name()).collect::<Vec<_>>().join(" ")
    };
    // Jenkins' schema allows each of these just there.
    assert_eq!(attributes("testsuites"), "name tests failures errors time");
    assert_eq!(attributes("testsuite"), "name file tests failures errors time skipped");
    assert_eq!(attributes("testcase"), "classname name time");
}

#[test]
fn diff_compares_models_and_results_of_any_kind() {
    let folder = blessed(FLAWED);
    folder.shapes("m.sexp -o m.json").exits(1);
    folder.write("new.sexp", &edited(FLAWED, "na nb (pubk a)", "na nb b (pubk a)"));
    for old in ["m.sexp", "m.json", "m.sexp.shapes"] {
        folder.shapes(&format!("diff {old} m.sexp")).exits(0).prints("No differences");
        folder.shapes(&format!("diff {old} new.sexp")).exits(1).prints("violated -> holds");
    }
    folder.shapes("diff m.sexp absent").exits(2);
}

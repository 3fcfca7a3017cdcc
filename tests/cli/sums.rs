//! Each command on a model with exclusive or.

use serde_json::json;

use super::{Folder, analyze, edited};

const MODEL: &str = r#"(defprotocol pads basic
  (defrole sender
    (vars (a b name) (m n text))
    (trace (send (cat (xor m (hash (ltk a b))) (xor n (hash (ltk a b))))) (send n))
    (uniq-orig m n)
    (claims (secret m) (secret (ltk a b)))))

(defskeleton pads
  (vars (a b name) (m text))
  (defstrand sender 2 (a a) (b b) (m m))
  (deflistener m)
  (non-orig (ltk a b)))
"#;

const SPDL: &str = "hashfunction XOR, h;
protocol pads(A, B) {
  role A {
    fresh m, n: Nonce;
    send_!1(A, B, XOR(m, h(k(A, B))), XOR(n, h(k(A, B))), n);
    claim(A, Secret, m);
    claim(A, Secret, k(A, B));
  }
  role B { }
}";

#[test]
fn the_story_says_what_is_added_and_what_cancels() {
    analyze(MODEL, "").exits(1).prints("adds").prints("h(ltk(a, b)) and n cancel, leaving m");
    for format in ["html", "dot", "svg"] {
        assert!(analyze(MODEL, &format!("-f {format}")).exits(1).out.contains('⊕'), "{format}");
    }
    analyze(MODEL, "-f cpsa").prints("CPSA could not read pads");
}

#[test]
fn results_and_proofs_are_checked_again() {
    let folder = Folder::with(&[("m.sexp", MODEL)]);
    folder.shapes("m.sexp -o result.json --proof m.proof").exits(1);
    folder.shapes("replay result.json").exits(0).prints("0 faults");
    folder.shapes("check m.sexp m.proof").exits(0).prints("2 proofs accepted");
    folder.shapes("test --bless m.sexp").exits(0);
    folder.shapes("test m.sexp").exits(0);

    let mut result: serde_json::Value = serde_json::from_str(&folder.read("result.json")).unwrap();
    let steps = result["models"][0]["claims"][0]["attack"]["execution"].as_array_mut().unwrap();
    let moves = steps.iter_mut().filter_map(|step| step["moves"].as_array_mut()).flatten();
    moves.filter(|it| it["action"] == "added").for_each(|it| it["addends"] = json!(["n"]));
    folder.write("result.json", &result.to_string());
    folder.shapes("replay result.json").exits(1);
}

#[test]
fn the_other_commands_keep_the_sums() {
    let folder = Folder::with(&[("m.sexp", MODEL)]);
    folder.shapes("fmt --check m.sexp").exits(0);
    folder.shapes("lint --deny-warnings m.sexp").exits(0);
    folder.shapes("strength m.sexp").prints("ltk(a, b)");
    analyze(&folder.shapes("convert m.sexp").exits(0).out, "").prints("1 proved, 1 violated");
}

#[test]
fn one_option_gives_an_spdl_file_its_sums() {
    let folder = Folder::with(&[("m.spdl", SPDL)]);
    folder.shapes("m.spdl").exits(0).complains("`--xor XOR` makes it a true one");
    folder.shapes("m.spdl --xor XOR --proof m.proof").exits(1).prints("1 proved, 1 violated");
    folder.shapes("check m.spdl m.proof").exits(0).prints("--xor XOR");
    analyze(&folder.shapes("convert m.spdl --xor XOR").exits(0).out, "").exits(1);
    folder.shapes("m.spdl --xor EOR").exits(2).complains("no role applies");

    folder.shapes("m.spdl --proof m.proof").exits(0);
    let outcome = folder.shapes("check m.spdl m.proof --xor XOR --require-checked");
    outcome.exits(1).prints("made without --xor XOR");
    analyze(MODEL, "--xor h").exits(2).complains("--xor is for");
}

#[test]
fn a_sum_that_no_role_could_take_apart_is_refused() {
    let model = "(defprotocol p basic
        (defrole r (vars (x y mesg)) (trace (recv (xor x y)) (send x)) (claims (reachable))))";
    analyze(model, "").exits(2).complains("is not acquired").complains(":2:");
    analyze(&edited(model, "(xor x y)", "(cat (xor x y) y)"), "").exits(0);
}

//! Each command on a model with a password.

use serde_json::{Value, json};

use super::{Folder, analyze, edited};

const MODEL: &str = r#"(defprotocol login basic
  (lang (lock cipher))
  (defrole user
    (vars (u s name) (n text) (k skey))
    (trace (send (cat (lock n (ltk u s)) (hash n))) (send (lock k (bltk u s))))
    (uniq-orig n k)
    (claims (unguessable (ltk u s)) (unguessable (bltk u s)) (secret k))))
"#;

const SPEKE: &str = r#"(defprotocol speke diffie-hellman
  (defrole init
    (vars (a b name) (x rndx) (y expt))
    (trace
      (send (exp (hash-to-group (ltk a b)) x))
      (recv (cat (exp (gen) y) (hash (exp (gen) (mul x y))))))
    (uniq-gen x)
    (claims (unguessable (ltk a b))))
  (defrole resp
    (vars (a b name) (x expt) (y rndx))
    (trace
      (recv (exp (gen) x))
      (send (cat (exp (hash-to-group (ltk a b)) y) (hash (exp (gen) (mul x y))))))
    (uniq-gen y)))

(defskeleton speke
  (vars (a b name))
  (defstrand resp 2 (a a) (b b))
  (deflistener (hash-to-group (ltk a b)))
  (non-orig (ltk a b)))

(defskeleton speke
  (vars (a b name))
  (defstrand init 1 (a a) (b b))
  (deflistener (hash-to-group (ltk a b))))
"#;

#[test]
fn the_story_says_what_is_guessed_computed_and_compared() {
    let told = analyze(MODEL, "").exits(1).prints("2 proved, 1 violated");
    told.prints("guesses ltk(u, s) offline")
        .prints("deciphers lock(n, ltk(u, s)) (step 1) with ltk(u, s) (the guess), giving n")
        .prints("builds h(n) from n")
        .prints("equals h(n) (step 1) only if it is right");
    for format in ["html", "dot", "svg"] {
        assert!(
            analyze(MODEL, &format!("-f {format}")).exits(1).out.contains("tests the guess"),
            "{format}"
        );
    }
    analyze(MODEL, "-f html").prints("a guess gives the adversary a tuple");
    analyze(MODEL, "-f cpsa").prints("CPSA could not read login");
}

#[test]
fn a_saved_test_is_run_with_a_right_guess_and_a_wrong_one() {
    let folder = Folder::with(&[("m.sexp", MODEL)]);
    folder.shapes("m.sexp -o result.json").exits(1);
    folder.shapes("replay result.json").exits(0).prints("0 faults");
    let result: Value = serde_json::from_str(&folder.read("result.json")).unwrap();
    let refused = |change: fn(&mut Value), reason: &str| {
        let mut result = result.clone();
        change(&mut result["models"][0]["claims"][0]["attack"]["test"]);
        folder.write("changed.json", &result.to_string());
        folder.shapes("replay changed.json").exits(1).prints(reason);
    };
    refused(|test| *test = Value::Null, "no test");
    refused(|test| test["equals"] = Value::Null, "passes with a wrong guess");
    refused(|test| test["equals"] = test["recipe"].clone(), "passes with a wrong guess");
    refused(
        |test| test["equals"] = json!([{"action": "guessed", "result": "u"}]),
        "fails with the right guess",
    );
    refused(
        |test| test["equals"] = json!([{"action": "tried", "result": "(hash n)"}]),
        "cannot make move 1",
    );
    refused(
        |test| test["equals"] = json!([{"action": "guessed", "result": "(ltk u s)"}]),
        "cannot make move 1",
    );
}

#[test]
fn proofs_and_baselines_are_checked_again() {
    for text in [MODEL, SPEKE] {
        let folder = Folder::with(&[("m.sexp", text)]);
        folder.shapes("m.sexp --proof m.proof -o result.json");
        folder.shapes("replay result.json").exits(0).prints("0 faults");
        folder.shapes("check m.sexp m.proof").exits(0).prints("accepted");
        folder.shapes("test --bless m.sexp").exits(0);
        folder.shapes("test --require-checked m.sexp").exits(0);
        folder.shapes("fmt --check m.sexp").exits(0);
        folder.shapes("lint --deny-warnings m.sexp").exits(0);
    }
}

#[test]
fn a_hash_into_the_group_takes_what_is_hashed() {
    let result = analyze(SPEKE, "-f json").exits(0).json();
    let problems = result["models"][0]["problems"].as_array().unwrap();
    let counts: Vec<usize> =
        problems.iter().map(|it| it["shapes"].as_array().unwrap().len()).collect();
    assert_eq!(counts, [0, 1]);
    assert!(problems.iter().all(|problem| problem["checked"] == true));
    analyze(SPEKE, "--executions").prints("G(ltk(a, b))^x");
    analyze(&edited(SPEKE, "diffie-hellman", "basic"), "").exits(2).complains("needs the algebra");
}

#[test]
fn strength_says_which_keys_could_be_passwords() {
    let text = MODEL.replace("(unguessable (ltk u s)) (unguessable (bltk u s)) ", "");
    let folder = Folder::with(&[("m.sexp", &text)]);
    let told = folder.shapes("strength m.sexp").exits(0).prints("could be passwords");
    told.prints("violated user: unguessable ltk(u, s)")
        .prints("holds user: unguessable bltk(u, s)");
    let result = folder.shapes("strength m.sexp -f json").json();
    let passwords = result["models"][0]["passwords"].as_array().unwrap().iter();
    let verdicts: Vec<_> = passwords.map(|it| json!([it["key"], it["verdict"]])).collect();
    assert_eq!(verdicts, [json!(["(ltk u s)", "violated"]), json!(["(bltk u s)", "holds"])]);
    folder.shapes("strength m.sexp -f html").prints("could be passwords");
}

#[test]
fn only_an_atom_is_guessed() {
    let hashed = edited(MODEL, "(unguessable (ltk u s))", "(unguessable (hash (ltk u s)))");
    analyze(&hashed, "").exits(2).complains("cannot be guessed");
    let taken = edited(MODEL, "(lock cipher)", "(lock cipher) (lock-inverse hash)");
    analyze(&taken, "").exits(2).complains("already an operator");
}

//! `shapes convert` prints the same model, readably.

use std::path::{Path, PathBuf};
use std::{env, fs};

use serde_json::{Value, json};

use super::{FLAWED, Folder, edited};

const KNOCK: &str = "\
; A challenge.

; It is signed.
(defprot knock basic
  (vars (a b name) (n text) (x mesg))
  ; The nonce is opaque to the prover.
  (msg verifier prover n x)
  (from prover (enc x a (privk b))) ; Signed.
  (to verifier (enc n a (privk b)))
  (assume verifier (uniq-orig n) (claims (agree prover a b))))
; The end.
";

/// The verdicts and the numbers of shapes of a model in `folder`.
pub fn answers(folder: &Folder, arguments: &str) -> Value {
    let outcome = folder.shapes(&format!("-f json {arguments}"));
    assert_ne!(outcome.status, Some(2), "{arguments}: {}", outcome.err);
    let model = &outcome.json()["models"][0];
    let each = |list: &Value, part: &dyn Fn(&Value) -> Value| -> Value {
        list.as_array().unwrap().iter().map(part).collect()
    };
    let verdicts = |list: &Value| each(list, &|it| it["verdict"].clone());
    let problems = each(&model["problems"], &|it| {
        json!([it["status"], it["shapes"].as_array().unwrap().len(), verdicts(&it["goals"])])
    });
    json!([verdicts(&model["claims"]), problems])
}

#[track_caller]
pub fn assert_same_answers(model: &Path, flags: &str) {
    let folder = Folder::with(&[]);
    folder.shapes(&format!("convert {flags} {} -o new.sexp", model.display())).exits(0);
    let before = answers(&folder, &format!("{flags} {}", model.display()));
    assert_ne!(before, json!([[], []]), "{} asks nothing", model.display());
    assert_eq!(before, answers(&folder, "new.sexp"), "{}", model.display());
}

#[test]
fn alice_and_bob_form_becomes_roles_with_their_own_variables_and_the_remarks() {
    let folder = Folder::with(&[("m.sexp", KNOCK)]);
    let expected = "\
; A challenge.

; It is signed.
(defprotocol knock basic
  (defrole verifier
    (vars (a b name) (n text))
    (trace
      (send n)
      (recv (enc n a (privk b))))
    (uniq-orig n)
    (claims (agree prover a b)))
  (defrole prover
    (vars (a b name) (x mesg))
    (trace
      (recv x)
      (send (enc x a (privk b))))))

; The end.
";
    let printed = folder.shapes("convert m.sexp").exits(0).out;
    let is_inner = |line: &&str| line.starts_with(' ') && line.contains(';');
    assert_eq!(
        printed.split_inclusive('\n').filter(|it| !is_inner(it)).collect::<String>(),
        expected
    );
    assert!(printed.contains("; The nonce is opaque to the prover.\n  (defrole verifier"));
    assert!(printed.contains("; Signed.\n      (send (enc x a"));
    assert_same_answers(&folder.path("m.sexp"), "");
}

#[test]
fn a_converted_model_converts_to_itself() {
    let folder = Folder::with(&[("m.sexp", FLAWED)]);
    folder.shapes("convert m.sexp -o once.sexp").exits(0);
    assert_eq!(folder.shapes("convert once.sexp").exits(0).out, folder.read("once.sexp"));
    assert_same_answers(&folder.path("m.sexp"), "");
}

#[test]
fn a_clause_that_is_remarked_out_stays_with_its_form() {
    let problem = "(defskeleton knock (vars) (defstrand prover 1)\n  ;(uniq-orig n)\n  )\n";
    let folder = Folder::with(&[("m.sexp", &format!("{KNOCK}{problem}; Next.\n{problem}"))]);
    folder.shapes("convert m.sexp").prints("prover 1))\n  ;(uniq-orig n)\n\n; Next.\n(defskeleton");
}

#[test]
fn an_included_herald_gains_no_effect() {
    let model = format!("(include \"h.sexp\")\n{KNOCK}");
    let folder = Folder::with(&[("m.sexp", &model), ("h.sexp", "(herald h (bound 1))")]);
    assert_same_answers(&folder.path("m.sexp"), "");
}

#[test]
fn a_faulty_model_is_not_converted_and_no_input_is_replaced() {
    let faulty = edited(KNOCK, "(uniq-orig n)", "(uniq-orig m)");
    let folder = Folder::with(&[("m.sexp", KNOCK), ("bad.sexp", &faulty)]);
    folder.shapes("convert bad.sexp -o m.sexp").exits(2).complains("bad.sexp:10:");
    folder.shapes("convert m.sexp -o m.sexp").exits(2).complains("would replace the input");
    assert_eq!(folder.read("m.sexp"), KNOCK);
}

/// The models below the folder that a variable names, each with its text.
pub fn shared_models(variable: &str) -> Vec<(PathBuf, String)> {
    let root = env::var_os(variable).unwrap_or_else(|| panic!("{variable} names a folder"));
    let (mut pending, mut models) = (vec![fs::canonicalize(root).unwrap()], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|it| it == "scm" || it == "sexp") {
            let text = String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned();
            models.push((path, text));
        }
    }
    models
}

#[test]
#[ignore = "needs SHAPES_CASES"]
fn shared_cases_in_alice_and_bob_form_keep_their_answers() {
    let mut models = shared_models("SHAPES_CASES");
    models.retain(|(_, text)| text.contains("(defprot "));
    assert!(!models.is_empty());
    models.iter().for_each(|(path, _)| assert_same_answers(path, ""));
}

#[test]
#[ignore = "needs SHAPES_CASES"]
fn shared_cases_of_cpsa3_keep_their_answers() {
    let mut models = shared_models("SHAPES_CASES");
    models.retain(|(_, text)| text.contains("; flags --cpsa3"));
    assert!(!models.is_empty());
    models.iter().for_each(|(path, _)| assert_same_answers(path, "--cpsa3"));
}

//! Each command on a model with equations.

use serde_json::json;

use super::{Folder, analyze, edited};

const MODEL: &str = r#"(include "theories/kem-unbound")

(defprotocol capsule basic
  (kem-theory)
  (defrole sender
    (vars (a b name) (r text))
    (trace (send (cat (encap r (pubk b)) (enc (hash (kem-key r (pubk b))) (privk a)))))
    (uniq-gen r)
    (claims (secret (kem-key r (pubk b)))))
  (defrole recipient
    (vars (a b name) (c mesg))
    (trace (recv (cat c (enc (hash (decap c (privk b))) (privk a)))))
    (claims (agree sender a b))))

(defskeleton capsule
  (vars (a b name))
  (defstrand recipient 1 (a a) (b b))
  (non-orig (privk a) (privk b)))
"#;

#[test]
fn every_report_names_the_equation_that_an_attack_uses() {
    for format in ["text", "json", "html", "dot"] {
        let outcome = analyze(MODEL, &format!("-f {format}")).exits(1);
        assert!(outcome.out.contains("seed-recovery"), "{format}");
    }
    analyze(MODEL, "-f cpsa").prints("CPSA could not read capsule");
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
    let steps = result["models"][0]["claims"][1]["attack"]["execution"].as_array_mut().unwrap();
    let moves = steps.iter_mut().filter_map(|step| step["moves"].as_array_mut()).flatten();
    moves.filter(|it| it["action"] == "rewritten").for_each(|it| it["function"] = json!("decap"));
    folder.write("result.json", &result.to_string());
    assert_ne!(folder.shapes("replay result.json").status, Some(0));
}

#[test]
fn the_other_commands_keep_the_equations() {
    let folder = Folder::with(&[("m.sexp", MODEL)]);
    folder.shapes("fmt --check m.sexp").exits(0);
    folder.shapes("lint --deny-warnings m.sexp").exits(0);
    folder.shapes("strength m.sexp").prints("sk(b)");
    let converted = folder.shapes("convert m.sexp").exits(0).out;
    analyze(&converted, "").exits(1).prints("1 proved, 1 violated");
}

#[test]
fn a_file_of_the_user_comes_before_a_theory_of_the_program() {
    let folder = Folder::with(&[("m.sexp", MODEL)]);
    std::fs::create_dir(folder.path("theories")).unwrap();
    folder.write("theories/kem-unbound", "(include \"theories/kem\")");
    folder.shapes("m.sexp").exits(0);
    let misspelt = edited(MODEL, "kem-unbound", "unbound-kem");
    analyze(&misspelt, "").exits(2).complains("signature-with-recovery");
}

#[test]
fn a_product_of_group_elements_is_refused() {
    let model = "(defprotocol p diffie-hellman
        (defrole r (vars (x y rndx)) (trace (send (mul (exp (gen) x) (exp (gen) y))))))";
    analyze(model, "").exits(2).complains("group elements is out of reach");
}

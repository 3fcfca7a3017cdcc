//! Proofs in reports, `--proof`, and `shapes check`.

use serde_json::{Value, json};

use super::{FIXED, FLAWED, Folder, analyze, edited, project};

/// The checker has no rule for a value that leaks although no message carries it.
const UNPROVABLE: &str = r#"
(defprotocol leaky basic
  (defrole user (vars (a name) (k skey) (m text))
    (trace (send (enc m k)))
    (uniq-gen k) (uniq-orig m)
    (claims (secret m)))
  (leak-old k user))"#;

fn proved(model: &str) -> Folder {
    let folder = Folder::with(&[("m.sexp", model)]);
    folder.shapes("m.sexp --proof m.proof");
    folder
}

fn tampered(change: impl FnOnce(&mut Value)) -> Folder {
    let folder = proved(FIXED);
    let mut document: Value = serde_json::from_str(&folder.read("m.proof")).unwrap();
    change(&mut document);
    folder.write("m.proof", &document.to_string());
    folder
}

/// The steps of the last claim.
fn lines(document: &mut Value) -> &mut Vec<Value> {
    let proofs = document["proofs"].as_array_mut().unwrap();
    proofs.last_mut().unwrap()["proof"]["lines"].as_array_mut().unwrap()
}

#[test]
fn each_answer_says_whether_it_is_checked() {
    analyze(FIXED, "").exits(0).prints("checked").prints("Checked: no shape is missing.");
    let model = analyze(FLAWED, "-f json").json()["models"][0].clone();
    for claim in model["claims"].as_array().unwrap() {
        let due = if claim["verdict"] == "holds" { json!(true) } else { Value::Null };
        assert_eq!(claim["checked"], due, "{claim}");
    }
    assert_eq!(model["problems"][0]["checked"], true);
    assert!(!analyze(FIXED, "--no-proofs").exits(0).out.contains("hecked"));
    assert!(!analyze(FIXED, "-f cpsa").exits(0).out.contains("hecked"));
}

#[test]
fn an_unchecked_verdict_says_why_and_can_be_made_to_fail() {
    let why = "the checker has no rule for a role that leaks what it never carried";
    analyze(UNPROVABLE, "").exits(0).prints("not checked").prints("1 verdict not checked.");
    let claim = analyze(UNPROVABLE, "-f json").json()["models"][0]["claims"][0].clone();
    assert_eq!((&claim["verdict"], &claim["checked"]), (&json!("holds"), &json!(false)));
    assert!(claim["not_checked"].as_str().unwrap().starts_with(why));
    analyze(UNPROVABLE, "--require-checked").exits(3).prints("unknown");
    analyze(FIXED, "--require-checked").exits(0);
    let folder = proved(UNPROVABLE);
    folder.shapes("check m.sexp m.proof").exits(0).prints("there is no proof");
    folder.shapes("check m.sexp m.proof --require-checked").exits(1);
}

#[test]
fn a_goal_has_a_proof_of_its_own_and_its_shapes_have_none() {
    let protocol = "(defprotocol p basic
      (defrole s (vars (n text) (k skey)) (trace (send (enc n k))))
      (defrole r (vars (n text) (k skey)) (trace (recv (enc n k))) (non-orig k)))";
    let sentence = r#"(forall ((z strd) (n text))
      (implies (p "r" "n" z n) (exists ((w strd)) (p "s" "n" w n))))"#;
    let model = format!(
        "{protocol} (defgoal p {sentence}) (defskeleton p (vars) (defstrand r 1) (goals {sentence}))"
    );
    let problems = analyze(&model, "-f json").exits(0).json()["models"][0]["problems"].clone();
    assert_eq!([&problems[0]["checked"], &problems[1]["checked"]], [&Value::Null, &json!(true)]);
    assert!((0..2).all(|it| problems[it]["goals"][0]["checked"] == true));
}

#[test]
fn a_static_public_key_is_known_though_no_role_uses_its_label() {
    let model = |term: &str| {
        format!(
            r#"(defprotocol p diffie-hellman
                 (defrole r (vars (a name)) (trace (send a))
                   (claims (secret {term} (non-orig (dhk "spare" a))))))"#
        )
    };
    let folder = proved(&model(r#"(dhk "spare" a)"#));
    folder.write("n.sexp", &model(r#"(exp (gen) (dhk "spare" a))"#));
    folder.shapes("n.sexp --proof n.proof").exits(1);
    let [honest, mut forged]: [Value; 2] =
        ["m.proof", "n.proof"].map(|name| serde_json::from_str(&folder.read(name)).unwrap());
    forged["proofs"] = honest["proofs"].clone();
    *lines(&mut forged) = vec![json!([{"learn": 0}, 0])];
    folder.write("n.proof", &forged.to_string());
    folder.shapes("check n.sexp n.proof").exits(1).prints("and the proof has 0");
}

#[test]
fn saved_proofs_are_accepted_whatever_the_layout_of_the_model() {
    let folder = proved(FIXED);
    folder.shapes("check m.sexp m.proof --require-checked").exits(0).prints(", 0 refused.");
    folder.write("n.sexp", &format!("; A remark.\n\n{}", FIXED.replace('\n', "\r\n")));
    folder.shapes("check n.sexp m.proof").exits(0).prints("every execution contains");
}

#[test]
fn the_options_that_a_proof_rests_on_are_kept_and_shown() {
    let folder = Folder::with(&[("m.sexp", FLAWED)]);
    folder.shapes("m.sexp --passive --auto-claims --proof m.proof");
    folder.shapes("check m.sexp m.proof").exits(0).prints("The adversary only listens");
    let active = edited(&folder.read("m.proof"), "\"passive\":true", "\"passive\":false");
    folder.write("m.proof", &active);
    folder.shapes("check m.sexp m.proof").exits(1);
}

#[test]
fn a_proof_for_another_model_is_refused() {
    let folder = proved(FIXED);
    folder.write("n.sexp", FLAWED);
    folder.shapes("check n.sexp m.proof").exits(1).prints("another model");
    // Even if it says that it is for this one.
    folder.shapes("n.sexp --proof n.proof");
    let [mut forged, honest]: [Value; 2] =
        ["m.proof", "n.proof"].map(|name| serde_json::from_str(&folder.read(name)).unwrap());
    forged["source"] = honest["source"].clone();
    folder.write("m.proof", &forged.to_string());
    folder.shapes("check n.sexp m.proof").exits(1).prints("FAILED  n.sexp:");
}

#[test]
fn a_proof_that_was_changed_is_refused() {
    let check =
        |folder: Folder| folder.shapes("check m.sexp m.proof").exits(1).prints(", 1 refused.");
    check(tampered(|it| drop(lines(it).pop()))).prints("a case has no proof");
    check(tampered(|it| lines(it).push(json!([{"learn": 0}, 0])))).prints("after the last case");
    check(tampered(|it| *lines(it) = vec![json!([{"conclude": []}, 0])])).prints("does not apply");
    check(tampered(|it| lines(it)[0] = json!([{"learn": u64::MAX}, 0]))).prints("does not apply");
    check(tampered(|it| lines(it)[0][1] = json!(0))).prints("and the proof has 0");
    check(tampered(|it| it["proofs"][0]["of"] = json!({"goal": {"problem": 99, "number": 0}})));
    check(tampered(|it| it["proofs"][0]["of"]["shapes"]["shapes"] = json!([])));
    check(tampered(|it| it["proofs"][0]["vacuous"] = json!(true)));
    // It goes round and round, and never closes its case.
    check(tampered(|it| *lines(it) = vec![json!([{"focus": 0}, 1]); 6_000])).prints("at step 5001");
}

#[test]
fn a_damaged_file_is_bad_input() {
    let folder = proved(FIXED);
    let whole = folder.read("m.proof");
    let damaged = [
        whole[..whole.len() / 2].to_owned(),
        String::new(),
        "[".repeat(100_000),
        edited(&whole, "\"learn\"", "\"trust\""),
        analyze(FIXED, "-f json").out,
    ];
    for text in damaged {
        folder.write("bad.proof", &text);
        folder.shapes("check m.sexp bad.proof").exits(2).complains("not a file of proofs");
    }
    folder.write("bad.proof", &edited(&whole, "\"version\":1", "\"version\":2"));
    folder.shapes("check m.sexp bad.proof").exits(2).complains("has version 2");
    std::fs::File::create(folder.path("bad.proof")).unwrap().set_len(17 << 20).unwrap();
    folder.shapes("check m.sexp bad.proof").exits(2).complains("larger than the limit");
}

#[test]
fn proofs_replace_no_input_and_no_report() {
    let folder = Folder::with(&[("m.sexp", FIXED)]);
    folder.shapes("m.sexp --proof m.sexp").exits(2).complains("would replace the input");
    folder.shapes("m.sexp --proof out.json -o out.json").exits(2).complains("the same place");
    folder.shapes("m.sexp --proof p -f cpsa").exits(2).complains("no proofs");
    assert_eq!(folder.read("m.sexp"), FIXED);
}

#[test]
fn a_page_tells_a_proof_and_only_the_assumptions_that_it_uses() {
    let model = "(defprotocol p basic
      (defrole r (vars (a b name) (m n text))
        (trace (send (cat a n (enc m (pubk b)))))
        (uniq-orig m n)
        (claims (secret m))))";
    analyze(model, "-f html")
        .prints("How did the adversary first get m?")
        .prints("It uses non-orig sk(b) and uniq-orig m in r.");
}

#[test]
fn a_reading_that_was_not_asked_for_is_shown_and_does_not_pass() {
    let spdl = "protocol p(A,B) {
        role A { fresh n,m: Nonce; send_!1(A,B,{n}k(A,B),m); claim_a(A,Secret,n); claim_b(A,Secret,m); }
        role B { } }";
    let forged = "(defprotocol p basic
        (defrole a (vars (n text)) (trace (send n)))
        (defrole b (vars (n text)) (trace (recv n)) (claims (agree a n))))";
    let cases = [
        ("m.spdl", spdl, "--filter p,a"),
        ("m.spdl", &spdl.replace("),m)", "))"), "--match 1"),
        ("m.sexp", forged, "--passive"),
        ("m.sexp", FIXED, "--cpsa3"),
    ];
    for (name, model, flag) in cases {
        let folder = Folder::with(&[(name, model)]);
        folder.shapes(&format!("{name} {flag} --proof m.proof"));
        let check = |options: &str| folder.shapes(&format!("check {name} m.proof {options}"));
        check("").exits(0).prints(flag);
        check("--require-checked").exits(1).prints(&format!("need {flag}, which was not asked"));
        check(&format!("--require-checked {flag}")).exits(0);
    }
}

/// These files were written by the first release that had proofs.
#[test]
fn a_released_proof_is_accepted_if_it_is_sound_and_of_the_same_question() {
    let check = |model: &str, proof: &str| {
        let read = |name: &str| std::fs::read_to_string(project().join(name)).unwrap();
        let proof = read(&format!("tests/released/{proof}-1.proof"));
        Folder::with(&[("m.sexp", &read(model)), ("m.proof", &proof)])
            .shapes("check m.sexp m.proof")
    };
    check("tests/released/model.sexp", "model").exits(0).prints(" 0 refused");
    check("tests/released/relayed-key.sexp", "relayed-key").exits(0).prints("1 proof accepted");
    for name in ["message-key-under-small-bound", "longer-role-is-a-reflection"] {
        check(&format!("tests/cases/meaning/{name}.sexp"), name)
            .exits(1)
            .prints("Analyze the model again");
    }
}

#[test]
fn a_saved_proof_holds_its_lemmas_and_fails_without_their_proofs() {
    let model = project().join("tests/cases/loops/counters-stay-in-step.sexp");
    let folder = proved(&std::fs::read_to_string(model).unwrap());
    folder.shapes("check m.sexp m.proof --require-checked").exits(0);
    let saved: Value = serde_json::from_str(&folder.read("m.proof")).unwrap();
    let is_claim = |proof: &Value| proof["of"]["claim"].is_object();
    let claim = saved["proofs"].as_array().unwrap().iter().position(is_claim).unwrap();
    let changes: [fn(&mut Value); 3] = [
        |lemmas| *lemmas = json!([]),
        |lemmas| lemmas[0][0]["lines"] = json!([]),
        // The lemma, applied to its own counterexample.
        |lemmas| {
            let lines = lemmas[0][0]["lines"].as_array().unwrap();
            let hypothesis = lines.iter().filter_map(|line| line[0]["apply"]["law"].as_u64()).max();
            let apply = json!({"apply": {"law": hypothesis, "hints": []}});
            lemmas[0][0]["lines"] = json!([[apply, 1], [{"conclude": []}, 0]]);
        },
    ];
    for change in changes {
        let mut document = saved.clone();
        change(&mut document["proofs"][claim]["proof"]["lemmas"]);
        folder.write("m.proof", &document.to_string());
        folder.shapes("check m.sexp m.proof").exits(1);
    }
}

#[test]
fn a_long_chain_of_rules_is_checked_in_either_order() {
    let rule = |at| {
        format!("(defrule r{at} (forall ((x skey)) (implies (fact f{at} x) (fact f{} x))))", at + 1)
    };
    let rules: Vec<String> = (0..600).map(rule).collect();
    for rules in [rules.concat(), rules.into_iter().rev().collect()] {
        let folder = proved(&format!(
            "(defprotocol p basic
               (defrole s (vars (n text) (k skey)) (trace (send (enc n k)))
                 (facts (f0 k)) (uniq-orig n) (claims (secret n)))
               {rules}
               (defrule last (forall ((x skey)) (implies (fact f600 x) (non x)))))"
        ));
        folder.shapes("check m.sexp m.proof --require-checked").exits(0);
    }
}

#[test]
fn a_vacuity_that_the_prover_finds_first_has_its_cause() {
    let model = project().join("tests/cases/scale/secret-constants-dead-check.spdl");
    let folder = Folder::with(&[("m.spdl", &std::fs::read_to_string(model).unwrap())]);
    folder.shapes("m.spdl").prints("vacuous").prints("checked").prints("honest");
}

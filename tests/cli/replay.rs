//! `shapes replay`, on results as they were written and as someone changed them.

use serde_json::{Value, json};

use super::{FLAWED, Folder, Outcome, analyze, project};

fn replay(result: &str) -> Outcome {
    Folder::with(&[("result.json", result)]).shapes("replay result.json")
}

/// Replays the result for Needham-Schroeder after a change to its violated `(secret nb)`.
fn corrupted(change: impl FnOnce(&mut Value)) -> Outcome {
    let mut result = analyze(FLAWED, "-f json").json();
    let claim = &mut result["models"][0]["claims"][2];
    assert_eq!(claim["verdict"], "violated");
    change(claim);
    replay(&result.to_string())
}

#[test]
fn every_result_of_the_corpus_replays() {
    let folder = Folder::with(&[]);
    let entries = std::fs::read_dir(project().join("protocols")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let models = paths.filter(|path| path.extension().is_some_and(|it| it == "sexp"));
    folder.command(super::BINARY, "--executions -o all.json").args(models).output().unwrap();
    let outcome = folder.shapes("replay all.json").exits(0).prints("0 faults");
    assert!(outcome.out.matches(", attack").count() >= 30, "{}", outcome.out);
}

#[test]
fn a_corrupted_attack_is_rejected() {
    corrupted(|_| ()).exits(0).prints("3 executions replayed");
    let changes: [fn(&mut Value); 5] = [
        |claim| claim["attack"]["strands"][2]["bindings"]["b"] = json!("b"),
        |claim| claim["attack"]["execution"].as_array_mut().unwrap().swap(0, 1),
        |claim| claim["attack"]["execution"][1]["moves"] = json!([]),
        |claim| claim["attack"]["assumptions"]["non-orig"][0] = json!("(privk b-0)"),
        |claim| claim["verdict"] = json!("holds"),
    ];
    for change in changes {
        corrupted(change).exits(1).prints("FAILED");
    }
}

#[test]
fn what_is_no_result_is_bad_input() {
    replay("{").exits(2);
    replay(r#"{"version": 1}"#).exits(2);
    replay(r#"{"version": 2, "generator": "", "models": []}"#).exits(2).complains("version");
}

#[test]
fn a_verdict_with_no_evidence_is_said_to_be_unchecked() {
    corrupted(|_| ()).exits(0).prints("`holds` is not checked");
}

#[test]
fn erased_assumptions_are_refused() {
    let model = include_str!("../released/model.sexp");
    let lists = [
        "claims/0/assumptions",
        "claims/1/assumptions",
        "claims/1/attack/assumptions",
        "problems/0/point_of_view/assumptions",
        "problems/0/shapes/0/assumptions",
        "problems/0/goals/0/assumptions",
    ];
    let released = serde_json::from_str(include_str!("../released/result-1.json")).unwrap();
    for result in [analyze(model, "-f json").json(), released] {
        replay(&result.to_string()).exits(0);
        for list in lists {
            let mut erased: Value = result.clone();
            *erased.pointer_mut(&format!("/models/0/{list}")).unwrap() = json!({});
            replay(&erased.to_string()).exits(1).prints("its assumptions lack");
        }
    }
}

#[test]
fn what_the_first_release_stored_still_opens() {
    let folder = Folder::with(&[
        ("model.sexp", include_str!("../released/model.sexp")),
        ("model.sexp.shapes", include_str!("../released/model.sexp.shapes")),
        ("result.json", include_str!("../released/result-1.json")),
    ]);
    folder.shapes("replay result.json").exits(0).prints("4 executions replayed");
    folder.shapes("diff result.json model.sexp").exits(0);
    folder.shapes("test model.sexp").exits(0).prints("1 passed");
}

#[test]
fn a_result_with_automatic_claims_replays_unless_it_is_forged() {
    let result = analyze(FLAWED, "--auto-claims -f json").json();
    replay(&result.to_string()).exits(0).prints("claim (agree init a b) of resp");
    let changes: [fn(&mut Value); 3] = [
        |model| model["options"]["auto_claims"] = json!(false),
        |model| drop(model["claims"].as_array_mut().unwrap().pop()),
        // Lowe's attack is offered against aliveness, which it does not break.
        |model| {
            let claims = model["claims"].as_array_mut().unwrap();
            let alive = claims.pop().unwrap();
            claims.last_mut().unwrap()["claim"] = alive["claim"].clone();
        },
    ];
    let complaints = ["the model has", "the model has", "the partner is alive"];
    for (change, complaint) in changes.into_iter().zip(complaints) {
        let mut forged = result.clone();
        change(&mut forged["models"][0]);
        replay(&forged.to_string()).exits(1).prints(complaint);
    }
}

#[test]
fn a_comparison_that_has_become_trivial_need_not_be_listed() {
    let model = project().join("tests/cases/loops/comparison-becomes-ground.sexp");
    let result = analyze(&std::fs::read_to_string(model).unwrap(), "-f json").exits(1);
    replay(&result.out).exits(0);
}

//! Backes, Jacobi and Pfitzmann: ordered secure message transmission.

use super::{Findings, edited, model, source};

const MODELS: [&str; 3] = ["ordered-sign-then-encrypt", "ordered-counter-filter", "ordered-ideal"];

/// The verdicts on no replay and on no reordering.
fn goal_verdicts(found: &Findings) -> Vec<&str> {
    found.goals().iter().map(|goal| goal.verdict.as_str()).collect()
}

#[test]
fn all_three_have_the_same_goals() {
    let goals = MODELS.map(|name| {
        let source = source(name);
        source[source.find("(defgoal").unwrap()..].replace(name, "")
    });
    assert_eq!([&goals[0], &goals[0]], [&goals[1], &goals[2]]);
}

#[test]
fn all_three_are_secret_and_authentic() {
    for name in MODELS {
        model(name)
            .assert_claims(&["holds deliver (secret m)", "holds deliver (agree sender u v)"]);
    }
}

#[test]
fn sign_then_encrypt_allows_replay_and_reordering() {
    let found = model("ordered-sign-then-encrypt");
    assert_eq!(goal_verdicts(&found), ["violated", "violated"]);
    let replay = found.goals()[0].attack();
    assert_eq!(replay.roles(), ["deliver", "deliver", "sender"]);
    replay.strands[0].assert_agrees(&replay.strands[1], &["u", "v", "m"]);

    let reordering = found.goals()[1].attack();
    let deliveries = |edge: &[(usize, usize); 2]| edge.iter().all(|&(strand, _)| strand < 2);
    let [early, late] = reordering.edges().into_iter().find(deliveries).unwrap();
    let sender = reordering.run_of("sender");
    assert_eq!(reordering.strands[early.0].value("m"), sender.value("m2"));
    assert_eq!(reordering.strands[late.0].value("m"), sender.value("m1"));
}

#[test]
fn the_counter_filter_and_the_ideal_system_meet_both_goals() {
    for name in &MODELS[1..] {
        let found = model(name);
        assert_eq!(goal_verdicts(&found), ["holds", "holds"], "{name}");
        // Any one of the three messages, and any two of them, can be delivered.
        assert!(found.problems.iter().all(|problem| problem.shapes.len() == 3), "{name}");
    }
}

#[test]
fn the_goals_rest_on_the_stored_counter() {
    for name in &MODELS[1..] {
        let found = edited(name, "(gen-st (cat u v n last))", "");
        assert_eq!(goal_verdicts(&found), ["violated", "violated"], "{name}");
    }
}

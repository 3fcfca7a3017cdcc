//! Backes, Jacobi and Pfitzmann: ordered secure message transmission.

use super::{edited, model, source};

const MODELS: [&str; 3] = ["ordered-sign-then-encrypt", "ordered-counter-filter", "ordered-ideal"];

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
            .assert_claims(&["holds deliver (secret m)", "holds deliver (agree post u v m)"]);
    }
}

#[test]
fn sign_then_encrypt_allows_replay_and_reordering() {
    let found = model("ordered-sign-then-encrypt");
    assert_eq!(found.goal_verdicts(), ["violated", "violated"]);
    let runs = |goal: usize, role| found.goals()[goal].attack().runs_of(role).len();
    assert_eq!([runs(0, "post"), runs(0, "deliver")], [1, 2]);
    assert_eq!([runs(1, "post"), runs(1, "deliver")], [2, 2]);
}

#[test]
fn the_counter_filter_and_the_ideal_system_meet_both_goals() {
    for name in &MODELS[1..] {
        assert_eq!(model(name).goal_verdicts(), ["holds", "holds"], "{name}");
    }
}

#[test]
fn a_filter_that_takes_the_last_number_again_allows_a_replay() {
    let found = edited("ordered-counter-filter", "(rely (< last n))", "(rely (<= last n))");
    assert_eq!(found.goal_verdicts(), ["violated", "holds"]);
}

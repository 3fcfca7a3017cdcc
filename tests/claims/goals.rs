//! The order of events in goals and rules, and goals about nothing.

use super::{analyze, goals};

const TRANSPORT: &str = r#"
    (defrole init (vars (b name) (k skey)) (trace (send (enc k (pubk b))) (recv (hash k)))
      (uniq-orig k))
    (defrole resp (vars (b name) (k skey)) (trace (recv (enc k (pubk b))) (send (hash k))))
    (defrole reveal (vars (b name)) (trace (recv "reveal") (send (privk b))) (uniq-orig (privk b)))"#;

#[test]
fn any_event_can_precede_any_other() {
    for (end, leak) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let goal = format!(
            "((z r w strd) (b name) (k skey))
               (implies (and (strand init z 2 (b b) (k k)) (strand reveal r 2 (b b))
                             (prec z {end} r {leak}) (listener w k))
                 (false))"
        );
        assert_eq!(goals(TRANSPORT, &[&goal]).goal_verdicts(), ["violated"], "{goal}");
    }
}

#[test]
fn a_rule_can_order_a_reception_first() {
    let roles = r#"(defrole late (vars (n text)) (trace (send (hash n))))
        (defrole early (vars (n text)) (trace (recv (cat "early" n))))
        (defrule first (forall ((z w strd))
          (implies (and (p "early" z 1) (p "late" w 1)) (prec z 0 w 0))))"#;
    let both = r#"(and (p "early" z 1) (p "late" w 1))"#;
    let sentences =
        ["(false)", "(prec z 0 w 0)"].map(|it| format!("((z w strd)) (implies {both} {it})"));
    assert_eq!(
        goals(roles, &[&sentences[0], &sentences[1]]).goal_verdicts(),
        ["violated", "holds"]
    );
}

#[test]
fn a_store_with_no_load_can_come_last() {
    let found = goals(
        r#"(defrole first (vars (l locn) (k skey)) (trace (stor l "a") (send (enc "stored" k))))
           (defrole second (vars (l locn)) (trace (stor l "b")))
           (defrole reader (vars (l locn) (k skey)) (trace (recv (enc "stored" k)) (load l "b"))
             (gen-st "b") (non-orig k))"#,
        &["((z w strd) (l locn) (k skey))
             (implies (and (strand reader z 2 (l l) (k k)) (strand first w 2 (l l) (k k))
                           (prec w 1 z 0))
               (false))"],
    );
    assert_eq!(found.goal_verdicts(), ["violated"]);
}

const STUCK: &str = r#"
    (defrole host (vars (k skey) (m text)) (trace (recv (enc "never" k)) (send m)) (non-orig k))
    (defrole guest (vars (n text)) (trace (send (hash n))) (uniq-gen n))"#;

#[test]
fn a_goal_whose_runs_cannot_occur_is_vacuous() {
    let sentences = [
        "((z w strd) (m text)) (implies (and (strand host z 2 (m m)) (listener w m)) (false))",
        r#"((z strd)) (implies (p "host" z 2) (exists ((w strd)) (p "guest" w 1)))"#,
        r#"((z w strd)) (implies (and (p "host" z 2) (p "guest" w 1)) (false))"#,
    ];
    let found = goals(STUCK, &sentences);
    assert_eq!((found.goal_verdicts(), found.exit), (vec!["vacuous"; 3], Some(3)));
    found.goals().iter().for_each(|goal| goal.assert_reason_has(r#"recv {"never"}k"#));
}

#[test]
fn a_goal_that_runs_never_occur_together_holds() {
    let twice = "((z w strd) (n text))
        (implies (and (strand guest z 1 (n n)) (strand guest w 1 (n n)) (prec z 0 w 0)) (false))";
    let found = goals(STUCK, &[twice, r#"((z strd)) (implies (p "host" z 2) (false))"#]);
    assert_eq!((found.goal_verdicts(), found.exit), (vec!["holds"; 2], Some(0)));
}

#[test]
fn a_value_that_would_start_twice_is_named_as_the_cause() {
    let found = goals(
        r#"(defrole mint (vars (k skey) (c chan)) (trace (send c k)) (uniq-gen k) (conf c))
           (defrole user (vars (key skey)) (trace (send (enc "ok" key))))
           (defrole host (vars (k skey) (c chan)) (trace (recv c k) (recv (enc "ok" k))) (auth c))"#,
        &[r#"((z strd)) (implies (p "host" z 2) (exists ((w strd)) (p "user" w 1)))"#],
    );
    found.goals()[0].assert_reason_has("the first use of key by user is a transmission");
}

#[test]
fn a_file_that_leaves_a_question_open_does_not_exit_with_0() {
    let protocol =
        "(defprotocol p basic (defrole r (vars (n text)) (trace (send (hash n))) CLAUSE))";
    let asked = "(defskeleton p (vars) (defstrand r 1))";
    for (clause, problem, status) in [("", asked, 0), ("", "", 3), ("(claim (secret n))", asked, 3)]
    {
        let found = analyze(&(protocol.replace("CLAUSE", clause) + problem), &[]);
        assert_eq!(found.exit, Some(status), "{clause} {problem}");
    }
}

//! Which strands are runs of which roles.

use super::{basic, goals};

const VERIFIER: &str = "(defrole verifier (vars (a name) (n text))
    (trace (send n) (recv (enc n (privk a)))) (uniq-orig n) (claims (agree prover a n)))";

#[test]
fn no_rule_or_statement_binds_a_listener() {
    let once = r#"(defrule once (forall ((z w strd) (n text))
        (implies (and (p "taker" "n" z n) (p "taker" "n" w n)) (= z w))))"#;
    let never = r#"(defrule never (forall ((z strd)) (implies (p "taker" z 1) (false))))"#;
    for (statement, rule) in [("", once), ("", never), ("(facts (neq n n))", "")] {
        let roles = format!(
            "(defrole giver (vars (n text)) (trace (send n)) (uniq-orig n) (claims (secret n)))
             (defrole taker (vars (n text)) (trace (recv n)) {statement}) {rule}"
        );
        let secrecy = "((z w strd) (n text))
            (implies (and (strand giver z 1 (n n)) (listener w n)) (false))";
        let found = goals(&roles, &[secrecy]);
        assert_eq!([found.verdicts(), found.goal_verdicts()].concat(), ["violated"; 2], "{roles}");
    }
}

#[test]
fn a_listener_is_no_witness_of_a_run() {
    let found = goals(
        "(defrole giver (vars (n text)) (trace (send n))) (defrole taker (vars (n text)) (trace (recv n)))",
        &[
            "((w strd) (n text)) (implies (listener w n) (exists ((z strd)) (strand taker z 1 (n n))))",
        ],
    );
    assert_eq!(found.goal_verdicts(), ["violated"]);
}

#[test]
fn a_longer_role_is_a_partner_only_if_it_is_a_branch() {
    let with = |name: &str, value: &str, clause: &str| {
        basic(&format!(
            r#"(defrole verifier (vars (a name) (n text)) (trace (send n) (recv (enc n (privk a))))
                 (uniq-orig n)
                 (claims (agree prover a n) (synchronized prover) (alive prover)
                   (ensures z (exists ((w strd)) (strand prover w 2 (n n))))))
               (defrole prover (vars (a name) (n text)) (trace (recv n) (send (enc n (privk a)))))
               (defrole {name} (vars (a name) ({value} text))
                 (trace (recv {value}) (send (enc {value} (privk a))) (send "more")) {clause})"#
        ))
    };
    for stranger in [with("notary", "n", ""), with("notary", "m", ""), with("prover-2", "m", "")] {
        assert_eq!(stranger.verdicts(), ["violated"; 4]);
        stranger.claims[0].answer.assert_notes("(clone-of prover 2)");
    }
    for branch in [with("prover-2", "n", ""), with("notary", "m", "(clone-of prover 2)")] {
        assert_eq!(branch.verdicts(), ["holds"; 4]);
        branch.claims.iter().for_each(|it| it.answer.assert_notes("counts as one of prover"));
    }
}

#[test]
fn a_role_that_only_begins_alike_is_no_partner_unless_it_is_a_clone() {
    let branch = |name: &str, clause: &str| {
        format!(
            r#"(defrole {name} (vars (a name) (n text))
                 (trace (recv n) (send (enc n (privk a))) (send "{name}")) {clause})"#
        )
    };
    let with =
        |clause| basic(&[VERIFIER, &branch("prover", ""), &branch("quitter", clause)].concat());
    with("").claims[0].answer.assert_notes("(clone-of prover 2)");
    assert_eq!(with("(clone-of prover 2)").verdicts(), ["holds"]);
    assert_eq!(with("(clone-of prover 1)").verdicts(), ["violated"]);
}

#[test]
fn a_role_that_mirrors_the_partner_is_no_partner() {
    let found = basic(
        "(defrole init (vars (a b name) (n text)) (trace (send (enc n (ltk a b)))))
         (defrole resp (vars (a b name) (m n text))
           (trace (send (enc m (ltk b a))) (recv (enc n (ltk a b))))
           (uniq-orig m) (facts (neq a b)) (claims (agree init a b n)))",
    );
    assert_eq!(found.claims[0].answer.attack().roles(), ["resp", "resp"]);
}

#[test]
fn a_claimant_of_a_longer_role_has_the_assumptions_of_the_shorter() {
    let with = |ending: &str| {
        basic(&format!(
            "(defrole init (vars (a b name) (n text)) (trace (send (enc n a (pubk b))))
               (uniq-orig n) (facts (neq a b)) (claims (secret n)))
             (defrole longer (vars (a b name) (n text)) (trace (send (enc n a (pubk b))) {ending}))"
        ))
    };
    assert_eq!(with("(send (hash n))").verdicts(), ["holds"]);
    assert_eq!(with("(cheq a b) (send n)").verdicts(), ["holds"]);
    with("(send n)").claims[0].answer.assert_notes("the run of longer is a run of init");
}

#[test]
fn injectivity_counts_the_claimants_of_every_role() {
    let found = basic(
        r#"(defrole giver (vars (a name) (n text)) (trace (send (enc n (privk a)))) (uniq-orig n))
           (defrole taker (vars (a name) (n text)) (trace (recv (enc n (privk a))))
             (claims (injective-agree giver a n)))
           (defrole thanker (vars (a name) (n text)) (trace (recv (enc n (privk a))) (send "thanks"))
             (facts (thanked n)))
           (defrule once (forall ((z w strd) (n text))
             (implies (and (p "taker" "n" z n) (p "taker" "n" w n)) (= z w))))"#,
    );
    assert_eq!(found.verdicts(), ["holds"]);
}

#[test]
fn a_goal_that_is_true_only_of_look_alikes_gets_a_warning() {
    let roles = |audit: &str| {
        format!(
            r#"(defrole resp (vars (a b name)) (trace (recv (cat a b)) (send "served")))
               (defrole audit (vars (a b name)) (trace (recv {audit}) (send "logged"))
                 (facts (neq a b)))"#
        )
    };
    let distinct = "((z strd) (a b name)) (implies (strand resp z 2 (a a) (b b)) (fact neq a b))";
    let alike = goals(&roles("(cat a b)"), &[distinct]);
    assert_eq!(alike.goal_verdicts(), ["holds"]);
    assert!(alike.goals()[0].warning.as_ref().unwrap().contains("a run of resp for one of audit"));
    let tagged = goals(&roles(r#"(cat "audit" a b)"#), &[distinct]);
    assert_eq!((tagged.goal_verdicts(), &tagged.goals()[0].warning), (vec!["violated"], &None));
}

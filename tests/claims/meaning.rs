//! A verdict answers the question that the analyst meant. `tests/cases/meaning` has more models.

use assert_cmd::Command;

use super::{basic, diffie_hellman};

#[test]
fn a_name_that_is_only_mentioned_is_not_alive() {
    for key in ["(privk s)", "(ltk a s)"] {
        let found = basic(&format!(
            "(defrole client (vars (a b s name) (n text))
               (trace (send (cat a b n)) (recv (enc a b n {key}))) (uniq-orig n)
               (claims (alive server s) (alive server b)))
             (defrole server (vars (a b s name) (n text))
               (trace (recv (cat a b n)) (send (enc a b n {key}))))"
        ));
        assert_eq!(found.verdicts(), ["holds", "violated"], "{key}");
        assert_eq!(found.claims[0].answer.notes.is_empty(), key == "(privk s)");
    }
}

#[test]
fn a_key_that_is_passed_on_is_dropped_by_the_name_that_the_claimant_has() {
    let found = basic(
        r#"(defrole owner (vars (a b s name))
             (trace (send (enc "escrow" a b (ltk a b) (ltk b s)))) (non-orig (ltk b s)))
           (defrole server (vars (a b s name) (k skey))
             (trace (recv (enc "escrow" a b k (ltk b s))) (send (enc "use" b k (ltk a s))))
             (non-orig (ltk a s)))
           (defrole user (vars (a b s name) (k skey) (m text))
             (trace (recv (enc "use" b k (ltk a s))) (send (enc m k))) (uniq-orig m)
             (claims (secret m) (secret m (drop k))))"#,
    );
    assert_eq!(found.verdicts(), ["holds", "violated"]);
}

#[test]
fn a_reveal_that_never_happens_gets_a_warning() {
    let found = basic(
        "(defrole user (vars (a name) (k l skey) (m text))
           (trace (send (enc k (ltk a a))) (recv (enc l (ltk a a))) (cheq k l) (send (enc m l)))
           (uniq-orig k m) (claims (secret m (drop l))))",
    );
    assert_eq!(found.verdicts(), ["holds"]);
    assert!(found.claims[0].answer.warning.as_ref().unwrap().contains("l never revealed"));
}

#[test]
fn a_dropped_exponent_gives_up_a_factor_to_any_power() {
    let found = diffie_hellman(
        r#"(defrole receiver (vars (b name) (u v y expt) (m text))
             (trace
               (recv (enc "1" (exp (gen) u) (exp (gen) v) (privk b)))
               (recv (enc "2" (exp (gen) (mul u v y)) (privk b)))
               (send (enc m (exp (gen) (mul u (dhk b))))))
             (uniq-orig m) (claims (secret m) (secret m (drop y))))
           (defrole one (vars (b name) (r rndx))
             (trace (send (enc "1" (exp (gen) r) (exp (gen) r) (privk b)))) (uniq-gen r))
           (defrole two (vars (b name) (s rndx))
             (trace (send (enc "2" (exp (gen) s) (privk b)))) (uniq-gen s))"#,
        &["--no-proofs"],
    );
    assert_eq!(found.verdicts(), ["holds", "violated"]);
}

#[test]
fn forward_secrecy_gives_up_a_ticket_key_however_it_is_assumed() {
    let rule =
        r#"(defrule safe (forall ((z strd) (t skey)) (implies (p "server" "t" z t) (non t))))"#;
    for (clause, rule) in [("(non-orig t)", ""), ("(assume (non t))", ""), ("", rule)] {
        let found = diffie_hellman(
            &format!(
                r#"(defrole server (vars (s name) (x expt) (y rndx) (t k skey))
                     (trace (recv (exp (gen) x))
                       (send (cat (enc k t)
                         (enc (exp (gen) x) (exp (gen) y) (enc k (exp (gen) (mul x y))) (privk s)))))
                     (uniq-gen y) (uniq-orig k) {clause})
                   (defrole client (vars (s name) (x rndx) (y expt) (k skey))
                     (trace (send (exp (gen) x))
                       (recv (enc (exp (gen) x) (exp (gen) y) (enc k (exp (gen) (mul x y))) (privk s))))
                     (uniq-gen x) (claims (secret k) (forward-secret k))) {rule}"#
            ),
            &[],
        );
        assert_eq!(found.verdicts(), ["holds", "violated"], "{clause}{rule}");
    }
}

#[test]
fn a_kept_key_is_not_by_chance_the_fresh_key_of_another_run() {
    let found = basic(
        r#"(defrole giver (vars (line chan) (k skey)) (trace (send line k)) (uniq-orig k) (conf line))
           (defrole user (vars (line chan) (k skey) (m text))
             (trace (recv line k) (send (enc m k))) (auth line) (uniq-orig m) (claims (forward-secret m)))
           (defrole beacon (vars (t skey)) (trace (send (enc "here" t))) (non-orig t))"#,
    );
    assert_eq!(found.verdicts(), ["holds"]);
    found.claims[0].answer.assert_notes("k of giver must be erased");
}

#[test]
fn a_fresh_value_that_another_role_keeps_is_given_up() {
    let with = |clause: &str| {
        basic(&format!(
            "(defrole user (vars (line chan) (k skey) (m text))
               (trace (send line k) (send (enc m k))) (conf line) (uniq-orig k m)
               (claims (forward-secret m)))
             (defrole server (vars (line chan) (k skey)) (trace (recv line k)) {clause})"
        ))
    };
    assert_eq!([with("").verdicts(), with("(long-term k)").verdicts()], [["holds"], ["violated"]]);
}

#[test]
fn a_slot_that_is_named_twice_is_still_consumed_once() {
    let found = basic(
        r#"(defrole create (vars (l locn) (k skey)) (trace (stor l (cat "key" k))) (uniq-orig k))
           (defrole spend (vars (l m locn) (k skey))
             (trace (load l (cat "key" k)) (load m (cat "key" k)) (stor l "spent") (stor m "spent"))
             (gen-st (cat "key" k))
             (claims (reachable) (injective-agree create k)))"#,
    );
    assert_eq!(found.verdicts(), ["holds"; 2]);
}

#[test]
fn a_verdict_lists_no_key_that_its_proof_does_without() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_shapes"));
    let output = command.arg("protocols/recursive-authentication.sexp").output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    let (_, verdict) = report.split_once("relay: secret kab, with ltk(c, s) revealed").unwrap();
    let (_, assumed) = verdict.split_once("assuming ").unwrap();
    assert!(assumed.starts_with("non-orig ltk(a, s), ltk(b, s);"), "{assumed}");
}

//! Vacuous and unknown claims, and the exit status that the verdicts add up to.

use super::{basic, basic_with, diffie_hellman};

/// The secret passes through four relays, of which the last sends it on as `last_message`.
fn relays(last_message: &str) -> String {
    let relay = |number: usize, message: &str| {
        format!(
            r#"(defrole relay-{number} (vars (a name) (n text))
                 (trace (recv (enc "{number}" n (ltk a a))) (send {message})))"#
        )
    };
    let onward = (1..4).map(|hop| relay(hop, &format!(r#"(enc "{}" n (ltk a a))"#, hop + 1)));
    let sender = r#"(defrole sender (vars (a name) (n text))
        (trace (send (enc "1" n (ltk a a)))) (uniq-orig n) (claims (secret n)))"#;
    onward.collect::<String>() + &relay(4, last_message) + sender
}

const STUCK: &str = r#"
    (defrole asker (vars (a name) (n text))
      (trace (send n) (recv n) (recv (enc "pong" n (privk a))) (recv a)) (uniq-orig n)
      (claims (secret n) (agree answerer a n) (injective-agree answerer a n)))
    (defrole answerer (vars (a name) (n text))
      (trace (recv n) (send (enc "pang" n (privk a)))))"#;

const SAFE: &str = "(defrole safe (vars (a name) (n text))
    (trace (send (enc n (pubk a)))) (uniq-orig n) (claims (secret n)))";

const CARELESS: &str =
    "(defrole careless (vars (n text)) (trace (send n)) (uniq-orig n) (claims (secret n)))";

#[test]
fn a_vacuous_claim_names_the_reception_that_nothing_can_supply() {
    let found = basic(STUCK);
    assert_eq!(found.verdicts(), ["vacuous"; 3]);
    for claim in &found.claims {
        claim.answer.assert_reason_has(r#"recv {"pong", n}sk(a)"#);
    }
}

#[test]
fn a_claim_is_vacuous_only_under_its_own_assumptions() {
    let found = basic(
        "(defrole verifier (vars (a name) (n text)) (trace (recv (enc n (privk a))))
           (claims (secret n) (secret n (drop (privk a)))
                   (secret n (drop (privk a)) (facts (neq a a)))))",
    );
    assert_eq!(found.verdicts(), ["vacuous", "violated", "vacuous"]);
    found.claims[2].answer.assert_reason_has("assumptions");
}

#[test]
fn a_passive_adversary_supplies_nothing() {
    let roles = "(defrole receiver (vars (m text)) (trace (recv m)) (claims (secret m)))";
    assert_eq!(basic(roles).verdicts(), ["violated"]);
    assert_eq!(basic_with(roles, &["--passive"]).verdicts(), ["vacuous"]);
}

#[test]
fn a_limit_that_cuts_a_search_short_gives_unknown_and_is_named() {
    for (last_message, verdict) in [("n", "violated"), ("(enc n (ltk a a))", "holds")] {
        let roles = relays(last_message);
        assert_eq!(basic_with(&roles, &["--bound", "30"]).verdicts(), [verdict]);
        for (option, name) in [("--limit", "step"), ("--bound", "strand"), ("--depth", "depth")] {
            for size in ["1", "2", "3"] {
                let found = basic_with(&roles, &[option, size, "--no-proofs"]);
                assert_eq!((found.verdicts(), found.exit), (vec!["unknown"], Some(3)), "{option}");
                found.claims[0].answer.assert_reason_has(name);
                // The prover needs no search, so it may settle the claim, but only rightly.
                let proved = basic_with(&roles, &[option, size, "--require-checked"]);
                assert!(["unknown", verdict].contains(&proved.verdicts()[0]), "{option}");
            }
        }
    }
}

#[test]
fn no_size_of_any_limit_turns_a_violation_into_holds() {
    let receiver = "(defrole receiver (vars (a name) (n text)) (trace (recv (enc n (ltk a a))))
        (claims (injective-agree sender a n)))";
    let roles = relays("(cat n (enc n (ltk a a)))") + receiver;
    for option in ["--limit", "--bound", "--depth"] {
        for size in 1..16 {
            let found = basic_with(&roles, &[option, &size.to_string()]);
            let is_honest = |verdict: &&str| ["unknown", "violated"].contains(verdict);
            assert!(found.verdicts().iter().all(is_honest), "{option} {size}");
        }
    }
    assert_eq!(basic(&roles).verdicts(), ["violated", "violated"]);
}

#[test]
fn a_violation_outweighs_what_is_unsettled_in_the_exit_status() {
    assert_eq!(basic(SAFE).exit, Some(0));
    assert_eq!(basic(&format!("{SAFE} {CARELESS}")).exit, Some(1));
    assert_eq!(basic(&format!("{SAFE} {STUCK}")).exit, Some(3));
    assert_eq!(basic(&format!("{STUCK} {CARELESS}")).exit, Some(1));
    let cut_short = basic_with(&(relays("n") + CARELESS), &["--depth", "2", "--no-proofs"]);
    assert_eq!((cut_short.verdicts(), cut_short.exit), (vec!["unknown", "violated"], Some(1)));
}

#[test]
fn a_branch_that_never_grows_does_not_starve_the_search_for_a_run() {
    let roles = "
        (defrole asker (vars (a b name) (n m text) (e rndx) (f expt) (lo locn))
          (trace (send (cat (enc (exp (gen) e) (ltk a b)) (enc \"m\" m (ltk a b))))
                 (load lo (cat (exp (gen) f) (enc n (hash (exp (gen) (mul e f)))))))
          (uniq-orig m) (uniq-gen e) (claims (agree keeper m)))
        (defrole keeper (vars (a b name) (n m text) (old mesg) (e expt) (f rndx) (lo locn))
          (trace (recv (cat (enc (exp (gen) e) (ltk a b)) (enc \"m\" m (ltk a b)))) (load lo old)
                 (stor lo (cat (exp (gen) f) (enc n (hash (exp (gen) (mul e f)))))))
          (uniq-gen f))";
    assert_eq!(super::diffie_hellman(roles, &[]).verdicts(), ["violated"]);
}

#[test]
fn an_open_claim_says_how_many_runs_have_no_attack() {
    // The attack has five runs: the sender and the four relays.
    let cut_short = basic_with(&relays("n"), &["--bound", "5", "--no-proofs"]);
    cut_short.claims[0].answer.assert_reason_has("no attack with up to 4 runs");
    assert_eq!(basic_with(&relays("n"), &["--bound", "6"]).verdicts(), ["violated"]);
}

#[test]
fn a_replay_is_found_though_plain_agreement_is_left_open() {
    let found = basic(
        "(defrole v (vars (a b name) (n text)) (trace (send n) (recv (enc n a (ltk a b))))
           (uniq-orig n) (claims (injective-agree p a b)))
         (defrole p (vars (a b name) (x text)) (trace (recv x) (send (enc x a (ltk a b)))))
         (defrole q (vars (a b name) (x y text))
           (trace (recv (cat y (enc x a (ltk a b)))) (send (enc y a (ltk a b)))))",
    );
    assert_eq!(found.claims[0].answer.attack().roles(), ["p", "q", "v", "v"]);
}

#[test]
fn partners_that_fall_short_only_for_four_runs_are_found() {
    // A verifier needs three provers, and any number of verifiers can share those.
    let found = basic(
        r#"(defrole verifier (vars (a name) (s data))
             (trace (recv (cat (enc "1" s (ltk a a)) (enc "2" s (ltk a a)) (enc "3" s (ltk a a)))))
             (claims (injective-agree prover a s)))
           (defrole prover (vars (a name) (s data) (slot mesg))
             (trace (recv (cat slot s)) (send (enc slot s (ltk a a)))))"#,
    );
    assert_eq!(found.claims[0].answer.attack().runs_of("verifier").len(), 4);
}

#[test]
fn an_eavesdropper_learns_nothing_from_shares_that_look_alike() {
    let roles = "(defrole caller (vars (u rndx) (v expt) (note text))
           (trace (send (exp (gen) u)) (recv (exp (gen) v))
                  (send (enc note (hash (exp (gen) (mul u v))))))
           (uniq-gen u) (uniq-orig note) (claims (secret note)))
         (defrole callee (vars (v rndx) (u expt))
           (trace (recv (exp (gen) u)) (send (exp (gen) v))) (uniq-gen v))";
    assert_eq!(diffie_hellman(roles, &["--passive"]).verdicts(), ["holds"]);
    assert_eq!(diffie_hellman(roles, &[]).verdicts(), ["violated"]);
}

/// MTI/C0, in which each party multiplies its own exponents into what it receives.
#[test]
fn a_key_made_from_a_received_product_is_settled() {
    let found = diffie_hellman(
        "(defrole init (vars (a b name) (x rndx) (z expt) (m text))
           (trace (send (cat a b (exp (gen) (mul x (dhk b))))) (recv (exp (gen) z))
                  (send (enc m (hash (exp (gen) (mul z x (rec (dhk a))))))))
           (uniq-gen x) (uniq-orig m) (claims (secret m) (forward-secret m)))
         (defrole resp (vars (a b name) (y rndx) (z expt) (m text))
           (trace (recv (cat a b (exp (gen) z))) (send (exp (gen) (mul y (dhk a))))
                  (recv (enc m (hash (exp (gen) (mul z y (rec (dhk b))))))))
           (uniq-gen y) (claims (agree init m)))",
        &[],
    );
    assert_eq!(found.verdicts(), ["holds", "violated", "holds"]);
}

//! `alive` and `synchronized`, which lie below and above agreement.

use super::{basic, diffie_hellman};

/// With `fix` as `b`, this is Lowe's mended version.
fn needham_schroeder(fix: &str, of_init: &str, of_resp: &str) -> String {
    format!(
        "(defrole init (vars (a b name) (na nb text))
           (trace (send (enc na a (pubk b))) (recv (enc na nb {fix} (pubk a)))
                  (send (enc nb (pubk b))))
           (uniq-orig na) (claims {of_init}))
         (defrole resp (vars (a b name) (na nb text))
           (trace (recv (enc na a (pubk b))) (send (enc na nb {fix} (pubk a)))
                  (recv (enc nb (pubk b))))
           (uniq-orig nb) (claims {of_resp}))"
    )
}

#[test]
fn lowes_attack_leaves_the_initiator_alive() {
    let claims = "(alive init a) (agree init a b) (synchronized init)";
    let flawed = basic(&needham_schroeder("", "(alive resp b) (synchronized)", claims));
    assert_eq!(flawed.verdicts(), ["holds", "holds", "holds", "violated", "violated"]);
    flawed.claims[4].answer.assert_reason_has("resp receives at position 0 was sent by no partner");
    assert_eq!(basic(&needham_schroeder("b", "", claims)).verdicts(), ["holds"; 3]);
}

#[test]
fn both_claims_take_the_usual_clauses() {
    let claims = "(alive init a (at 1)) (alive init a (drop (privk a)))
                  (alive init a (leak-after (privk a))) (synchronized init (at 0))
                  (synchronized init (drop (privk a))) (synchronized init (leak-after (privk a)))";
    let found = basic(&needham_schroeder("b", "", claims));
    assert_eq!(found.verdicts(), ["violated", "violated", "holds"].repeat(2));
}

/// `a` answers a challenge in the role `other` as it does in `prover`.
fn two_provers(answer: &str, clause: &str) -> String {
    format!(
        "(defrole verifier (vars (a b name) (n text))
           (trace (send (cat b n)) (recv {answer})) (uniq-orig n)
           (claims (alive prover a) (agree prover a) (alive prover)))
         (defrole prover (vars (a b name) (n text)) (trace (recv (cat b n)) (send {answer})))
         (defrole other (vars (a b name) (n text)) (trace (recv (cat n b)) (send {answer}))
           {clause})"
    )
}

#[test]
fn a_party_is_alive_in_whichever_role_it_acts() {
    let found = basic(&two_provers("(enc n b (privk a))", ""));
    assert_eq!(found.verdicts(), ["holds", "violated", "violated"]);
}

#[test]
fn a_shared_key_does_not_show_who_acts() {
    let with = |clause| basic(&two_provers("(enc n (ltk a b))", clause));
    let unknown = with("");
    assert_eq!(unknown.verdicts()[0], "violated");
    unknown.claims[0].answer.assert_notes("(actor ");
    assert_eq!(with("(actor a)").verdicts()[0], "holds");
    assert_eq!(with("(actor b)").verdicts()[0], "violated");
}

#[test]
fn a_reflection_to_oneself_shows_no_one_else_alive() {
    let found = basic(
        "(defrole init (vars (a b name) (n text))
           (trace (send (cat a n)) (recv (enc n (bltk a b)))) (uniq-orig n) (actor a)
           (claims (alive resp b) (alive resp a)))
         (defrole resp (vars (a b name) (n text))
           (trace (recv (cat a n)) (send (enc n (bltk a b)))) (actor b))",
    );
    assert_eq!(found.verdicts(), ["violated", "holds"]);
}

#[test]
fn passing_on_a_signature_is_not_signing() {
    let found = basic(
        r#"(defrole verifier (vars (a c name) (n text) (k skey))
             (trace (send (cat a n)) (recv (enc n a k))) (uniq-orig n) (non-orig k)
             (claims (alive signer a)))
           (defrole relay (vars (a name) (n text) (k skey))
             (trace (recv (cat n (enc "hello" (privk a))))
                    (send (cat (enc n a k) (enc "hello" (privk a))))))
           (defrole forger (vars (a c name)) (trace (send (cat c (enc "hello" (privk a)))))
             (actor c))
           (defrole signer (vars (a name)) (trace (send (enc "bye" (privk a)))))"#,
    );
    assert_eq!(found.verdicts(), ["violated"]);
}

#[test]
fn a_static_exponent_is_the_actors_only_if_the_role_needs_it() {
    let roles = |other: &str| {
        format!(
            r#"(defrole init (vars (b name) (x rndx))
                 (trace (send (cat b (exp (gen) x))) (recv (enc "ok" (exp (gen) (mul x (dhk b))))))
                 (uniq-gen x) (claims (alive idle b)))
               (defrole idle (vars (b name)) (trace (recv b)))
               {other}"#
        )
    };
    let owner = r#"(defrole resp (vars (b name) (x expt))
        (trace (recv (cat b (exp (gen) x))) (send (enc "ok" (exp (gen) (mul x (dhk b)))))))"#;
    assert_eq!(diffie_hellman(&roles(owner), &[]).verdicts(), ["holds"]);
    let caller = r#"(defrole caller (vars (b name) (y rndx) (m mesg))
        (trace (recv m) (send (cat b (exp (gen) y) (enc "ok" (exp (gen) (mul y (dhk b)))))))
        (claims (alive idle b)))"#;
    assert_eq!(diffie_hellman(&roles(caller), &[]).verdicts()[1], "violated");
}

#[test]
fn a_first_message_can_be_played_before_it_is_sent() {
    let found = basic(
        "(defrole prover (vars (a b name) (n text))
           (trace (send (cat a b)) (recv n) (send (enc n b (privk a)))))
         (defrole verifier (vars (a b name) (n text))
           (trace (recv (cat a b)) (send n) (recv (enc n b (privk a)))) (uniq-orig n)
           (claims (injective-agree prover a b n) (synchronized prover)))",
    );
    assert_eq!(found.verdicts(), ["holds", "violated"]);
    found.claims[1].answer.assert_reason_has("at position 0 can arrive before prover sends it");
}

/// The verdict on a receiver of these events, and its reason.
fn against_sender(sent: &str, received: &str, listed: &str) -> (String, String) {
    let found = basic(&format!(
        "(defrole sender (vars (a b name) (m n text)) (trace {sent}))
         (defrole receiver (vars (a b name) (m n text)) (trace {received})
           (claims (synchronized {listed})))"
    ));
    let answer = &found.claims[0].answer;
    (answer.verdict.clone(), answer.reason.clone().unwrap_or_default())
}

#[test]
fn each_message_is_sent_once_in_turn_by_one_run_with_the_same_names() {
    let [one, two] = [1, 2].map(|tag| format!(r#"(enc "{tag}" m (privk a))"#));
    let both = format!("(send {one}) (send {two})");
    let fails = |sent: &str, received: String, words: &str| {
        let (verdict, reason) = against_sender(sent, &received, "sender");
        assert!(verdict == "violated" && reason.contains(words), "{verdict}: {reason}");
    };
    assert_eq!(against_sender(&both, &format!("(recv {two})"), "sender").0, "holds");
    fails(&both, format!("(recv {one}) (recv {one})"), "sent for another reception");
    fails(&both, format!("(recv {two}) (recv {one})"), "sent for another reception");
    let apart = r#"(recv (enc "1" m (privk a))) (recv (enc "2" n (privk a)))"#;
    fails(&both, apart.into(), "a second run of sender");
    assert_eq!(against_sender(&both, apart, "sender sender").0, "holds");
    fails(&format!("(send b) (send {one})"), format!("(send b) (recv {one})"), "has b = ");
}

#[test]
fn what_a_partner_received_counts_too() {
    let roles = |request: &str| {
        format!(
            "(defrole client (vars (a b s name) (n text))
               (trace (send (enc n b s (privk a))) (recv (enc n a b n (privk s)))) (uniq-orig n)
               (claims (synchronized) (synchronized server)))
             (defrole relay (vars (a b s name) (n text))
               (trace (recv (enc n b s (privk a))) (send {request})))
             (defrole server (vars (a b s name) (n text))
               (trace (recv {request}) (send (enc n a b n (privk s)))))"
        )
    };
    let signed = basic(&roles(r#"(enc "request" n a s (privk b))"#));
    assert_eq!(signed.verdicts(), ["holds", "violated"]);
    assert_eq!(basic(&roles("(cat n a b)")).verdicts(), ["violated"; 2]);
}

#[test]
fn a_run_of_a_branch_is_a_claimant_and_a_partner() {
    let longer = "(defrole chatty (vars (x y name) (p q r text))
        (trace (recv (enc p x (pubk y))) (send (enc p q y (pubk x))) (recv (enc q (pubk y)))
               (send r)) (uniq-orig q) (clone-of resp 3))";
    let claims = ["(alive resp b) (synchronized resp)", "(alive init a) (synchronized init)"];
    let found = basic(&(needham_schroeder("b", claims[0], claims[1]) + longer));
    assert_eq!(found.verdicts(), ["holds"; 4]);
}

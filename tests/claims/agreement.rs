//! `agree` and `injective-agree`.

use super::{basic, diffie_hellman};

/// Sends a fresh challenge and expects it back signed.
fn verifier(claims: &str) -> String {
    format!(
        "(defrole verifier (vars (a name) (n text))
           (trace (send n) (recv (enc n (privk a)))) (uniq-orig n) (claims {claims}))"
    )
}

fn signer(name: &str) -> String {
    format!("(defrole {name} (vars (a name) (n text)) (trace (recv n) (send (enc n (privk a)))))")
}

#[test]
fn a_signed_challenge_gives_injective_agreement() {
    let claims =
        "(agree prover a n) (injective-agree prover a n) (agree prover a (drop (privk a)))";
    let found = basic(&(verifier(claims) + &signer("prover")));
    assert_eq!(found.verdicts(), ["holds", "holds", "violated"]);
    found.claims[2].answer.assert_reason_has("no run of prover");
}

#[test]
fn a_run_of_another_role_is_no_partner_however_alike_they_look() {
    let claims = "(agree prover a n) (agree twin a n)";
    let found = basic(&(verifier(claims) + &signer("prover") + &signer("twin")));
    assert_eq!(found.attack_on("verifier", "(agree prover a n)").roles(), ["twin", "verifier"]);
    assert_eq!(found.attack_on("verifier", "(agree twin a n)").roles(), ["prover", "verifier"]);
}

#[test]
fn a_run_is_not_its_own_partner() {
    let found = basic(
        "(defrole peer (vars (a name) (n text))
           (trace (send (enc n (privk a))) (recv (enc n (privk a)))) (uniq-orig n)
           (claims (agree peer a n)))",
    );
    assert_eq!(found.attack_on("peer", "(agree peer a n)").roles(), ["peer"]);
}

#[test]
fn the_partner_must_have_its_values_before_the_run_ends() {
    let found = basic(
        "(defrole verifier (vars (a name) (n m text))
           (trace (send (cat n m)) (recv (enc n (privk a)))) (uniq-orig n)
           (claims (agree prover a n) (agree prover a n m)))
         (defrole prover (vars (a name) (n m text))
           (trace (recv n) (send (enc n (privk a))) (recv m)))",
    );
    assert_eq!(found.verdicts(), ["holds", "violated"]);
}

#[test]
fn agreement_on_nothing_asks_only_that_the_partner_ran() {
    let found = basic(
        "(defrole verifier (vars (a name) (n text)) (trace (recv (enc n (privk a))))
           (claims (agree prover) (injective-agree prover)))
         (defrole prover (vars (a name) (n text)) (trace (send (enc n (privk a)))))",
    );
    assert_eq!(found.verdicts(), ["holds", "violated"]);
}

#[test]
fn a_challenge_that_is_not_fresh_allows_replay() {
    let verifier = "(defrole verifier (vars (a name) (n text))
           (trace (send n) (recv (enc n (privk a))))
           (claims (injective-agree prover a n) (injective-agree prover a n (uniq-orig n))))";
    let found = basic(&(signer("prover") + verifier));
    assert_eq!(found.verdicts(), ["violated", "holds"]);
    assert_eq!(found.claims[0].answer.attack().roles(), ["prover", "verifier", "verifier"]);
}

#[test]
fn the_challenge_need_not_be_among_the_variables_agreed_on() {
    for sort in ["text", "mesg"] {
        let prover = format!(
            "(defrole prover (vars (a name) (m {sort})) (trace (recv m) (send (enc m (privk a)))))"
        );
        assert_eq!(
            basic(&(verifier("(injective-agree prover a)") + &prover)).verdicts(),
            ["holds"]
        );
    }
}

#[test]
fn a_partner_that_answers_two_challenges_is_shared() {
    let prover = "(defrole prover (vars (a name) (n m text))
           (trace (recv (cat n m)) (send (cat (enc n (privk a)) (enc m (privk a))))))";
    let found = basic(&(verifier("(agree prover a) (injective-agree prover a)") + prover));
    assert_eq!(found.verdicts(), ["holds", "violated"]);
}

#[test]
fn a_value_that_is_fresh_only_for_the_partner_does_not_stop_replay() {
    let found = basic(
        "(defrole verifier (vars (a name) (n m text))
           (trace (send n) (recv (enc m (privk a)))) (uniq-orig n)
           (claims (injective-agree prover a m) (injective-agree prover a m (uniq-orig m))))
         (defrole prover (vars (a name) (n m text))
           (trace (recv n) (send (enc m (privk a)))) (uniq-orig m))",
    );
    assert_eq!(found.verdicts(), ["violated", "violated"]);
}

#[test]
fn a_fresh_exponent_serves_as_a_challenge() {
    let roles = "(defrole verifier (vars (a name) (x rndx))
           (trace (send (exp (gen) x)) (recv (enc (exp (gen) x) (privk a))))
           (claims (injective-agree prover a x) (injective-agree prover a x (uniq-gen x))
                   (injective-agree prover a (uniq-gen x))))
         (defrole prover (vars (a name) (x expt))
           (trace (recv (exp (gen) x)) (send (enc (exp (gen) x) (privk a)))))";
    assert_eq!(diffie_hellman(roles, &[]).verdicts(), ["violated", "holds", "holds"]);
}

#[test]
fn a_bidirectional_key_does_not_say_which_name_is_which() {
    let roles = "(defrole sender (vars (a b name) (n text)) (trace (send (enc n (bltk a b)))))
         (defrole receiver (vars (a b name) (n text)) (trace (recv (enc n (bltk a b))))
           (claims (agree sender n) (agree sender a b n)))";
    assert_eq!(diffie_hellman(roles, &[]).verdicts(), ["holds", "violated"]);
}

//! `leak-old`, under which a secret need only last until its run ends.

use super::{basic, basic_with, diffie_hellman};

const PUSH: &str = "
    (defrole sender (vars (a b name) (k skey)) (trace (send (enc k (ltk a b)))) (uniq-orig k)
      (claims (secret k)))
    (defrole receiver (vars (a b name) (k skey)) (trace (recv (enc k (ltk a b))))
      (claims (secret k)))";

const PULL: &str = "
    (defrole asker (vars (a b name) (n text) (k skey))
      (trace (send n) (recv (enc n k (ltk a b)))) (uniq-orig n) (claims (secret k)))
    (defrole giver (vars (a b name) (n text) (k skey))
      (trace (recv n) (send (enc n k (ltk a b)))) (uniq-orig k) (claims (secret k)))";

#[test]
fn a_replayed_key_may_have_leaked() {
    assert_eq!(basic(PUSH).verdicts(), ["holds", "holds"]);
    for options in [&[][..], &["--passive"]] {
        let found = basic_with(&format!("{PUSH} (leak-old k sender receiver)"), options);
        assert_eq!(found.verdicts(), ["holds", "violated"]);
        let attack = found.attack_on("receiver", "(secret k)");
        assert!(attack.has_leak());
        assert_eq!(attack.runs_of("receiver").len(), 2);
    }
}

#[test]
fn a_leak_after_the_run_ends_does_not_count() {
    assert_eq!(basic(&format!("{PULL} (leak-old k asker giver)")).verdicts(), ["holds", "holds"]);
}

#[test]
fn a_leak_waits_only_for_the_roles_it_names() {
    for leaks in ["(leak-old k giver)", "(leak-old k asker giver) (leak-old k giver)"] {
        assert_eq!(basic(&format!("{PULL} {leaks}")).verdicts(), ["violated", "holds"]);
    }
}

#[test]
fn a_secret_that_the_protocol_itself_gives_away_is_not_excused() {
    let found = basic(
        "(defrole sender (vars (k skey)) (trace (send k)) (uniq-orig k) (claims (secret k)))
         (leak-old k sender)",
    );
    assert_eq!(found.verdicts(), ["violated"]);
}

#[test]
fn a_value_leaks_from_a_run_that_only_used_it_as_a_key() {
    let roles = r#"
        (defrole sender (vars (a name) (m text) (k skey))
          (trace (send (cat (enc k (pubk a)) (enc m k))) (recv "done")) (uniq-orig k m)
          (claims (secret m)))
        (defrole receiver (vars (m text) (k skey)) (trace (recv (enc m k))))"#;
    assert_eq!(basic(&format!("{roles} (leak-old k receiver)")).verdicts(), ["violated"]);
    assert_eq!(basic(&format!("{roles} (leak-old k sender receiver)")).verdicts(), ["holds"]);
}

#[test]
fn a_generated_key_leaks_although_it_is_never_sent() {
    let roles = "(defrole sender (vars (m text) (k skey)) (trace (send (enc m k))) (uniq-gen k))
         (defrole receiver (vars (m text) (k skey)) (trace (recv (enc m k)))
           (claims (agree sender m k (pen-non-orig k))))";
    assert_eq!(basic(roles).verdicts(), ["holds"]);
    assert_eq!(basic(&format!("{roles} (leak-old k sender receiver)")).verdicts(), ["violated"]);
}

#[test]
fn a_leaked_message_is_taken_apart() {
    let found = basic(
        r#"(defrole sender (vars (a b name) (k skey))
             (trace (send (enc "key" k (ltk a b))) (recv "done")) (uniq-orig k) (claims (secret k)))
           (defrole archive (vars (a b name) (x mesg)) (trace (recv (enc x (ltk a b)))))
           (leak-old x archive)"#,
    );
    assert_eq!(found.verdicts(), ["violated"]);
}

#[test]
fn a_role_that_decrypts_anything_does_not_hasten_a_leak() {
    let oracle =
        "(defrole oracle (vars (x key mesg)) (trace (recv key) (recv (enc x key)) (send x)))";
    let found = basic(&format!("{PULL} {oracle} (leak-old k asker giver)"));
    assert_eq!(found.verdicts(), ["holds", "holds"]);
}

#[test]
fn an_old_exponent_gives_away_the_keys_made_with_it() {
    let roles = "(defrole init (vars (a name) (x rndx))
           (trace (send (enc (exp (gen) x) (privk a)))) (uniq-gen x) (claims (secret x)))
         (defrole resp (vars (a name) (x expt) (y rndx))
           (trace (recv (enc (exp (gen) x) (privk a))) (send (exp (gen) y))) (uniq-gen y)
           (claims (secret (exp (gen) (mul x y)))))";
    let verdicts = |leak| diffie_hellman(&format!("{roles} {leak}"), &[]).verdicts().join(" ");
    assert_eq!(verdicts(""), "holds holds");
    assert_eq!(verdicts("(leak-old x init)"), "holds violated");
    assert_eq!(verdicts("(leak-old x resp)"), "holds violated");
}

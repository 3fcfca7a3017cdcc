//! Counters, ratchets, tokens and resumption.

use super::{edited, model};

#[test]
fn a_one_time_password_is_accepted_once_but_may_be_stale() {
    let found = model("hotp");
    assert_eq!(found.verdicts(), ["holds", "holds"]);
    assert_eq!(found.goals()[0].attack().runs_of("press").len(), 2);
    let lax = edited("hotp", "(rely (< last n))", "(rely (<= last n))");
    assert_eq!(lax.verdicts(), ["holds", "violated"]);
}

#[test]
fn a_ratchet_is_forward_secret_and_heals() {
    model("ratchet").assert_claims(&[
        "holds step (secret m)",
        r#"holds step (secret m (leak-after (hash "next" ck)))"#,
        "violated step (secret m (leak-after ck))",
        "holds heal (secret m (drop ck))",
        r#"violated heal (secret m (drop ck (privk "ratchet" b)))"#,
    ]);
}

#[test]
fn a_token_loses_its_keys_if_an_attribute_can_be_unset() {
    let found = model("pkcs11");
    let roles = found.attack_on("create", "(secret k)").roles();
    assert!(["wrap", "unset", "decrypt"].iter().all(|role| roles.contains(role)), "{roles:?}");
    model("pkcs11-mended").assert_claims(&["holds create (secret k)"]);
}

#[test]
fn early_data_can_be_replayed_and_is_not_forward_secret() {
    let found = model("tls-1.3-resumption");
    let violated = found.claims.iter().filter(|claim| claim.answer.verdict != "holds");
    assert_eq!(
        violated.map(|claim| claim.claim.as_str()).collect::<Vec<_>>(),
        [
            "(agree server c s nc ns (at 2))",
            "(secret m0 (leak-after psk))",
            "(agree server-psk c s nc ns (at 2) (drop psk))",
            "(injective-agree client-psk c s nc m0 (at 1))",
        ]
    );
}

#[test]
fn edhoc_is_forward_secret_and_falls_with_either_ephemeral() {
    let found = model("edhoc");
    let holds: Vec<bool> = found.verdicts().iter().map(|&verdict| verdict == "holds").collect();
    let initiator = [true, true, false, false, true, false, true, true];
    assert_eq!([&initiator[..], &[true, true, false, true, false]].concat(), holds);
}

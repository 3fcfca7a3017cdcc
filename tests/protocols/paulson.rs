//! Paulson, "The Inductive Approach to Verifying Cryptographic Protocols".

use super::{analyze, edited, model, source};

const NAMES_AND_NONCES: [&str; 4] = ["a", "b", "na", "nb"];

#[test]
fn needham_schroeder_falls_to_lowes_attack() {
    let found = model("needham-schroeder");
    found.assert_claims(&[
        "holds init (secret na)",
        "holds init (injective-agree resp a b na nb)",
        "violated resp (secret nb)",
        "violated resp (injective-agree init a b na nb)",
    ]);
    let shapes = [
        found.problems[0].only_shape(),
        found.attack_on("resp", "(secret nb)"),
        found.attack_on("resp", "(injective-agree init a b na nb)"),
    ];
    for shape in shapes {
        assert_eq!(shape.roles(), ["init", "resp"]);
        let (init, resp) = (shape.run_of("init"), shape.run_of("resp"));
        assert_eq!(init.differences(resp, &NAMES_AND_NONCES), ["b"]);
    }
}

#[test]
fn lowes_fix_stops_it() {
    let found = model("needham-schroeder-lowe");
    found.assert_claims(&[
        "holds init (secret na)",
        "holds init (injective-agree resp a b na nb)",
        "holds resp (secret nb)",
        "holds resp (injective-agree init a b na nb)",
    ]);
    let shape = found.problems[0].only_shape();
    shape.run_of("init").assert_agrees(shape.run_of("resp"), &NAMES_AND_NONCES);
}

#[test]
fn the_original_otway_rees_is_sound() {
    model("otway-rees").assert_claims(&[
        "holds init (secret k)",
        "holds init (injective-agree server a b na k)",
        "holds init (agree resp a b na)",
        "holds resp (secret k)",
        "holds resp (injective-agree server a b nb k)",
        "holds resp (agree init a b na)",
        "holds server (secret k)",
    ]);
}

#[test]
fn forwarding_does_not_leave_its_claims_unknown_against_an_eavesdropper() {
    assert_eq!(analyze(&source("otway-rees"), &["--passive"]).verdicts(), ["holds"; 7]);
}

#[test]
fn a_nonce_in_clear_allows_paulsons_attack() {
    let found = model("otway-rees-nonce-in-clear");
    found.assert_claims(&[
        "violated init (secret k)",
        "violated init (agree server a b na k)",
        "violated resp (secret k)",
        "violated resp (agree server a b nb k)",
        "holds server (secret k)",
    ]);
    let attack = found.attack_on("init", "(secret k)");
    assert_eq!(attack.roles(), ["init", "resp", "server"]);
    let (init, server) = (attack.run_of("init"), attack.run_of("server"));
    // The server takes A for the responder to a third party, and A's nonce for the responder's.
    assert_eq!(server.value("b"), init.value("a"));
    assert_eq!(server.value("nb"), init.value("na"));
    assert_ne!(server.value("a"), init.value("b"));
    assert_eq!(server.value("k"), init.value("k"));
}

#[test]
fn abadi_and_needham_keep_the_key_safe_but_do_not_show_the_peer_present() {
    model("otway-rees-abadi-needham").assert_claims(&[
        "holds init (secret k)",
        "holds init (injective-agree server a b na k)",
        "violated init (agree resp a b)",
        "holds resp (secret k)",
        "holds resp (injective-agree server a b nb k)",
        "violated resp (agree init a b)",
        "holds server (secret k)",
    ]);
}

#[test]
fn recursive_authentication_keeps_each_key_in_a_chain_of_any_length() {
    let found = model("recursive-authentication");
    assert_eq!(found.verdicts(), ["holds"; 4]);
    let exposed =
        edited("recursive-authentication", "kab (drop (ltk c s))", "kab (drop (ltk a s))");
    assert_eq!(exposed.verdicts(), ["holds", "violated", "holds", "holds"]);
}

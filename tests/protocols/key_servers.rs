//! Classic protocols in which a server hands out or passes on a key.

use super::{model, source};

#[test]
fn shared_key_needham_schroeder_is_sound_while_no_key_leaks() {
    model("needham-schroeder-shared-key").assert_claims(&[
        "holds init (secret k)",
        "holds init (injective-agree server a b na k)",
        "holds resp (secret k)",
        "holds resp (injective-agree init a b nb k)",
    ]);
}

#[test]
fn denning_and_saccos_attack_appears_with_leak_old() {
    let found = model("needham-schroeder-shared-key-leak");
    found.assert_claims(&[
        "holds init (secret k)",
        "holds init (injective-agree server a b na k)",
        "violated resp (secret k)",
        "violated resp (injective-agree init a b nb k)",
    ]);
    let attack = found.attack_on("resp", "(injective-agree init a b nb k)");
    assert!(attack.has_leak());
    let [victim, old] = attack.runs_of("resp")[..] else { panic!("expected two responders") };
    assert_eq!(victim.differences(old, &["a", "b", "k", "nb"]), ["nb"]);
}

#[test]
fn leak_old_is_all_that_tells_those_two_apart() {
    let protocol = |name: &str| {
        let source = source(name);
        source[source.find("(defprotocol").unwrap()..].replace(name, "")
    };
    let leaking = protocol("needham-schroeder-shared-key-leak");
    let without = leaking.replace("\n  (leak-old k init resp)", "");
    assert_eq!(without, protocol("needham-schroeder-shared-key"));
}

#[test]
fn yahalom_is_sound_although_old_keys_leak() {
    model("yahalom").assert_claims(&[
        "holds init (secret k)",
        "holds init (injective-agree resp a b na nb)",
        "holds resp (secret k)",
        "holds resp (injective-agree init a b na nb k)",
    ]);
}

#[test]
fn the_wide_mouthed_frog_is_open_to_reflection() {
    let found = model("wide-mouthed-frog");
    found.assert_claims(&[
        "holds init (secret k)",
        "holds resp (secret k)",
        "violated resp (agree init a b k)",
    ]);
    let attack = found.attack_on("resp", "(agree init a b k)");
    assert_eq!(attack.run_of("init").value("a"), attack.run_of("resp").value("b"));
}

#[test]
fn kerberos_needs_its_replay_cache() {
    let found = model("kerberos");
    found.assert_claims(&[
        "holds client (secret kct)",
        "holds client (secret kcv)",
        "holds client (injective-agree service c v time kcv)",
        "holds service (secret kcv)",
        "holds service (agree client c v time kcv)",
        "violated service (injective-agree client c v time kcv)",
    ]);
    let replay = found.attack_on("service", "(injective-agree client c v time kcv)");
    assert_eq!(replay.roles(), ["authenticator", "client", "granter", "service", "service"]);
}

#[test]
fn untyped_otway_rees_takes_public_values_for_the_key() {
    let found = model("otway-rees-untyped");
    found.assert_claims(&["violated init (secret k)", "holds resp (secret k)"]);
    let attack = found.attack_on("init", "(secret k)");
    assert_eq!(attack.run_of("init").value("k"), "(cat m a b)");
}

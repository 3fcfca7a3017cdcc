//! Classic protocols that need no server.

use super::{edited, model};

#[test]
fn iso_one_pass_falls_to_replay() {
    let found = model("iso-9798-2-one-pass");
    found.assert_claims(&[
        "holds verifier (agree claimant a b ta)",
        "violated verifier (injective-agree claimant a b ta)",
    ]);
    let replay = found.attack_on("verifier", "(injective-agree claimant a b ta)");
    assert_eq!(replay.roles(), ["claimant", "verifier", "verifier"]);
}

#[test]
fn iso_three_passes_with_a_shared_key() {
    model("iso-9798-2-three-pass").assert_claims(&[
        "holds init (injective-agree resp a b ra rb)",
        "holds resp (injective-agree init a b ra rb)",
    ]);
}

#[test]
fn iso_three_passes_with_signatures_resist_key_compromise_impersonation() {
    model("iso-9798-3-three-pass").assert_claims(&[
        "holds init (injective-agree resp a b ra rb)",
        "holds init (injective-agree resp a b ra rb (drop (privk b)))",
        "holds resp (injective-agree init a b ra rb)",
        "holds resp (injective-agree init a b ra rb (drop (privk a)))",
    ]);
}

#[test]
fn lowes_fix_does_not_resist_key_compromise_impersonation() {
    let found = model("needham-schroeder-lowe-kci");
    found.assert_claims(&[
        "holds init (agree resp a b na (drop (privk a)))",
        "violated init (agree resp a b na nb (drop (privk a)))",
        "violated resp (secret nb (drop (privk b)))",
        "holds resp (agree init a b na nb (drop (privk b)))",
    ]);
    let attack = found.attack_on("init", "(agree resp a b na nb (drop (privk a)))");
    let (init, resp) = (attack.run_of("init"), attack.run_of("resp"));
    assert_eq!(init.differences(resp, &["a", "b", "na", "nb"]), ["nb"]);
}

#[test]
fn denning_sacco_lets_the_recipient_pose_as_the_sender() {
    let found = model("denning-sacco");
    found.assert_claims(&[
        "holds init (secret k)",
        "violated resp (secret m)",
        "violated resp (agree init a b k)",
    ]);
    let attack = found.attack_on("resp", "(agree init a b k)");
    assert_eq!(attack.run_of("init").differences(attack.run_of("resp"), &["a", "b", "k"]), ["b"]);
}

#[test]
fn andrew_rpc_accepts_an_old_key() {
    let found = model("andrew-rpc");
    found.assert_claims(&[
        "violated init (secret k)",
        "holds init (agree resp a b k)",
        "violated init (injective-agree resp a b k)",
        "holds resp (secret k)",
        "holds resp (injective-agree init a b na nb)",
    ]);
    let attack = found.attack_on("init", "(secret k)");
    assert!(attack.has_leak());
    let [victim, old] = attack.runs_of("init")[..] else { panic!("expected two initiators") };
    assert_eq!(victim.differences(old, &["k", "na"]), ["na"]);
}

#[test]
fn a_ticket_is_single_use_because_the_gate_spends_it() {
    model("single-use-ticket").assert_claims(&[
        "holds gate (injective-agree issuer office serial)",
        "holds inspector (agree issuer office serial)",
        "violated inspector (injective-agree issuer office serial)",
    ]);
    let never_spent = edited("single-use-ticket", "(stor record \"spent\")", "");
    assert_eq!(never_spent.verdicts()[0], "violated");
}

//! Guttman, "Shapes: Surveying Crypto Protocol Runs", sections 1 and 4.

use super::{edited, model};

#[test]
fn sep_a0_and_c_are_dead() {
    let problems = model("sep").problems;
    assert!(problems[0].is_dead());
    assert!(problems[2].is_dead());
}

#[test]
fn sep_b_has_the_one_shape_b21() {
    let found = model("sep");
    let b21 = found.problems[1].only_shape();
    assert_eq!(b21.roles(), ["init", "resp"]);
    assert_eq!(b21.run_of("resp").height, 2);
    b21.run_of("resp").assert_agrees(b21.run_of("init"), &["a", "b", "k", "s"]);
    assert_eq!(b21.edges(), [[(0, 0), (1, 0)], [(1, 1), (0, 1)]]);
}

#[test]
fn sep_d_leaves_the_responders_name_open() {
    let found = model("sep");
    let d1 = found.problems[3].only_shape();
    assert_eq!(d1.roles(), ["init", "resp"]);
    assert_eq!(d1.run_of("init").height, 1);
    assert_eq!(d1.run_of("init").differences(d1.run_of("resp"), &["a", "b", "k"]), ["b"]);
}

#[test]
fn sep_serves_only_the_initiator() {
    model("sep").assert_claims(&[
        "holds init (secret k (uniq-orig k))",
        "holds init (injective-agree resp a b k s (uniq-orig k))",
        "violated resp (secret s (uniq-orig s k))",
        "holds resp (agree init a k)",
        "violated resp (agree init a b k)",
    ]);
}

#[test]
fn sepc_e_fixes_the_responders_name() {
    let found = model("sepc");
    let e1 = found.problems[0].only_shape();
    assert_eq!(e1.roles(), ["init", "resp"]);
    e1.run_of("init").assert_agrees(e1.run_of("resp"), &["a", "b", "k"]);
    assert!(found.problems[1].is_dead());
    found.assert_claims(&[
        "holds init (secret k (uniq-orig k))",
        "holds init (injective-agree resp a b k s (uniq-orig k))",
        "holds resp (secret s (uniq-orig s k))",
        "holds resp (agree init a b k)",
    ]);
}

#[test]
fn attestation_needs_both_the_pca_and_the_tpm() {
    let found = model("attestation-identity");
    let shape = found.problems[0].only_shape();
    assert_eq!(shape.roles(), ["keygen", "manufacturer", "pca", "store", "tpm"]);
    shape.run_of("pca").assert_agrees(shape.run_of("store"), &["i", "k", "x", "pca"]);
    shape.run_of("tpm").assert_agrees(shape.run_of("pca"), &["i", "k", "x", "pca", "ek"]);
    found.assert_claims(&[
        "holds store (agree pca i k x pca)",
        "holds store (agree tpm i k x pca)",
        "holds store (secret (invk k))",
    ]);
}

#[test]
fn attestation_needs_no_tpm_if_the_endorsement_key_may_leave_it() {
    let found = edited("attestation-identity", "(privk mf) (invk ek)", "(privk mf)");
    assert_eq!(found.verdicts(), ["holds", "violated", "violated"]);
}

//! Protocols that fall to a property of their primitives, and their repairs.

use super::{edited, model};

#[test]
fn a_token_must_be_bound_to_its_challenge() {
    assert_eq!(model("privacy-pass").verdicts(), ["holds"; 4]);
    assert_eq!(model("privacy-pass-unbound").verdicts(), ["holds", "holds", "holds", "violated"]);
}

#[test]
fn sts_mac_falls_to_key_selection_unless_the_signer_is_named() {
    let found = model("sts-mac");
    assert_eq!(found.verdicts(), ["holds", "holds", "violated", "holds"]);
    assert!(found.attack_on("resp", "(agree init a b x y)").roles().contains(&"authority"));
    assert_eq!(model("sts-mac-mended").verdicts(), ["holds"; 4]);
    let perfect =
        edited("sts-mac", "\"theories/signature-with-key-selection", "\"theories/signature");
    assert_eq!(perfect.verdicts(), ["holds"; 4]);
}

#[test]
fn a_shared_key_is_encapsulated_again_unless_something_binds_the_public_key() {
    assert_eq!(model("re-encapsulation").verdicts(), ["holds", "holds", "violated", "violated"]);
    assert_eq!(model("re-encapsulation-mended").verdicts(), ["holds"; 4]);
    let binding = edited("re-encapsulation", "theories/kem-unbound", "theories/kem");
    assert_eq!(binding.verdicts(), ["holds"; 4]);
}

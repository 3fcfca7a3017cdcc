//! Protocols with exclusive or.

use super::model;

#[test]
fn one_pad_for_two_keys_breaks_the_recursive_protocol() {
    assert_eq!(model("recursive-authentication-xor").verdicts(), ["violated", "violated", "holds"]);
}

#[test]
fn a_tag_that_adds_its_nonces_can_be_impersonated() {
    assert_eq!(model("rfid").verdicts(), ["holds", "violated", "holds"]);
    assert_eq!(model("rfid-mended").verdicts(), ["holds"; 2]);
}

#[test]
fn a_key_part_that_is_added_changes_the_type_of_a_key() {
    let found = model("key-import");
    let attack = found.attack_on("bank", "(secret (enc \"account\" pdk))");
    assert!(attack.roles().contains(&"add-last-part"));
}

#[test]
fn aka_conceals_its_sequence_number() {
    let verdicts = ["holds", "holds", "violated", "holds", "holds", "holds", "violated"];
    assert_eq!(model("aka").verdicts(), verdicts);
}

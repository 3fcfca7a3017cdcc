//! Protocols with passwords.

use super::{edited, model};

#[test]
fn a_listener_can_try_a_dictionary_on_wpa2() {
    assert_eq!(model("wpa2").verdicts(), ["holds", "holds", "holds", "holds", "violated"]);
}

#[test]
fn armor_hides_the_kerberos_password_from_all_who_lack_its_key() {
    let verdicts = ["holds", "holds", "violated", "holds", "holds", "violated"];
    assert_eq!(model("kerberos-preauthentication").verdicts(), verdicts);
}

#[test]
fn dh_eke_rests_on_a_cipher_that_never_fails() {
    assert_eq!(model("dh-eke").verdicts(), ["holds"; 4]);
    let authenticated = edited("dh-eke", "(lock cipher)", "(lock enc)");
    assert_eq!(authenticated.verdicts(), ["violated", "holds", "holds", "holds"]);
}

#[test]
fn cpace_rests_on_a_generator_whose_logarithm_is_unknown() {
    assert_eq!(model("cpace").verdicts(), ["holds"; 5]);
    let raised =
        edited("cpace", "(hash-to-group (ltk a b) sid)", "(exp (gen) (hash (ltk a b) sid))");
    assert_eq!(raised.verdicts()[0], "violated");
}

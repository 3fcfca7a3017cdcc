//! A model's own functions and equations, and the theories that come with the program.

use super::{Findings, analyze, basic};

/// The verdicts under a theory and under its weaker twin, which differ in the one line.
fn twins([strong, weak]: [&str; 2], clauses: &str) -> [String; 2] {
    [strong, weak].map(|name| {
        let model = format!("(include \"theories/{name}\") (defprotocol test basic {clauses})");
        analyze(&model, &[]).verdicts().join(" ")
    })
}

fn locked(clauses: &str) -> Findings {
    basic(&format!(
        "(lang (lock unlock (function 2)))
         (defequation unlocking (vars (m k mesg)) (unlock (lock m k) k) m) {clauses}"
    ))
}

#[test]
fn a_signature_may_show_its_message() {
    let roles = "(signature-theory)
        (defrole signer (vars (a name) (m text)) (trace (send (sign m (privk a)))) (uniq-gen m)
          (claims (secret m)))";
    assert_eq!(twins(["signature", "signature-with-recovery"], roles), ["holds", "violated"]);
}

#[test]
fn a_signature_may_verify_under_a_chosen_key() {
    let roles = "(signature-theory)
        (defrole signer (vars (a b name) (m text) (key mesg))
          (trace (send (cat m (hash (sign m (privk a)) (ltk a b)) (sign m (privk a))))
                 (recv (enc key (ltk a b))))
          (uniq-gen m)
          (claims (ensures z (= key (pubk a)))))
        (defrole checker (vars (a b name) (m text) (s key mesg))
          (trace (recv (cat m (hash s (ltk a b)) s key))
                 (cheq (verify s m key) (valid))
                 (send (enc key (ltk a b)))))";
    assert_eq!(twins(["signature", "signature-with-key-selection"], roles), ["holds", "violated"]);
}

#[test]
fn a_kem_may_let_its_key_be_encapsulated_again() {
    let roles = "(kem-theory)
        (defrole sender (vars (a b name) (r text))
          (trace (send (cat (encap r (pubk b)) (enc (hash (kem-key r (pubk b))) (privk a)))))
          (uniq-gen r))
        (defrole recipient (vars (a b name) (c mesg))
          (trace (recv (cat c (enc (hash (decap c (privk b))) (privk a)))))
          (claims (agree sender a b)))";
    assert_eq!(twins(["kem", "kem-unbound"], roles), ["holds", "violated"]);
}

#[test]
fn a_nonce_that_is_used_twice_may_betray_a_message() {
    let roles = |second: &str| {
        format!(
            "(aead-theory)
             (defrole sender (vars (a b name) (n n2 m text))
               (trace (send (cat n n2 (seal (ltk a b) n a \"hello\") (seal (ltk a b) {second} a m))))
               (uniq-gen n n2 m)
               (claims (secret m)))"
        )
    };
    assert_eq!(twins(["aead", "aead-with-nonce-reuse"], &roles("n")), ["holds", "violated"]);
    assert_eq!(twins(["aead", "aead-with-nonce-reuse"], &roles("n2")), ["holds", "holds"]);
}

#[test]
fn a_ciphertext_may_be_cut_short() {
    let roles = "(cbc-theory)
        (defrole payer (vars (a b name) (sum text)) (trace (send (cbc b sum \"if signed\" (ltk a b)))))
        (defrole bank (vars (a b name) (sum text)) (trace (recv (cbc b sum (ltk a b))))
          (claims (reachable)))";
    assert_eq!(twins(["cbc", "cbc-with-prefixes"], roles), ["vacuous", "holds"]);
}

#[test]
fn a_digest_may_be_extended() {
    let roles = "(digest-theory)
        (defrole sender (vars (a b name) (m text)) (trace (send (cat m (digest (ltk a b) m)))))
        (defrole receiver (vars (a b name) (m mesg)) (trace (recv (cat m (digest (ltk a b) m))))
          (claims (agree sender a b m) (agree sender a b)))";
    let verdicts = twins(["digest", "digest-with-length-extension"], roles);
    assert_eq!(verdicts, ["holds holds", "violated holds"]);
}

#[test]
fn what_a_cheq_binds_is_not_made_up_by_its_role() {
    for cheq in [
        "(cheq (unlock x (ltk a b)) n)",
        "(cheq n (unlock x (ltk a b)))",
        "(cheq x (lock n (ltk a b)))",
        "(cheq x (lock n (unlock (lock (ltk a b) a) y)))",
    ] {
        let found = locked(&format!(
            "(defrole sender (vars (a b name) (n text)) (trace (send (lock n (ltk a b)))) (uniq-orig n)
               (claims (secret n)))
             (defrole opener (vars (a b name) (n text) (x y mesg))
               (trace (recv (cat a b x y)) {cheq} (send n)))"
        ));
        assert_eq!(found.verdicts(), ["violated"], "{cheq}");
    }
}

#[test]
fn a_skeleton_has_its_shapes_modulo_the_equations() {
    let found = analyze(
        "(include \"theories/kem-unbound\")
         (defprotocol test basic (kem-theory)
           (defrole sender (vars (a b name) (r text))
             (trace (send (cat (encap r (pubk b)) (enc (hash (kem-key r (pubk b))) (privk a)))))
             (uniq-gen r))
           (defrole recipient (vars (a b name) (c mesg))
             (trace (recv (cat c (enc (hash (decap c (privk b))) (privk a)))))))
         (defskeleton test (vars (a b name)) (defstrand recipient 1 (a a) (b b))
           (non-orig (privk a) (privk b)))",
        &[],
    );
    let problem = &found.problems[0];
    assert_eq!(problem.status, "finished");
    let shape = problem.only_shape();
    assert_eq!(shape.run_of("sender").differences(shape.run_of("recipient"), &["a", "b"]), ["b"]);
}

#[test]
fn a_value_may_first_be_exposed_by_a_run_that_did_not_make_it() {
    let found = basic(
        "(lang (key-of (private-function 1)))
         (defequation recovery (vars (m k mesg)) (key-of (enc m k)) k)
         (defrole maker (vars (k skey)) (trace (send (enc \"hello\" k))) (uniq-gen k) (claims (secret k)))
         (defrole escrow (vars (c mesg) (a name)) (trace (recv c) (send (enc (key-of c) (ltk a a))))
           (non-orig (ltk a a)))
         (defrole clerk (vars (x mesg) (a name)) (trace (recv (enc x (ltk a a))) (send x)))",
    );
    assert_eq!(found.verdicts(), ["violated"]);
}

#[test]
fn forward_secrecy_gives_up_the_private_functions_of_names() {
    for key in ["(derive (master) a)", "(key-of a)"] {
        let found = basic(&format!(
            "(lang (master (private-function 0)) (key-of (private-function 1)) (derive (function 2)))
             (defrole sender (vars (a name) (m text)) (trace (send (enc m {key}))) (uniq-gen m)
               (claims (secret m) (forward-secret m)))"
        ));
        assert_eq!(found.verdicts(), ["holds", "violated"], "{key}");
    }
}

#[test]
fn a_term_may_be_altered_several_times_and_then_opened() {
    for (theory, sent) in [
        (
            "(lang (box (private-function 3)) (turn first (function 1)))
             (defequation turning (vars (x y z mesg)) (turn (box x y z)) (box y z x))
             (defequation reading (vars (x y z mesg)) (first (box x y z)) x)",
            "(box a a m)",
        ),
        (
            "(lang (rekey (function 1)))
             (defequation rekeying (vars (x k mesg)) (rekey (enc x k)) (enc x (hash k)))",
            "(cat (enc m (ltk a a)) (hash (hash (ltk a a))))",
        ),
        (
            "(lang (box (function 3)) (refresh (function 2)) (weak (function 1)))
             (defequation refreshing (vars (x r s k mesg)) (refresh (box x r k) s) (box x s k))
             (defequation bad-coins (vars (x k mesg)) (weak (box x \"zero\" k)) x)",
            "(box m m (ltk a a))",
        ),
    ] {
        let found = basic(&format!(
            "{theory} (defrole sender (vars (a name) (m text)) (trace (send {sent})) (uniq-gen m)
               (claims (secret m)))"
        ));
        assert_eq!(found.verdicts(), ["violated"], "{theory}");
    }
}

#[test]
fn a_token_that_is_replayed_breaks_injectivity() {
    let roles = "(blind-signature-theory)
        (defrole issuer (vars (a name) (c mesg)) (trace (recv c) (send (blind-sign c (privk a)))))
        (defrole origin (vars (a name) (m text) (s mesg))
          (trace (recv (cat m s)) (cheq (check s (pubk a)) m))
          (claims (agree issuer a) (injective-agree issuer a)))";
    assert_eq!(twins(["blind-signature"; 2], roles)[0], "holds violated");
}

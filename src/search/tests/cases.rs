//! Small problems on which a search can lose a shape or fail to end.

use super::shapes;
use crate::model::{Problem, Settings};
use crate::replay::tests::problem;
use crate::search::{Aim, search};
use crate::skeleton::{Context, Watch};

/// The vault opens for `votes` different votes. Thinning takes each voter for a twin of the first.
fn vault(votes: usize, voter_waits_for: &str) -> Problem {
    let names: Vec<String> = (0..votes).map(|number| format!("x{number}")).collect();
    let receptions: String = names.iter().map(|x| format!("(recv (enc n {x} k))")).collect();
    let pairs = (0..votes).flat_map(|a| (0..a).map(move |b| format!("(neq x{a} x{b})")));
    problem(&format!(
        "(defprotocol quorum basic
           (defrole vault (vars (k akey) (n text) ({} data))
             (trace (send (enc n k)) {receptions} (send n))
             (uniq-orig n) (non-orig (invk k)) (facts {}))
           (defrole mint (vars (x data) (a name)) (trace (send (enc x (ltk a a)))) (uniq-orig x))
           (defrole voter (vars (k akey) (n text) (x data) (a name))
             (trace (recv (enc n k)) (recv {voter_waits_for}) (send (enc n x k)))
             (non-orig (ltk a a))))
         (defskeleton quorum (vars (n text)) (defstrand vault 1 (n n)) (deflistener n))",
        names.join(" "),
        pairs.collect::<String>(),
    ))
}

#[test]
fn thinning_loses_no_shape_that_needs_several_twins() {
    for votes in 2..5 {
        let found = shapes(&vault(votes, "a"), &Settings::default()).unwrap();
        let sizes: Vec<usize> = found.iter().map(|shape| shape.strands.len()).collect();
        assert_eq!(sizes, [2 + votes]);
    }
}

#[test]
fn thinning_loses_no_shape_that_needs_twin_groups() {
    let (problem, settings) = (vault(2, "(enc x (ltk a a))"), Settings::default());
    let derivation = search(&Context::new(&problem, &settings, Watch::default()), Aim::any_shape());
    let sizes: Vec<usize> = derivation.shapes().map(|(_, it)| it.skeleton.strands.len()).collect();
    assert_eq!(sizes, [6]);
}

/// The first stamp is lucky by the point of view. A second can then be lucky in the same way, and
/// under a key that the adversary has.
#[test]
fn a_lucky_transmission_is_found_when_it_is_like_one_already_sent() {
    let problem = problem(
        "(defprotocol p basic
           (defrole seal (vars (n text) (s skey)) (trace (send (enc n s))) (uniq-orig n))
           (defrole stamp (vars (n m text) (s k skey))
             (trace (recv (enc n s)) (send (enc m (enc n s) k)))))
         (defskeleton p (vars (n text) (s k skey))
           (defstrand seal 1 (n n) (s s)) (defstrand stamp 2 (n n) (m n) (s s) (k k))
           (deflistener n) (non-orig s k))",
    );
    assert_eq!(shapes(&problem, &Settings::default()).unwrap().len(), 1);
}

/// The key comes out only to someone who can already encrypt with it.
#[test]
fn a_key_is_not_listened_for_on_the_way_to_itself() {
    let problem = problem(
        "(defprotocol p basic
           (defrole ask (vars (x m text) (p akey)) (trace (send (enc x m p))))
           (defrole tell (vars (x m text) (p akey))
             (trace (recv (enc x m p)) (send (cat m (enc m p p))))))
         (defskeleton p (vars (p akey))
           (defstrand tell 1 (p p)) (non-orig (invk p)) (pen-non-orig p))",
    );
    assert_eq!(shapes(&problem, &Settings::default()).map(|found| found.len()), Some(1));
}

#[test]
fn a_generated_factor_comes_first_or_is_cancelled() {
    let edges_of_shapes = |other: &str| -> Vec<usize> {
        let problem = problem(&format!(
            "(defprotocol p diffie-hellman
               (defrole maker (vars (x rndx)) (trace (send (exp (gen) x))) (uniq-gen x))
               (defrole taker (vars (y z expt)) (trace (recv (cat (exp (gen) y) (exp (gen) z))))))
             (defskeleton p (vars (x rndx) (e expt))
               (defstrand maker 1 (x x)) (defstrand taker 1 (y (mul x e)) (z {other})))"
        ));
        shapes(&problem, &Settings::default()).unwrap().iter().map(|it| it.edges.len()).collect()
    };
    assert_eq!(edges_of_shapes("(one)"), [0], "e can cancel x, so the taker need not wait");
    assert_eq!(edges_of_shapes("e"), [1], "then the second element would have x instead");
}

/// Whether the adversary can get `wanted`, given a role that answers `g^z` with `answer`.
fn is_obtainable(wanted: &str, answer: &str) -> Option<bool> {
    let problem = problem(&format!(
        "(defprotocol p diffie-hellman
           (defrole maker (vars (x u rndx) (z expt))
             (trace (send (exp (gen) x)) (send (exp (gen) u)) (recv (exp (gen) z))
                    (send (enc {answer} (hash z))))
             (uniq-gen x u))
           (defrole oracle (vars (y rndx) (z expt))
             (trace (recv (exp (gen) z)) (send (exp (gen) (mul y z))))
             (uniq-gen y)))
         (defskeleton p (vars (x u rndx))
           (defstrand maker 2 (x x) (u u)) (deflistener (exp (gen) {wanted})))"
    ));
    let settings = Settings { limit: 200, bound: 8, ..Settings::default() };
    let found = search(&Context::new(&problem, &settings, Watch::default()), Aim::any_shape());
    (found.satisfied || found.finished()).then_some(found.satisfied)
}

#[test]
fn an_oracle_is_not_chained_without_end_for_an_element_out_of_reach() {
    assert_eq!(is_obtainable("(mul x u)", "(exp (gen) x)"), Some(false));
    assert_eq!(is_obtainable("(mul x x)", "(exp (gen) x)"), Some(false));
    assert_eq!(is_obtainable("(rec x)", "(exp (gen) (mul x z))"), Some(false));
    assert_eq!(is_obtainable("(mul x u)", "(exp (gen) (mul x u))"), Some(true));
    assert_eq!(is_obtainable("(mul x x x x)", "(exp (gen) (mul x x x x z))"), Some(true));
    assert_eq!(is_obtainable("(rec x)", "(exp (gen) (mul (rec x) z))"), Some(true));
}

fn finishes_with(model: &str, count: usize) {
    let found = shapes(&problem(model), &Settings::default());
    assert_eq!(found.expect("the search is cut short").len(), count);
}

#[test]
fn a_role_that_undoes_its_own_work_is_not_added_for_ever() {
    finishes_with(
        "(defprotocol swap basic
           (defrole sender (vars (x y text) (k skey)) (trace (send (enc x y k))))
           (defrole swapper (vars (x y text) (k skey))
             (trace (recv (enc x y k)) (send (enc y x k))))
           (defrole receiver (vars (x y text) (k skey)) (trace (recv (enc x y k)))))
         (defskeleton swap (vars (k skey)) (defstrand receiver 1 (k k)) (non-orig k))",
        2,
    );
}

/// The first transmission of `relay` repeats what `source` sent, and its second is needed.
#[test]
fn a_run_that_repeats_a_message_may_go_on_to_a_new_one() {
    finishes_with(
        r#"(defprotocol echo basic
           (defrole source (vars (n text) (k skey)) (trace (send (enc n n k))) (uniq-orig n))
           (defrole relay (vars (x y text) (k skey))
             (trace (recv (enc x y k)) (send (enc y x k)) (send x))))
         (defskeleton echo (vars (n text) (k skey))
           (defstrand source 1 (n n) (k k)) (deflistener n) (non-orig k))"#,
        1,
    );
}

/// The stated order raises the key by one `blinder` after another.
#[test]
fn a_test_with_no_solution_goes_ahead_of_an_endless_one() {
    let problem = problem(
        "(defprotocol relay diffie-hellman
           (defrole client (vars (b name) (x rndx) (y expt) (m text))
             (trace (recv (enc (exp (gen) y) (privk b)))
                    (send (cat (exp (gen) x) (enc m (exp (gen) (mul x y))))))
             (uniq-gen x) (uniq-orig m))
           (defrole blinder (vars (b name) (y rndx) (h expt))
             (trace (recv (exp (gen) h)) (send (enc (exp (gen) (mul h y)) (privk b))))
             (uniq-gen y)))
         (defskeleton relay (vars (b name) (m text))
           (defstrand client 2 (b b) (m m)) (deflistener m) (non-orig (privk b)))",
    );
    let stated_only = Settings { depth: Some(1000), ..Settings::default() };
    assert_eq!(shapes(&problem, &Settings::default()).map(|found| found.len()), Some(0));
    assert!(shapes(&problem, &stated_only).is_none());
}

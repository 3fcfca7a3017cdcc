//! Strands, order, derivations, assumptions and channels.

use super::{Case, node, problem};
use crate::algebra::{Op, Term};
use crate::model::{Action, Assumed, Execution, Move, Source, StrandId};
use crate::replay::{Fault, Target};
use crate::verdict::execution::explain;

pub const NEEDHAM_SCHROEDER: &str = "
    (defprotocol ns basic
      (defrole init (vars (a b name) (na nb text))
        (trace (send (enc na a (pubk b))) (recv (enc na nb (pubk a))) (send (enc nb (pubk b))))
        (uniq-orig na))
      (defrole resp (vars (a b name) (na nb text))
        (trace (recv (enc na a (pubk b))) (send (enc na nb (pubk a))) (recv (enc nb (pubk b))))
        (uniq-orig nb)
        (claims (secret nb) (agree init a b na nb) (agree init a na nb)
          (alive init a) (synchronized init))))";

/// The responder's run with an initiator that meant to talk to `peer`.
pub fn session(peer: &str, more: &str) -> String {
    format!(
        "{NEEDHAM_SCHROEDER}
        (defskeleton ns (vars (a b i name) (na nb text))
          (defstrand resp 3 (a a) (b b) (na na) (nb nb))
          (defstrand init 3 (a a) (b {peer}) (na na) (nb nb))
          {more}
          (precedes ((1 0) (0 0)) ((0 1) (1 1)) ((1 2) (0 2)))
          (non-orig (privk a)))"
    )
}

fn lowe() -> Case {
    Case::accepted(&session("i", ""))
}

fn moves(execution: &mut Execution, step: usize) -> &mut Vec<Move> {
    match &mut execution.steps[step].source {
        Source::Adversary(moves) => moves,
        other => panic!("not the adversary's: {other:?}"),
    }
}

/// Each move of a step, as the name of its action and its result.
fn account(case: &Case, step: usize) -> Vec<String> {
    let names = case.execution.run.names();
    let describe = |made: &Move| {
        let action: String =
            format!("{:?}", made.action).chars().take_while(|c| c.is_alphabetic()).collect();
        format!("{action} {}", names.show(made.result))
    };
    case.execution.steps[step].source.moves().iter().map(describe).collect()
}

#[test]
fn lowes_attack_reads_as_he_wrote_it() {
    let case = lowe();
    let order: Vec<_> = case.execution.steps.iter().map(|step| step.node).collect();
    assert_eq!(order, [node(1, 0), node(0, 0), node(0, 1), node(1, 1), node(1, 2), node(0, 2)]);
    assert_eq!(case.execution.steps[3].source, Source::Delivered(2));
    let expected = [
        "Heard (enc na a (pubk i))",
        "Guessed (privk i)",
        "Decrypted (cat na a)",
        "Guessed (pubk b)",
        "Built (enc na a (pubk b))",
    ];
    assert_eq!(account(&case, 1), expected);
}

#[test]
fn a_key_is_traced_to_its_origin_and_listeners_come_last() {
    let case = Case::accepted(
        "(defprotocol p basic
           (defrole r (vars (n m text) (k skey))
             (trace (send (enc n (hash k))) (send (cat m k)) (send m)) (uniq-orig n m k)))
         (defskeleton p (vars (n m text) (k skey))
           (deflistener n) (defstrand r 3 (n n) (m m) (k k)) (precedes ((1 1) (0 0))))",
    );
    let expected =
        ["Heard (enc n (hash k))", "Heard (cat m k)", "Split k", "Built (hash k)", "Decrypted n"];
    assert_eq!(account(&case, 3), expected);
    // The numbering puts the key before the listener, but only the partial order counts.
    let mut unordered = case.clone();
    unordered.problem.precedes = vec![(node(1, 0), node(0, 0))];
    unordered.execution.run.precedes = unordered.problem.precedes.clone();
    assert_eq!(unordered.fault(), Some(Fault::Underivable));
    assert_eq!(explain(case.protocol(), &unordered.execution.run, false), None);
}

#[test]
fn a_strand_must_be_an_instance_of_its_role() {
    let case = lowe();
    let spoilers: [&dyn Fn(&mut Execution); 6] = [
        &|e| e.steps[4].event.message = case.var("nb"),
        &|e| e.run.strands[1].height = 4,
        &|e| e.run.strands[1].role.0 = 9,
        &|e| e.run.strands[1].bindings.truncate(1),
        &|e| e.run.strands[1].bindings.fill(case.var("a")),
        &|e| e.run.strands[1].role = e.run.strands[0].role,
    ];
    for spoil in spoilers {
        assert_eq!(case.fault_after(spoil), Some(Fault::Strand));
    }
}

#[test]
fn the_steps_must_linearize_the_ordering() {
    let spoilers: [fn(&mut Execution); 6] = [
        |e| e.steps.swap(0, 1),
        |e| e.steps.swap(1, 2),
        |e| e.steps.truncate(5),
        |e| e.steps.push(e.steps[5].clone()),
        |e| e.run.precedes.push((node(0, 1), node(1, 0))),
        |e| e.run.precedes.push((node(0, 1), node(7, 0))),
    ];
    for spoil in spoilers {
        assert_eq!(lowe().fault_after(spoil), Some(Fault::Order));
    }
}

#[test]
fn the_run_must_be_an_instance_of_the_point_of_view() {
    let spoilers: [fn(&mut Execution); 5] = [
        |e| e.run.point_of_view.swap(0, 1),
        |e| e.run.point_of_view[0] = StrandId::new(5),
        |e| e.run.values.swap(0, 1),
        |e| e.run.values.clear(),
        |e| e.run.precedes.clear(),
    ];
    for spoil in spoilers {
        assert_eq!(lowe().fault_after(spoil), Some(Fault::PointOfView));
    }
}

#[test]
fn every_move_must_be_valid() {
    let case = lowe();
    let spoilers: [&dyn Fn(&mut Execution); 10] = [
        &|e| moves(e, 1).clear(),
        &|e| moves(e, 1).truncate(4),
        &|e| moves(e, 1).swap(1, 2),
        &|e| moves(e, 1)[0].action = Action::Heard(2),
        &|e| moves(e, 1)[2].action = Action::Built,
        &|e| moves(e, 1)[1].action = Action::Public,
        &|e| moves(e, 1).insert(0, Move { result: case.var("na"), action: Action::Guessed }),
        &|e| e.steps[1].source = Source::Delivered(0),
        &|e| e.steps[1].source = Source::Own,
        &|e| e.steps[0].source = Source::Delivered(0),
    ];
    for spoil in spoilers {
        assert_eq!(case.fault_after(spoil), Some(Fault::Explanation));
    }
    let with_public_key = |execution: &mut Execution| {
        let moves = moves(execution, 1);
        let (encryption, key) = (moves[0].result, moves[1].result.inverse());
        moves[1].result = key;
        moves[2].action = Action::Decrypted { encryption, key };
    };
    assert_eq!(case.fault_after(with_public_key), Some(Fault::Explanation));
}

#[test]
fn assumptions_count_whether_declared_or_listed() {
    let case = lowe();
    let key = Term::app(Op::Pubk(None), &[case.var("i")]).inverse();
    for kind in [Assumed::NonOrig, Assumed::PenNonOrig] {
        assert_eq!(case.fault_assuming(kind, key), Some(Fault::Underivable));
        let listed = case.fault_after(|e| e.run.assumptions.push(kind.of(key)));
        assert_eq!(listed, Some(Fault::Underivable));
    }
    // Nothing originates it, so its one origin may be the adversary.
    assert_eq!(case.fault_assuming(Assumed::UniqOrig, key), None);
    assert_eq!(case.fault_assuming(Assumed::NonOrig, case.var("na")), Some(Fault::Assumption));
}

#[test]
fn a_fresh_value_has_one_origin() {
    let twice = Case::accepted(
        "(defprotocol p basic
           (defrole r (vars (n m text) (k akey)) (trace (send (enc n (hash m) k))))
           (defrole s (vars (n m text) (k akey)) (trace (send (enc n (hash m) (invk k))))))
         (defskeleton p (vars (n m text) (k akey))
           (defstrand r 1 (n n) (m m) (k k)) (defstrand s 1 (n n) (m m) (k k)))",
    );
    let fault = |kind, name| twice.fault_assuming(kind, twice.var(name));
    assert_eq!(fault(Assumed::UniqOrig, "n"), Some(Fault::Assumption));
    assert_eq!(fault(Assumed::UniqOrig, "m"), None);
    assert_eq!(fault(Assumed::UniqGen, "m"), Some(Fault::Assumption));
    assert_eq!(fault(Assumed::UniqGen, "k"), Some(Fault::Assumption));
}

#[test]
fn a_roles_own_fresh_value_originates_at_its_place() {
    let mut case = Case::accepted(
        "(defprotocol p basic
           (defrole r (vars (x n text)) (trace (recv x) (send n)) (uniq-orig n)))
         (defskeleton p (vars (x n text)) (defstrand r 2 (x x) (n n)))",
    );
    let mut run = case.execution.run.clone();
    run.values.fill(case.var("x"));
    run.strands[0].bindings.fill(case.var("x"));
    case.execution = explain(case.protocol(), &run, false).unwrap();
    assert_eq!(case.fault(), Some(Fault::Assumption));
}

#[test]
fn channels_keep_their_promises() {
    let case = Case::accepted(
        "(defprotocol p basic
           (defrole tell (vars (n text) (c chan)) (trace (send c n)) (uniq-orig n))
           (defrole hear (vars (n text) (c chan)) (trace (recv c n))))
         (defskeleton p (vars (n text) (c d chan))
           (defstrand tell 1 (n n) (c c)) (defstrand hear 1 (n n) (c c))
           (defstrand hear 1 (n n) (c d)) (precedes ((0 0) (1 0)) ((0 0) (2 0))))",
    );
    let fault = |kind, name| case.fault_assuming(kind, case.var(name));
    assert_eq!(fault(Assumed::Authentic, "c"), None);
    assert_eq!(fault(Assumed::Authentic, "d"), Some(Fault::Channel));
    assert_eq!(fault(Assumed::Confidential, "c"), Some(Fault::Underivable));
    assert_eq!(fault(Assumed::Confidential, "d"), None);
}

#[test]
fn a_passive_adversary_only_listens() {
    let passive = |case: &Case| case.fault_for(Target::Problem(&case.problem), true);
    assert_eq!(passive(&Case::new(&session("b", "(deflistener a)"))), None);
    assert_eq!(passive(&lowe()), Some(Fault::Passive));
    assert_eq!(explain(lowe().protocol(), &lowe().execution.run, true), None);
    let echoed = Case::accepted(
        "(defprotocol p basic (defrole r (vars (n text)) (trace (recv n))))
         (defskeleton p (vars (n text))
           (deflistener n) (defstrand r 1 (n n)) (precedes ((0 1) (1 0))))",
    );
    assert_eq!(passive(&echoed), Some(Fault::Passive));
}

#[test]
fn the_adversary_raises_only_to_exponents_that_it_knows() {
    let model = |fresh: &str| {
        format!(
            "(defprotocol p diffie-hellman
               (defrole r (vars (x rndx)) (trace (send (exp (gen) x)))))
             (defskeleton p (vars (x y rndx) (e expt))
               (defstrand r 1 (x x)) (defstrand r 1 (x y)) (deflistener (exp (gen) (mul x y e)))
               (precedes ((0 0) (2 0)) ((1 0) (2 0))) (uniq-gen {fresh}))"
        )
    };
    let case = Case::accepted(&model("x"));
    let expected = [
        "Heard (exp (gen) x)",
        "Guessed y",
        "Guessed e",
        "Multiplied (mul y e)",
        "Raised (exp (gen) (mul x y e))",
    ];
    assert_eq!(account(&case, 2), expected);
    assert_eq!(case.fault_assuming(Assumed::UniqGen, case.var("y")), Some(Fault::Underivable));
    let wrong_exponent = |execution: &mut Execution| {
        let base = moves(execution, 2)[0].result;
        moves(execution, 2)[4].action = Action::Raised { base, exponent: case.var("y") };
    };
    assert_eq!(case.fault_after(wrong_exponent), Some(Fault::Explanation));
    let present = Term::pair(case.var("x"), case.var("x").over(case.var("e")));
    assert_eq!(case.fault_assuming(Assumed::Absent, present), Some(Fault::Assumption));
    let both = problem(&model("x y"));
    assert_eq!(explain(&both.protocol, &both.to_run(), false), None);
}

//! Goals and rules.

use super::Case;
use super::messages::session;
use crate::algebra::{Op, Symbol, Term};
use crate::model::Assumed;
use crate::replay::{Fault, Target};

/// Whether the checker finds that a goal with this conclusion fails of the responder `z`.
fn fails(peer: &str, conclusion: &str) -> bool {
    let goal = format!(
        r#"(goals (forall ((z strd) (a b name) (nb text))
             (implies (and (p "resp" z 3) (p "resp" "a" z a) (p "resp" "b" z b) (p "resp" "nb" z nb))
               {conclusion})))"#
    );
    let text = session(peer, "");
    let case = Case::accepted(&format!("{} {goal})", &text[..text.len() - 1]));
    let fault = case.fault_for(Target::Goal(&case.problem, &case.problem.goals[0]), false);
    assert!(matches!(fault, None | Some(Fault::NotViolated)), "{fault:?}");
    fault.is_none()
}

#[test]
fn a_goal_must_really_fail() {
    let agreement = r#"(exists ((w strd)) (and (p "init" w 3) (p "init" "b" w b)))"#;
    assert!(fails("i", agreement));
    assert!(!fails("b", agreement));
    assert!(!fails("i", &format!("(or {agreement} (non (privk a)))")));
    assert!(fails("b", "(false)"));
}

#[test]
fn each_kind_of_atom_is_true_only_when_it_should_be() {
    let of_initiator = |atom| {
        format!(r#"(exists ((w strd) (c name)) (and (p "init" w 3) (p "init" "b" w c) {atom}))"#)
    };
    let atoms = [
        ("(prec w 0 z 2)", "(prec z 0 w 0)"),
        ("(prec z 0 w 2)", "(prec w 1 z 1)"),
        ("(comm-pr z 1 w 1)", "(comm-pr w 0 z 0)"),
        ("(uniq-at nb z 1)", "(uniq-at nb w 2)"),
        ("(uniq nb)", "(pnon nb)"),
        ("(non (privk a))", "(non (privk c))"),
        ("(= (cat a c) (cat a c))", "(= b c)"),
        ("(component c (cat a (cat c b)))", "(component c (enc c b))"),
    ];
    for (true_atom, false_atom) in atoms {
        assert!(!fails("i", &of_initiator(true_atom)), "{true_atom}");
        assert!(fails("i", &of_initiator(false_atom)), "{false_atom}");
    }
}

fn ruled(rule: &str, skeleton: &str) -> Case {
    Case::new(&format!(
        "(defprotocol p basic
           (defrole short (vars (n text)) (trace (send n)))
           (defrole long (vars (m text)) (trace (send m) (send (hash m))))
           (defrule only (forall ((z w strd) (n text)) {rule})))
         (defskeleton p (vars (n m text)) {skeleton})"
    ))
}

#[test]
fn rules_hold_of_any_strand_with_the_right_trace() {
    let once = r#"(implies (and (p "short" z 1) (p "short" w 1) (p "short" "n" z n)
                                (p "short" "n" w n)) (= z w))"#;
    let with = |value| format!("(defstrand short 1 (n n)) (defstrand long 2 (m {value}))");
    assert_eq!(ruled(once, &with("m")).fault(), None);
    assert_eq!(ruled(once, &with("n")).fault(), Some(Fault::Rule));
}

#[test]
fn what_a_rule_concludes_must_be_listed() {
    let noted = r#"(implies (and (p "long" z 2) (p "long" w 2) (p "long" "m" z n)) (fact seen n))"#;
    let case = ruled(noted, "(defstrand long 2 (m m))");
    let fact = |name, args: &[Term]| Term::app(Op::Fact(Symbol::new(name)), args);
    assert_eq!(case.fault(), Some(Fault::Rule));
    assert_eq!(case.fault_assuming(Assumed::Fact, fact("seen", &[case.var("m")])), None);
    let absurd = fact("neq", &[case.var("m"); 2]);
    assert_eq!(case.fault_assuming(Assumed::Fact, absurd), Some(Fault::Assumption));
}

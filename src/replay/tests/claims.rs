//! Claims, with and without `leak-old`.

use super::messages::session;
use super::{Case, node, problem};
use crate::model::{Edge, Instance, RoleId, StrandId};
use crate::replay::{Fault, Target};
use crate::verdict::execution::explain;

impl Case {
    /// The fault in this execution as a violation of the claim with this number in role `resp`.
    fn against(&self, number: usize) -> Option<Fault> {
        let role = self.protocol().role_named("resp").unwrap();
        self.fault_for(Target::Claim(role, &self.protocol().role(role).claims[number]), false)
    }
}

#[test]
fn a_secret_must_be_heard() {
    let heard = |term| format!("(deflistener {term}) (precedes ((1 2) (2 0)))");
    assert_eq!(Case::new(&session("i", &heard("nb"))).against(0), None);
    assert_eq!(Case::new(&session("i", &heard("na"))).against(0), Some(Fault::NotViolated));
    // The claim assumes that the responder's own key is safe, though the run does not say so.
    assert_eq!(Case::new(&session("b", &heard("nb"))).against(0), Some(Fault::Underivable));
}

#[test]
fn agreement_fails_only_without_a_partner() {
    let (attack, honest) = (Case::new(&session("i", "")), Case::new(&session("b", "")));
    assert_eq!(attack.against(1), None);
    assert_eq!(attack.against(2), Some(Fault::NotViolated));
    assert_eq!(honest.against(1), Some(Fault::NotViolated));
}

#[test]
fn lowes_attack_breaks_synchrony_and_not_aliveness() {
    let (attack, honest) = (Case::new(&session("i", "")), Case::new(&session("b", "")));
    assert_eq!(attack.against(3), Some(Fault::NotViolated));
    assert_eq!(attack.against(4), None);
    assert_eq!(honest.against(4), Some(Fault::NotViolated));
}

#[test]
fn a_claim_speaks_of_a_full_run_of_its_role() {
    let mut other_role = Case::new(&session("i", ""));
    other_role.execution.run.point_of_view.reverse();
    assert_eq!(other_role.against(1), Some(Fault::PointOfView));
    let mut unfinished = Case::new(&session("i", ""));
    unfinished.execution.steps.pop();
    unfinished.execution.run.precedes.retain(|edge| edge.1 != node(0, 2));
    unfinished.execution.run.strands[0].height = 2;
    assert_eq!(unfinished.against(1), Some(Fault::PointOfView));
}

/// Two runs of `resp`, and then `senders`, all with one value.
fn greetings(senders: &[&str], precedes: &str) -> Case {
    let strands: String =
        senders.iter().map(|role| format!("(defstrand {role} 1 (n n))")).collect();
    Case::accepted(&format!(
        "(defprotocol p basic
           (defrole init (vars (n text)) (trace (send n)))
           (defrole twin (vars (n text)) (trace (send n)))
           (defrole resp (vars (n text)) (trace (recv n))
             (claims (agree init n) (injective-agree init n) (agree resp n)
               (alive init) (synchronized init)
               (ensures z (exists ((w strd)) (and (strand init w 1 (n n)) (prec w 0 z 0)))))))
         (defskeleton p (vars (n text))
           (defstrand resp 1 (n n)) (defstrand resp 1 (n n)) {strands} (precedes {precedes}))"
    ))
}

#[test]
fn a_partner_is_another_run_of_that_role_and_comes_first() {
    assert_eq!(greetings(&["init"], "((2 0) (0 0))").against(0), Some(Fault::NotViolated));
    assert_eq!(greetings(&["init"], "((2 0) (1 0))").against(0), None);
    assert_eq!(greetings(&["twin"], "((2 0) (0 0))").against(0), None);
    assert_eq!(greetings(&["init"], "((2 0) (0 0))").against(2), None);
}

#[test]
fn aliveness_synchrony_and_a_conclusion_need_a_sender_of_that_role_that_comes_first() {
    for claim in [3, 4, 5] {
        assert_eq!(greetings(&["init"], "((2 0) (0 0))").against(claim), Some(Fault::NotViolated));
        assert_eq!(greetings(&["init"], "((2 0) (1 0))").against(claim), None);
        assert_eq!(greetings(&["twin"], "((2 0) (0 0))").against(claim), None);
    }
}

#[test]
fn injectivity_fails_only_when_partners_run_out() {
    let shared = "((2 0) (0 0)) ((2 0) (1 0))";
    let mut replayed = greetings(&["init"], shared);
    assert_eq!(replayed.against(1), None);
    replayed.execution.run.point_of_view[1] = StrandId::new(0);
    assert_eq!(replayed.against(1), Some(Fault::NotViolated));
    // The first run must give up the first partner that it finds.
    let enough = greetings(&["init", "init"], &format!("{shared} ((3 0) (0 0))"));
    assert_eq!(enough.against(1), Some(Fault::NotViolated));
}

#[test]
fn a_leak_counts_only_if_it_need_not_wait_for_the_run() {
    let problem = problem(
        "(defprotocol p basic
           (defrole init (vars (a name) (k skey)) (trace (send (enc k (ltk a a)))) (uniq-orig k))
           (defrole resp (vars (a name) (k skey)) (trace (recv (enc k (ltk a a))))
             (claims (secret k)))
           (leak-old k resp))
         (defskeleton p (vars (a name) (k skey))
           (defstrand resp 1 (a a) (k k)) (defstrand resp 1 (a a) (k k))
           (defstrand init 1 (a a) (k k)) (deflistener k) (non-orig (ltk a a))
           (precedes ((2 0) (0 0)) ((2 0) (1 0))))",
    );
    let leaky = problem.protocol.with_leaks();
    let finishing = |strand: usize| {
        let mut run = problem.to_run();
        let bindings = run.strands[3].bindings.clone();
        run.strands[strand].height = 2;
        run.strands.push(Instance { role: RoleId(leaky.roles.len() - 1), height: 2, bindings });
        let edges: [Edge; 2] = [(node(strand, 1), node(4, 0)), (node(4, 1), node(3, 0))];
        run.precedes.extend(edges);
        Case { problem: problem.clone(), execution: explain(&leaky, &run, false).unwrap() }
    };
    assert_eq!(finishing(1).against(0), None);
    assert_eq!(finishing(0).against(0), Some(Fault::NotViolated));
}

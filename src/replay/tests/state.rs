//! Stored values and the axioms of state.

use super::{Case, node};
use crate::model::{Assumed, Edge, Instance, Node, Source};
use crate::replay::Fault;
use crate::verdict::execution::explain;

const DEVICE: &str = "
    (defprotocol device basic
      (defrole put (vars (l locn) (new text)) (trace (stor l new)))
      (defrole get (vars (l locn) (old text)) (trace (load l old)))
      (defrole swap (vars (l locn) (old new text)) (trace (load l old) (stor l new)))
      (defrole get-two (vars (l m locn) (old new data)) (trace (load m new) (load l old)))
      (defrole put-two (vars (l m locn) (old new data)) (trace (stor l old) (stor m new))))";

/// A run of `strands` in which each of `reads` is a store and a load that finds it, and which has
/// the `edges` besides.
fn history(strands: &[&str], reads: &[Edge], edges: &[Edge]) -> Case {
    let strands: String = strands.iter().map(|strand| format!("(defstrand {strand})")).collect();
    let text = format!("{DEVICE} (defskeleton device (vars (l locn)) {strands})");
    let mut case = Case::new(&text);
    let mut run = case.execution.run.clone();
    for &(store, load) in reads {
        let payload = |node: Node, strands: &[Instance]| {
            let strand = &strands[node.strand.number()];
            strand.trace(case.protocol()).nth(node.index()).unwrap().message.payload().args()
        };
        let (stored, loaded) = (payload(store, &run.strands), payload(load, &run.strands));
        let bindings = run.strands.iter_mut().flat_map(|strand| &mut strand.bindings);
        for term in bindings.chain(&mut run.values) {
            *term = loaded.iter().position(|part| part == term).map_or(*term, |i| stored[i]);
        }
    }
    run.precedes = [reads, edges].concat();
    case.execution = explain(case.protocol(), &run, false).expect("realized");
    case
}

const PUT: &str = "put 1 (l l)";
const GET: &str = "get 1 (l l)";
const SWAP: &str = "swap 2 (l l)";

fn edge(from: (usize, usize), to: (usize, usize)) -> Edge {
    (node(from.0, from.1), node(to.0, to.1))
}

#[test]
fn a_generated_state_is_never_initial() {
    let value = |case: &Case| case.execution.steps[0].event.message.content();
    let initial = history(&[GET], &[], &[]);
    assert!(matches!(initial.execution.steps[0].source, Source::InitialState(_)));
    assert_eq!(initial.fault(), None);
    assert_eq!(initial.fault_assuming(Assumed::GenState, value(&initial)), Some(Fault::State));
    let stored = history(&[PUT, GET], &[edge((0, 0), (1, 0))], &[]);
    assert_eq!(stored.fault_assuming(Assumed::GenState, value(&stored)), None);
}

#[test]
fn the_adversary_cannot_read_a_location() {
    let case = Case::accepted(&format!(
        "{DEVICE} (defskeleton device (vars (n text))
           (defstrand put 1 (new n)) (deflistener n) (precedes ((0 0) (1 0))))"
    ));
    assert_eq!(case.fault_assuming(Assumed::UniqOrig, case.var("n")), Some(Fault::Underivable));
}

#[test]
fn a_store_leads_to_one_transition_at_most() {
    let reads = [edge((0, 0), (1, 0)), edge((0, 0), (2, 0))];
    assert_eq!(history(&[PUT, SWAP, SWAP], &reads, &[]).fault(), Some(Fault::State));
    assert_eq!(history(&[PUT, SWAP, GET], &reads, &[]).fault(), None);
    assert_eq!(history(&[PUT, SWAP, "swap 1 (l l)"], &reads, &[]).fault(), None);
}

#[test]
fn a_value_cannot_be_loaded_once_it_is_replaced() {
    let (read, between) = ([edge((0, 0), (2, 0))], [edge((0, 0), (1, 0)), edge((1, 0), (2, 0))]);
    assert_eq!(history(&[PUT, PUT, GET], &read, &between).fault(), Some(Fault::State));
    assert_eq!(history(&[PUT, "put 1", GET], &read, &between).fault(), None);
    let reads = [edge((0, 0), (1, 0)), edge((0, 0), (2, 0))];
    let late = history(&[PUT, SWAP, GET], &reads, &[edge((1, 1), (2, 0))]);
    assert_eq!(late.fault(), Some(Fault::State));
}

#[test]
fn a_later_transition_follows_the_one_that_consumed_the_value() {
    let fault =
        |edges: &[Edge]| history(&[PUT, SWAP, SWAP], &[edge((0, 0), (1, 0))], edges).fault();
    assert_eq!(fault(&[edge((0, 0), (2, 0))]), Some(Fault::State));
    assert_eq!(fault(&[edge((1, 1), (2, 0))]), None);
}

#[test]
fn an_earlier_transition_precedes_the_store_that_is_loaded() {
    let fault = |edges: &[Edge]| history(&[SWAP, GET, PUT], &[edge((0, 1), (1, 0))], edges).fault();
    assert_eq!(fault(&[edge((2, 0), (1, 0))]), Some(Fault::State));
    assert_eq!(fault(&[edge((2, 0), (0, 0))]), None);
}

#[test]
fn critical_sections_are_atomic() {
    let loads = |to| history(&["put 1", "get-two 2"], &[], &[edge((0, 0), (1, to))]).fault();
    assert_eq!((loads(0), loads(1)), (None, Some(Fault::State)));
    let stores =
        |strand, from| history(&[strand, "get 1"], &[], &[edge((0, from), (1, 0))]).fault();
    assert_eq!(stores("put-two 2", 1), None);
    assert_eq!(stores("put-two 2", 0), Some(Fault::State));
    assert_eq!(stores("put-two 1", 0), Some(Fault::State));
}

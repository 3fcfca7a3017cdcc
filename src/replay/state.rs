//! The axioms of state: a location holds one value at a time, and critical sections are atomic.

use super::bundle::Bundle;
use super::{Checked, Fault};
use crate::model::{Node, StrandId};

impl Bundle<'_> {
    pub fn is_transition(&self, node: Node) -> bool {
        let needed = self.role(node.strand).transition_height(node.index());
        needed.is_some_and(|height| height <= self.instance(node.strand).height)
    }

    pub fn leads_to(&self, store: Node, load: Node) -> bool {
        self.event(store).is_state() && self.communicates(store, load) && self.precedes(store, load)
    }

    pub fn same_location(&self, first: Node, second: Node) -> bool {
        let location = self.event(first).message.location();
        location.is_some() && location == self.event(second).message.location()
    }
}

pub fn check(bundle: &Bundle) -> Checked {
    let accesses: Vec<Node> = bundle.nodes().filter(|&n| bundle.event(n).is_state()).collect();
    let transitions: Vec<Node> =
        accesses.iter().copied().filter(|&node| bundle.is_transition(node)).collect();
    for &store in &accesses {
        for &load in accesses.iter().filter(|&&load| bundle.leads_to(store, load)) {
            let together = bundle.role(load.strand).simultaneous_loads();
            let rivals = transitions.iter().copied().filter(|&other| {
                let is_beside_load = other.strand == load.strand
                    && (other == load || together.contains(&(load.index(), other.index())));
                other != store && !is_beside_load && bundle.same_location(store, other)
            });
            let consumes = transitions.contains(&load);
            for other in rivals {
                if let Some(problem) = conflict(bundle, (store, load), consumes, other) {
                    return Err(Fault::State.because(format!(
                        "node {load} loads what node {store} stored, but the transition at node \
                         {other} {problem}"
                    )));
                }
            }
        }
    }
    bundle.strands().try_for_each(|strand| check_atomic(bundle, strand))
}

/// What is wrong with another transition on the location, given that `store` leads to `load`.
/// The load `consumes` the value if it is part of a transition itself.
fn conflict(
    bundle: &Bundle,
    (store, load): (Node, Node),
    consumes: bool,
    other: Node,
) -> Option<&'static str> {
    if consumes && bundle.leads_to(store, other) {
        Some("consumes the same value")
    } else if bundle.precedes(other, load) && !bundle.precedes(other, store) {
        // This also rules out a transition between the two, whether or not it loads that value.
        Some("comes before the load and not before the store")
    } else if consumes && bundle.precedes(store, other) && !bundle.precedes(load, other) {
        Some("comes after the store and not after the load")
    } else {
        None
    }
}

/// To other strands a critical section is one event, and a first store is not seen without the rest.
fn check_atomic(bundle: &Bundle, strand: StrandId) -> Checked {
    for (loads, stores) in bundle.role(strand).critical_sections() {
        for other in bundle.nodes().filter(|node| node.strand != strand) {
            let before = |index| bundle.precedes(other, strand.at(index));
            let after = |index| bundle.precedes(strand.at(index), other);

            let splits_stores = !stores.is_empty() && after(stores.start) && !after(stores.end - 1);
            let mut later = loads.start + 1..stores.end.min(bundle.instance(strand).height);
            let intrudes = later.any(|index| {
                before(index) && !before(loads.start) || after(loads.start) && !after(index)
            });
            Fault::State.unless(!splits_stores && !intrudes, || {
                format!("node {other} interrupts a critical section of strand {strand}")
            })?;
        }
    }
    Ok(())
}

//! Skeletons (Guttman, Def. 3.1): strands, their ordering, and assumptions about them.
//!
//! A `Preskeleton` can be changed freely. Sealing it checks it, closes its ordering, and gives
//! the `Skeleton`s that it stands for.

mod choices;
mod context;
mod fingerprint;
mod homomorphism;
mod hull;
mod order;
mod preskeleton;
mod realized;
mod restrict;
mod reveals;
mod strand;
#[cfg(test)]
mod tests;
mod thinning;
mod watch;

use std::ops::Deref;
use std::sync::OnceLock;

pub use context::Context;
pub use hull::Rivals;
pub use order::{NodeSet, Order};
pub use preskeleton::Preskeleton;
pub use realized::Scene;
pub use strand::Strand;
pub use watch::{Halt, Monitor, TotalTime, Watch};

use crate::algebra::VarSupply;
use crate::model::{Edge, Instance, Node, Run};

#[derive(Clone)]
pub struct Skeleton {
    /// Its edges are the transitive reduction of `order`, and its origins are complete.
    parts: Preskeleton,
    order: Order,
    colours: OnceLock<Colours>,
}

/// What `fingerprint` works out: a hash of each strand, and of the whole.
#[derive(Clone)]
struct Colours {
    strands: Box<[u64]>,
    fingerprint: u64,
}

impl Deref for Skeleton {
    type Target = Preskeleton;

    fn deref(&self) -> &Preskeleton {
        &self.parts
    }
}

impl Skeleton {
    fn new(parts: Preskeleton, order: Order) -> Self {
        Skeleton { parts, order, colours: OnceLock::new() }
    }

    /// `run` as it stands, with what its strands inherit. Nothing is checked.
    pub fn of_run(context: &Context, run: &Run) -> Self {
        let used = run.names().vars().iter().map(|var| var.number() + 1).max().unwrap_or(0);
        let mut parts = Preskeleton {
            edges: run.precedes.clone(),
            assumptions: run.assumptions.clone(),
            point_of_view: run.point_of_view.iter().copied().collect(),
            values: run.values.clone(),
            supply: VarSupply::after(used),
            ..Preskeleton::default()
        };
        for Instance { role, height, bindings } in &run.strands {
            parts.add_strand(context, Strand::new(context, *role, *height, bindings));
        }
        parts.into_stated()
    }

    pub fn order(&self) -> &Order {
        &self.order
    }

    pub fn precedes(&self, early: Node, late: Node) -> bool {
        self.order.precedes(early, late)
    }

    /// Roughly how many bytes it takes.
    pub fn footprint(&self) -> usize {
        let entries =
            self.strands.len() + self.assumptions.len() + self.edges.len() + self.values.len();
        1024 + 32 * entries + self.order.bytes()
    }

    /// Makes this the skeleton that the `image` of those derived from it refers to.
    pub fn start_afresh(&mut self) {
        self.parts.image = self.strand_ids().collect();
    }

    pub fn into_preskeleton(self) -> Preskeleton {
        self.parts
    }

    /// Each store, with each later load of what it stored.
    pub fn leads_to(&self) -> Vec<Edge> {
        let state: Vec<_> = self.events().filter(|(_, event)| event.is_state()).collect();
        let mut pairs = Vec::new();
        for &(store, stored) in state.iter().filter(|(_, event)| event.is_send()) {
            let loads = state.iter().filter(|(_, e)| e.is_recv() && e.message == stored.message);
            let loads = loads.filter(|&&(load, _)| self.precedes(store, load));
            pairs.extend(loads.map(|&(load, _)| (store, load)));
        }
        pairs
    }

    pub fn to_run(&self) -> Run {
        Run {
            strands: self.strands.iter().map(|strand| strand.to_instance()).collect(),
            precedes: self.edges.clone(),
            assumptions: self.assumptions.clone(),
            point_of_view: self.point_of_view.to_vec(),
            values: self.values.clone(),
        }
    }
}

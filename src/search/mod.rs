//! The search for shapes (Guttman, section 6): solve an authentication test in every possible way,
//! until only realized skeletons remain.
//!
//! It is complete for free terms and for Diffie-Hellman, with state, channels and rules: if it
//! finishes, every execution extends a shape. It need not finish.

mod agenda;
mod augmentation;
mod authentication;
mod cohort;
mod cost;
mod derivation;
mod ending;
mod escape;
mod expand;
mod frontier;
mod generalize;
mod group;
mod novelty;
mod phases;
mod placement;
mod reveals;
mod searcher;
mod separation;
mod start;
mod tactic;
mod transforming;

#[cfg(test)]
mod tests;
mod transmissions;
mod turns;
mod twins;
mod weighing;

pub use authentication::{Test, TestKind};
pub use derivation::{Derivation, Fate, Generalization, Label, Limit, Operation, Vertex};
pub use phases::{Phase, Phases};
pub use searcher::{Aim, Predicate};
use searcher::{Searcher, Successor, Successors};
pub use turns::Pause;

use crate::logic::Rules;
use crate::skeleton::Context;

#[cfg(test)]
pub fn search(context: &Context, aim: Aim) -> Derivation {
    search_until(context, aim, None)
}

/// Searches for the shapes of the problem in `context`.
pub fn search_until(context: &Context, aim: Aim, pause: Option<Pause>) -> Derivation {
    let searcher = Searcher {
        context,
        aim,
        rules: Rules::new(context),
        novelty: novelty::Novelty::of(context),
        transmissions: transmissions::Transmissions::new(context.protocol),
        phases: Phases::new(context.settings.stats),
    };
    let mut derivation = turns::run(&searcher, pause);
    derivation.shortfall = derivation.shortfall.or(context.choices.gap().map(Limit::from));
    derivation.phases = searcher.phases;
    derivation
}

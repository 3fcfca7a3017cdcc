//! Formulas over skeletons: whether they hold, how to make them hold, and closing under rules.

mod axioms;
mod closure;
mod enforce;
mod plan;
mod satisfy;

pub use closure::{RuleLimit, Rules};
use enforce::enforce;
pub use enforce::enforce_constraints;
pub use plan::Plan;
pub use satisfy::{Counterexample, World};

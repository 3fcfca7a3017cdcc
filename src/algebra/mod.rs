//! The message algebra (Guttman, section 2): sorts, terms, unification, matching, and what the
//! adversary can derive.

mod exponent;
mod intern;
mod knowledge;
mod linear;
mod mask;
mod matching;
mod names;
mod node;
mod numbers;
mod overflow;
mod owner;
pub mod rewriting;
mod signature;
mod spares;
mod store;
mod sums;
mod symbol;
mod term;
mod theory;
mod unify;
mod variable;
mod walk;

pub use intern::mix;
pub use knowledge::Knowledge;
pub use mask::VarMask;
pub use matching::Matcher;
pub use names::{Names, write_number, write_quoted};
#[cfg(test)]
pub use node::allocated;
pub use node::{Args, Kind, Term, Var};
pub use numbers::{Bounds, Comparison, compares_numbers};
pub use overflow::Overflow;
pub use signature::{Class, Function, Op, Opening, Sort, Theory};
pub use store::{Stamp, Store};
pub use sums::Elimination;
pub use symbol::Symbol;
pub use theory::{FREE, Variant};
pub use unify::Unifier;
pub use variable::VarSupply;

#[cfg(test)]
mod tests;

//! The message algebra (Guttman, section 2): sorts, terms, unification, matching, and what the
//! adversary can derive.

mod exponent;
mod intern;
mod knowledge;
mod linear;
mod matching;
mod names;
mod symbol;
mod term;
mod unify;
mod variable;
mod walk;

pub use exponent::take_overflow;
pub use intern::mix;
pub use knowledge::Knowledge;
pub use matching::Matcher;
pub use names::{Names, write_number, write_quoted};
pub use symbol::Symbol;
pub use term::{Kind, Op, Term};
pub use unify::Unifier;
pub use variable::{Sort, Var, VarMask, VarSupply};

#[cfg(test)]
mod tests;

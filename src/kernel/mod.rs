//! The checker of proofs. docs/proofs.md states each step, why it is sound, and what is trusted.
//!
//! A proof is a tree of splits. It names each split, and the kernel lists the cases, so a case that
//! a prover forgot is a case with no proof. The kernel works out the question from the model, never
//! backtracks, and shares nothing with the search but the algebra and the model.

mod adversary;
mod assume;
mod case;
mod checker;
mod claimants;
mod constraints;
mod coverage;
mod facts;
mod freshness;
mod induction;
mod laws;
mod premises;
mod proof;
mod properties;
mod question;
mod steps;
mod terms;
mod theory;
mod timeline;
mod truth;

pub use case::{Case, Contradiction, Split};
pub use checker::{Accepted, Checker, Trial, check};
pub use constraints::{Run, Way};
pub use facts::{Fact, Kind, Moment, Node};
pub use laws::Law;
pub use proof::{Hints, Proof, Refusal, Step};
pub use properties::Hearing;
pub use question::{Conclusion, Question, Subject};
pub use terms::{is_product_of_atoms, is_rigid, parts, survives};

#[cfg(test)]
pub use proof::Line;
pub use timeline::Timeline;

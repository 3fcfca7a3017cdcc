//! The checker of proofs. docs/proofs.md has a worked proof, and lists what is trusted.
//!
//! A proof is a tree of splits. It names each split, and the kernel lists the cases, so a case that
//! a prover forgot is a case with no proof. The kernel works out the question from the model, never
//! backtracks, and shares nothing with the search but the algebra and the model.
//!
//! Read `facts`, `constraints` and `case` for what a case is, `obligation` for how a proof begins,
//! and `steps` for how it goes on. `least` and `lemmas` have induction. `deductions`, `alterations`,
//! `equations` and `descent` have the model's own equations, and `sums` has exclusive or.
//! `verifiers` and `guessing` have passwords. The other files give the steps their cases.

mod adversary;
mod alterations;
mod basis;
mod case;
mod claims;
mod constraints;
mod deductions;
mod descent;
mod equations;
mod facts;
mod formulas;
mod freshness;
mod guessing;
mod least;
mod lemmas;
mod obligation;
mod premises;
mod proof;
mod steps;
mod subterms;
mod sums;
mod verifiers;

pub use basis::Law;
pub use case::{Case, Contradiction, Split, Timeline};
pub use claims::ClaimantView;
pub use constraints::{Run, Verifier, Way};
pub use facts::{
    Altered, Chain, Combination, Fact, Family, Moment, Node, Opener, Part, Pivot, has_component,
    is_product_of_atoms, is_rigid, parts, survives,
};
pub use obligation::{Conclusion, Obligation, Subject};
pub use proof::{
    Conjunction, Hints, Lemma, Line, Link, NamedRun, Place, Proof, Refusal, Statement, Step, Value,
};
pub use steps::{Accepted, Checker, TriedStep, check};

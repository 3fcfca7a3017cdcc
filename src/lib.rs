//! An analyzer of cryptographic protocols. It reads models in the language of CPSA 4, finds every
//! essentially different execution (every *shape*), and judges goals and claims.
//!
//! Load a [`Model`], analyze it with some [`Options`], and then look into the [`Analysis`] or
//! write it in a [`Format`].
//!
//! ```
//! use shapes::{Format, Model, Options, Verdict};
//!
//! let text = "
//!     (defprotocol greeting basic
//!       (defrole sender
//!         (vars (b name) (sealed skey) (open text))
//!         (trace (send (cat open (enc sealed (pubk b)))))
//!         (uniq-orig sealed open)
//!         (claims (secret sealed) (secret open))))";
//! let mut options = Options::default();
//! options.bound = Some(8);
//! let analysis = Model::parse("greeting", text)?.analyze(&options)?;
//!
//! let verdicts: Vec<Verdict> = analysis.claims().map(|claim| claim.verdict()).collect();
//! assert_eq!(verdicts, [Verdict::Holds, Verdict::Violated]);
//! analysis.write(Format::Text, std::io::stdout())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(missing_docs)]

mod syntax;

mod algebra;

mod model;

mod notation;

mod load;

mod skeleton;

mod logic;

mod search;

mod kernel;

mod prover;

mod verdict;

mod replay;

mod report;

mod saved;

mod regress;

mod api;

mod editor;

mod lsp;

#[doc(hidden)]
pub mod cli;

#[cfg(test)]
mod explorer;

#[cfg(test)]
mod samples;

pub use api::{Analysis, Format, Model, ProblemView as Problem, Question, Shape, Strand};
pub use model::Options;
pub use skeleton::Monitor;
pub use syntax::{Diagnostic, Location};
pub use verdict::{Status, Verdict};

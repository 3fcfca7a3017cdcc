//! A model as it was written: located and unchecked. Every reader gives one.
//!
//! A draft has the structure of a model, but its names are not resolved, its terms have no sorts,
//! and its numbers may be out of range. Each `source` is the same thing in our own language, which
//! reports quote and saved results carry.

mod protocol;
mod term;

use std::path::PathBuf;

pub use self::protocol::{
    Agreed, Binding, Branch, Claim, ClaimClause, Declaration, Declared, Edge, Equation, Event,
    Leak, Medium, Problem, ProblemBody, Property, Protocol, Role, Rule, Skeleton, Statement,
    Strand,
};
pub use self::term::{
    Assumption, Atom, Conjunction, Fact, Name, Node, Number, Predicate, Sentence, Subject, Term,
    Variable, variables_in,
};
use crate::algebra::Symbol;
use crate::model::Options;
use crate::syntax::{Diagnostic, Sexp, Span};

/// One file, with all that it includes.
#[derive(Default)]
pub struct Draft {
    /// The start of the main file.
    pub start: Span,
    pub includes: Vec<PathBuf>,
    pub herald: Option<Sexp>,
    /// The source of every definition. With the herald, these are the whole model.
    pub forms: Vec<Sexp>,
    /// The forms as `--expand` prints them, if they are not those.
    pub unchanged: Option<Vec<Sexp>>,
    /// The text of each remark, without what marks it as one. `convert` puts it above the form
    /// that was written beside it, or else next after it.
    pub remarks: Vec<Span>,
    pub options: Options,
    /// Whether it was written in SPDL, which messages then speak of.
    pub is_spdl: bool,
    /// What is declared for the whole file.
    pub language: Vec<Declaration>,
    pub definitions: Vec<Definition>,
    pub ignored: Vec<Ignored>,
    /// The faults that kept forms from being read at all.
    pub errors: Vec<Diagnostic>,
}

pub enum Definition {
    Protocol(Protocol),
    Problem(Problem),
    /// Something that could not be read, and the protocol that it was meant to define, if any.
    Unreadable(Diagnostic, Option<Symbol>),
    /// A problem of which not even the protocol is known.
    Unnamed(Diagnostic),
}

impl Definition {
    pub fn is_faulty(&self) -> bool {
        !matches!(self, Self::Protocol(_) | Self::Problem(Problem { question: Ok(_), .. }))
    }
}

/// Something legal that the draft leaves out, although it was surely meant to have an effect.
pub struct Ignored {
    pub warning: Diagnostic,
    pub is_question: bool,
}

//! Problems: skeletons, and groups of goals.

use super::formula::{Node, Sentence};
use super::term::{Assumption, Name, Number, Term, Variable};
use crate::syntax::{Result, Sexp, Span};

pub struct Problem {
    pub protocol: Name,
    pub question: Result<ProblemBody>,
    /// Comments and unknown keys, to be carried into the output.
    pub annotations: Vec<Sexp>,
    pub at: Span,
}

pub enum ProblemBody {
    Skeleton(Skeleton),
    Goals(Vec<Sentence>),
}

pub struct Skeleton {
    pub vars: Vec<Variable>,
    pub strands: Vec<(Strand, Span)>,
    pub precedes: Vec<Edge>,
    pub precedes_at: Span,
    pub leads_to: Vec<Edge>,
    pub assumptions: Vec<Assumption>,
    pub priorities: Vec<(Node, i64)>,
    pub goals: Vec<Sentence>,
}

pub enum Strand {
    Listener(Term),
    /// With no height, a full run.
    Regular {
        role: Name,
        height: Option<Number>,
        bindings: Vec<Binding>,
    },
}

/// A term over a role's variables, usually just one of them, and its value.
pub struct Binding {
    pub pattern: Term,
    pub value: Term,
    pub at: Span,
}

pub struct Edge {
    pub from: (Node, Span),
    pub to: (Node, Span),
    pub at: Span,
}

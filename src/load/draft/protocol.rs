//! Protocols, with their roles, rules and claims, and the problems that are posed of them.

use super::term::{
    Assumption, Conjunction, Name, Node, Number, Predicate, Sentence, Term, Variable,
};
use crate::algebra::Symbol;
use crate::model::{Algebra, Assumed, Direction, Label, Operator, When, Wording};
use crate::syntax::{Result, Sexp, Span};

/// A sort or an operator of the model's own.
pub struct Declaration {
    pub name: Name,
    pub kind: Declared,
}

#[derive(Clone, Copy)]
pub enum Declared {
    Atoms,
    /// Atoms that have key pairs, as names do.
    Owners,
    AsymmetricKeys,
    Operator(Operator),
}

pub struct Protocol {
    pub name: Symbol,
    pub algebra: (Algebra, Span),
    pub language: Vec<Declaration>,
    pub equations: Vec<Equation>,
    pub roles: Vec<Role>,
    pub rules: Vec<Rule>,
    pub lemmas: Vec<Rule>,
    pub statements: Vec<Statement>,
    pub leaks: Vec<Leak>,
    pub source: Sexp,
}

pub struct Equation {
    pub name: Name,
    pub vars: Vec<Variable>,
    pub left: Term,
    pub right: Term,
}

pub struct Role {
    pub name: Name,
    pub vars: Vec<Variable>,
    pub events: Vec<Event>,
    pub trace_at: Span,
    pub assumptions: Vec<Assumption>,
    /// Each position with its priority.
    pub priorities: Vec<(Number, i64)>,
    pub reverse_search: bool,
    pub wording: Option<Wording>,
    /// A fault in these is reported only after those of the roles that they speak of.
    pub claims: Result<Vec<Claim>>,
    pub actor: Option<Name>,
    pub long_term: Vec<Term>,
    pub clone_of: Option<Branch>,
    /// What its events are called, in order.
    pub labels: Vec<(Symbol, Span)>,
    pub at: Span,
}

impl Role {
    /// The kinds of assumption that a role can have, in the order in which instances inherit them.
    pub const INHERITED: [Assumed; 8] = {
        use Assumed::{
            Absent, Authentic, Confidential, Fact, NonOrig, PenNonOrig, UniqGen, UniqOrig,
        };
        [NonOrig, PenNonOrig, UniqOrig, UniqGen, Absent, Confidential, Authentic, Fact]
    };
}

/// The role that another branches from, and how many events they share.
pub struct Branch {
    pub role: Name,
    pub height: Number,
    pub at: Span,
}

pub struct Event {
    pub direction: Direction,
    pub medium: Medium,
    pub message: Term,
    pub at: Span,
}

impl Event {
    /// Its message, and its channel or location.
    pub fn terms(&self) -> impl Iterator<Item = &Term> + Clone {
        let medium = match &self.medium {
            Medium::Network => None,
            Medium::Channel(term) | Medium::Location(term) => Some(term),
        };
        [&self.message].into_iter().chain(medium)
    }
}

pub enum Medium {
    Network,
    Channel(Term),
    Location(Term),
}

pub struct Claim {
    pub property: Property,
    pub clauses: Vec<ClaimClause>,
    pub source: Sexp,
}

pub enum Property {
    Secret(Term),
    ForwardSecret(Term),
    Unguessable(Term),
    Agree {
        partner: Name,
        on: Vec<Agreed>,
        injective: bool,
    },
    Alive {
        partner: Name,
        on: Vec<Name>,
    },
    /// With no role listed, every other is meant.
    Synchronized(Vec<Name>),
    /// Each conclusion comes with what to say if it is false.
    Ensures {
        claimant: Name,
        conclusions: Vec<(Vec<Conjunction>, Option<Symbol>)>,
    },
}

/// A term of the claimant, and the partner's that it equals.
pub type Agreed = [Term; 2];

pub enum ClaimClause {
    WithPartner(Name, Vec<Agreed>),
    /// The session key, and what makes a run the partner.
    DropOthers(Agreed, Name, Vec<Agreed>),
    Assume(Assumption),
    At(Number),
    Reveal(When, Term),
    Trust(Vec<Name>),
    Label(Label),
}

/// A value that the adversary gets once these roles have finished with it.
pub struct Leak {
    pub term: Term,
    pub roles: Vec<Name>,
}

pub struct Rule {
    pub name: Symbol,
    pub sentence: Sentence,
}

/// What a role states of its own instances, over its own variables.
pub struct Statement {
    pub name: Symbol,
    /// The role's position among those of the protocol.
    pub role: usize,
    /// The height from which it holds. With none, it holds once its variables are bound.
    pub height: Option<usize>,
    pub conclusions: Vec<Conjunction>,
    /// Whether it comes after the last event, to which it then belongs.
    pub is_last: bool,
    /// What the language calls it.
    pub keyword: &'static str,
    pub at: Span,
}

impl Statement {
    /// If it is a `cheq`, the position of its event and its two sides.
    pub fn as_cheq(&self) -> Option<(usize, [&Term; 2])> {
        match &self.conclusions.first()?.atoms.first()?.predicate {
            Predicate::Equal(left, right) if self.keyword == "cheq" => {
                Some((self.height? - 1, [left, right]))
            }
            _ => None,
        }
    }
}

pub struct Problem {
    pub protocol: Name,
    pub question: Result<ProblemBody>,
    /// Which of the protocol's lemmas it poses, if it is one.
    pub lemma: Option<usize>,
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

//! Terms, and what is assumed and said of them.

use smallvec::{SmallVec, smallvec};

use crate::algebra::Symbol;
use crate::model::Assumed;
use crate::syntax::{Sexp, Span};

/// A variable, a tag, or an operator and its arguments. Only the signature can say more.
pub type Term = Sexp;
/// What should name a protocol, role, variable or sort.
pub type Name = Sexp;
/// What should be a height, a position or the number of a strand.
pub type Number = Sexp;

/// The names of the variables of a term, in the order written.
pub fn variables_in(term: &Term) -> impl Iterator<Item = &str> {
    let mut pending: SmallVec<[&Term; 8]> = smallvec![term];
    let subterms = std::iter::from_fn(move || {
        pending.pop().inspect(|term| pending.extend(term.args().iter().rev()))
    });
    subterms.filter_map(Sexp::symbol)
}

pub struct Variable {
    pub name: Name,
    pub sort: Name,
}

pub struct Assumption {
    pub kind: Assumed,
    pub subject: Subject,
    /// In a role, the position from which it holds, if that is stated.
    pub from: Option<Number>,
    pub at: Span,
}

impl Assumption {
    pub fn terms(&self) -> &[Term] {
        match &self.subject {
            Subject::Term(term) => std::slice::from_ref(term),
            Subject::Absence(terms) => terms,
            Subject::Fact(fact) => &fact.arguments,
        }
    }
}

pub enum Subject {
    Term(Term),
    /// A variable, and an exponent of which it is no factor.
    Absence([Term; 2]),
    Fact(Fact),
}

pub struct Fact {
    pub predicate: Symbol,
    pub arguments: Vec<Term>,
}

/// Wherever the antecedent holds, one of the conclusions does.
pub struct Sentence {
    pub antecedent: Conjunction,
    pub conclusions: Vec<Conjunction>,
    pub source: Sexp,
}

/// Atoms, and the variables that are quantified over them.
pub struct Conjunction {
    pub vars: Vec<Variable>,
    pub atoms: Vec<Atom>,
}

/// An atomic formula. Each becomes exactly one of the model's.
pub struct Atom {
    pub predicate: Predicate,
    pub at: Span,
}

pub enum Predicate {
    Length { role: Name, strand: Term, height: Number },
    Param { role: Name, param: Name, strand: Term, value: Term },
    Hears { listener: Term, message: Term },
    Assumes(Assumed, Term),
    Fact(Fact),
    FreshAt(Assumed, Term, Node),
    Prec(Node, Node),
    CommPair(Node, Node),
    LeadsTo(Node, Node),
    SameLocn(Node, Node),
    StateNode(Node),
    Trans(Node),
    Equal(Term, Term),
    Component(Term, Term),
    Compares { low: Term, high: Term, is_strict: bool },
}

/// Each half is a number in a skeleton, and may be a variable in a formula.
pub struct Node {
    pub strand: Term,
    pub index: Term,
}

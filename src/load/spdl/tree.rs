//! A file of SPDL as it was written.

use crate::syntax::Span;

/// An identifier, whose text is what stands there.
pub type Name = Span;

pub struct Term {
    pub form: Form,
    pub at: Span,
}

pub enum Form {
    Name,
    /// `f(a, b)`
    Call(Name, Vec<Term>),
    /// `{a, b}k`
    Encryption(Vec<Term>, Box<Term>),
    /// `(a, b)`
    Tuple(Vec<Term>),
}

pub struct Statement {
    pub kind: Construct,
    pub at: Span,
}

pub enum Construct {
    Protocol {
        name: Name,
        roles: Vec<Name>,
        body: Vec<Statement>,
    },
    Role {
        name: Name,
        is_singular: bool,
        body: Vec<Statement>,
    },
    Declaration(Declaration),
    Usertype(Vec<Name>),
    Macro(Name, Vec<Term>),
    /// `inversekeys`, or `inversekeyfunctions`.
    Inverses {
        halves: [Term; 2],
        are_functions: bool,
    },
    Compromised(Vec<Term>),
    Untrusted(Vec<Term>),
    Option(Span),
    /// `run` and `knows`, which Scyther reads and does not use.
    Idle(&'static str),
    Event {
        verb: Verb,
        label: Option<Name>,
        terms: Vec<Term>,
    },
    Match {
        sides: [Term; 2],
        is_negated: bool,
    },
}

pub struct Declaration {
    pub keyword: Keyword,
    pub is_secret: bool,
    pub names: Vec<Name>,
    pub types: Vec<Name>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keyword {
    Const,
    Fresh,
    Var,
    Hashfunction,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verb {
    Send,
    Recv,
    Claim,
}

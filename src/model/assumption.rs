//! What a skeleton assumes beyond its strands and their order.

use crate::algebra::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Assumed {
    /// No message carries the atom.
    NonOrig,
    /// The adversary does not originate the atom.
    PenNonOrig,
    /// The atom is first carried by one transmission at most.
    UniqOrig,
    /// The atom first appears, carried or not, in one transmission at most.
    UniqGen,
    /// The term is a pair: a variable, and an exponent of which it is no factor.
    Absent,
    /// The value is never an initial state: where it is loaded, a regular strand stored it.
    GenState,
    /// The adversary cannot read the channel.
    Confidential,
    /// The adversary cannot write to the channel.
    Authentic,
    /// The term is a predicate with its arguments.
    Fact,
    /// The term is a listener strand whose group element came straight from a regular strand.
    Precursor,
}

impl Assumed {
    /// In the order in which a skeleton lists them.
    pub const ALL: [Assumed; 10] = [
        Assumed::NonOrig,
        Assumed::PenNonOrig,
        Assumed::UniqOrig,
        Assumed::UniqGen,
        Assumed::Absent,
        Assumed::Precursor,
        Assumed::GenState,
        Assumed::Confidential,
        Assumed::Authentic,
        Assumed::Fact,
    ];

    /// The key in a `defskeleton`.
    pub fn key(self) -> &'static str {
        match self {
            Assumed::NonOrig => "non-orig",
            Assumed::PenNonOrig => "pen-non-orig",
            Assumed::UniqOrig => "uniq-orig",
            Assumed::UniqGen => "uniq-gen",
            Assumed::Absent => "absent",
            Assumed::GenState => "gen-st",
            Assumed::Confidential => "conf",
            Assumed::Authentic => "auth",
            Assumed::Fact => "facts",
            Assumed::Precursor => "precur",
        }
    }

    /// The predicate in a formula, if there is one.
    pub fn predicate(self) -> Option<&'static str> {
        match self {
            Assumed::NonOrig => Some("non"),
            Assumed::PenNonOrig => Some("pnon"),
            Assumed::UniqOrig => Some("uniq"),
            Assumed::UniqGen => Some("ugen"),
            Assumed::GenState | Assumed::Confidential | Assumed::Authentic => Some(self.key()),
            Assumed::Fact => Some("fact"),
            Assumed::Absent | Assumed::Precursor => None,
        }
    }

    pub fn of(self, term: Term) -> Assumption {
        Assumption { kind: self, term }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Assumption {
    pub kind: Assumed,
    pub term: Term,
}

impl Assumption {
    /// Whether it keeps an atom from the adversary without saying that the atom is fresh.
    pub fn is_secrecy(self) -> bool {
        matches!(self.kind, Assumed::NonOrig | Assumed::PenNonOrig)
    }

    pub fn map(self, change: impl FnOnce(Term) -> Term) -> Self {
        self.kind.of(change(self.term))
    }
}

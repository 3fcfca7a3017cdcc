//! What a skeleton assumes beyond its strands and their order, and where a unique value starts on a
//! strand (Guttman, section 2.4).

use super::Event;
use crate::algebra::{Bounds, Term};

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

    /// Whether it is a comparison that is true of all numbers, which no run need list.
    pub fn is_trivial(self) -> bool {
        self.kind == Assumed::Fact
            && self.term.comparison().is_some_and(|it| Bounds::default().entails(it))
    }

    pub fn map(self, change: impl FnOnce(Term) -> Term) -> Self {
        self.kind.of(change(self.term))
    }
}

impl Assumption {
    pub fn is_uniqueness(self) -> bool {
        matches!(self.kind, Assumed::UniqOrig | Assumed::UniqGen)
    }

    /// The position of the first event that has this unique value. One that is `uniq-orig` must be
    /// carried. One that is `uniq-gen` may stand anywhere, and so may its inverse.
    pub fn first_in(self, trace: &[Event]) -> Option<usize> {
        let atom = self.term;
        match self.kind {
            Assumed::UniqOrig => trace.iter().position(|event| event.message.carries_atom(atom)),
            Assumed::UniqGen => {
                trace.iter().position(|event| event.message.contains(atom.uninverted()))
            }
            _ => None,
        }
    }

    /// Where the value originates or is generated: at the first event that has it, if that is a
    /// transmission. A run that only used the value, as a key say, does not start it by finishing.
    pub fn start_in(self, trace: &[Event]) -> Option<usize> {
        self.first_in(trace).filter(|&at| trace[at].is_send() && !trace[at].is_notice())
    }
}

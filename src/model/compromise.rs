//! What the adversary may be given, and when: `drop` and `leak-after` (docs/semantics.md).

use super::RoleId;
use crate::algebra::{Sort, Term};

/// In the order of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum When {
    AnyTime,
    /// Once the claimant has ended.
    AfterRun,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Secret {
    /// A long-term key, or a variable of the run or its inverse.
    Term(Term),
    AllExponents,
    /// An atom of a role, as any run of that role has it.
    Kept(Kept),
    /// A term of the run that is no atom or exponent. What it carries, the run has carried before.
    Message(Term),
    OfOthers(OtherRuns),
}

/// The `key` of each finished run of `role` but the claimant and its partners: `drop-others`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OtherRuns {
    pub role: RoleId,
    /// Over the parameters of that role.
    pub key: Term,
    /// If its runs can be partners, a term of the claimant and one of theirs that are then equal.
    pub partner: Option<(Term, Term)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kept {
    pub role: RoleId,
    /// Over the parameters of that role.
    pub atom: Term,
    /// Whether the role draws it fresh or is sent it. If not, nothing but chance could make it a
    /// `uniq-orig` value, and such a value is not given up.
    pub may_be_fresh: bool,
}

impl Secret {
    /// It, if it is an atom or an exponent of the claimant.
    pub fn term(self) -> Option<Term> {
        match self {
            Secret::Term(term) => Some(term),
            _ => None,
        }
    }

    /// It, if it is revealed as a whole message, which the adversary may take apart.
    pub fn message(self) -> Option<Term> {
        match self {
            Secret::Message(term) | Secret::OfOthers(OtherRuns { key: term, .. }) => Some(term),
            Secret::Term(_) | Secret::AllExponents | Secret::Kept(_) => None,
        }
    }

    pub fn map(self, change: impl FnOnce(Term) -> Term) -> Secret {
        match self {
            Secret::Term(term) => Secret::Term(change(term)),
            _ => self,
        }
    }

    /// Whether giving up this secret gives up `atom`, whatever other runs there are. An exponent
    /// gives up its factors.
    pub fn covers(self, atom: Term) -> bool {
        match self {
            Secret::Term(term) if term.sort() == Sort::Expt => term.power_of(atom) != 0,
            Secret::Term(term) => term == atom,
            Secret::AllExponents => atom.sort() == Sort::Rndx,
            Secret::Kept(_) | Secret::Message(_) | Secret::OfOthers(_) => false,
        }
    }

    /// Whether it can cover an instance of `atom`.
    pub fn may_cover(self, atom: Term) -> bool {
        match self {
            Secret::Term(term) if term.sort() != Sort::Expt => may_be(atom, term),
            Secret::Kept(kept) => may_be(atom, kept.atom),
            Secret::Term(_) | Secret::AllExponents => atom.sort() == Sort::Rndx,
            Secret::Message(_) | Secret::OfOthers(_) => false,
        }
    }
}

/// Whether two atoms, of any roles, have an instance in common.
pub(super) fn may_be(atom: Term, other: Term) -> bool {
    let form = |term: Term| (term.op(), term.uninverted().op());
    match atom.is_long_term() && other.is_long_term() {
        true => form(atom) == form(other),
        false => atom.sort() == other.sort(),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reveal {
    pub secret: Secret,
    pub when: When,
}

/// The reveals that a problem allows. Its terms are over the problem's variables.
#[derive(Clone, Debug, Default)]
pub struct Compromise {
    pub reveals: Vec<Reveal>,
    /// What the claimants assume secret, each with the time from which it may be revealed, if it
    /// ever may. This holds even where it is also the value of a secret that may go sooner.
    pub guarded: Vec<(Term, Option<When>)>,
    /// The position at which each claimant ends. They are the problem's first strands.
    pub ends: Vec<usize>,
}

impl Compromise {
    /// Whether `atom` may be revealed at this time, where each term has the value that `image` gives.
    /// `is_kept` tells whether a run keeps the atom as that secret.
    pub fn permits(
        &self,
        (atom, when): (Term, When),
        image: impl Fn(Term) -> Term,
        is_kept: impl Fn(Kept) -> bool,
    ) -> bool {
        let gives = |reveal: &Reveal| match reveal.secret {
            _ if reveal.when != when => false,
            Secret::Kept(kept) => is_kept(kept),
            secret => secret.map(&image).covers(atom),
        };
        let forbids = |&(term, from): &(Term, Option<When>)| {
            from.is_none_or(|from| when < from) && image(term) == atom
        };
        self.reveals.iter().any(gives) && !self.guarded.iter().any(forbids)
    }

    /// Whether an exponent that a run generates may be revealed.
    pub fn reaches_generated_exponents(&self) -> bool {
        self.reveals.iter().any(|reveal| match reveal.secret {
            Secret::Term(term) => term.sort().is_exponent() && !term.is_static_exponent(),
            Secret::AllExponents => true,
            Secret::Kept(Kept { atom, .. }) => atom.sort() == Sort::Rndx && atom.var().is_some(),
            Secret::Message(_) | Secret::OfOthers(_) => false,
        })
    }
}

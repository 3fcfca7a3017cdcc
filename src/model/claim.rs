//! Claims, the short way to ask about secrecy and agreement, and `leak-old`.

use std::fmt;

use super::{Assumption, Disjunct, Reveal, RoleId, Rule, When};
use crate::algebra::{Symbol, Term, Var};
use crate::syntax::{Location, Sexp};

/// A claim about every run of a role that has gone far enough. Its terms are over that role's parameters.
#[derive(Clone, Debug)]
pub struct Claim {
    pub property: Property,
    /// The position at which a claimant ends, if that is not its role's last: `(at POSITION)`.
    pub at: Option<usize>,
    /// The names whose keys are safe, if those are not all of the role's: `(trust NAME...)`.
    pub trusted: Option<Vec<Var>>,
    /// What the adversary may be given: `(drop ...)`, `(leak-after ...)` and `forward-secret`.
    pub reveals: Vec<Reveal>,
    /// Whether it is written as `forward-secret`.
    pub is_forward: bool,
    /// The keys that it drops only to assume them in its own way, and so does not give up.
    pub restated: Vec<Term>,
    /// What it assumes besides: `(non-orig ...)`, `(uniq-orig ...)`, `(auth ...)` and the like.
    pub added: Vec<Assumption>,
    /// The rule by which the fact of `(with-partner ...)`, which is among those, calls for a partner.
    pub partner_rule: Option<Rule>,
    /// The partner, if this is one of the automatic agreements with it. They go from strong to weak.
    pub ladder: Option<RoleId>,
    pub label: Option<Label>,
    pub source: Sexp,
    pub location: Location,
}

/// What reports call a claim: `(label "ns3,I" "Secret_i1" "ni")`. It has no bearing on a verdict.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    /// The protocol and the role.
    pub owner: Symbol,
    pub name: Symbol,
    /// What the claim is about.
    pub argument: Option<Symbol>,
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.name)?;
        self.argument.iter().try_for_each(|argument| write!(f, " {argument}"))
    }
}

impl Claim {
    /// Its label, or else its form.
    pub fn title(&self) -> String {
        self.label.map_or_else(|| self.source.to_string(), |label| label.to_string())
    }

    /// Whether two claims of one role are rungs of one ladder.
    pub fn shares_ladder(&self, other: &Claim) -> bool {
        self.ladder.is_some() && self.ladder == other.ladder
    }

    /// The earliest time at which the claim itself gives up this atom of its role.
    pub fn gives_up(&self, atom: Term) -> Option<When> {
        self.reveals.iter().filter(|it| it.secret.covers(atom)).map(|it| it.when).min()
    }

    /// The term that it claims secret.
    pub fn secret(&self) -> Option<Term> {
        if let Property::Secret(term) = self.property { Some(term) } else { None }
    }

    /// The atom that it claims unguessable.
    pub fn password(&self) -> Option<Term> {
        if let Property::Unguessable(term) = self.property { Some(term) } else { None }
    }

    /// Whether it speaks of what comes after the end.
    pub fn looks_ahead(&self) -> bool {
        self.secret().or(self.password()).is_some()
    }

    /// Whether a reveal at this time can matter.
    pub fn heeds(&self, when: When) -> bool {
        self.looks_ahead() || when == When::AnyTime
    }

    /// Whether it gives up more than atoms.
    pub fn reveals_messages(&self) -> bool {
        self.live_reveals().any(|reveal| reveal.secret.message().is_some())
    }

    pub fn live_reveals(&self) -> impl Iterator<Item = Reveal> {
        self.reveals.iter().copied().filter(|reveal| self.heeds(reveal.when))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Property {
    Secret(Term),
    /// After no execution does the adversary have a test for a guess at this atom.
    Unguessable(Term),
    /// Before the run's last event, another run of `partner` has gone far enough to bind the
    /// variables, and so that the terms are equal.
    Agree {
        partner: RoleId,
        /// Each term of the claiming role, with the partner's that it must equal.
        on: Vec<(Term, Term)>,
        /// Whether different runs must have different partners.
        injective: bool,
    },
    /// By the run's end each of these names has acted, or with none, another run of `partner` has.
    Alive {
        partner: RoleId,
        on: Vec<(Var, Var)>,
    },
    /// Every message that leads up to the run's end passed unchanged, and in order, among it and
    /// at most one run of each of these roles.
    Synchronized(Vec<RoleId>),
    /// Each of these is true when the role's parameters have the run's values and `claimant` is
    /// the run. With none, all that is claimed is that there can be such a run.
    Ensures {
        claimant: Var,
        conclusions: Vec<Conclusion>,
    },
}

impl Property {
    /// The role whose run it asks for, and the terms that the two must share.
    pub fn partner(&self) -> Option<(RoleId, Vec<(Term, Term)>)> {
        match self {
            Property::Agree { partner, on, .. } => Some((*partner, on.clone())),
            Property::Alive { partner, on } => {
                Some((*partner, on.iter().map(|(mine, its)| (mine.term(), its.term())).collect()))
            }
            _ => None,
        }
    }
}

/// It is true if one of its cases is. Their existentials are numbered after the claimant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conclusion {
    pub cases: Vec<Disjunct>,
    /// What to tell the analyst if it is false.
    pub failure: Option<Symbol>,
}

/// `(leak-old TERM ROLE...)`: each role, with the term over its own variables. They share a sort.
#[derive(Clone, Debug)]
pub struct LeakOld {
    pub holders: Vec<(RoleId, Term)>,
}

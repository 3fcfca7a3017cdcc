//! Goals and rules: sentences that say "wherever this holds, one of these does too".

use smallvec::{SmallVec, smallvec};

use super::{Assumed, Assumption, RoleId};
use crate::algebra::{Comparison, Symbol, Term, Var};

/// A node in a formula. Each half is a variable or a numeral, of sort `Strd` and `Indx`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeTerm {
    pub strand: Term,
    pub index: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    /// `(p "role" z height)`: that much of the strand is an instance of the role, whichever
    /// role the strand was drawn from. The height has sort `Indx`.
    Length {
        role: RoleId,
        strand: Term,
        height: Term,
    },
    /// `(p "role" "param" z value)`: likewise up to the first use of the parameter with this
    /// number, and it has this value there.
    Param {
        role: RoleId,
        param: usize,
        strand: Term,
        value: Term,
    },
    Prec(NodeTerm, NodeTerm),
    /// `non`, `pnon`, `uniq`, `ugen`, `gen-st`, `conf`, `auth` and `fact`.
    Assumes(Assumption),
    /// `uniq-at` with `UniqOrig`, and `ugen-at` with `UniqGen`.
    FreshAt(Assumption, NodeTerm),
    /// The first node sends what the second receives.
    CommPair(NodeTerm, NodeTerm),
    /// The first node stores what the second later loads.
    LeadsTo(NodeTerm, NodeTerm),
    SameLocn(NodeTerm, NodeTerm),
    StateNode(NodeTerm),
    /// The node is part of a transition.
    Trans(NodeTerm),
    Equal(Term, Term),
    /// The first term is among the second's parts once all tuples are taken apart.
    Component(Term, Term),
    /// What only the lemmas of a proof say. No model can spell it.
    InProof(Predicate, Term, Term),
}

/// One that speaks of a single term has it in both places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Predicate {
    /// The strand is a run of this very role, of at least that height.
    RunOf(RoleId),
    Claimant,
    /// The adversary gets the term at some time.
    Known,
    /// The first term is the second, or lies within its tuples, encryptions and hashes.
    Subterm {
        is_proper: bool,
    },
}

impl Atom {
    pub fn comparing(comparison: Comparison) -> Atom {
        Atom::Assumes(Assumed::Fact.of(comparison.fact()))
    }

    /// What it says of two numbers. A comparison is true by their values, and not by being assumed.
    pub fn comparison(self) -> Option<Comparison> {
        if let Atom::Assumes(assumed) = self { assumed.term.comparison() } else { None }
    }

    pub fn map(self, mut change: impl FnMut(Term) -> Term) -> Atom {
        let mut atom = self;
        atom.terms_mut().into_iter().for_each(|term| *term = change(*term));
        atom
    }

    pub fn terms(mut self) -> SmallVec<[Term; 4]> {
        self.terms_mut().into_iter().map(|term| *term).collect()
    }

    fn terms_mut(&mut self) -> SmallVec<[&mut Term; 4]> {
        match self {
            Atom::Length { strand: a, height: b, .. }
            | Atom::Param { strand: a, value: b, .. }
            | Atom::Equal(a, b)
            | Atom::InProof(_, a, b)
            | Atom::Component(a, b) => smallvec![a, b],
            Atom::Prec(m, n)
            | Atom::CommPair(m, n)
            | Atom::LeadsTo(m, n)
            | Atom::SameLocn(m, n) => {
                smallvec![&mut m.strand, &mut m.index, &mut n.strand, &mut n.index]
            }
            Atom::Assumes(assumption) => smallvec![&mut assumption.term],
            Atom::FreshAt(fresh, n) => smallvec![&mut fresh.term, &mut n.strand, &mut n.index],
            Atom::StateNode(n) | Atom::Trans(n) => smallvec![&mut n.strand, &mut n.index],
        }
    }
}

/// `(forall (universals) (implies antecedent (or conclusions...)))`. With no conclusions, the
/// antecedent must never hold. Every variable is a parameter with a number of its own.
#[derive(Clone, Debug)]
pub struct Sentence {
    /// Each occurs in the antecedent.
    pub universals: Vec<Var>,
    pub antecedent: Vec<Atom>,
    pub conclusions: Vec<Disjunct>,
}

impl Sentence {
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        let existentials = self.conclusions.iter().flat_map(|disjunct| &disjunct.existentials);
        self.universals.iter().chain(existentials).copied()
    }

    pub fn concluded(&self) -> impl Iterator<Item = Atom> {
        self.conclusions.iter().flat_map(|disjunct| &disjunct.atoms).copied()
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.antecedent.iter().copied().chain(self.concluded())
    }

    /// The same sentence, with the opposite of each comparison of its antecedent as a further case.
    /// It then applies to numbers whose order is still open.
    pub fn into_rule(mut self) -> Sentence {
        let opposites =
            self.antecedent.iter().filter_map(|atom| Some(atom.comparison()?.negated()));
        let case = |it| Disjunct { existentials: Vec::new(), atoms: vec![Atom::comparing(it)] };
        self.conclusions.extend(opposites.map(case));
        self.antecedent.retain(|atom| atom.comparison().is_none());
        self
    }

    pub fn mentions_role(&self, id: RoleId) -> bool {
        self.atoms().any(
            |atom| matches!(atom, Atom::Length { role, .. } | Atom::Param { role, .. } if role == id),
        )
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Disjunct {
    pub existentials: Vec<Var>,
    pub atoms: Vec<Atom>,
}

/// A sentence that every execution is taken to satisfy.
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: Symbol,
    pub sentence: Sentence,
    /// The role whose statement this is, unless it is a rule of the whole protocol. The strand that
    /// the statement speaks of is then the last universal.
    pub owner: Option<RoleId>,
}

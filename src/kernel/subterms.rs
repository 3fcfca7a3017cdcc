//! What follows from one term lying within another, as an old key does within the keys derived from
//! it. "Within" goes only through tuples and functions, which no substitution takes away.

use super::constraints::Constraints;
use super::facts::Fact;
use crate::algebra::{Args, Class, Term};

fn immediate_subterms(term: Term) -> Args {
    match term.class() {
        Class::Tuple | Class::Function { .. } => term.args(),
        Class::Variable | Class::Key | Class::Element | Class::Product => Args::default(),
        Class::Sum | Class::Number | Class::Frame => Args::default(),
    }
}

impl Constraints {
    fn subterm_facts(&self) -> impl Iterator<Item = (Term, Term, bool)> + Clone {
        self.facts.iter().filter_map(|fact| match *fact {
            Fact::Subterm(part, whole, is_proper) => Some((part, whole, is_proper)),
            _ => None,
        })
    }

    /// Whether a path leads down from `whole` to `part`, by arguments and by facts.
    pub fn has_subterm(&self, whole: Term, part: Term, is_proper: bool) -> bool {
        let (mut reached, mut next) = (vec![(whole, false)], 0);
        while let Some(&(term, is_lower)) = reached.get(next) {
            if term == part && (is_lower || !is_proper) {
                return true;
            }
            let stated = self.subterm_facts().filter(|fact| fact.1 == term);
            let stated = stated.map(|(inner, _, is_proper)| (inner, is_lower || is_proper));
            for below in immediate_subterms(term).iter().map(|&arg| (arg, true)).chain(stated) {
                reached.extend((!reached.contains(&below)).then_some(below));
            }
            next += 1;
        }
        false
    }

    /// Whether a term would lie within itself, or within one that has nothing in it.
    pub fn has_impossible_subterm(&self) -> bool {
        self.subterm_facts().any(|(part, whole, is_proper)| {
            is_proper && is_leaf(whole) || self.has_subterm(part, whole, !is_proper)
        })
    }

    /// Two terms that must be equal, since the one cannot be properly within the other.
    pub fn equal_subterms(&self) -> Option<(Term, Term)> {
        let mut pairs = self.subterm_facts().map(|(part, whole, _)| (part, whole));
        pairs.find(|&(part, whole)| {
            part != whole && (is_leaf(whole) || self.has_subterm(part, whole, false))
        })
    }
}

/// Whether no instance has a proper subterm.
fn is_leaf(term: Term) -> bool {
    !term.is_indeterminate() && !term.is_sum() && immediate_subterms(term).is_empty()
}

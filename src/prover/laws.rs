//! Finding where a case does not yet bear out a law.

use rustc_hash::FxHashSet;

use super::witness::Finder;
use crate::algebra::{Op, Term};
use crate::kernel::{Case, Law, Obligation};
use crate::model::{Assumed, Atom};

/// The most instances in one `apply-all`.
const MOST_INSTANCES: usize = 64;

/// An instance of a law whose antecedent is true of a case, and whose conclusion is not seen to be.
pub struct Breach {
    pub law: usize,
    pub hints: Vec<usize>,
    pub values: Vec<Term>,
}

/// Whether the law with this number has been applied to these values.
pub type IsSpent<'a> = &'a dyn Fn(usize, &[Term]) -> bool;

/// The names of the facts that a law needs.
fn needs(law: &Law) -> impl Iterator<Item = Op> {
    law.sentence.antecedent.iter().filter_map(|atom| match *atom {
        Atom::Assumes(it) if it.kind == Assumed::Fact && atom.comparison().is_none() => {
            it.term.op()
        }
        _ => None,
    })
}

/// The laws whose facts the case has. Those that need its newest come first, so that a chain of rules
/// is followed with no look at the links behind.
pub fn relevant<'a>(obligation: &'a Obligation, case: &Case) -> [Vec<(usize, &'a Law)>; 2] {
    let facts = case.given.assumptions().filter(|it| it.kind == Assumed::Fact);
    let names = facts.filter_map(|it| it.term.op());
    let (newest, all) = (names.clone().last(), FxHashSet::from_iter(names));
    let laws = obligation.laws().enumerate();
    let laws = laws.filter(|(_, law)| needs(law).all(|name| all.contains(&name)));
    <[_; 2]>::from(laws.partition(|(_, law)| needs(law).any(|name| Some(name) == newest)))
}

pub fn breaches(
    (obligation, case): (&Obligation, &Case),
    (number, law): (usize, &Law),
    is_spent: IsSpent,
    most: usize,
) -> Vec<Breach> {
    let found =
        Finder::new(obligation, case).breaches(law, &|values| is_spent(number, values), most);
    found.into_iter().map(|(hints, values)| Breach { law: number, hints, values }).collect()
}

/// Lemmas are left out, since a proof numbers them anew.
pub fn is_plain(obligation: &Obligation, (number, law): (usize, &Law)) -> bool {
    number < obligation.basis.laws.len() && law.plain_conclusion().is_some()
}

/// Some breaches that can be mended at once, and in one way.
pub fn plain_breaches(
    (obligation, case): (&Obligation, &Case),
    laws: &[(usize, &Law)],
    is_spent: IsSpent,
) -> Vec<Breach> {
    let mut found = Vec::new();
    for &law in laws.iter().filter(|&&law| is_plain(obligation, law)) {
        found.extend(breaches((obligation, case), law, is_spent, MOST_INSTANCES - found.len()));
        if found.len() == MOST_INSTANCES {
            break;
        }
    }
    found
}

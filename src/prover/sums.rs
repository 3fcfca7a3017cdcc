//! The steps that sums call for.
//!
//! What the adversary knows is first restated so that each sum with a `mesg` variable is a variable. The
//! other sums are then added to those until no variable is left, and each result is taken apart.

use std::cmp::Reverse;

use super::repeats::renamed;
use crate::algebra::{Class, Elimination, Sort, Term};
use crate::kernel::{Case, Combination, Fact, Moment, Step, is_rigid};

/// A step that is sure to be needed.
pub fn forced(case: &Case) -> Option<Step> {
    let pick = || case.summands().position(|(_, sum)| !sum.is_indeterminate()).map(Step::Pick);
    let invert = || case.openings().position(|(it, _)| it.args()[1].is_sum()).map(Step::Invert);
    pick().or_else(invert).or_else(|| renaming(case)).or_else(|| addition(case))
}

/// The known sums and `mesg` variables, each with its number and how many events it comes before. The
/// earliest is first.
fn vectors(case: &Case) -> Vec<(usize, Term, usize)> {
    let known = case.timeline.known().iter().copied().enumerate();
    let vectors =
        known.filter(|&(_, term)| term.is_sum() || term.is_indeterminate() && case.knows(term));
    let later = |term: Term| {
        let events = case.given.events().map(|(node, _)| Moment::Event(node));
        events.filter(|&event| case.timeline.is_earlier(Moment::Knows(term), event)).count()
    };
    let mut vectors: Vec<_> = vectors.map(|(number, term)| (number, term, later(term))).collect();
    vectors.sort_by_key(|&(_, term, later)| (Reverse(later), term.is_sum()));
    vectors
}

/// A sum gets the name of one of its variables, unless the adversary has that one as soon.
fn renaming(case: &Case) -> Option<Step> {
    let mut had = Vec::new();
    vectors(case).into_iter().find_map(|(known, term, _)| {
        had.push(term);
        let variable = term.free_summands().find(|variable| !had.contains(variable))?;
        Some(Step::Rename { known, summand: term.summands().position(|it| it == variable)? })
    })
}

fn addition(case: &Case) -> Option<Step> {
    let mut rows = Elimination::default();
    let is_news = |known: &[usize], of| {
        let addends: Vec<Term> = known.iter().map(|&it| case.timeline.known()[it]).collect();
        case.add(&addends, of).is_some_and(|facts| !facts.is_empty())
    };
    for (number, term, _) in vectors(case) {
        let row = rows.insert(number, term, Term::is_indeterminate);
        if let Some(row) = row.filter(|row| !row.sum.is_zero() && is_news(&row.numbers, None)) {
            return Some(Step::Add { known: row.numbers, of: None });
        }
    }
    case.given.combinations().enumerate().find_map(|(number, combination)| {
        let row = rows.reduce(combination.rest);
        let is_clear = !row.numbers.is_empty() && !row.sum.is_zero() && !has_variable(row.sum);
        (is_clear && is_news(&row.numbers, Some(combination)))
            .then_some(Step::Add { known: row.numbers, of: Some(number) })
    })
}

fn has_variable(sum: Term) -> bool {
    sum.summands().any(Term::is_indeterminate)
}

/// Each `pivot` that could be taken, with its summand and its combination.
pub fn pivots(case: &Case) -> Vec<(Step, Term, Combination)> {
    let mut pivots = Vec::new();
    for (number, combination) in case.given.combinations().enumerate() {
        let rest = combination.rest;
        if !has_variable(rest)
            && rest.summands().all(|it| it.class() != Class::Product)
            && !is_represented(case, combination)
        {
            let step = |summand| Step::Pivot { combination: number, summand };
            pivots.extend(
                rest.summands().enumerate().map(|(at, summand)| (step(at), summand, combination)),
            );
        }
    }
    pivots
}

/// The `mesg` variables that stand in the way of a combination.
pub fn awaited(case: &Case) -> impl Iterator<Item = Term> {
    let sums = case.given.combinations().map(|it| it.rest).chain(case.summands().map(|it| it.1));
    sums.flat_map(Term::summands).filter(|&it| it.is_indeterminate() && !case.knows(it))
}

/// Whether the first of a family is being taken apart in place of what is left of `combination`.
fn is_represented(case: &Case, combination: Combination) -> bool {
    case.given.facts.iter().any(|fact| {
        matches!(*fact, Fact::Shortest(family, first) if combination.whole() != first && family.has(combination.rest))
    })
}

/// The induction on a term that is left of a combination, when one like it was left before. If it
/// `is_eager`, the first that is left stands at once for all with its names.
pub fn induction(case: &Case, is_eager: bool) -> Option<Step> {
    let is_first = !case.given.facts.iter().any(|fact| matches!(fact, Fact::Shortest(..)));
    case.given.combinations().enumerate().find_map(|(number, combination)| {
        let rest = combination.rest;
        let is_plain =
            matches!(rest.class(), Class::Function { .. }) && is_rigid(rest) && !rest.may_reduce();
        let mut earlier = combination.used.args().iter().rev().scan(rest, |sum, &generator| {
            *sum = sum.xor(generator);
            Some(*sum)
        });
        let nameless = || {
            let free = rest.vars().enumerate().filter(|(_, var)| var.sort() != Sort::Name);
            Some(Vec::from_iter(free.map(|(at, _)| at)))
                .filter(|free| is_eager && is_first && !free.is_empty())
        };
        let free = earlier.find_map(|earlier| renamed(rest, earlier)).or_else(nameless)?;
        (is_plain && !is_represented(case, combination))
            .then_some(Step::Shortest { combination: number, free })
    })
}

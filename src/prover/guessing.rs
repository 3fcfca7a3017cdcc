//! The steps that a guess calls for. The verifier is looked into first. Its case then closes if what it
//! lacks does not lead back to the guess, or if it needs a secret.

use crate::algebra::{Class, Sort, Term};
use crate::kernel::{Case, Fact, Moment, Step, has_component, is_rigid};

/// A step that is sure to be needed.
pub fn forced(case: &Case) -> Option<Step> {
    let unbuilt = otherwise(case).filter(|(term, redex)| term == redex);
    unbuilt.filter(|_| case.given.has_guess).find_map(|(term, _)| learning(case, term))
}

/// The steps that follow what is lacked, or look for a second way to a term, each with its topic.
pub fn steps(case: &Case) -> Vec<(Step, Term)> {
    if !case.given.has_guess {
        return Vec::new();
    }
    let of_lacked = unexplained(case).filter_map(|(term, lacked)| {
        let lack = way(case, lacked).map(|way| Step::Lack { term, way });
        Some((lack.or_else(|| learning(case, lacked))?, lacked))
    });
    let again = otherwise(case).filter_map(|(term, _)| Some((learning(case, term)?, term)));
    of_lacked.chain(again).collect()
}

fn learning(case: &Case, term: Term) -> Option<Step> {
    let is_due =
        is_rigid(term) && term.class() != Class::Frame && case.learned().all(|it| it != term);
    case.timeline.known().get_index_of(&term).filter(|_| is_due).map(Step::Learn)
}

fn otherwise(case: &Case) -> impl Iterator<Item = (Term, Term)> {
    let pair = |fact: &Fact| {
        if let Fact::Otherwise(term, redex) = *fact { Some((term, redex)) } else { None }
    };
    case.given.facts.iter().filter_map(pair)
}

/// The terms that are lacked, and of which no premise is, each with its number.
fn unexplained(case: &Case) -> impl Iterator<Item = (usize, Term)> {
    let is_lacked = |term: Term| case.given.facts.contains(&Fact::Lacked(term));
    case.given.lacked().enumerate().filter(move |&(_, term)| {
        let has_factor = |fact: &Fact| matches!(*fact, Fact::Factor(atom, whole) if whole == term && is_lacked(atom));
        let premises = case.given.premises_of(term).into_iter().flatten();
        match term.sort() {
            Sort::Expt => !case.given.facts.iter().any(has_factor),
            _ => !premises.into_iter().any(|it| it != term && is_lacked(it)),
        }
    })
}

/// The way to split on a term that is lacked. A sum waits until it has been taken apart.
fn way(case: &Case, term: Term) -> Option<usize> {
    let is_open = |premise: &Term| {
        case.given.combinations().any(|it| it.rest == *premise && is_of(it.whole(), term))
    };
    let mut ways = case.given.premises_of(term).into_iter();
    ways.position(|premises| {
        term.sort() == Sort::Expt || !premises.iter().any(|it| *it == term || is_open(it))
    })
}

fn is_of(whole: Term, term: Term) -> bool {
    whole == term || has_component(whole, term)
}

/// Whether the verifier turns on how `sum` is added up.
pub fn needs_sum(case: &Case, sum: Term) -> bool {
    let terms = case.given.lacked().chain(otherwise(case).map(|(term, _)| term));
    case.given.has_guess && terms.into_iter().any(|term| is_of(sum, term))
}

/// The `mesg` variables on whose values the verifier turns.
pub fn awaited(case: &Case) -> impl Iterator<Item = Term> {
    let terms = case.given.lacked().chain(otherwise(case).map(|(term, _)| term));
    terms.filter(|term| term.is_indeterminate())
}

/// Whether only the claimant needs `term`, and the verifier does not.
pub fn is_aside(case: &Case, term: Term) -> bool {
    let needs = |fact: &Fact| match *fact {
        Fact::Exposed(whole) => {
            let mut parts = whole.components().into_iter();
            parts.any(|it| {
                it == term || case.timeline.is_earlier(Moment::Knows(term), Moment::Knows(it))
            })
        }
        _ => false,
    };
    case.given.has_guess && !case.given.facts.iter().any(needs)
}

//! Noticing that the reasons for a term only go back to another like it, and so on for ever.

use crate::algebra::{Class, Term};
use crate::kernel::{Case, Fact, Family, Moment, Step};

/// Whether `term` is of a family whose first is being looked into in its place.
pub fn is_represented(case: &Case, term: Term) -> bool {
    case.given.facts.iter().any(
        |fact| matches!(*fact, Fact::Least(family, first) if first != term && family.has(term)),
    )
}

/// The induction on a term that is needed to explain a later one of its family.
pub fn induction(case: &Case) -> Option<Step> {
    let is_first = |term| {
        case.given.facts.iter().any(|fact| matches!(*fact, Fact::Least(_, it) if it == term))
    };
    let mut open = case.timeline.known().iter().copied().enumerate().filter(|&(_, term)| {
        matches!(term.class(), Class::Function { .. }) && case.learned().all(|it| it != term)
    });
    open.find_map(|(known, term)| {
        let mut later = case.learned().filter(|&it| {
            it.outline() == term.outline()
                && case.timeline.is_earlier(Moment::Knows(term), Moment::Knows(it))
        });
        later.find_map(|later| {
            let own = term.vars().enumerate().filter(|it| !later.mentions(it.1));
            let (free, blanks): (Vec<usize>, Vec<Term>) =
                own.map(|(at, var)| (at, var.term())).unzip();
            let is_repeat = Family { pattern: term, blanks: Term::cat(&blanks)? }.has(later)
                && free.len() < term.vars().count()
                && !is_first(term)
                && !is_represented(case, term);
            is_repeat.then_some(Step::Least { known, free })
        })
    })
}

//! Noticing that the reasons for a term only go back to another like it, and so on for ever.

use crate::algebra::{Class, Matcher, Term};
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
        matches!(term.class(), Class::Function { .. })
            && !term.has_defined_function()
            && case.learned().all(|it| it != term)
    });
    open.find_map(|(known, term)| {
        let mut later = case.learned().filter(|&it| {
            it.op() == term.op() && case.timeline.is_earlier(Moment::Knows(term), Moment::Knows(it))
        });
        let free = later.find_map(|later| renamed(term, later).or_else(|| grown(term, later)))?;
        (!is_first(term) && !is_represented(case, term)).then_some(Step::Least { known, free })
    })
}

/// The variables of `term` that `later` lacks, if it differs in those alone and shares some other.
pub fn renamed(term: Term, later: Term) -> Option<Vec<usize>> {
    let own = term.vars().enumerate().filter(|it| !later.mentions(it.1));
    let (free, blanks): (Vec<usize>, Vec<Term>) = own.map(|(at, var)| (at, var.term())).unzip();
    // A variable in a sum soon has a value, so there the later term need only be an instance.
    let is_repeat = (later.outline() == term.outline() || term.has_sum())
        && Family { pattern: term, blanks: Term::cat(&blanks)? }.has(later)
        && free.len() < term.vars().count();
    is_repeat.then_some(free)
}

/// The variables of `term` that `later` has something else in place of, if one has grown there, as
/// a counter does, and some other stays.
fn grown(term: Term, later: Term) -> Option<Vec<usize>> {
    let (mut free, mut has_grown) = (Vec::new(), false);
    Matcher::default().each_match(term, later, &mut |found| {
        for (at, var) in term.vars().enumerate() {
            let image = found.apply(var.term());
            free.extend((image != var.term()).then_some(at));
            has_grown |= image != var.term() && image.mentions(var);
        }
        true
    });
    (has_grown && free.len() < term.vars().count()).then_some(free)
}

//! Noticing that the reasons for a term only go back to another like it, and so on for ever.

use crate::algebra::{Class, Matcher, Sort, Term};
use crate::kernel::{Case, Fact, Family, Moment, Obligation, Run, Step, has_component};
use crate::model::Assumed;

/// Whether `term` is of a family whose first is being looked into in its place.
pub fn is_represented(case: &Case, term: Term) -> bool {
    case.given.facts.iter().any(|fact| match *fact {
        Fact::Least(family, first) => first != term && family.has(term),
        Fact::LeastElement(atoms, first) => first != term && has_powers_of(term, (atoms, first)),
        _ => false,
    })
}

fn has_powers_of(term: Term, (atoms, first): (Term, Term)) -> bool {
    let power = |element: Term, atom| element.args()[0].power_of(atom);
    term.class() == Class::Element
        && atoms.args().iter().all(|&atom| power(term, atom) == power(first, atom))
}

pub fn is_induction(step: &Step) -> bool {
    matches!(
        step,
        Step::Least { .. }
            | Step::LeastElement { .. }
            | Step::Earliest { .. }
            | Step::Shortest { .. }
    )
}

/// The step that takes the first of some kind, if one is called for.
pub fn induction(obligation: &Obligation, case: &Case) -> Option<Step> {
    let repeat = earliest(obligation, case).or_else(|| least_term(case));
    repeat.or_else(|| least_element(obligation, case))
}

/// A role that raises what it receives could make an element in endlessly many steps.
fn least_element(obligation: &Obligation, case: &Case) -> Option<Step> {
    let is_unsolved = |term: Term| term.args()[1].power_of(term.args()[0]) != 0;
    if !obligation.basis.keeps_products
        && case.given.assumptions().all(|it| it.kind != Assumed::Absent || !is_unsolved(it.term))
    {
        let mut known = case.timeline.known().iter().copied().enumerate();
        return known.find_map(|(known, term)| {
            let exponent = *term.args().first().filter(|_| term.class() == Class::Element)?;
            let is_lacked = |atom: Term| {
                let hash = atom.args().first().filter(|_| atom.is_scalar());
                (hash.is_some() || case.secrets.iter().any(|it| it.term == atom))
                    && !case.timeline.is_earlier(Moment::Knows(atom), Moment::Knows(term))
            };
            let lacked = exponent.factors().enumerate().filter(|it| is_lacked(it.1));
            let factors: Vec<usize> = lacked.map(|it| it.0).collect();
            let is_new = case.learned().all(|it| it != term)
                && !case.least_elements().any(|least| has_powers_of(term, least));
            (factors.len() > 1 && !exponent.is_open() && is_new)
                .then_some(Step::LeastElement { known, factors })
        });
    }
    None
}

/// An element that comes before the first of a kind, and is written as one of that kind.
pub fn quotient(case: &Case) -> Option<Step> {
    case.least_elements().enumerate().find_map(|(least, (atoms, first))| {
        let known = case.timeline.known().iter().position(|&term| {
            has_powers_of(term, (atoms, first))
                && case.timeline.is_earlier(Moment::Knows(term), Moment::Knows(first))
                && !first.args()[0].over(term.args()[0]).is_open()
        })?;
        Some(Step::Quotient { least, known })
    })
}

/// A chain goes on in a variable that one run of a role has had from another.
fn earliest(obligation: &Obligation, case: &Case) -> Option<Step> {
    let runs = &case.given.runs;
    case.chains().enumerate().filter(|it| it.1.sum.is_none()).find_map(|(number, chain)| {
        let start = chain.start()?;
        runs.iter().enumerate().rev().find_map(|(place, run)| {
            let role = obligation.basis.protocol.role(run.role);
            let has = |run: &Run, param: usize| {
                run.values.get(param).is_some_and(|&value| has_component(value, chain.within))
            };
            let mut params = role.params.iter().enumerate();
            params.find_map(|(param, var)| {
                (var.sort() == Sort::Mesg && has(run, param)).then_some(())?;
                let height = role.height_of(var.term());
                let arrival = |run: &Run| Moment::Event(run.at(height - 1));
                let later = runs.iter().find(|other| {
                    other.role == run.role
                        && has(other, param)
                        && case.timeline.is_earlier(arrival(run), arrival(other))
                })?;
                let same = (0..role.params_at(height).len())
                    .filter(|&it| it != param && run.values[it] == later.values[it]);
                let step =
                    Step::Earliest { chain: number, run: place, param, kept: same.collect() };
                case.timeline.is_earlier(arrival(run), start).then_some(step)
            })
        })
    })
}

/// The induction on a term that is needed to explain a later one of its family.
fn least_term(case: &Case) -> Option<Step> {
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
    // A `mesg` variable, or one in a sum, soon has a value, so the later term need only be an instance.
    let is_open = term.has_sum() || blanks.iter().any(|it| it.is_indeterminate());
    let is_repeat = (later.outline() == term.outline() || is_open)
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

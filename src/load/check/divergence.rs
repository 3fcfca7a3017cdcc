//! Roles must not part ways in the middle of a run of stores.
//!
//! A run of stores happens whole. If a strand that has made its first store could still be an
//! instance of two roles, the two must therefore go on to make the same stores.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use crate::algebra::{Op, Term, Unifier, Var, VarSupply};
use crate::load::draft;
use crate::model::{Event, Protocol, Role, RoleId};
use crate::syntax::{Result, limits};

/// The work allowed for one protocol, in subterms visited.
const WORK: usize = 20_000_000;

const HELP: &str = "tell the roles apart no later than this event, with a tag for instance";

/// Comparing two roles would pass a limit.
struct TooLarge;

/// Gives the two roles at which the work ran out, if it did.
pub fn check(protocol: &Protocol, written: &[draft::Role]) -> Result<Option<[RoleId; 2]>> {
    let stores = |&(id, _): &(RoleId, _)| protocol.role(id).trace.iter().any(is_store);
    let storing: Vec<_> = protocol.role_ids().skip(1).zip(written).filter(stores).collect();
    let budget = Cell::new(WORK);
    for (count, &(later, text)) in storing.iter().enumerate() {
        for &(earlier, earlier_text) in &storing[..count] {
            let (first, second) = (protocol.role(earlier), protocol.role(later));
            match parting_store(first, second, &budget) {
                Ok(None) => {}
                Ok(Some(store)) => {
                    let fault = "agree up to this store, then differ in the stores that follow";
                    return Err(text.events[store]
                        .at
                        .error(format!("roles `{}` and `{}` {fault}", first.name, second.name))
                        .with_related(&earlier_text.events[store].at, "the other role's store")
                        .with_help(HELP));
                }
                Err(TooLarge) => return Ok(Some([earlier, later])),
            }
        }
    }
    Ok(None)
}

fn is_store(event: &Event) -> bool {
    event.is_state() && event.is_send()
}

/// A store up to which one strand can be both roles, yet after which it cannot go on as both.
fn parting_store(
    first: &Role,
    second: &Role,
    budget: &Cell<usize>,
) -> std::result::Result<Option<usize>, TooLarge> {
    let next_store = |role: &Role, at: usize| role.trace.get(at + 1).copied().filter(is_store);
    for (at, (own, other)) in first.trace.iter().zip(&second.trace).enumerate() {
        if own.direction != other.direction || !may_unify(own.message, other.message, budget) {
            break;
        }
        if budget.get() == 0 {
            return Err(TooLarge);
        }
        let next = (next_store(first, at), next_store(second, at));
        if is_store(own) && next != (None, None) {
            charge(
                [first, second].map(|role| &role.trace[..role.trace.len().min(at + 2)]),
                budget,
            )?;
            if differ_next(first, second, at + 1, next) {
                return Ok(Some(at));
            }
        }
    }
    Ok(None)
}

/// Pays for unifying two lists of events. Each `mesg` variable that repeats can multiply the size
/// of the result, and add to its depth.
fn charge(traces: [&[Event]; 2], budget: &Cell<usize>) -> std::result::Result<(), TooLarge> {
    let (mut size, mut factor, mut repeated, mut deepest) = (0, 1usize, 0, 0);
    for trace in traces {
        let mut uses: FxHashMap<Term, usize> = FxHashMap::default();
        for event in trace {
            deepest = deepest.max(depth(event.message));
            each_place(event.message, &mut |term| {
                size += 1;
                if term.is_indeterminate() {
                    *uses.entry(term).or_default() += 1;
                }
            });
        }
        repeated += uses.values().filter(|&&count| count > 1).count();
        factor = uses.values().fold(factor, |product, &count| product.saturating_mul(count));
    }
    let left = budget.get().checked_sub(factor.saturating_mul(size));
    budget
        .set(left.filter(|_| deepest * (repeated + 1) <= 2 * limits::TERM_DEPTH).ok_or(TooLarge)?);
    Ok(())
}

fn each_place(term: Term, visit: &mut impl FnMut(Term)) {
    visit(term);
    term.args().iter().for_each(|&arg| each_place(arg, visit));
}

fn depth(term: Term) -> usize {
    term.args().iter().map(|&arg| depth(arg) + 1).max().unwrap_or(0)
}

/// Whether the roles can share their first `height` events and not the stores that come `next`.
fn differ_next(
    first: &Role,
    second: &Role,
    height: usize,
    next: (Option<Event>, Option<Event>),
) -> bool {
    let mut supply = VarSupply::default();
    let mut copy =
        |role: &Role| role.params.iter().map(|&var| supply.copy_of(var).term()).collect();
    let copies: [Vec<Term>; 2] = [copy(first), copy(second)];
    let equation = |(a, b): (&Event, &Event)| {
        (a.message.instantiate(&copies[0]), b.message.instantiate(&copies[1]))
    };
    let prefix: Vec<(Term, Term)> =
        first.trace[..height].iter().zip(&second.trace).map(equation).collect();
    let mut differ = false;
    Unifier::new(supply).unify_all(prefix.iter().copied(), &mut |unifier| match &next {
        (Some(a), Some(b)) => {
            let fixed: Vec<Var> =
                prefix.iter().flat_map(|&(term, _)| unifier.apply(term).vars()).collect();
            let (a, b) = equation((a, b));
            unifier.unify(a, b, &mut |unifier| differ |= !only_renames(unifier, &fixed));
        }
        _ => differ = true,
    });
    differ
}

fn only_renames(unifier: &Unifier, vars: &[Var]) -> bool {
    let mut sources = FxHashMap::default();
    vars.iter().all(|&var| {
        let image = unifier.apply(var.term()).var().filter(|image| image.sort() == var.sort());
        image.is_some_and(|image| *sources.entry(image).or_insert(var) == var)
    })
}

/// Whether two terms have the same form, or `budget` runs out. Unlike unification this takes
/// linear time.
pub fn may_unify(first: Term, second: Term, budget: &Cell<usize>) -> bool {
    budget.set(budget.get().saturating_sub(1));
    let is_open =
        |term: Term| term.is_indeterminate() || term.defined_function().is_some() || term.is_sum();
    if budget.get() == 0 || is_open(first) || is_open(second) {
        return true;
    }
    let is_open_key = |term: Term| term.op() == Some(Op::Invk) && term.args()[0].var().is_some();
    match (first.op(), second.op()) {
        (Some(Op::Plus(_)), _) | (_, Some(Op::Plus(_))) => first.sort() == second.sort(),
        (Some(one), Some(other)) if !is_open_key(first) && !is_open_key(second) => {
            let mut args = first.args().iter().zip(second.args());
            one == other && args.all(|(&a, &b)| may_unify(a, b, budget))
        }
        _ => {
            first.sort() == second.sort()
                || first.sort().is_exponent() && second.sort().is_exponent()
        }
    }
}

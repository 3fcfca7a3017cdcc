//! A `match` becomes a substitution if nothing that its role has done so far could tell.

use rustc_hash::FxHashMap;

use super::system::{Instruction, Property, Storage, System};
use super::term::{Id, Term};
use crate::model::Direction;
use crate::syntax::limits;

/// A `match` is not substituted if that would make its role larger than this.
const LARGEST_ROLE: usize = 4000;

/// The steps without each `match` that a substitution can replace.
pub fn substituted(mut steps: Vec<Instruction>, system: &System) -> Vec<Instruction> {
    let mut next = 0;
    while next < steps.len() {
        match without_match(&steps, next, system) {
            Some(rest) => steps = rest,
            None => next += 1,
        }
    }
    steps
}

fn without_match(steps: &[Instruction], place: usize, system: &System) -> Option<Vec<Instruction>> {
    let Instruction::Match { is_negated: false, .. } = &steps[place] else { return None };
    let is_quiet = |step: &Instruction| match step {
        Instruction::Transfer(transfer) => transfer.direction == Direction::Recv,
        Instruction::Claim(claim) => matches!(claim.property, Property::Running(..)),
        Instruction::Match { .. } => false,
    };
    let since = steps[..place].iter().rposition(|step| !is_quiet(step)).map_or(0, |last| last + 1);
    let mut steps = steps.to_vec();
    loop {
        let firsts = first_uses(&mut steps)?;
        let first = |id: Id| firsts.get(&id).copied().unwrap_or(place);
        let Instruction::Match { pattern, value, .. } = &steps[place] else { return None };
        if value.atoms().any(|(id, _)| system[id].kind == Storage::Variable && first(id) >= place) {
            return None;
        }
        let Some((left, right)) = pattern.differences(value).into_iter().next() else {
            steps.remove(place);
            return Some(steps);
        };
        let (variable, value) =
            [(&left, &right), (&right, &left)].into_iter().find_map(|(a, b)| {
                let variable = a.id().filter(|&id| admits(system, id, b) && !b.mentions(id))?;
                // What can be any term must stay where it was first received.
                let mut loose = b.atoms().filter(|&(id, _)| system[id].is_loose());
                let is_kept =
                    loose.all(|(id, _)| first(id) >= place || first(id) <= first(variable));
                (first(variable) >= since && is_kept).then_some((variable, b))
            })?;
        for term in steps.iter_mut().flat_map(Instruction::terms_mut) {
            *term = term.with(variable, value);
        }
    }
}

/// The step that first has each symbol, unless the steps are too large to substitute in.
fn first_uses(steps: &mut [Instruction]) -> Option<FxHashMap<Id, usize>> {
    let (mut firsts, mut room) = (FxHashMap::default(), LARGEST_ROLE);
    for (place, step) in steps.iter_mut().enumerate().rev() {
        for term in step.terms_mut() {
            room = room.checked_sub(term.size()).filter(|_| term.depth() < limits::NESTING / 2)?;
            firsts.extend(term.atoms().map(|(id, _)| (id, place)));
        }
    }
    Some(firsts)
}

/// Whether a variable can stand for every value of `term`.
fn admits(system: &System, id: Id, term: &Term) -> bool {
    let (variable, value) = (&system[id], term.id().map(|other| &system[other]));
    let fits = value.is_some_and(|it| {
        !it.is_open() && !it.types.is_empty() && it.types.iter().all(|t| variable.types.contains(t))
    });
    variable.kind == Storage::Variable && (variable.is_open() || fits)
}

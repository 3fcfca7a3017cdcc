//! Roles must not part ways in the middle of a run of stores.
//!
//! A run of stores happens whole. If a strand that has made its first store could still be an
//! instance of two roles, the two must therefore go on to make the same stores.

use super::role::RoleText;
use crate::algebra::{Term, Unifier, Var, VarSupply, take_overflow};
use crate::model::{Event, Protocol, Role, RoleId};
use crate::syntax::Result;

pub fn check(protocol: &Protocol, texts: &[(RoleId, RoleText)]) -> Result<()> {
    let stores = |(id, _): &&(RoleId, RoleText)| protocol.role(*id).trace.iter().any(is_store);
    let storing: Vec<_> = texts.iter().filter(stores).collect();
    for (count, (later, text)) in storing.iter().enumerate() {
        for (earlier, earlier_text) in &storing[..count] {
            let (first, second) = (protocol.role(*earlier), protocol.role(*later));
            if let Some(position) =
                (1..=first.trace.len()).find(|&at| diverge_at(first, second, at))
            {
                let (a, b) = (first.name, second.name);
                return Err(text.events[position - 1]
                    .error(format!("roles `{a}` and `{b}` agree up to this store, then differ in the stores that follow it"))
                    .with_related(earlier_text.events[position - 1].span(), "the same store in the other role")
                    .with_help("tell the roles apart no later than this event, with a tag for instance"));
            }
        }
    }
    take_overflow();
    Ok(())
}

fn is_store(event: &Event) -> bool {
    event.is_state() && event.is_send()
}

/// Whether one strand can be both roles up to a store just before `position`, yet not go on as both.
fn diverge_at(first: &Role, second: &Role, position: usize) -> bool {
    let store = |role: &Role, at: usize| role.trace.get(at).copied().filter(is_store);
    let next = (store(first, position), store(second, position));
    let shared = || first.trace[..position].iter().zip(&second.trace);
    if store(first, position - 1).and(store(second, position - 1)).is_none()
        || next == (None, None)
        || shared().any(|(a, b)| a.direction != b.direction)
    {
        return false;
    }
    let mut supply = VarSupply::default();
    let mut copy =
        |role: &Role| role.params.iter().map(|&var| supply.copy_of(var).term()).collect();
    let copies: [Vec<Term>; 2] = [copy(first), copy(second)];
    let equation = |(a, b): (&Event, &Event)| {
        (a.message.instantiate(&copies[0]), b.message.instantiate(&copies[1]))
    };
    let prefix: Vec<(Term, Term)> = shared().map(equation).collect();
    let mut diverges = false;
    Unifier::new(supply).unify_all(prefix.iter().copied(), &mut |unifier| match &next {
        (Some(a), Some(b)) => {
            let fixed: Vec<Var> =
                prefix.iter().flat_map(|&(term, _)| unifier.apply(term).vars()).collect();
            let (a, b) = equation((a, b));
            unifier.unify(a, b, &mut |unifier| diverges |= !only_renames(unifier, &fixed));
        }
        _ => diverges = true,
    });
    diverges
}

fn only_renames(unifier: &Unifier, vars: &[Var]) -> bool {
    let mut sources = rustc_hash::FxHashMap::default();
    vars.iter().all(|&var| {
        let image = unifier.apply(var.term()).var().filter(|image| image.sort() == var.sort());
        image.is_some_and(|image| *sources.entry(image).or_insert(var) == var)
    })
}

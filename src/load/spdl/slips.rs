//! The usual reasons for which a role of SPDL can never finish.

use rustc_hash::FxHashSet;

use super::system::{Instruction, Report, Role, Storage, System};
use super::term::Term;
use crate::model::Direction;

pub fn warn(system: &System, report: &mut Report) {
    system.roles.iter().for_each(|role| of_role(system, role, report));
}

fn of_role(system: &System, role: &Role, report: &mut Report) {
    // The values that the role may have let out.
    let mut shown = FxHashSet::default();
    let halves =
        |term: &Term| Vec::from_iter(term.atoms().flat_map(|(id, _)| [id, system.inverse(id)]));
    for step in &role.steps {
        match step {
            Instruction::Transfer(event) if event.direction == Direction::Send => {
                shown.extend(halves(&event.message))
            }
            Instruction::Transfer(event) => {
                for (id, at) in event.message.atoms() {
                    if system[id].kind == Storage::Fresh && shown.insert(id) {
                        let (role, name) = (role.name.text(), system[id].name);
                        let message = format!(
                            "`{role}` receives its own fresh `{name}`, which nobody else can have"
                        );
                        report.warn(at.warning(message).with_help(format!(
                            "no run gets past this; to take the value from the message, declare it with `var {name}`"
                        )));
                    }
                }
            }
            Instruction::Match { pattern, value, is_negated: false, at } => {
                let is_fixed =
                    |term: &Term| term.id().is_none_or(|id| system[id].kind != Storage::Variable);
                let is_fresh =
                    |term: &Term| term.id().is_some_and(|id| system[id].kind == Storage::Fresh);
                let sides = pattern
                    .differences(value)
                    .into_iter()
                    .flat_map(|(a, b)| [(a.clone(), b.clone()), (b, a)]);
                if let Some((fresh, other)) =
                    sides.into_iter().find(|(a, b)| is_fresh(a) && is_fixed(b))
                {
                    let [fresh, other] = [fresh, other].map(|term| system.show(&term));
                    report.warn(at.warning(format!("`match` compares, and the fresh `{fresh}` can never equal `{other}`")).with_help(
                        format!("no run gets past this; to name that value, write `macro {fresh} = {other};` or declare `var {fresh}: Ticket;`"),
                    ));
                }
                shown.extend([pattern, value].into_iter().flat_map(halves));
            }
            Instruction::Match { .. } | Instruction::Claim(_) => {}
        }
    }
}

//! The usual reasons for which a role of SPDL can never finish, such as a labelled `recv` that no
//! `send` could match.

use rustc_hash::{FxHashMap, FxHashSet};

use super::system::{Instruction, Report, Role, Storage, System, Transfer};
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
                let is_fixed = |term: &Term| {
                    !term.is_sum()
                        && term.id().is_none_or(|id| system[id].kind != Storage::Variable)
                };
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

pub fn check(system: &System, report: &mut Report) {
    let mut ends: FxHashMap<_, &Transfer> = FxHashMap::default();
    let mut receptions = Vec::new();
    for role in &system.roles {
        for step in &role.steps {
            let Instruction::Transfer(event @ Transfer { label: Some(label), .. }) = step else {
                continue;
            };
            let is_sent = event.direction == Direction::Send;
            if let Some(first) = ends.insert((role.protocol, label.text(), is_sent), event) {
                let error = label.error(format!("a second such event labelled `{}`", label.text()));
                report.error(
                    error
                        .with_related(&first.at, "the first")
                        .with_help("a label belongs to one `send` and one `recv` of a protocol"),
                );
            }
            receptions.extend((!is_sent && event.is_linked()).then_some((role, label, event)));
        }
    }
    // After another error, the `send` may be the event that was left out.
    let is_whole = report.errors.is_empty();
    for (role, label, received) in receptions {
        match ends.get(&(role.protocol, label.text(), true)) {
            None if is_whole => report.error(
                label.error(format!("no role has a `send_{}`", label.text())).with_help(format!(
                    "if the adversary is meant to supply this, label it `!{}`",
                    label.text()
                )),
            ),
            None => {}
            Some(sent) => {
                let differences = sent.envelope().differences(&received.envelope());
                if let Some((theirs, ours)) = differences
                    .iter()
                    .find(|it| !it.0.is_sum() && !it.1.is_sum() && clash(system, it))
                {
                    let (a, b) = (system.show(theirs), system.show(ours));
                    let message = format!("`send_{}` has `{a}` where this has `{b}`", label.text());
                    report.error(ours.at().error(message).with_related(theirs.at(), "sent here"));
                }
            }
        }
    }
}

/// Whether two different parts cannot be meant for one value.
fn clash(system: &System, (sent, received): &(Term, Term)) -> bool {
    let symbols = [sent, received].map(|term| term.id().map(|id| &system[id]));
    match symbols {
        _ if symbols.iter().flatten().any(|it| it.kind == Storage::Variable) => false,
        [Some(a), Some(b)] if (a.kind, b.kind) == (Storage::RoleName, Storage::RoleName) => {
            a.name != b.name
        }
        [Some(a), Some(b)] if (a.kind, b.kind) == (Storage::Fresh, Storage::Fresh) => {
            a.name != b.name
        }
        _ => true,
    }
}

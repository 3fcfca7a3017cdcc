//! Whether each labelled `recv` has a `send` that could be the same message.

use rustc_hash::FxHashMap;

use super::system::{Instruction, Report, Storage, System, Transfer};
use super::term::Term;
use crate::model::Direction;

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
                if let Some((theirs, ours)) = differences.iter().find(|it| clash(system, it)) {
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

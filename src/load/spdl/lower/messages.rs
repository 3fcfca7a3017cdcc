//! `Niagree` and `Nisynch`: with one run of each role that leads up to the claim, each labelled
//! message on the way was received as it was sent, and for `Nisynch` after it was sent.

use rustc_hash::FxHashMap;

use super::partners::Partners;
use super::plan::Plan;
use super::spelling::Spelling;
use crate::load::spdl::script::Script;
use crate::load::spdl::system::Transfer;
use crate::model::Direction;

/// What a claim asks that comes after `before` events of a script, unless no runs could meet it.
pub fn agreement<'a>(
    plan: &Plan<'a>,
    spelling: &Spelling,
    (script, before): (&'a Script, usize),
    ordered: bool,
) -> Option<Partners<'a>> {
    spelling.reserve(plan.scripts.iter().map(|it| it.events.len()).sum::<usize>() / 64);
    let (mut cast, links) = history(plan, script, before);
    let mut partners = Partners::default();
    for [(from, sent, send), (to, received, recv)] in links {
        let envelope = |event: &Transfer, part| plan.system.cast(&event.envelope(), part);
        partners.equal.push((envelope(send, from), envelope(recv, to)));
        if ordered && from == to && received < sent {
            return None;
        }
        partners.before.extend((ordered && from != to).then_some([(from, sent), (to, received)]));
        cast[from].1 = cast[from].1.max(sent + 1);
        cast[to].1 = cast[to].1.max(received + 1);
    }
    let (_, height) = cast.remove(0);
    (height <= before + 1).then_some(Partners { runs: cast, ..partners })
}

/// The roles whose events lead up to the claim by way of labels, the claimant's first, and each
/// pair of those events that must agree.
fn history<'a>(
    plan: &Plan<'a>,
    script: &'a Script,
    before: usize,
) -> (Vec<(&'a Script, usize)>, Vec<[End<'a>; 2]>) {
    let (protocol, mut sends) = (plan.role(script).protocol, FxHashMap::default());
    for sender in plan.scripts.iter().filter(|it| plan.role(it).protocol == protocol) {
        let labelled = labelled(sender, Direction::Send, 0..sender.events.len());
        sends.extend(labelled.map(|(label, position, event)| (label, (sender, position, event))));
    }
    let (mut cast, mut links) = (vec![(script, 1)], Vec::new());
    // How many events of each part have been looked at, and how many more are due.
    let (mut seen, mut due) = (vec![0], vec![(0, before)]);
    while let Some((to, length)) = due.pop() {
        let range = seen[to]..length.max(seen[to]);
        seen[to] = range.end;
        for (label, received, recv) in labelled(cast[to].0, Direction::Recv, range) {
            let Some(&(sender, sent, send)) = sends.get(label) else { continue };
            let from = cast.iter().position(|it| it.0.role == sender.role).unwrap_or_else(|| {
                cast.push((sender, 1));
                seen.push(0);
                cast.len() - 1
            });
            due.push((from, sent));
            links.extend(recv.is_linked().then_some([(from, sent, send), (to, received, recv)]));
        }
    }
    (cast, links)
}

/// A part, the position of one of its events, and that event.
type End<'a> = (usize, usize, &'a Transfer);

/// The labelled events of one direction in this `range` of a script, each with its position.
fn labelled(
    script: &Script,
    direction: Direction,
    range: std::ops::Range<usize>,
) -> impl Iterator<Item = (&str, usize, &Transfer)> {
    range.filter_map(move |index| {
        let event = script.events[index].written.as_ref().filter(|it| it.direction == direction)?;
        Some((event.label.as_ref()?.text(), index + 1, event))
    })
}

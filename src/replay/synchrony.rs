//! Whether `synchronized` is true of a claimant: try each cast, and in it each way to pair the
//! receptions with transmissions, from the latest back.

use super::bundle::Bundle;
use crate::algebra::{Sort, Term};
use crate::model::{Node, RoleId, StrandId};

/// A run, read as one of `role` for its first `height` events.
#[derive(Clone)]
pub struct Player {
    pub strand: StrandId,
    pub role: RoleId,
    pub height: usize,
    pub values: Vec<Term>,
}

/// Whether `cast`, whose first is the claimant, is synchronized with at most one further run for
/// each of the `roles`.
pub fn is_synchronized(bundle: &Bundle, cast: &[Player], roles: &[RoleId]) -> bool {
    let Some((&role, rest)) = roles.split_first() else {
        let mut receptions: Vec<Node> = bundle.nodes().collect();
        receptions.retain(|&node| bundle.event(node).is_recv() && !bundle.event(node).is_state());
        return can_pair(bundle, cast, &receptions, &[]);
    };
    let free = bundle.strands().filter(|&strand| cast.iter().all(|it| it.strand != strand));
    let mut players = free.filter_map(|strand| {
        (1..=bundle.trace(strand).len()).rev().find_map(|height| {
            Some(Player { strand, role, height, values: bundle.as_partner(strand, role, height)? })
        })
    });
    players.any(|player| is_synchronized(bundle, &[cast, &[player]].concat(), rest))
        || is_synchronized(bundle, cast, rest)
}

/// Whether those of the `receptions` that matter can be added to the `pairs` of a transmission and
/// a later reception.
fn can_pair(bundle: &Bundle, cast: &[Player], receptions: &[Node], pairs: &[(Node, Node)]) -> bool {
    let matters = |recv: &Node| {
        recv.strand == cast[0].strand && recv.index() < cast[0].height
            || pairs.iter().any(|(send, _)| send.strand == recv.strand && recv < send)
    };
    let Some(place) = receptions.iter().rposition(matters) else { return true };
    let recv = receptions[place];
    let names = |node: Node| {
        let player = cast.iter().find(|it| it.strand == node.strand && node.index() < it.height)?;
        let used = bundle.protocol.role(player.role).params_at(node.index() + 1).iter();
        let names = used.filter(|var| var.sort() == Sort::Name);
        Some(names.map(|var| (var.name(), player.values[var.number()])).collect::<Vec<_>>())
    };
    let serves = |&send: &Node| {
        let is_in_turn = |&(other, later): &(Node, Node)| {
            other != send
                && ((other.strand, later.strand) != (send.strand, recv.strand) || send < other)
        };
        send.strand != recv.strand
            && bundle.communicates(send, recv)
            && bundle.precedes(send, recv)
            && pairs.iter().all(is_in_turn)
            && names(send).zip(names(recv)).is_some_and(|(theirs, ours)| {
                theirs.iter().all(|a| ours.iter().all(|b| a.0 != b.0 || a.1 == b.1))
            })
    };
    let mut sends = bundle.nodes().filter(serves);
    sends.any(|send| {
        can_pair(bundle, cast, &receptions[..place], &[pairs, &[(send, recv)]].concat())
    })
}

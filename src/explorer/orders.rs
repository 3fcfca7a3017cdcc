//! The orders in which the events of a cast are offered to the judge.
//!
//! To make one event come after another, let its strand wait as long as it can. So each ranking of
//! the strands gives a schedule, in which the best strand that is ready always goes next.

use super::cast::Cast;
use super::network::Network;
use crate::model::{Edge, Node, StrandId};

/// The distinct schedules of a cast that can finish.
pub fn schedules(cast: &Cast) -> impl Iterator<Item = Vec<Node>> {
    let (listeners, mut runs): (Vec<_>, Vec<_>) =
        cast.strand_ids().into_iter().partition(|&strand| cast.is_listener(strand));
    runs.retain(|strand| !cast.reveals.contains(strand));
    let (secrets, mut seen) = (cast.secrets(), Vec::new());
    rankings(&runs).into_iter().filter_map(move |ranking| {
        let (ranking, mut done) =
            ([&cast.reveals[..], &ranking, &listeners].concat(), vec![0; cast.traces.len()]);
        let schedule = Network::after(cast, &secrets, []).advance(&ranking, &mut done);
        (!seen.contains(&schedule)).then(|| {
            seen.push(schedule.clone());
            schedule
        })
    })
}

fn rankings(strands: &[StrandId]) -> Vec<Vec<StrandId>> {
    let Some((&last, others)) = strands.split_last() else { return vec![Vec::new()] };
    let places = |rest: Vec<StrandId>| {
        (0..=rest.len()).rev().map(move |place| [&rest[..place], &[last], &rest[place..]].concat())
    };
    rankings(others).into_iter().flat_map(places).collect()
}

/// The edges that order a schedule totally.
pub fn in_sequence(schedule: &[Node]) -> Vec<Edge> {
    let steps = schedule.windows(2).map(|pair| (pair[0], pair[1]));
    steps.filter(|(earlier, later)| earlier.strand != later.strand).collect()
}

/// The edges that the cast demands, and to each reception those that it cannot do without.
pub fn as_needed(cast: &Cast, schedule: &[Node]) -> Vec<Edge> {
    let (secrets, mut edges) = (cast.secrets(), cast.run.precedes.clone());
    for (place, &node) in schedule.iter().enumerate().filter(|(_, n)| cast.event(**n).is_recv()) {
        let sends = schedule[..place].iter().copied().filter(|&n| cast.event(n).is_send());
        let (own, mut needed): (Vec<_>, Vec<_>) = sends.partition(|n| n.strand == node.strand);
        for doubtful in needed.clone().into_iter().rev() {
            let rest = own.iter().chain(&needed).copied().filter(|&other| other != doubtful);
            if Network::after(cast, &secrets, rest).supplies(node) {
                needed.retain(|&other| other != doubtful);
            }
        }
        edges.extend(needed.into_iter().map(|send| (send, node)));
    }
    edges
}

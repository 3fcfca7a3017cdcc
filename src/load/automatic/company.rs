//! Which roles take part in one exchange, as a registration and a login do not.

use std::cell::Cell;

use petgraph::unionfind::UnionFind;

use crate::algebra::Term;
use crate::load::check::may_unify;
use crate::model::{Direction, Protocol, Role};

/// Past this many comparisons, any two messages are taken to be alike.
const COMPARISONS: usize = 50_000_000;

/// The roles by their numbers, joined wherever one sends what another could receive.
pub fn of_roles(protocol: &Protocol) -> UnionFind<usize> {
    let (mut company, budget) = (UnionFind::new(protocol.roles.len()), Cell::new(COMPARISONS));
    let of_each = |direction| protocol.roles.iter().map(|role| messages(role, direction)).collect();
    let [sent, expected]: [Vec<Vec<Term>>; 2] = [Direction::Send, Direction::Recv].map(of_each);
    // A bare variable could be anything, so only its name shows what is meant.
    let is_alike = |a: Term, b: Term| match (a.var(), b.var()) {
        (Some(a), Some(b)) => a.name() == b.name(),
        (None, None) => may_unify(a, b, &budget),
        _ => false,
    };
    for (from, sent) in sent.iter().enumerate().skip(1) {
        for (to, expected) in expected.iter().enumerate().skip(1) {
            if !company.equiv(from, to)
                && sent.iter().any(|&a| expected.iter().any(|&b| is_alike(a, b)))
            {
                company.union(from, to);
            }
        }
    }
    company
}

/// Its messages of one direction, their hashes, and their encryptions wherever they stand. What is
/// stored is no message.
fn messages(role: &Role, direction: Direction) -> Vec<Term> {
    let events =
        role.trace.iter().filter(|event| event.direction == direction && !event.is_state());
    let mut messages = Vec::new();
    for whole in events.map(|event| event.message.payload()) {
        messages.extend([whole].into_iter().chain(whole.sealed_parts()));
        whole.each_subterm(&mut |part| {
            if part.decryption_key().is_some() && !whole.carries(part) {
                messages.push(part);
            }
        });
    }
    messages
}

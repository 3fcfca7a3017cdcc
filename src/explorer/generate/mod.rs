//! Small models made up from a seed: here with a skeleton, and in `case` with a goal or claim.

mod author;
pub mod case;
mod declare;
pub mod loops;
pub mod services;
pub mod theories;

use super::form::{Form, list, word};
use author::{Author, Role};

/// The top-level forms of a model with one protocol, in the basic algebra, and one skeleton.
pub fn model(seed: u64) -> Form {
    let mut author = Author::new(seed);
    let mut roles = author.conversation();
    if author.chance(40) {
        roles.push(author.transformer());
    }
    roles.retain(|role| !role.trace.is_empty());
    if roles.len() < 4 && author.chance(15) {
        let original = author.rng.usize(..roles.len());
        roles.push(author.variant(&roles[original]));
    }
    roles.iter_mut().for_each(Role::avoid_echo);
    let defined: Vec<_> = roles.iter().enumerate().map(|(i, r)| author.defrole(i, r)).collect();
    let protocol = list("defprotocol", [word("made-up"), word("basic")].into_iter().chain(defined));
    Form::List(vec![protocol, author.defskeleton(&roles)])
}

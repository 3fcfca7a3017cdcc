//! Protocols with one goal or claim, made up from a seed.
//!
//! Most start as a careful conversation, of which many questions hold. A few twists then bring in
//! the features that bear on a verdict, so that a question often fails for one reason alone.

mod compromise;
mod conversation;
mod draft;
mod handshake;
mod keys;
mod questions;
mod roles;
mod rules;
mod transport;

use super::author::Author;
use crate::explorer::form::{Form, form, list, word};
pub use draft::Feature;
use draft::{Draft, Role};

#[derive(Clone)]
pub struct Case {
    pub seed: u64,
    pub model: Form,
    pub passive: bool,
    pub features: Vec<Feature>,
}

/// A change to a draft, which gives up if the draft has no place for it.
type Twist = fn(&mut Draft) -> Option<()>;

/// Each twist with its chance in a hundred. Roles are copied before they state anything.
const TWISTS: [(u32, Twist); 12] = [
    (22, Draft::channel),
    (14, Draft::state),
    (32, Draft::oracle),
    (12, Draft::leak_key),
    (28, Draft::look_alike),
    (10, Draft::listener_look_alike),
    (22, Draft::late_decryption),
    (22, Draft::statement),
    (6, Draft::statement),
    (26, Draft::rule),
    (6, Draft::rule),
    (6, Draft::leak_old),
];

const KEYINGS: [Twist; 6] = [
    Draft::message_key,
    Draft::quotient,
    Draft::kept_key,
    Draft::key_pair,
    Draft::two_locations,
    Draft::opener,
];

pub fn case(seed: u64) -> Case {
    let (roles, clauses, features) = Default::default();
    let mut draft = Draft { author: Author::new(seed), roles, clauses, features };
    match draft.author.rng.u32(..100) {
        0..14 => draft.careless_conversation(),
        14..26 => draft.handshake(),
        _ => draft.careful_conversation(),
    }
    // Forward secrecy holds of little else.
    if draft.mentions("gen") && !draft.mentions("dhk") && draft.author.chance(35) {
        draft.leak_key();
    }
    // Each of these changes how the whole conversation is protected, so a case has one at most.
    KEYINGS.get(seed as usize % 16).and_then(|twist| twist(&mut draft));
    for (percent, twist) in TWISTS {
        if draft.author.chance(percent) {
            twist(&mut draft);
        }
    }
    let goal = draft.question().map(|sentence| form!("(defgoal made-up {sentence})"));
    let passive = draft.author.chance(if draft.mentions("ch") { 35 } else { 10 });
    draft.features.extend(passive.then_some(Feature::Passive));
    let algebra = if draft.mentions("gen") { "diffie-hellman" } else { "basic" };
    let clauses = draft.roles.iter().map(Role::definition).chain(draft.clauses);
    let protocol = list("defprotocol", [word("made-up"), word(algebra)].into_iter().chain(clauses));
    let model = Form::List([protocol].into_iter().chain(goal).collect());
    Case { seed, model, passive, features: draft.features }
}

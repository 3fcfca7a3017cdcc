//! Whose keys are safe.
//!
//! In Scyther only trusted agents run roles, and the adversary has the keys of the others. But it
//! gains nothing from a run that it could play itself, given the actor's keys. So the actor needs
//! to be assumed honest only in a role that uses some secret which is not its own.

use super::algebra::{Algebra, Applied, terms_of};
use crate::load::spdl::script::Script;
use crate::load::spdl::system::Storage;
use crate::load::spdl::term::{Form, Id, Term};
use crate::model::Direction;

/// Larger roles are not examined, and keep the assumption.
const LARGEST_ROLE: usize = 2000;

/// Whether it matters that the role's actor is honest.
pub fn needs_honest_actor(algebra: &Algebra, script: &Script) -> bool {
    let actor = algebra.system.roles[script.role].actor;
    let sides = script.guards.iter().flat_map(|guard| &guard.sides);
    let mut terms = script.events.iter().map(|event| &event.message).chain(sides);
    if !terms.any(|term| term.mentions(actor)) {
        return false;
    }
    if terms_of(script).map(Term::size).sum::<usize>() > LARGEST_ROLE {
        return true;
    }
    let mut player = Player { algebra, actor, held: Vec::new() };
    !script.events.iter().all(|event| match event.direction {
        Direction::Send => player.makes(&event.message),
        Direction::Recv => {
            player.hear(&event.message);
            true
        }
    })
}

/// The adversary, playing a role with the keys of its actor.
struct Player<'a> {
    algebra: &'a Algebra<'a>,
    actor: Id,
    held: Vec<Term>,
}

impl Player<'_> {
    fn hear(&mut self, message: &Term) {
        self.held.extend(message.components());
        let mut opened = vec![false; self.held.len()];
        while let Some((place, body)) = (0..opened.len())
            .filter(|&i| !opened[i])
            .find_map(|i| Some((i, self.open(&self.held[i])?)))
        {
            opened[place] = true;
            let new = body.components().into_iter().filter(|part| !self.holds(part));
            self.held.extend(new.collect::<Vec<_>>());
            opened.resize(self.held.len(), false);
        }
    }

    fn holds(&self, term: &Term) -> bool {
        self.held.iter().any(|held| held.equals(term))
    }

    /// What `term` encrypts, if the player has the key to it.
    fn open(&self, term: &Term) -> Option<Term> {
        let (Form::Encryption { body, key, .. }, system) = (term.form(), self.algebra.system)
        else {
            return None;
        };
        let inverse = match key.form() {
            // It may stand for a public key.
            Form::Atom(id) if system[*id].is_open() => return None,
            Form::Atom(id) => Term::atom(system.inverse(*id), key.at()),
            Form::Encryption { body, key: function, .. } => {
                let key = function.id().map_or(function.clone(), |id| {
                    Term::atom(self.algebra.partner(id), function.at())
                });
                Term::new(Form::Encryption { body: body.clone(), key, is_call: true }, term.at())
            }
            Form::Pair(..) => key.clone(),
        };
        let is_sealed =
            matches!(self.algebra.applied(body, key), Applied::Tuple(_) | Applied::Encryption);
        (is_sealed && self.makes(&inverse)).then(|| body.clone())
    }

    fn makes(&self, term: &Term) -> bool {
        let system = self.algebra.system;
        self.holds(term)
            || match term.form() {
                Form::Atom(id) if system[*id].is_global() => self.algebra.is_public(*id),
                Form::Atom(id) => {
                    matches!(system[*id].kind, Storage::Fresh | Storage::RoleName)
                        || system[*id].is_agent()
                }
                Form::Pair(a, b) => self.makes(a) && self.makes(b),
                Form::Encryption { body, key, .. } => match self.algebra.applied(body, key) {
                    Applied::Owned { is_private: true, .. } | Applied::Shared => {
                        body.mentions(self.actor)
                    }
                    _ => self.makes(body) && self.makes(key),
                },
            }
    }
}

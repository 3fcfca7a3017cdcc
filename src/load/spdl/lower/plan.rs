//! What must be known of the whole system before any one role is written, such as whose keys are
//! safe.
//!
//! In Scyther only trusted agents run roles, and the adversary has the keys of the others. But it
//! gains nothing from a run that it could play itself, given the actor's keys. So the actor needs
//! to be assumed honest only in a role that uses some secret which is not its own.

use indexmap::IndexSet;

use super::algebra::{Algebra, Applied, terms_of};
use super::spelling::note_variables;
use crate::load::spdl::options::Options;
use crate::load::spdl::script::Script;
use crate::load::spdl::system::{Role, Storage, System};
use crate::load::spdl::term::{Form, Id, Term, Written};
use crate::model::Direction;

type Kinds = IndexSet<Applied>;

pub struct Plan<'a> {
    pub system: &'a System,
    pub algebra: &'a Algebra<'a>,
    pub scripts: &'a [Script],
    pub options: &'a Options,
    /// The constants that are variables.
    pub globals: IndexSet<Id>,
    /// The compromised terms that the adversary would not have anyway.
    pub compromised: Vec<&'a Term>,
    /// The kinds of long-term key that the system uses.
    pub keys: Kinds,
    /// Those that no message has, but only a claim or a condition.
    pub unwritten: Kinds,
    /// Those that some role sends.
    pub keys_sent: Kinds,
    /// The actors that must be assumed honest.
    actors: IndexSet<Id>,
    /// Whether any agent must, beside a claimant's.
    pub has_honesty: bool,
}

impl<'a> Plan<'a> {
    pub fn new(algebra: &'a Algebra<'a>, scripts: &'a [Script], options: &'a Options) -> Self {
        let system = algebra.system;
        let is_news = |term: &&Term| match term.form() {
            Form::Encryption { body, .. } if key_kind(algebra, term).is_some() => {
                !body.atoms().any(|(id, _)| system.untrusted.contains(&id))
            }
            _ => !term.atoms().all(|(id, _)| algebra.is_public(id)),
        };
        let compromised: Vec<&Term> = system.compromised.iter().filter(is_news).collect();
        let terms = || scripts.iter().flat_map(terms_of).chain(compromised.iter().copied());
        let mut variables = IndexSet::new();
        terms().for_each(|term| note_variables(algebra, term, &mut variables));
        let events = scripts.iter().flat_map(|script| &script.events);
        let sent = events.filter(|it| it.direction == Direction::Send).map(|it| &it.message);
        let sent = sent.chain(compromised.iter().copied()).flat_map(|term| algebra.carried(term));
        let sent: Vec<&Term> = sent.collect();
        let actors = scripts.iter().filter(|script| needs_honest_actor(algebra, script));
        let actors: IndexSet<Id> = actors.map(|script| system.roles[script.role].actor).collect();
        let keys = Kinds::from_iter(
            terms().flat_map(Term::subterms).filter_map(|it| key_kind(algebra, it)),
        );
        let messages = scripts.iter().flat_map(|script| &script.events).map(|it| &it.message);
        let mut written = Kinds::from_iter(
            messages.flat_map(Term::subterms).filter_map(|it| key_kind(algebra, it)),
        );
        written.extend(compromised.iter().filter_map(|it| key_kind(algebra, it)));
        let is_named = |&id: &Id| system[id].is_agent() && system[id].is_global();
        let has_honesty = !actors.is_empty() && !keys.is_empty() || variables.iter().any(is_named);
        Plan {
            system,
            algebra,
            scripts,
            options,
            globals: variables.into_iter().filter(|&id| system[id].is_global()).collect(),
            unwritten: keys.iter().copied().filter(|it| !written.contains(it)).collect(),
            keys,
            keys_sent: Kinds::from_iter(sent.iter().filter_map(|term| key_kind(algebra, term))),
            compromised,
            actors,
            has_honesty,
        }
    }

    pub fn role(&self, script: &Script) -> &'a Role {
        &self.system.roles[script.role]
    }

    pub fn is_helper(&self, script: &Script) -> bool {
        self.system.protocols[self.role(script).protocol].is_helper()
    }

    /// Whether a role that has this symbol assumes it to be an honest agent.
    pub fn is_honest(&self, id: Id) -> bool {
        let symbol = &self.system[id];
        let is_named = symbol.is_agent() && symbol.is_global();
        self.has_honesty
            && (self.actors.contains(&id) || is_named && !self.system.untrusted.contains(&id))
    }
}

/// The kind of long-term key that `term` is, or is the public half of.
fn key_kind(algebra: &Algebra, term: &Term) -> Option<Applied> {
    let Form::Encryption { body, key, .. } = term.form() else { return None };
    Some(algebra.applied(body, key))
        .filter(|it| matches!(it, Applied::Owned { .. } | Applied::Shared))
}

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
                Term::new(
                    Form::Encryption { body: body.clone(), key, written: Written::AsCall },
                    term.at(),
                )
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
                    Applied::Sum => self.makes(body),
                    _ => self.makes(body) && self.makes(key),
                },
            }
    }
}

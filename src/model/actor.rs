//! Who acts in a role that does not say: the owner of the private keys that it uses.
//!
//! A wrong guess would let `alive` hold of a party that did nothing. So what a role only passes on
//! is no evidence, and evidence that points two ways gives no actor.

use super::Role;
use crate::algebra::{Op, Sort, Term, Var};

/// What the use of one key shows.
enum Clue {
    /// It is a private key of this name.
    Owner(Term),
    /// The actor is one of these, who share it. There are none if it signs for no name.
    Among(Vec<Term>),
}

impl Clue {
    fn admits(&self, actor: Term) -> bool {
        match self {
            Clue::Owner(name) => *name == actor,
            Clue::Among(names) => names.contains(&actor),
        }
    }
}

impl Role {
    /// The one name whose private key this role uses, if its other keys can be that name's too.
    pub fn evident_actor(&self) -> Option<Var> {
        let clues = self.clues();
        let actor = clues.iter().find_map(|clue| match clue {
            Clue::Owner(name) => Some(*name),
            Clue::Among(_) => None,
        })?;
        actor.var().filter(|_| clues.iter().all(|clue| clue.admits(actor)))
    }

    /// Whether the actor is unknown, and the role's keys allow it to be `name`. Of the names in its
    /// keys, one that has a share in them all rules out the others.
    pub fn may_be_played_by(&self, name: Var) -> bool {
        let mut clues = self.clues();
        clues.retain(|clue| !matches!(clue, Clue::Among(names) if names.is_empty()));
        let fits_all = |name: Var| clues.iter().all(|clue| clue.admits(name.term()));
        let fits_best = match self.names_at(self.trace.len()).any(fits_all) {
            true => fits_all(name),
            false => clues.iter().any(|clue| clue.admits(name.term())),
        };
        self.actor.is_none() && fits_best
    }

    fn clues(&self) -> Vec<Clue> {
        let mut clues = Vec::new();
        for (index, event) in self.trace.iter().enumerate() {
            event.message.each_subterm(&mut |term| {
                if !self.trace[..index].iter().any(|earlier| earlier.message.contains(term)) {
                    clues.extend(self.clue(index, term));
                }
            });
        }
        clues
    }

    /// What it shows that the role first has `term` in the event at `index`.
    fn clue(&self, index: usize, term: Term) -> Option<Clue> {
        let event = self.trace[index];
        let arrives = event.is_recv() && event.message.carries(term);
        let is_sent = || self.trace.iter().any(|it| it.is_send() && it.message.contains(term));
        let key = match term.op()? {
            Op::Enc(..) if event.is_send() => term.encryption_key()?,
            Op::Enc(..) if arrives && !is_sent() => term.decryption_key()?,
            Op::Exp if !arrives => return self.clue_of_exponent(term.args()[0]),
            _ => return None,
        };
        match key.op()? {
            Op::Invk if key.is_long_term() => Some(Clue::Owner(key.uninverted().args()[0])),
            Op::Invk if event.is_send() => Some(Clue::Among(Vec::new())),
            Op::Ltk | Op::Bltk => Some(Clue::Among(key.args().to_vec())),
            _ => None,
        }
    }

    /// To compute a shared element, a role needs one of its two exponents. That may be its own
    /// ephemeral, which says nothing of whose the static one is.
    fn clue_of_exponent(&self, exponent: Term) -> Option<Clue> {
        let is_unknown = |factor: &Term| {
            let first = self.trace.iter().find(|event| event.message.contains(*factor));
            first.is_some_and(|event| event.is_recv() && event.message.carries(Term::exp(*factor)))
                && !self.trace.iter().any(|event| event.message.carries(*factor))
        };
        let (fixed, others): (Vec<_>, Vec<_>) =
            exponent.factors().partition(|factor| factor.is_static_exponent());
        let owners: Vec<Term> = fixed.iter().map(|key| key.args()[0]).collect();
        match (&owners[..], &others[..]) {
            (&[owner], [other]) if is_unknown(other) => Some(Clue::Owner(owner)),
            ([_, _], []) => Some(Clue::Among(owners)),
            _ => None,
        }
    }

    /// The variables of sort `name` that an instance of this height binds.
    pub fn names_at(&self, height: usize) -> impl Iterator<Item = Var> + Clone {
        self.params_at(height).iter().copied().filter(|var| var.sort() == Sort::Name)
    }
}

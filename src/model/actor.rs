//! The private keys that a role uses, and so who acts in it if it does not say.
//!
//! A wrong guess would let `alive` hold of a party that did nothing. So what a role only passes on
//! is no evidence, and evidence that points two ways gives no actor. The list of keys that a role
//! holds errs the other way, since more keys given up never make a claim hold.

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
        let keys = self.keys_in_functions().into_iter();
        clues.extend(keys.filter_map(|key| match key.op()? {
            Op::Invk => Some(Clue::Owner(key.uninverted().args()[0])),
            Op::Ltk | Op::Bltk => Some(Clue::Among(key.args().to_vec())),
            _ => None,
        }));
        clues
    }

    /// The long-term keys to which it applies a function together with something else: in what it is
    /// the first to send, or in a `cheq` if the function is defined. One of a key alone may well be
    /// a public key.
    fn keys_in_functions(&self) -> Vec<Term> {
        let mut applications = Vec::new();
        for (index, event) in self.trace.iter().enumerate().filter(|it| it.1.is_send()) {
            let is_new = |term| !self.trace[..index].iter().any(|it| it.message.contains(term));
            event.message.each_subterm(&mut |term| {
                let is_own = matches!(term.op(), Some(Op::Function(_))) && is_new(term);
                applications.extend(is_own.then_some(term));
            });
        }
        self.cheqs.iter().for_each(|it| it.known.each_defined(&mut |term| applications.push(term)));
        applications.retain(|term| term.args().len() > 1);
        let args = applications.into_iter().flat_map(|term| term.args().iter().copied());
        args.filter(|arg| arg.is_long_term()).collect()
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

impl Role {
    /// The keys of names with which it signs or decrypts, and its own static exponents.
    pub fn private_keys(&self) -> Vec<Term> {
        let (mut keys, mut exponents) = (Vec::new(), Vec::new());
        for event in &self.trace {
            event.message.each_carried(&mut |part| {
                let used =
                    if event.is_send() { part.encryption_key() } else { part.decryption_key() };
                // What comes back as it went out need not be opened, nor be made again.
                let mut earlier =
                    self.trace.iter().take_while(|other| other.message != event.message);
                let is_new = earlier.all(|other| !other.message.carries(part));
                let is_private = |key: &Term| key.is_long_term() && key.op() == Some(Op::Invk);
                keys.extend(
                    used.filter(|key| is_new && part.decryption_key().is_some() && is_private(key)),
                );
            });
        }
        // A key that the role works out and never uses is written only in its claims.
        let computed = self.claims.iter().filter_map(|claim| claim.secret());
        for term in self.trace.iter().map(|event| event.message).chain(computed) {
            term.each_subterm(&mut |part| {
                exponents.extend((part.op() == Some(Op::Exp)).then(|| part.args()[0]));
            });
        }
        keys.extend(self.keys_in_functions().into_iter().filter(|it| it.op() == Some(Op::Invk)));
        keys.extend(own_exponents(&exponents));
        keys
    }
}

/// To raise an element that it received, a role needs the static exponent. Beside one of its own
/// exponents, the public key is enough, and the static exponent is taken to be a peer's.
fn own_exponents(exponents: &[Term]) -> Vec<Term> {
    let beside = |wanted: &dyn Fn(Term) -> bool| -> Vec<Term> {
        let products = exponents.iter().filter(|exponent| exponent.factors().any(wanted));
        let factors = products.flat_map(|exponent| exponent.factors());
        factors.filter(|&factor| factor.is_static_exponent() && !wanted(factor)).collect()
    };
    let mut own = beside(&|factor| factor.sort() == Sort::Expt);
    let mut peers = beside(&|factor| factor.var().is_some() && factor.sort() == Sort::Rndx);
    peers.retain(|peer| !own.contains(peer));
    own.extend(beside(&|factor| peers.contains(&factor)));
    own
}

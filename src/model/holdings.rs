//! The private keys that a role must hold to do what its trace says.
//!
//! Unlike `actor`, this errs toward listing a key: more keys given up never make a claim hold.

use super::Role;
use crate::algebra::{Op, Sort, Term};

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

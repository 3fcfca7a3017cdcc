//! What the adversary can say: Paulson's `synth (analz H)`, with guessing and exponentiation.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::algebra::{Class, Op, Term};

pub struct Adversary<'a> {
    unguessable: &'a [Term],
    /// `analz` of what was heard.
    analyzed: IndexSet<Term, FxBuildHasher>,
    /// The encryptions among those that are still closed, each with the key that opens it.
    closed: Vec<(Term, Term)>,
}

impl<'a> Adversary<'a> {
    pub fn new(unguessable: &'a [Term], heard: impl IntoIterator<Item = Term>) -> Self {
        let mut adversary =
            Adversary { unguessable, analyzed: IndexSet::default(), closed: Vec::new() };
        heard.into_iter().for_each(|message| adversary.hear(message));
        adversary
    }

    pub fn hear(&mut self, message: Term) {
        self.split(message);
        while let Some(next) = self.closed.iter().position(|&(_, key)| self.synthesizes(key)) {
            let (encryption, _) = self.closed.swap_remove(next);
            self.split(encryption.args()[0]);
        }
    }

    fn split(&mut self, term: Term) {
        if !self.analyzed.insert(term) {
            return;
        }
        match term.class() {
            Class::Tuple => term.args().iter().for_each(|&part| self.split(part)),
            _ => self.closed.extend(term.decryption_key().map(|key| (term, key))),
        }
    }

    pub fn analyzed(&self) -> impl Iterator<Item = Term> {
        self.analyzed.iter().copied()
    }

    pub fn guesses(&self, term: Term) -> bool {
        (term.is_atom() && !term.is_scalar() || term.var().is_some())
            && !self.unguessable.contains(&term)
    }

    pub fn synthesizes(&self, term: Term) -> bool {
        match term.class() {
            _ if self.guesses(term) || self.analyzed.contains(&term) => true,
            Class::Tuple | Class::Function { is_public: true, .. } => {
                term.args().iter().all(|&arg| self.synthesizes(arg))
            }
            Class::Element => {
                let exponent = term.args()[0];
                let elements = self.analyzed().filter(|held| held.class() == Class::Element);
                let public = exponent.factors().filter(|it| matches!(it.op(), Some(Op::Dhk(_))));
                let held = elements.map(|held| held.args()[0]);
                let mut bases = held.chain(public).chain([Term::one()]);
                bases.any(|base| self.synthesizes(exponent.over(base)))
            }
            Class::Number => true,
            Class::Product => !term.is_oversized() && term.factors().all(|it| self.synthesizes(it)),
            Class::Function { .. } | Class::Variable | Class::Key | Class::Frame => false,
        }
    }
}

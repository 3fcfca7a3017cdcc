//! What the adversary can derive from the messages it has heard (Guttman, Def. 3.3).
//!
//! It can guess any atom that is not assumed secret, take tuples apart, decrypt with keys it can
//! derive, build any term from its parts, and raise a group element to an exponent it knows. It
//! has the generator raised to any static exponent.

use rustc_hash::FxHashSet;

use super::{Class, Op, Term};

pub struct Knowledge<'a> {
    /// The atoms that cannot be guessed.
    secrets: &'a FxHashSet<Term>,
    /// Every part extracted so far, tuples aside.
    held: FxHashSet<Term>,
    /// The exponents of the group elements held.
    raised: Vec<Term>,
    /// The encryptions held whose decryption key is not derivable, each with that key.
    locked: Vec<(Term, Term)>,
    /// Whether anything has been learned since the locks were last tried.
    stale: bool,
}

impl<'a> Knowledge<'a> {
    pub fn new(secrets: &'a FxHashSet<Term>) -> Self {
        let held = FxHashSet::with_capacity_and_hasher(56, Default::default());
        Knowledge { secrets, held, raised: Vec::new(), locked: Vec::new(), stale: false }
    }

    pub fn forget_all(&mut self) {
        self.held.clear();
        self.raised.clear();
        self.locked.clear();
    }

    /// Adds overheard messages and all that can be extracted from them.
    pub fn learn(&mut self, messages: impl IntoIterator<Item = Term>) {
        messages.into_iter().for_each(|message| self.take_apart(message));
        while std::mem::take(&mut self.stale) {
            let mut next = 0;
            while let Some(&(encryption, key)) = self.locked.get(next) {
                if self.derives(key) {
                    self.locked.remove(next);
                    self.take_apart(encryption.args()[0]);
                } else {
                    next += 1;
                }
            }
        }
    }

    fn take_apart(&mut self, term: Term) {
        match term.class() {
            Class::Tuple => term.args().iter().for_each(|&part| self.take_apart(part)),
            Class::Function { is_public: true, .. } if term.args().is_empty() => {}
            Class::Number => {}
            _ if term.is_atom() && !self.secrets.contains(&term) => {}
            _ if self.held.insert(term) => {
                self.stale = true;
                self.locked.extend(term.decryption_key().map(|key| (term, key)));
                if term.op() == Some(Op::Exp) {
                    self.raised.push(term.args()[0]);
                }
            }
            _ => {}
        }
    }

    /// Whether `term` was extracted whole, rather than being built or guessed.
    pub fn holds(&self, term: Term) -> bool {
        self.held.contains(&term)
    }

    /// The encryptions that were heard and cannot be opened.
    pub fn locked(&self) -> impl Iterator<Item = Term> {
        self.locked.iter().map(|&(encryption, _)| encryption)
    }

    pub fn derives(&self, term: Term) -> bool {
        self.derives_too(term, &mut FxHashSet::default())
    }

    /// The first part that cannot be derived ends the walk, so those that it has `seen` can.
    fn derives_too(&self, term: Term, seen: &mut FxHashSet<Term>) -> bool {
        match term.class() {
            Class::Tuple => term.args().iter().all(|&part| self.derives_too(part, seen)),
            Class::Function { is_public, .. } => {
                self.holds(term)
                    || term.is_repeat(seen)
                    || is_public && term.args().iter().rev().all(|&it| self.derives_too(it, seen))
            }
            Class::Element => {
                let exponent = term.args()[0];
                let published = exponent.factors().filter(|it| it.is_static_exponent());
                let mut bases = self.raised.iter().copied().chain(published);
                self.derives(exponent) || bases.any(|base| self.differ_by_known(base, exponent))
            }
            Class::Number => true,
            // The search takes no protocol that has one.
            Class::Sum => self.holds(term),
            Class::Product => !term.is_oversized() && term.factors().all(|it| self.derives(it)),
            Class::Variable | Class::Key | Class::Frame => {
                !self.secrets.contains(&term) || self.holds(term)
            }
        }
    }

    fn differ_by_known(&self, a: Term, b: Term) -> bool {
        let mut factors = a.powers().chain(b.powers());
        a == b || factors.all(|(x, _)| a.power_of(x) == b.power_of(x) || self.derives(x))
    }
}

//! What the adversary can say: Paulson's `synth (analz H)`, with guessing, exponentiation and
//! exclusive or.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::algebra::{Class, Op, Term};

pub struct Adversary<'a> {
    secrets: &'a [Term],
    /// `analz` of what was heard.
    analyzed: IndexSet<Term, FxBuildHasher>,
    /// The encryptions among those that are still closed, each with the key that opens it.
    closed: Vec<(Term, Term)>,
    /// The sums among them, without the summands that can be had otherwise, in echelon form: no row has
    /// the first summand of an earlier one.
    rows: Vec<Term>,
}

impl<'a> Adversary<'a> {
    pub fn new(secrets: &'a [Term], heard: impl IntoIterator<Item = Term>) -> Self {
        let mut adversary = Adversary {
            secrets,
            analyzed: IndexSet::default(),
            closed: Vec::new(),
            rows: Vec::new(),
        };
        heard.into_iter().for_each(|message| adversary.hear(message));
        adversary
    }

    pub fn hear(&mut self, message: Term) {
        self.split(message);
        loop {
            match self.closed.iter().position(|&(_, key)| self.synthesizes(key)) {
                Some(next) => {
                    let (encryption, _) = self.closed.swap_remove(next);
                    self.split(encryption.args()[0]);
                }
                None if self.eliminate() => {}
                None => return,
            }
        }
    }

    /// Takes apart each summand that can be had alone, and says whether anything has changed.
    fn eliminate(&mut self) -> bool {
        let sums: Vec<Term> = self.analyzed().filter(|term| term.is_sum()).collect();
        let mut rows = Vec::new();
        for &sum in &sums {
            let row = reduced(self.unknown_part(sum), &rows);
            rows.extend((!row.is_zero()).then_some(row));
        }
        let (known, is_new) = (self.analyzed.len(), self.rows != rows);
        self.rows = rows;
        for summand in sums.into_iter().flat_map(Term::summands) {
            if reduced(summand, &self.rows).is_zero() {
                self.split(summand);
            }
        }
        is_new || self.analyzed.len() > known
    }

    fn unknown_part(&self, sum: Term) -> Term {
        Term::sum(sum.summands().filter(|&summand| !self.synthesizes(summand)))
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
            && !self.secrets.contains(&term)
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
            Class::Sum => reduced(self.unknown_part(term), &self.rows).is_zero(),
            Class::Product => !term.is_oversized() && term.factors().all(|it| self.synthesizes(it)),
            Class::Function { .. } | Class::Variable | Class::Key | Class::Frame => false,
        }
    }
}

fn reduced(sum: Term, rows: &[Term]) -> Term {
    rows.iter().fold(sum, |sum, &row| match row.summands().next() {
        Some(first) if sum.has_summand(first) => sum.xor(row),
        _ => sum,
    })
}

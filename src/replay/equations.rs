//! Solving equations between terms. Parameters are the unknowns; the variables of a run are
//! constants, since distinct variables are distinct values.

use super::terms::{has_parameters, occurs, replace_parameters};
use crate::algebra::{Class, Op, Sort, Term, Var};

/// Unknowns made here are numbered from this on, clear of those of any role or formula.
const FIRST_SPARE: usize = 1 << 20;

/// Values for some unknowns. A value may mention other unknowns, but never in a circle.
#[derive(Clone, Debug, Default)]
pub struct Assignment {
    values: Vec<(Var, Term)>,
    spares: usize,
    /// Equations that wait until each unknown inside a defined function or a sum has a value.
    waiting: Vec<(Term, Term)>,
}

impl Assignment {
    pub fn apply(&self, term: Term) -> Term {
        replace_parameters(term, &|unknown| {
            let known = self.values.iter().find(|(var, _)| *var == unknown);
            known.map_or(unknown.term(), |&(_, value)| self.apply(value))
        })
    }

    /// A new unknown with the sort of `model`.
    pub fn spare(&mut self, model: Var) -> Term {
        self.spares += 1;
        Var::parameter(FIRST_SPARE + self.spares, model.sort(), model.name()).term()
    }

    /// Gives each unknown left in `term` a value that is unlike any other.
    pub fn settle(&mut self, term: Term) {
        for unknown in self.apply(term).vars().filter(|var| var.is_parameter()) {
            let value = Var::new(FIRST_SPARE + self.values.len(), unknown.sort(), unknown.name());
            self.values.push((unknown, value.term()));
        }
    }

    /// The extensions that meet the equations which wait. The loader sees to it that a formula gives
    /// a value elsewhere to each unknown of those.
    pub fn completed(&self) -> Vec<Assignment> {
        let is_ready =
            |&(left, right): &(Term, Term)| !awaits(self.apply(left)) && !awaits(self.apply(right));
        let Some(next) = self.waiting.iter().position(is_ready) else {
            return Vec::from_iter(self.waiting.is_empty().then(|| self.clone()));
        };
        let mut rest = self.clone();
        let (left, right) = rest.waiting.remove(next);
        rest.equate(left, right).iter().flat_map(Assignment::completed).collect()
    }

    fn with(&self, unknown: Var, value: Term) -> Assignment {
        let mut extended = self.clone();
        extended.values.push((unknown, value));
        extended
    }

    /// The most general extensions of this assignment that make the sides of each pair equal.
    pub fn equate_all(&self, pairs: impl IntoIterator<Item = (Term, Term)>) -> Vec<Assignment> {
        let mut solutions = vec![self.clone()];
        for (left, right) in pairs {
            solutions = solutions.iter().flat_map(|so_far| so_far.equate(left, right)).collect();
            if solutions.is_empty() {
                break;
            }
        }
        solutions
    }

    pub fn equate(&self, left: Term, right: Term) -> Vec<Assignment> {
        let (left, right) = (self.apply(left), self.apply(right));
        if left == right {
            return vec![self.clone()];
        }
        if !has_parameters(left) && !has_parameters(right) {
            return Vec::new();
        }
        let is_open = |term: Term| {
            (term.defined_function().is_some() || term.is_sum()) && has_parameters(term)
        };
        let is_whole = |term: Term| term.var().is_some() || term.sort().is_exponent();
        let waits = |a: Term, b: Term| is_open(a) || awaits(a) && is_whole(b);
        if waits(left, right) || waits(right, left) {
            let mut later = self.clone();
            later.waiting.push((left, right));
            return vec![later];
        }
        let common = left.variable_and_numeral().1.min(right.variable_and_numeral().1);
        if let (1.., Some(left), Some(right)) = (common, left.minus(common), right.minus(common)) {
            return self.equate(left, right);
        }
        let sorts = [left.sort(), right.sort()];
        if sorts.iter().all(|sort| sort.is_exponent()) && sorts.contains(&Sort::Expt) {
            return self.cancel(left.over(right));
        }
        // Given a choice the later unknown yields, so that equal solutions look alike.
        let solved = [isolate(left, right), isolate(right, left)].into_iter().flatten();
        if let Some((unknown, value)) = solved.max_by_key(|(unknown, _)| unknown.number()) {
            return vec![self.with(unknown, value)];
        }
        let (ours, theirs) = (left.args().iter().copied(), right.args().iter().copied());
        if left.op().is_none() || left.op() != right.op() || ours.len() != theirs.len() {
            return Vec::new();
        }
        let mut solutions = self.equate_all(ours.clone().zip(theirs.clone()));
        if left.op() == Some(Op::Bltk) {
            solutions.extend(self.equate_all(ours.zip(theirs.rev())));
        }
        solutions
    }

    /// The ways to make `exponent` equal to one, by Euclid's algorithm on the powers of its
    /// `expt` unknowns. An `rndx` unknown can only be another `rndx`.
    fn cancel(&self, exponent: Term) -> Vec<Assignment> {
        let unknowns = |sort| {
            exponent.powers().filter(move |&(it, _)| has_parameters(it) && it.sort() == sort)
        };
        let is_hashed = |var| exponent.factors().any(|it| it.is_scalar() && occurs(var, it));
        if unknowns(Sort::Expt).any(|(var, _)| is_hashed(var)) {
            let mut later = self.clone();
            later.waiting.push((exponent, Term::one()));
            return vec![later];
        }
        let least = unknowns(Sort::Expt).min_by_key(|(_, power)| power.abs());
        if let Some((pivot, power)) = least.and_then(|(it, power)| Some((it.var()?, power))) {
            let others = exponent.powers().filter(|&(factor, _)| factor != pivot.term());
            let quotient = Term::product(others.clone().map(|(factor, n)| (factor, -(n / power))));
            if others.clone().all(|(_, n)| n % power == 0) {
                return vec![self.with(pivot, quotient)];
            }
            if unknowns(Sort::Expt).count() > 1 {
                let mut next = self.clone();
                let rest = Term::product([(next.spare(pivot), 1), (quotient, 1)]);
                return next.with(pivot, rest).equate(exponent, Term::one());
            }
        }
        // What remains can only cancel if some `rndx` unknown is one of the other atoms here.
        let atoms = exponent.factors().filter(|factor| factor.sort() == Sort::Rndx);
        let modulus = unknowns(Sort::Expt).next().map(|(_, power)| power);
        let stays = |&(_, power): &(Term, i32)| modulus.is_none_or(|modulus| power % modulus != 0);
        let Some((unknown, _)) = unknowns(Sort::Rndx).find(stays) else { return Vec::new() };
        let merged =
            atoms.filter(|&atom| atom != unknown).flat_map(|atom| self.equate(unknown, atom));
        merged.flat_map(|next| next.equate(exponent, Term::one())).collect()
    }
}

/// Whether it has an unknown inside a defined function or a sum, or inside a hash that is one of its factors.
fn awaits(term: Term) -> bool {
    let mut awaits = term.class() == Class::Product
        && term.factors().any(|factor| {
            factor.is_scalar()
                && factor.vars().any(|var| var.is_parameter() && term.power_of(var.term()) != 0)
        });
    term.each_defined(&mut |application| awaits |= has_parameters(application));
    term.each_sum(&mut |sum| awaits |= has_parameters(sum));
    awaits
}

/// Reads `side = other` as the value of an unknown, if `side` is one or the inverse of one.
fn isolate(side: Term, other: Term) -> Option<(Var, Term)> {
    let (side, value) = match side.op() {
        Some(Op::Invk) => (side.inverse(), other.inverse()),
        _ => (side, other),
    };
    let unknown = side.var().filter(|var| var.is_parameter())?;
    (unknown.sort().admits(value) && !occurs(side, value)).then_some((unknown, value))
}

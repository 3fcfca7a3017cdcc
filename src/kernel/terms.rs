//! What is sure to be true of every instance of a term.

use crate::algebra::{Op, Sort, Term};

pub fn is_tuple(term: Term) -> bool {
    matches!(term.op(), Some(Op::Pair | Op::Tuple(_)))
}

/// Visits what is left once tuples are taken apart. Tags, which all know, are left out.
pub fn each_component(term: Term, visit: &mut impl FnMut(Term)) {
    match term.op() {
        Some(Op::Pair | Op::Tuple(_)) => {
            term.args().iter().for_each(|&part| each_component(part, visit));
        }
        Some(Op::Tag(_)) => {}
        _ => visit(term),
    }
}

/// A part that a message carries, other than a tuple or a tag.
#[derive(Clone, Debug)]
pub struct Part {
    pub term: Term,
    /// The encryptions around it, outermost first.
    pub within: Vec<Term>,
}

pub fn parts(message: Term) -> Vec<Part> {
    fn gather(term: Term, within: &mut Vec<Term>, found: &mut Vec<Part>) {
        each_component(term, &mut |term| {
            found.push(Part { term, within: within.clone() });
            if let Some(Op::Enc(..)) = term.op() {
                within.push(term);
                gather(term.args()[0], within, found);
                within.pop();
            }
        });
    }
    let mut found = Vec::new();
    gather(message.payload(), &mut Vec::new(), &mut found);
    found
}

/// Whether every instance is one term for the adversary to learn: no tuple, and no product.
pub fn is_rigid(term: Term) -> bool {
    !term.is_indeterminate() && term.sort() != Sort::Expt && !is_tuple(term)
}

/// Whether no instance of `exponent` cancels the atom `factor`.
pub fn survives(factor: Term, exponent: Term) -> bool {
    let sign = exponent.power_of(factor).signum();
    sign != 0 && !exponent.is_open() && exponent.powers().all(|(_, power)| power.signum() == sign)
}

/// Whether every instance is a product of two atoms or more, and of no inverse.
pub fn is_product_of_atoms(exponent: Term) -> bool {
    !exponent.is_open()
        && exponent.powers().all(|(_, power)| power > 0)
        && exponent.powers().map(|(_, power)| power).sum::<i32>() > 1
}

/// Whether every instance has `atom` somewhere, other than inside another atom.
pub fn surely_has(term: Term, atom: Term) -> bool {
    match term.sort() {
        _ if term.is_atom() || !term.mask().covers(atom.mask()) => term == atom,
        Sort::Expt => survives(atom, term),
        _ => term.args().iter().any(|&arg| surely_has(arg, atom)),
    }
}

/// Takes the symbols of `term` out of an `allowance`, unless they are more.
pub fn spend(term: Term, allowance: usize) -> Option<usize> {
    term.args().iter().try_fold(allowance.checked_sub(1)?, |left, &arg| spend(arg, left))
}

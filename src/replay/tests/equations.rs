//! The checker's own equation solver, where the algebra is not free.

use crate::algebra::{Op, Sort, Symbol, Term, Var};
use crate::replay::equations::Assignment;

fn unknown(number: usize, sort: Sort) -> Term {
    Var::parameter(number, sort, Symbol::new("u")).term()
}

fn value(number: usize, sort: Sort) -> Term {
    Var::new(number, sort, Symbol::new("v")).term()
}

/// How many solutions there are, each of which is checked.
fn solutions(left: Term, right: Term) -> usize {
    let found = Assignment::default().equate(left, right);
    found.iter().for_each(|solution| assert_eq!(solution.apply(left), solution.apply(right)));
    found.len()
}

#[test]
fn exponents_are_solved_over_the_integers() {
    let (e, f, x) = (unknown(0, Sort::Expt), unknown(1, Sort::Expt), value(0, Sort::Rndx));
    let powers = |m, n| Term::product([(e, m), (f, n)]);
    assert_eq!(solutions(powers(2, 3), x), 1);
    assert_eq!(solutions(powers(4, 6), x), 0);
    assert_eq!(solutions(powers(4, 6), Term::product([(x, 2)])), 1);
}

#[test]
fn a_random_exponent_stands_for_one_atom() {
    let (r, s) = (unknown(0, Sort::Rndx), unknown(1, Sort::Rndx));
    let (x, y) = (value(0, Sort::Rndx), value(1, Sort::Rndx));
    let times = |a, b| Term::product([(a, 1), (b, 1)]);
    assert_eq!(solutions(times(r, s), times(x, y)), 2);
    assert_eq!(solutions(r, times(x, y)), 0);
    assert_eq!(solutions(r, value(2, Sort::Expt)), 0);
}

#[test]
fn keys_commute_and_invert() {
    let shared = |name: fn(usize, Sort) -> Term| {
        Term::app(Op::Bltk, &[name(0, Sort::Name), name(1, Sort::Name)])
    };
    assert_eq!(solutions(shared(unknown), shared(value)), 2);
    let key = unknown(0, Sort::Akey);
    assert_eq!(solutions(key.inverse(), value(0, Sort::Akey)), 1);
    assert_eq!(solutions(key.inverse(), key), 0);
    assert_eq!(solutions(key.inverse(), value(0, Sort::Skey)), 0);
}

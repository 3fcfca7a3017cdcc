//! Unification of sums and elimination, checked against brute force.

use fastrand::Rng;

use super::{messages, names, replace, variables};
use crate::algebra::{Elimination, Op, Sort, Symbol, Term, Unifier, Var, VarSupply};

fn hash(term: Term) -> Term {
    Term::app(Op::Hash(Symbol::new("hash")), &[term])
}

fn random(rng: &mut Rng, depth: usize) -> Term {
    let inner = |rng: &mut Rng| random(rng, depth - 1);
    match rng.usize(..if depth == 0 { 2 } else { 7 }) {
        0 => names()[rng.usize(..2)],
        1 => messages()[rng.usize(..2)],
        2 | 3 => hash(inner(rng)),
        4 => Term::pair(inner(rng), inner(rng)),
        _ => inner(rng).xor(inner(rng)),
    }
}

fn all_sums(terms: &[Term]) -> Vec<Term> {
    let with = |sums: Vec<Term>, &term| sums.iter().flat_map(|&it| [it, it.xor(term)]).collect();
    terms.iter().fold(vec![Term::sum([])], with)
}

/// Every list with one of its `choices` for each variable.
fn assignments(vars: &[Var], choices: impl Fn(Var) -> Vec<Term>) -> Vec<Vec<Term>> {
    vars.iter().fold(vec![Vec::new()], |all, &var| {
        let choices = choices(var);
        all.iter()
            .flat_map(|values| choices.iter().map(|&it| [values, &[it][..]].concat()))
            .collect()
    })
}

/// How many solutions brute force finds. Each must be an instance of a unifier.
fn solutions(sum: Term) -> usize {
    let (vars, mut unifiers) = (variables(&[sum]), Vec::<Vec<Term>>::new());
    let mut unifier = Unifier::new(VarSupply::after(12));
    unifier.unify(sum, Term::sum([]), &mut |unifier| {
        assert!(unifier.apply(sum).is_zero(), "{sum:?}");
        assert!(vars.iter().all(|var| var.sort().admits(unifier.apply(var.term()))));
        unifiers.push(vars.iter().map(|var| unifier.apply(var.term())).collect());
    });
    assert!(unifier.check().is_ok(), "{sum:?}");

    let [a, b, _] = names();
    let universe = all_sums(&[a, b, hash(a), hash(Term::sum([])), Term::pair(a, b)]);
    let choices = |var: Var| if var.sort() == Sort::Name { vec![a, b] } else { universe.clone() };
    let mut found = assignments(&vars, choices);
    found.retain(|values| replace(sum, &vars, values).is_zero());
    for values in &found {
        // A new variable names a nested sum. The others can keep their values.
        let mut parts = Vec::new();
        sum.each_subterm(&mut |part| parts.push(replace(part, &vars, values)));
        let choices = |var| match vars.iter().position(|&own| own == var) {
            Some(at) => vec![values[at]],
            None => parts.clone(),
        };
        let covers = |general: &Vec<Term>| {
            let open = variables(general);
            assignments(&open, choices).iter().any(|chosen| {
                general.iter().map(|&it| replace(it, &open, chosen)).eq(values.iter().copied())
            })
        };
        assert!(unifiers.iter().any(covers), "{sum:?}: {values:?} is not in {unifiers:?}");
    }
    found.len()
}

#[test]
fn the_unifiers_of_a_sum_cover_every_solution() {
    let rng = &mut Rng::with_seed(1);
    let mut sum = || Term::sum(Vec::from_iter((0..rng.usize(2..=4)).map(|_| random(rng, 2))));
    let sums = Vec::from_iter((0..1500).map(|_| sum()));
    let hard =
        sums.into_iter().filter(|&sum| solutions(sum) > 0 && sum.free_summands().count() == 0);
    assert!(hard.count() > 100);
}

#[test]
fn a_variable_inside_a_nested_sum_can_cancel_there() {
    let ([x, y], [a, ..]) = (messages(), names());
    assert!(solutions(x.xor(hash(x.xor(y)))) > 0);
    assert_eq!(solutions(x.xor(hash(x.xor(a)))), 0);
}

#[test]
fn elimination_finds_just_the_sums_of_its_rows() {
    let (rng, [a, b, c]) = (&mut Rng::with_seed(1), names());
    let space = all_sums(&[a, b, c, hash(a), hash(b), hash(c)]);
    for _ in 0..100 {
        let rows = Vec::from_iter((0..rng.usize(..6)).map(|_| space[rng.usize(..space.len())]));
        let (mut elimination, span) = (Elimination::default(), all_sums(&rows));
        rows.iter().enumerate().for_each(|(at, &row)| _ = elimination.insert(at, row, |_| true));
        for &term in &space {
            let rest = elimination.reduce(term);
            assert_eq!(rest.sum.is_zero(), span.contains(&term));
            assert_eq!(Term::sum(rest.numbers.iter().map(|&at| rows[at])).xor(rest.sum), term);
        }
    }
}

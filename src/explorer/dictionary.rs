//! Whether a guess can be tested, by brute force: the adversary computes with a right guess and a wrong
//! one side by side, until one term has two wrong values, or a move fails.

use indexmap::{IndexMap, IndexSet};

use crate::algebra::{Class, Function, Op, Symbol, Term, Var};
use crate::replay::deduction::Adversary;

/// It keeps only the terms that stand in what it `heard`.
pub fn has_test(
    heard: &[Term],
    secrets: &[Term],
    password: Term,
    functions: &[&'static Function],
) -> bool {
    let mut wanted = IndexSet::from([password, Term::sum([])]);
    heard.iter().for_each(|message| {
        message.each_subterm(&mut |part| wanted.extend([part, part.inverse()]))
    });
    let wrong = Var::new(1 << 20, password.sort(), Symbol::new("wrong")).term();
    let free = wanted.iter().filter(|&&term| Adversary::new(secrets, []).guesses(term));
    let mut found: Vec<_> = heard
        .iter()
        .chain(free)
        .map(|&it| (it, Some(it)))
        .chain([(password, Some(wrong))])
        .collect();
    // Each term that it has if the guess is right, with what it has in its place if not.
    let mut values: IndexMap<Term, Term> = IndexMap::new();
    loop {
        let before = values.len();
        for (right, wrong) in found {
            if wrong.is_none_or(|wrong| *values.entry(right).or_insert(wrong) != wrong) {
                return true;
            }
        }
        if values.len() == before {
            return false;
        }
        found = consequences(&values, &wanted, functions);
    }
}

fn consequences(
    values: &IndexMap<Term, Term>,
    wanted: &IndexSet<Term>,
    functions: &[&'static Function],
) -> Vec<(Term, Option<Term>)> {
    let mut found = Vec::new();
    for &term in wanted.iter().filter(|term| term.is_buildable() || term.is_sum()) {
        let args: Option<Vec<Term>> =
            term.args().iter().map(|arg| values.get(arg).copied()).collect();
        found.extend(term.op().zip(args).map(|(op, args)| (term, Some(Term::app(op, &args)))));
    }
    for (&right, &wrong) in values {
        let key = right.decryption_key().and_then(|key| values.get(&key).copied());
        let is_alike = wrong.op() == right.op() && wrong.decryption_key() == key;
        for (at, &part) in right.carried_args().iter().enumerate() {
            let opens = right.class() == Class::Tuple || key.is_some();
            found.extend(opens.then(|| (part, is_alike.then(|| wrong.args()[at]))));
        }
        let other_half = values.get(&right.inverse()).filter(|_| right != right.inverse());
        found.extend(other_half.filter(|half| half.inverse() != wrong).map(|_| (right, None)));
        for (&other, &instead) in values {
            let binary = functions.iter().filter(|it| it.arity == 2).map(|&it| Op::Function(it));
            let sums = wanted.iter().any(|it| it.is_sum() && !it.is_zero()).then_some(Op::Xor);
            for op in binary.chain(sums) {
                let result = Term::app(op, &[right, other]);
                found.extend(
                    wanted
                        .contains(&result)
                        .then(|| (result, Some(Term::app(op, &[wrong, instead])))),
                );
            }
        }
    }
    found
}

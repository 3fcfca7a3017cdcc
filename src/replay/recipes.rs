//! The adversary's moves: whether it may make them in an execution, and what they yield from other values.

use super::deduction::Adversary;
use crate::algebra::{Class, Op, Symbol, Term};
use crate::model::{Action, Move, Test};

/// The first move that the adversary may not make. `heard` gives what it hears of each step, and in a
/// test `tried` is the secret.
pub fn first_forbidden(
    recipe: &[Move],
    secrets: &[Term],
    heard: &dyn Fn(usize) -> Option<Term>,
    tried: Option<Term>,
) -> Option<usize> {
    (0..recipe.len()).find(|&number| {
        let Move { result, action } = recipe[number];
        let has = |term: Term| recipe[..number].iter().any(|earlier| earlier.result == term);
        let generator = Term::exp(Term::one());
        !match action {
            Action::Heard(position) => heard(position) == Some(result),
            Action::Public => {
                matches!(result.op(), Some(Op::Tag(_) | Op::Number(_)))
                    || result.is_zero()
                    || [generator, Term::one()].contains(&result)
                    || result.op() == Some(Op::Exp)
                        && matches!(result.args()[0].op(), Some(Op::Dhk(_)))
            }
            Action::Guessed => Adversary::new(secrets, []).guesses(result),
            Action::Tried => tried == Some(result),
            Action::Split { tuple } => {
                tuple.class() == Class::Tuple && has(tuple) && tuple.args().contains(&result)
            }
            Action::Decrypted { encryption, key } => {
                encryption.decryption_key() == Some(key)
                    && has(encryption)
                    && has(key)
                    && encryption.args()[0] == result
            }
            Action::Built => result.is_buildable() && result.args().iter().all(|&arg| has(arg)),
            Action::Raised { base, exponent } => {
                base.op() == Some(Op::Exp)
                    && exponent.sort().is_exponent()
                    && has(base)
                    && has(exponent)
                    && result == Term::exp(Term::product([(base.args()[0], 1), (exponent, 1)]))
            }
            Action::Rewritten { function, redex } => {
                let args = redex.args().gather();
                function.is_public
                    && args.len() == function.arity
                    && args.iter().all(|&arg| has(arg))
                    && Term::app(Op::Function(function), &args) == result
            }
            Action::Added { addends } => {
                let addends = addends.args().iter().copied();
                addends.clone().all(has) && Term::sum(addends) == result
            }
            Action::Multiplied => {
                result.class() == Class::Product
                    && !result.is_oversized()
                    && result.factors().all(has)
            }
        }
    })
}

/// The value of each move that has no premise.
pub type Inputs<'a> = &'a dyn Fn(Move) -> Term;

pub fn passes(test: &Test, inputs: Inputs) -> bool {
    let value = evaluate(&test.recipe, inputs);
    value.is_ok() && test.equals.as_ref().is_none_or(|other| evaluate(other, inputs) == value)
}

/// What allowed moves yield from these `inputs`, or else the number of the move that fails. Only a
/// decryption or a split can. No sort is tested, so any value can be raised, or be an exponent.
pub fn evaluate(recipe: &[Move], inputs: Inputs) -> Result<Term, usize> {
    let mut values: Vec<Term> = Vec::new();
    for (number, &next) in recipe.iter().enumerate() {
        let value = |premise: Term| {
            let made = recipe[..number].iter().rposition(|earlier| earlier.result == premise);
            made.map(|at| values[at])
        };
        let premises: Option<Vec<Term>> = next.premises().into_iter().map(value).collect();
        values.push(premises.and_then(|it| make(next, &it, inputs)).ok_or(number)?);
    }
    values.pop().ok_or(0)
}

fn make(next: Move, premises: &[Term], inputs: Inputs) -> Option<Term> {
    Some(match next.action {
        Action::Heard(_) | Action::Public | Action::Guessed | Action::Tried => inputs(next),
        Action::Split { tuple } if tuple.is_scalar() && !premises[0].is_scalar() => premises[0],
        Action::Split { tuple } => {
            let place = tuple.args().iter().position(|&part| part == next.result)?;
            (premises[0].op() == tuple.op()).then(|| premises[0].args()[place])?
        }
        Action::Decrypted { encryption, .. } => {
            let opens = premises[0].op() == encryption.op()
                && premises[0].decryption_key() == Some(premises[1]);
            opens.then(|| premises[0].args()[0])?
        }
        Action::Built => Term::app(next.result.op()?, premises),
        Action::Raised { .. } => {
            let log = Term::product([(logarithm(premises[0]), 1), (as_exponent(premises[1]), 1)]);
            match log.args().first().filter(|it| it.op() == Some(logarithm_of())) {
                Some(unraised) => unraised.args()[0],
                None => Term::exp(log),
            }
        }
        Action::Multiplied => {
            let powers = next.result.powers().map(|(_, power)| power);
            Term::product(premises.iter().map(|&it| as_exponent(it)).zip(powers))
        }
        Action::Rewritten { function, .. } => Term::app(Op::Function(function), premises),
        Action::Added { .. } => Term::sum(premises.iter().copied()),
    })
}

/// No model can spell this operator.
fn logarithm_of() -> Op {
    Op::Hash(Symbol::new("logarithm of"))
}

fn logarithm(base: Term) -> Term {
    match base.class() {
        Class::Element => base.args()[0],
        _ => as_exponent(Term::app(logarithm_of(), &[base])),
    }
}

fn as_exponent(value: Term) -> Term {
    if value.sort().is_exponent() { value } else { Term::app(Op::Scalar, &[value]) }
}

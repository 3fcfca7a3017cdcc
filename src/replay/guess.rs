//! Whether the test of an execution tells a right guess at a secret from a wrong one.

use super::assumptions::Assumptions;
use super::bundle::Bundle;
use super::recipes::{first_forbidden, passes};
use super::{Checked, Fault};
use crate::algebra::{Symbol, Term, Var};
use crate::model::{Action, Move, Test};

pub fn check(
    bundle: &Bundle,
    assumptions: &Assumptions,
    secret: Term,
    test: Option<&Test>,
) -> Checked {
    let test = test.ok_or_else(|| Fault::NotViolated.because("it has no test of a guess"))?;
    let secrets = assumptions.secrets(bundle);
    let heard = |position: usize| {
        let step = bundle.steps.get(position).filter(|step| step.event.is_send())?;
        assumptions.audible(step.event.message)
    };
    for recipe in test.recipes() {
        if let Some(number) = first_forbidden(recipe, &secrets, &heard, Some(secret)) {
            return Err(Fault::Explanation
                .because(format!("the adversary cannot make move {} of its test", number + 1)));
        }
    }
    Fault::NotViolated
        .unless(passes(test, &|it| it.result), || "the test fails with the right guess".into())?;
    let known = bundle.run.strands.iter().flat_map(|strand| strand.bindings.iter().copied());
    let wrong = wrong_guess(secret, known.chain(test.recipes().flatten().map(|it| it.result)));
    Fault::NotViolated
        .unless(!passes(test, &trying(wrong)), || "the test passes with a wrong guess".into())
}

/// A value like `secret` that is in none of the `known` terms.
pub fn wrong_guess(secret: Term, known: impl Iterator<Item = Term>) -> Term {
    let unused = known.flat_map(|term| term.vars()).map(|var| var.number() + 1).max();
    Var::new(unused.unwrap_or(0), secret.sort(), Symbol::new("guess")).term()
}

/// The inputs of a test in which `guess` is tried.
pub fn trying(guess: Term) -> impl Fn(Move) -> Term {
    move |it| if it.action == Action::Tried { guess } else { it.result }
}

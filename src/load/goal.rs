//! `defgoal`, and the `goals` of a skeleton.

use super::clauses::{Clauses, malformed};
use super::protocol::{Context, Definition};
use super::{Warnings, characteristic, sentence};
use crate::model::{Goal, Problem, Sentence};
use crate::syntax::{Result, Sexp};

pub fn load(form: &Sexp, definition: &Definition, warnings: &mut Warnings) -> Result<Problem> {
    let clauses = Clauses::new(&form.args()[1..])?;
    let mut first: Option<Problem> = None;
    for written in clauses.keyed("forall") {
        let (sentence, atoms) = sentence::load(written, definition.context(), warnings)?;
        let mut goal = goal(sentence, written);
        match &mut first {
            Some(first) if first.goals[0].sentence.antecedent == goal.sentence.antecedent => {
                first.goals.push(goal);
            }
            Some(first) => {
                let own = characteristic::problem(goal.clone(), &atoms, definition, warnings)?;
                let source =
                    form.with_items([&form.items()[0], &form.items()[1], written].map(Sexp::clone));
                goal.own_problem = Some(Box::new(Problem { source, ..own }));
                first.goals.push(goal);
            }
            None => first = Some(characteristic::problem(goal, &atoms, definition, warnings)?),
        }
    }
    let Some(problem) = first else {
        let usage = "(forall (DECLARATION...) (implies ANTECEDENT CONCLUSION))";
        return Err(malformed(clauses.all().first().unwrap_or(form), usage));
    };
    let annotations = clauses.all().iter().filter(|clause| !clause.is("forall")).cloned().collect();
    Ok(Problem { annotations, source: form.clone(), location: form.location(), ..problem })
}

pub fn of_skeleton(written: &Sexp, context: Context, warnings: &mut Warnings) -> Result<Goal> {
    Ok(goal(sentence::load(written, context, warnings)?.0, written))
}

fn goal(sentence: Sentence, written: &Sexp) -> Goal {
    Goal { sentence, source: written.clone(), location: written.location(), own_problem: None }
}

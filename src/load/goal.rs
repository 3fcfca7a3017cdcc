//! `defgoal`, and the `goals` of a skeleton.

use rustc_hash::FxHashMap;

use super::clauses::{Clauses, malformed};
use super::lints::{self, Form};
use super::protocol::{Context, Definition};
use super::{Warnings, characteristic, sentence};
use crate::algebra::Term;
use crate::model::{Atom, Goal, Problem, Protocol, RoleId, Sentence};
use crate::syntax::{Result, Sexp};

pub fn load(form: &Sexp, definition: &Definition, warnings: &mut Warnings) -> Result<Problem> {
    let clauses = Clauses::new(&form.args()[1..])?;
    lints::keys(Form::Goal, clauses, warnings);
    let mut shown: Option<Problem> = None;
    for written in clauses.keyed("forall") {
        let (sentence, atoms) = sentence::load(written, definition.context(), warnings)?;
        let mut goal = goal(sentence, written);
        let exact = characteristic::problem(goal.clone(), &atoms, definition)?;
        let stated = as_stated(&goal, &atoms, definition, warnings);
        let is_exact = stated.is_none();
        let shown = shown.get_or_insert_with(|| Problem {
            goals: Vec::new(),
            ..stated.unwrap_or_else(|| exact.clone())
        });
        let first = shown.goals.first().unwrap_or(&goal);
        if !is_exact || first.sentence.antecedent != goal.sentence.antecedent {
            goal.own_problem = Some(Box::new(exact));
        }
        shown.goals.push(goal);
    }
    let Some(problem) = shown else {
        return Err(malformed(clauses.all().first().unwrap_or(form), sentence::USAGE));
    };
    let annotations = clauses.all().iter().filter(|clause| !clause.is("forall")).cloned().collect();
    Ok(Problem { annotations, location: form.location(), ..problem })
}

/// The problem that CPSA makes of a goal that binds a variable beyond its strand's stated height:
/// it drops the binding. Those shapes are the ones to show, but they do not decide the goal.
fn as_stated(
    goal: &Goal,
    written: &[&Sexp],
    definition: &Definition,
    warnings: &mut Warnings,
) -> Option<Problem> {
    let (mut antecedent, mut forms) = (Vec::new(), Vec::new());
    let heights = stated_heights(&goal.sentence);
    for (&atom, &form) in goal.sentence.antecedent.iter().zip(written) {
        if let Some(height) = height_lacked(atom, &heights, &definition.protocol) {
            let message = format!("this formula holds only of a strand of height {height} or more");
            let help = format!("give the strand height {height}, or remove this formula");
            warnings.push(form.warning(message).with_help(help));
        } else {
            antecedent.push(atom);
            forms.push(form);
        }
    }
    if forms.len() == written.len() {
        return None;
    }
    let weaker =
        Goal { sentence: Sentence { antecedent, ..goal.sentence.clone() }, ..goal.clone() };
    characteristic::problem(weaker, &forms, definition).ok()
}

/// The greatest height stated of each strand, as each role.
type Heights = FxHashMap<(Term, RoleId), usize>;

fn stated_heights(sentence: &Sentence) -> Heights {
    let mut heights = Heights::default();
    for atom in &sentence.antecedent {
        if let Atom::Length { role, strand, height } = *atom {
            let greatest = heights.entry((strand, role)).or_default();
            *greatest = height.numeral().unwrap_or(0).max(*greatest);
        }
    }
    heights
}

/// The height that a formula about a parameter needs, if a smaller one is stated.
fn height_lacked(atom: Atom, heights: &Heights, protocol: &Protocol) -> Option<usize> {
    let Atom::Param { role: id, param, strand, .. } = atom else { return None };
    let role = protocol.role(id);
    let needed = role.height_of(role.params[param].term());
    (*heights.get(&(strand, id))? < needed).then_some(needed)
}

pub fn of_skeleton(written: &Sexp, context: Context, warnings: &mut Warnings) -> Result<Goal> {
    Ok(goal(sentence::load(written, context, warnings)?.0, written))
}

fn goal(sentence: Sentence, written: &Sexp) -> Goal {
    Goal { sentence, source: written.clone(), location: written.location(), own_problem: None }
}

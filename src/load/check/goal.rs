//! Goals, and the problems that decide them.

use rustc_hash::FxHashMap;

use super::context::Definition;
use super::{characteristic, sentence};
use crate::algebra::Term;
use crate::load::draft;
use crate::model::{Atom, Goal, Problem, Protocol, RoleId, Sentence};
use crate::syntax::{Result, Span};

pub fn check(written: &draft::Sentence, definition: &Definition) -> Result<Goal> {
    let sentence = sentence::check(written, definition.context())?;
    let (source, location) = (written.source.clone(), written.source.location());
    Ok(Goal { sentence, source, location, is_posed: false, lemma: None, own_problem: None })
}

/// Adds a goal to the problem that is `shown` for a group of them, which the first one starts.
pub fn pose(
    written: &draft::Sentence,
    definition: &Definition,
    shown: &mut Option<Problem>,
) -> Result<()> {
    let mut goal = Goal { is_posed: true, ..check(written, definition)? };
    let places: Vec<&Span> = written.antecedent.atoms.iter().map(|atom| &atom.at).collect();
    let exact = characteristic::problem(goal.clone(), &places, definition)?;
    let stated = as_stated(&goal, &places, definition);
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
    Ok(())
}

/// The problem that CPSA makes of a goal that binds a variable beyond its strand's stated height:
/// it drops the binding. Those shapes are the ones to show, but they do not decide the goal.
fn as_stated(goal: &Goal, written: &[&Span], definition: &Definition) -> Option<Problem> {
    let atoms = goal.sentence.antecedent.iter().copied().zip(written.iter().copied());
    let kept = atoms.zip(heights_lacked(&goal.sentence, &definition.protocol));
    let (antecedent, forms): (Vec<_>, Vec<_>) =
        kept.filter(|(_, lacked)| lacked.is_none()).map(|(atom, _)| atom).unzip();
    if forms.len() == written.len() {
        return None;
    }
    let weaker =
        Goal { sentence: Sentence { antecedent, ..goal.sentence.clone() }, ..goal.clone() };
    characteristic::problem(weaker, &forms, definition).ok()
}

/// For each atom of the antecedent, the height that it needs, if a smaller one is stated.
pub fn heights_lacked(
    sentence: &Sentence,
    protocol: &Protocol,
) -> impl Iterator<Item = Option<usize>> {
    let heights = stated_heights(sentence);
    sentence.antecedent.iter().map(move |&atom| height_lacked(atom, &heights, protocol))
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

fn height_lacked(atom: Atom, heights: &Heights, protocol: &Protocol) -> Option<usize> {
    let Atom::Param { role: id, param, strand, .. } = atom else { return None };
    let role = protocol.role(id);
    let needed = role.height_of(role.params[param].term());
    (*heights.get(&(strand, id))? < needed).then_some(needed)
}

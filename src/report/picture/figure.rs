//! What is worth a picture: each shape, each attack, and the point of view of a problem that has
//! no shape to show.

use super::Diagram;
use crate::report::words::differences::differences;
use crate::report::words::outcome;
use crate::report::words::questions::Question;
use crate::search::Label;
use crate::verdict::{Analysis, ProblemResult, Search};

pub struct Figure<'a> {
    /// Tells it from the other figures of one analysis, in letters, digits and hyphens.
    pub name: String,
    pub title: String,
    pub diagram: Diagram<'a>,
    pub remarks: Vec<String>,
}

impl<'a> Figure<'a> {
    /// A shape, with what it adds to the point of view.
    pub fn of_shape(search: &'a Search, label: Label) -> Self {
        let mut figure = Figure::of_skeleton(search, label);
        let stated = outcome::stated(search, usize::MAX);
        figure.remarks = differences(&search.problem, &stated, &figure.diagram.cast);
        figure
    }

    pub fn of_attack(question: &Question<'a>) -> Option<Self> {
        let (attack, search) = (question.judgement.attack.as_ref()?, question.search);
        let title = format!("{}, attack on {}", search.problem.protocol.name, question.subject);
        Some(Figure { title, ..Figure::of_shape(search, attack.label) })
    }

    pub fn of_skeleton(search: &'a Search, label: Label) -> Self {
        let diagram = Diagram::new(&search.problem.protocol, search.derivation.vertex(label));
        Figure { name: String::new(), title: String::new(), diagram, remarks: Vec::new() }
    }

    /// What goes under the diagram.
    pub fn notes(&self) -> Vec<String> {
        let cast = &self.diagram.cast;
        let assumed = cast.assumptions().map(|assumed| format!("Assuming {assumed}."));
        cast.notation.legend().into_iter().chain(self.remarks.clone()).chain(assumed).collect()
    }
}

pub fn of_problem(number: usize, result: &ProblemResult) -> Vec<Figure<'_>> {
    let (search, protocol) = (&result.search, result.search.problem.protocol.name);
    let total = search.derivation.shapes().count();
    let mut figures = Vec::new();
    for ((label, _), shape) in search.derivation.shapes().zip(1..) {
        let mut figure = Figure {
            name: format!("problem-{number}-shape-{shape}"),
            title: format!("{protocol}, problem {number}: shape {shape} of {total}"),
            ..Figure::of_shape(search, label)
        };
        let goals = result.goals.iter().zip(1..);
        let failed =
            goals.filter(|(goal, _)| goal.counterexamples.iter().flatten().any(|c| c.0 == label));
        figure.remarks.extend(failed.map(|(_, goal)| format!("Goal {goal} fails here.")));
        figure.remarks.extend((!search.derivation.finished()).then(|| outcome::outcome(search)));
        figures.push(figure);
    }
    if figures.is_empty() {
        figures.push(Figure {
            name: format!("problem-{number}"),
            title: format!("{protocol}, problem {number}: the point of view"),
            remarks: vec![outcome::outcome(search)],
            ..Figure::of_skeleton(search, 0)
        });
    }
    let questions = Question::of_goals(result).into_iter().zip(1..);
    let attacks = questions.map(|(goal, n)| of_attack(format!("problem-{number}-goal-{n}"), &goal));
    figures.extend(attacks.flatten());
    figures
}

/// Nothing, if the attack is a shape of a problem and so has a figure already.
fn of_attack<'a>(name: String, question: &Question<'a>) -> Option<Figure<'a>> {
    let figure = Figure::of_attack(question).filter(|_| question.has_own_search)?;
    Some(Figure { name: name + "-attack", ..figure })
}

pub fn figures(analysis: &Analysis) -> Vec<Figure<'_>> {
    let problems = analysis.problems.iter().zip(1..).flat_map(|(result, n)| of_problem(n, result));
    let claims = analysis.claims.iter().map(Question::of_claim).zip(1..);
    problems
        .chain(claims.filter_map(|(claim, n)| of_attack(format!("claim-{n}"), &claim)))
        .collect()
}

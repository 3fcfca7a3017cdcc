//! What is worth a picture: each shape, each attack, and the point of view of a problem that has
//! no shape to show.

use super::Diagram;
use crate::model::{Node, Problem, Settings};
use crate::report::words::cast::Cast;
use crate::report::words::differences::differences;
use crate::report::words::outcome;
use crate::report::words::questions::Answered;
use crate::skeleton::Skeleton;
use crate::verdict::{Analysis, ProblemResult, Search};

pub struct Figure<'a> {
    /// Tells it from the other figures of one analysis, in letters, digits and hyphens.
    pub name: String,
    pub title: String,
    pub diagram: Diagram<'a>,
    pub remarks: Vec<String>,
    /// What a claim assumes, which is said in place of the diagram's own assumptions.
    pub assumed: Option<String>,
}

impl<'a> Figure<'a> {
    /// A shape, with what it adds to the point of view.
    pub fn of_shape(problem: &'a Problem, shape: &Skeleton, unrealized: &[Node]) -> Self {
        let diagram = Diagram::new(&problem.protocol, shape, unrealized);
        let stated = Cast::of_bindings(&problem.protocol, problem.to_run(), usize::MAX);
        Figure { remarks: differences(problem, &stated, &diagram.cast), ..Figure::bare(diagram) }
    }

    /// An attack, with the adversary's part in it.
    pub fn of_attack(question: &Answered<'a>, settings: &Settings) -> Option<Self> {
        let attack = question.answer.attack()?;
        let protocol = &attack.problem.protocol;
        Some(Figure {
            assumed: question.assumptions.clone(),
            name: String::new(),
            title: format!("{}, attack on {}", protocol.name, question.subject),
            diagram: Diagram::of_attack(protocol, &attack.execution, settings.passive),
            remarks: question
                .remarks()
                .iter()
                .take(1)
                .map(|reason| format!("Violated: {reason}."))
                .collect(),
        })
    }

    pub fn of_point_of_view(search: &'a Search) -> Self {
        let root = search.derivation.vertex(0);
        Figure::bare(Diagram::new(&search.problem.protocol, &root.skeleton, &root.unrealized))
    }

    fn bare(diagram: Diagram<'a>) -> Self {
        let (name, title, remarks, assumed) = Default::default();
        Figure { name, title, diagram, remarks, assumed }
    }

    /// What goes under the diagram.
    pub fn notes(&self) -> Vec<String> {
        let cast = &self.diagram.cast;
        let assumed = self
            .assumed
            .clone()
            .or_else(|| cast.assumptions())
            .map(|assumed| format!("Assuming {assumed}."));
        cast.notation.legend().into_iter().chain(self.remarks.clone()).chain(assumed).collect()
    }
}

/// At `most` this many shapes.
pub fn of_problem(number: usize, result: &ProblemResult, most: usize) -> Vec<Figure<'_>> {
    let (search, protocol) = (&result.search, result.search.problem.protocol.name);
    let total = search.derivation.shapes().count();
    let (questions, mut figures) = (Answered::of_goals(result), Vec::new());
    for ((label, vertex), shape) in search.derivation.shapes().take(most).zip(1..) {
        let mut figure = Figure {
            name: format!("problem-{number}-shape-{shape}"),
            title: format!("{protocol}, problem {number}: shape {shape} of {total}"),
            ..Figure::of_shape(&search.problem, &vertex.skeleton, &vertex.unrealized)
        };
        let goals = result.goals.iter().zip(&questions);
        let failed =
            goals.filter(|(goal, _)| goal.counterexamples.iter().flatten().any(|c| c.0 == label));
        figure
            .remarks
            .extend(failed.map(|(_, goal)| format!("This violates the {}.", goal.subject)));
        figure.remarks.extend((!search.derivation.finished()).then(|| outcome::outcome(search)));
        figures.push(figure);
    }
    if figures.is_empty() {
        figures.push(Figure {
            name: format!("problem-{number}"),
            title: format!("{protocol}, problem {number}: the point of view"),
            remarks: vec![outcome::outcome(search)],
            ..Figure::of_point_of_view(search)
        });
    }
    figures
}

pub fn figures(analysis: &Analysis) -> Vec<Figure<'_>> {
    let attack = |name: String, question| {
        Some(Figure { name: name + "-attack", ..Figure::of_attack(&question, &analysis.settings)? })
    };
    let mut figures = Vec::new();
    for (result, number) in analysis.problems.iter().zip(1..) {
        figures.extend(of_problem(number, result, usize::MAX));
        let goals = Answered::of_goals(result).into_iter().zip(1..);
        figures.extend(
            goals.filter_map(|(goal, n)| attack(format!("problem-{number}-goal-{n}"), goal)),
        );
    }
    let claims = analysis.claims.iter().map(Answered::of_claim).zip(1..);
    figures.extend(claims.filter_map(|(claim, n)| attack(format!("claim-{n}"), claim)));
    figures
}

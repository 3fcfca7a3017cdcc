//! What is worth a picture: each shape, each attack, and the point of view of a problem that has
//! no shape to show.

use std::path::Path;

use super::{Diagram, Drawing, Look};
use crate::report::words::differences::differences;
use crate::report::words::outcome;
use crate::report::words::questions::Question;
use crate::search::Label;
use crate::verdict::{Analysis, ProblemResult, Search};

/// The most characters of a model's name that go into the name of a file.
const STEM_LENGTH: usize = 60;

pub struct Figure<'a> {
    /// Tells it from the other figures of one analysis, in letters, digits and hyphens.
    name: String,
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

fn of_problem(number: usize, result: &ProblemResult) -> Vec<Figure<'_>> {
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
        let failed = goals.filter(|(goal, _)| goal.counterexamples.iter().any(|c| c.0 == label));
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
    let attack = question.judgement.attack.as_ref().filter(|_| question.has_own_search)?;
    let title =
        format!("{}, attack on {}", question.search.problem.protocol.name, question.subject);
    Some(Figure {
        name: name + "-attack",
        title,
        ..Figure::of_shape(question.search, attack.label)
    })
}

fn figures(analysis: &Analysis) -> Vec<Figure<'_>> {
    let problems = analysis.problems.iter().zip(1..).flat_map(|(result, n)| of_problem(n, result));
    let claims = analysis.claims.iter().map(Question::of_claim).zip(1..);
    problems
        .chain(claims.filter_map(|(claim, n)| of_attack(format!("claim-{n}"), &claim)))
        .collect()
}

fn draw(analysis: &Analysis, figures: &[Figure]) -> Drawing {
    let mut drawing = Drawing::default();
    figures.iter().for_each(|figure| drawing.add_figure(figure));
    for caveat in outcome::caveats(analysis) {
        drawing.add_note(Look::Note, caveat, usize::MAX);
    }
    if figures.is_empty() {
        let note = format!("Nothing to draw. {}", outcome::summary(analysis));
        drawing.add_note(Look::Note, &note, usize::MAX);
    }
    drawing.add_key();
    drawing
}

/// Every figure on one page.
pub fn whole(analysis: &Analysis) -> Drawing {
    draw(analysis, &figures(analysis))
}

/// Each figure by itself: the name of its file, and what `render` makes of its title and drawing.
pub fn files(
    analysis: &Analysis,
    extension: &str,
    render: fn(&str, &Drawing) -> String,
) -> Vec<(String, String)> {
    let stem = safe_stem(&analysis.model.name);
    let file = |figure: &Figure| {
        let drawing = draw(analysis, std::slice::from_ref(figure));
        (format!("{stem}-{}.{extension}", figure.name), render(&figure.title, &drawing))
    };
    figures(analysis).iter().map(file).collect()
}

/// The model's name in ASCII letters, digits, underscores and inner hyphens.
fn safe_stem(name: &str) -> String {
    let stem = Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
    let words = stem.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let mut stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
    stem.truncate(STEM_LENGTH);
    if stem.is_empty() { "model".into() } else { stem }
}

//! The whole analysis as one page that needs no other file.
//!
//! Verdicts, diagrams and attacks are plain markup. Only stepping through an attack and browsing
//! a search need the page's scripts.

mod chart;
mod overview;
pub(super) mod parts;
mod proof;
mod tree;

use std::io::{self, Write};

use self::parts::{list, verdict};
use super::markup::{Attributes, Markup};
use super::picture::{Drawing, Figure};
use super::svg;
use super::words::diagnosis::diagnose;
use super::words::questions::Answered;
use super::words::{count, outcome};
use crate::kernel::Subject;
use crate::model::{Model, Settings};
use crate::verdict::{Analysis, ProblemResult, Verdict};

/// Shapes of one problem after this many start folded.
const SHAPES_UNFOLDED: usize = 3;

/// The policy keeps the page from loading anything, whatever is in it.
const PREAMBLE: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
"#;

pub fn write(analysis: &Analysis, out: &mut dyn Write) -> io::Result<()> {
    document(&analysis.model, out, |main| {
        overview::write(main, analysis);
        for (result, number) in analysis.problems.iter().zip(1..) {
            problem(main, analysis, number, result);
        }
        for (result, number) in analysis.claims.iter().zip(1..) {
            main.element("section", &[("id", &format!("claim-{number}"))], |section| {
                let claim = Answered::of_claim(result);
                section.leaf("h2", &[], &format!("Claim of {}, {}", claim.protocol, claim.subject));
                question(
                    section,
                    analysis,
                    &claim,
                    Subject::Claim(&result.protocol, result.role, &result.claim),
                );
            });
        }
    })
}

/// A page about `model`, with the styles and scripts that any `content` may need.
pub(super) fn document(
    model: &Model,
    out: &mut dyn Write,
    content: impl FnOnce(&mut Markup),
) -> io::Result<()> {
    let mut page = Markup::default();
    page.literal(PREAMBLE);
    page.leaf("title", &[], &outcome::title(model));
    page.element("style", &[], |style| {
        style.literal(include_str!("page.css"));
        style.literal(svg::STYLE);
    });
    page.element("main", &[], content);
    page.element("script", &[], |script| {
        script.literal(include_str!("page.js"));
        script.literal(include_str!("tree.js"));
    });
    page.literal("\n</html>\n");
    out.write_all(page.as_str().as_bytes())
}

fn problem(page: &mut Markup, analysis: &Analysis, number: usize, result: &ProblemResult) {
    let (search, problem) = (&result.search, &result.search.problem);
    page.element("section", &[("id", &format!("problem-{number}"))], |section| {
        section.leaf("h2", &[], &format!("Problem {number}, of {}", problem.protocol.name));
        section.leaf("p", &[("class", &"place")], &problem.location.to_string());
        outcome::comment(problem).iter().for_each(|comment| section.leaf("p", &[], comment));
        section.leaf("p", &[("class", &"outcome")], &outcome::outcome(search));
        outcome::coverage(result).iter().for_each(|it| section.leaf("p", &[], it));
        list(section, "remarks", &diagnose(search, result.is_settled()));
        let is_alone = search.derivation.shapes().next().is_none();
        folded(section, "Point of view", is_alone, &Figure::of_point_of_view(search));
        for ((label, vertex), shape) in search.derivation.shapes().zip(1..) {
            let strands = count(vertex.skeleton.strands.len(), "strand");
            let title = format!("Shape {shape}: {strands}, skeleton {label}");
            folded(
                section,
                &title,
                shape <= SHAPES_UNFOLDED,
                &Figure::of_shape(problem, &vertex.skeleton, &vertex.unrealized),
            );
        }
        let shapes: Vec<_> = search.derivation.shapes().map(|it| it.1.skeleton.to_run()).collect();
        proof::write(
            section,
            &analysis.settings,
            (Subject::Shapes(problem, &shapes), false),
            result.coverage.as_ref(),
        );
        tree::write(section, search);

        for (goal, position) in Answered::of_goals(result).iter().zip(1..) {
            section.element(
                "section",
                &[("id", &format!("goal-{number}-{position}"))],
                |section| {
                    section.leaf("h3", &[], &format!("Problem {number}, {}", goal.subject));
                    let source = problem.goals[position - 1].source.to_string();
                    section.leaf("p", &[("class", &"terms")], &source);
                    question(
                        section,
                        analysis,
                        goal,
                        Subject::Goal(problem, &problem.goals[position - 1]),
                    );
                },
            );
        }
    });
}

fn question(section: &mut Markup, analysis: &Analysis, question: &Answered, subject: Subject) {
    answer(section, &analysis.settings, question);
    let is_vacuous = question.answer.verdict() == Verdict::Vacuous;
    proof::write(section, &analysis.settings, (subject, is_vacuous), question.answer.assurance());
    question.answer.search.iter().for_each(|search| tree::write(section, search));
}

/// The verdict, with its attack or with why its search did not end.
pub(super) fn answer(section: &mut Markup, settings: &Settings, question: &Answered) {
    section.leaf("p", &[("class", &"place")], &question.location.to_string());
    section.element("p", &[], |paragraph| {
        verdict(paragraph, question.answer.verdict());
        question.remarks().iter().take(1).for_each(|first| paragraph.text(&format!(" {first}")));
    });
    list(section, "remarks", question.remarks().get(1..).unwrap_or_default());
    if let Some(assumed) = &question.assumptions {
        section.leaf("p", &[("class", &"terms")], &format!("Assuming {assumed}."));
    }
    if let Some(attack) = question.answer.attack() {
        chart::write(section, &attack.problem.protocol, &attack.execution, settings.passive);
        let label = attack.label.map_or(String::new(), |label| format!(", skeleton {label}"));
        let figure = Figure::of_shape(&attack.problem, &attack.shape, &[]);
        folded(section, &format!("The attack as a shape{label}"), false, &figure);
    }
    question
        .open_search()
        .iter()
        .for_each(|search| list(section, "remarks", &diagnose(search, false)));
}

fn folded(page: &mut Markup, title: &str, is_open: bool, figure: &Figure) {
    let attributes: Attributes = if is_open { &[("open", &"")] } else { &[] };
    page.element("details", attributes, |details| {
        details.leaf("summary", &[], title);
        let mut drawing = Drawing::default();
        drawing.add_diagram(&figure.diagram);
        drawing.add_key();
        details.element("div", &[("class", &"scroll"), ("tabindex", &0)], |frame| {
            svg::image(frame, title, &drawing, false);
        });
        let cast = &figure.diagram.cast;
        list(details, "terms", &cast.notation.legend());
        list(details, "remarks", &figure.remarks);
        let assumed = cast.assumptions().unwrap_or_else(|| "nothing".into());
        details.leaf("p", &[("class", &"terms")], &format!("Assuming {assumed}."));
    });
}

//! The top of the page: every problem, goal and claim with its result.

use super::parts::{header, verdict};
use crate::algebra::Symbol;
use crate::report::markup::Markup;
use crate::report::words::questions::Answered;
use crate::report::words::{count, outcome};
use crate::verdict::{Analysis, Search};

pub fn write(page: &mut Markup, analysis: &Analysis) {
    header(page, &analysis.model, &analysis.settings);
    page.leaf("p", &[("class", &"outcome")], &outcome::summary(analysis));
    page.element("table", &[("id", &"overview")], |table| {
        table.element("tr", &[], |row| {
            for heading in ["Answered", "Protocol", "Result", "Detail"] {
                row.leaf("th", &[("scope", &"col")], heading);
            }
        });
        for (result, number) in analysis.problems.iter().zip(1..) {
            problem(table, number, &result.search);
            for (goal, position) in Answered::of_goals(result).iter().zip(1..) {
                let name = format!("problem {number}, {}", goal.subject);
                question(table, &format!("#goal-{number}-{position}"), &name, goal);
            }
        }
        for (claim, number) in analysis.claims.iter().map(Answered::of_claim).zip(1..) {
            question(table, &format!("#claim-{number}"), &claim.subject, &claim);
        }
    });
}

fn subject(row: &mut Markup, target: &str, name: &str, protocol: Symbol) {
    row.element("td", &[], |cell| cell.leaf("a", &[("href", &target)], name));
    row.leaf("td", &[], protocol.as_str());
}

fn problem(table: &mut Markup, number: usize, search: &Search) {
    table.element("tr", &[], |row| {
        subject(
            row,
            &format!("#problem-{number}"),
            &format!("problem {number}"),
            search.problem.protocol.name,
        );
        row.element("td", &[], |cell| match search.derivation.finished() {
            true => cell.text(&count(search.derivation.shapes().count(), "shape")),
            false => cell.leaf("strong", &[("class", &"verdict open")], "unfinished"),
        });
        let stated = outcome::stated(search, usize::MAX);
        let strands: Vec<&str> = stated.ids().map(|id| stated.name(id)).collect();
        row.leaf("td", &[], &format!("From {}. {}", strands.join(", "), outcome::outcome(search)));
    });
}

fn question(table: &mut Markup, target: &str, name: &str, question: &Answered) {
    table.element("tr", &[], |row| {
        subject(row, target, name, question.protocol);
        row.element("td", &[], |cell| verdict(cell, question.answer.verdict()));
        let assumed = question.assumptions.iter().map(|assumed| format!("assuming {assumed}"));
        row.element("td", &[], |cell| {
            question.remarks().iter().for_each(|remark| cell.leaf("div", &[], remark));
            assumed.for_each(|assumed| cell.leaf("div", &[("class", &"place")], &assumed));
        });
    });
}

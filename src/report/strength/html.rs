//! One table of claims against compromises, in which each cell leads to its attack.

use std::io::{self, Write};

use super::{NO_CLAIMS, PASSWORDS, Row, duration, rows};
use crate::model::Settings;
use crate::report::html::{self, parts::verdict};
use crate::report::markup::Markup;
use crate::verdict::Verdict;
use crate::verdict::strength::{FindingId, Standard, Strength, Survey};

pub fn write(survey: &Survey, out: &mut dyn Write) -> io::Result<()> {
    let [rows, passwords] = rows(survey);
    html::document(&survey.model, out, |main| {
        html::parts::header(main, &survey.model, &survey.settings);
        match rows.is_empty() {
            true => main.leaf("p", &[], NO_CLAIMS),
            false => main.element("div", &[("class", &"scroll")], |frame| table(frame, &rows)),
        }
        if !passwords.is_empty() {
            main.leaf("h2", &[], PASSWORDS);
        }
        for row in &passwords {
            main.element("p", &[], |line| {
                mark(line, row, Strength::UNCOMPROMISED);
                line.text(&format!(" {}", row.question.subject));
            });
        }
        for row in rows.iter().chain(&passwords) {
            for &(id, number) in &row.cited {
                main.element("section", &[("id", &format!("finding-{number}"))], |section| {
                    let (question, passive) = (row.asked(id), row.strength.finding(id).passive);
                    section.leaf("h2", &[], &format!("{number}. {}", question.subject));
                    html::answer(
                        section,
                        &Settings { passive, ..survey.settings.clone() },
                        &question,
                    );
                });
            }
        }
    })
}

fn table(page: &mut Markup, rows: &[Row]) {
    let is_asked = |it: &Standard| {
        rows.iter().flat_map(|row| &row.strength.standards).any(|asked| asked.0 == *it)
    };
    let columns: Vec<Standard> = Standard::ALL.into_iter().filter(is_asked).collect();
    page.element("table", &[("id", &"strength")], |table| {
        table.element("tr", &[], |head| {
            let named = columns.iter().map(|standard| standard.name());
            for heading in ["claim", "nothing revealed"].into_iter().chain(named).chain(["needs"]) {
                head.leaf("th", &[("scope", &"col")], heading);
            }
        });
        for row in rows {
            table.element("tr", &[], |line| {
                line.leaf("th", &[("scope", &"row")], &row.question.subject);
                line.element("td", &[], |cell| mark(cell, row, Strength::UNCOMPROMISED));
                for column in &columns {
                    match row.strength.standards.iter().find(|(standard, _)| standard == column) {
                        Some(&(_, id)) => line.element("td", &[], |cell| mark(cell, row, id)),
                        None => line.leaf("td", &[("class", &"place")], "not asked"),
                    }
                }
                line.element("td", &[], |cell| needs(cell, row));
            });
        }
    });
}

fn link(cell: &mut Markup, row: &Row, id: FindingId, body: impl FnOnce(&mut Markup)) {
    match row.number(id) {
        Some(number) => cell.element("a", &[("href", &format!("#finding-{number}"))], body),
        None => body(cell),
    }
}

fn mark(cell: &mut Markup, row: &Row, id: FindingId) {
    link(cell, row, id, |inner| verdict(inner, row.strength.verdict(id)));
}

fn needs(cell: &mut Markup, row: &Row) {
    for (position, set) in row.strength.sets.iter().enumerate() {
        cell.element("div", &[], |line| {
            line.text(if position > 0 { "or " } else { "" });
            line.text(if set.is_empty() { "no secret" } else { "" });
            for (position, need) in set.iter().enumerate() {
                line.text(if position > 0 { " and " } else { "" });
                let text = format!("{} {}", row.show(need.secret), duration(need.safe));
                link(line, row, need.otherwise, |inner| inner.text(&text));
                if row.strength.verdict(need.otherwise) != Verdict::Violated {
                    line.text(" (unknown whether less would do)");
                }
            }
        });
    }
    for &id in &row.strength.open {
        cell.element("div", &[], |line| {
            mark(line, row, id);
            line.text(" whether another set would do");
        });
    }
    row.strength.notes.iter().for_each(|note| cell.leaf("div", &[("class", &"place")], note));
}

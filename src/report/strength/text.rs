//! Each claim with the secrets that it needs, and then the attacks.

use std::io::{self, Write};

use super::{NO_CLAIMS, PASSWORDS, Row, duration, rows};
use crate::model::Settings;
use crate::report::text::{CAUTION, HEADING, PLAIN, Page, Style};
use crate::report::words::{outcome, series};
use crate::verdict::Verdict;
use crate::verdict::strength::{FindingId, Need, Strength, Survey};

pub fn write(survey: &Survey, style: &Style, out: &mut dyn Write) -> io::Result<()> {
    let [rows, passwords] = rows(survey);
    let mut page = Page { settings: &survey.settings, style, out };
    page.line(0, HEADING, &outcome::title(&survey.model))?;
    outcome::caveats(&survey.settings).iter().try_for_each(|it| page.line(0, CAUTION, it))?;
    if rows.is_empty() {
        page.line(0, CAUTION, NO_CLAIMS)?;
    }
    rows.iter().try_for_each(|row| summary(&mut page, row))?;
    if !passwords.is_empty() {
        page.heading(0, PASSWORDS)?;
    }
    for row in &passwords {
        let cited =
            row.number(Strength::UNCOMPROMISED).map_or(String::new(), |it| format!(" [{it}]"));
        page.verdict_line(
            row.question.answer.verdict(),
            &format!("{}{cited}", row.question.subject),
        )?;
    }
    for (row, &(id, number)) in
        rows.iter().chain(&passwords).flat_map(|row| row.cited.iter().map(move |it| (row, it)))
    {
        let passive = row.strength.finding(id).passive;
        let settings = &Settings { passive, ..survey.settings.clone() };
        let (question, mut page) = (row.asked(id), Page { settings, style, out });
        page.heading(0, &format!("[{number}]"))?;
        page.verdict(&question)?;
        match question.answer.attack() {
            Some(attack) => page.attack(attack)?,
            None => {
                question.answer.search.iter().try_for_each(|it| page.diagnosis(12, it, false))?
            }
        }
    }
    Ok(())
}

fn summary(page: &mut Page, row: &Row) -> io::Result<()> {
    let strength = row.strength;
    let (subject, place) = page.placed(0, &row.question);
    page.heading(0, &subject)?;
    place.iter().try_for_each(|place| page.line(2, PLAIN.dimmed(), place))?;
    let cite =
        |id: FindingId| row.number(id).map_or(String::new(), |number| format!(" [{number}]"));
    let mut property = |id: FindingId, name: &str| {
        page.verdict_line(strength.verdict(id), &format!("{name}{}", cite(id)))
    };
    property(Strength::UNCOMPROMISED, "with nothing revealed")?;
    strength.standards.iter().try_for_each(|&(standard, id)| property(id, standard.name()))?;
    let need = |need: &Need| {
        let doubt = match strength.verdict(need.otherwise) {
            Verdict::Violated => "",
            _ => " (unknown whether less would do)",
        };
        format!("{} {}{}{doubt}", row.show(need.secret), duration(need.safe), cite(need.otherwise))
    };
    for (position, set) in strength.sets.iter().enumerate() {
        let needs = if set.is_empty() {
            "no secret".into()
        } else {
            series(&set.iter().map(need).collect::<Vec<_>>())
        };
        page.field(2, if position == 0 { "needs" } else { "or" }, [needs])?;
    }
    for &id in &strength.open {
        page.verdict_line(
            strength.verdict(id),
            &format!("whether another set would do{}", cite(id)),
        )?;
    }
    strength.notes.iter().try_for_each(|note| page.field(2, "note", [note.clone()]))
}

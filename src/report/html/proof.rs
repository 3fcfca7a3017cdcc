//! A checked proof, as nested lists that start folded.

use super::parts::list;
use crate::kernel::Subject;
use crate::model::Settings;
use crate::report::markup::Markup;
use crate::report::words::proof::{Passage, tell};
use crate::report::words::{count, series};
use crate::verdict::Assurance;

/// The cases of a split this deep start folded.
const UNFOLDED: usize = 3;

pub fn write(
    page: &mut Markup,
    settings: &Settings,
    (subject, is_vacuous): (Subject, bool),
    assurance: Option<&Assurance>,
) {
    let Some(Assurance::Checked(accepted)) = assurance else { return };
    let told = match tell(subject, is_vacuous, settings.regime(), accepted.proof()) {
        Ok(told) => told,
        Err(refusal) => return page.leaf("p", &[], &format!("Internal error: {refusal}.")),
    };
    page.element("details", &[("class", &"proof")], |details| {
        details.leaf(
            "summary",
            &[],
            &format!("The proof: {}", count(accepted.proof().lines.len(), "step")),
        );
        match told.uses.as_deref() {
            Some([]) => details.leaf("p", &[("class", &"terms")], "It uses no assumption."),
            Some(uses) => {
                details.leaf("p", &[("class", &"terms")], &format!("It uses {}.", series(uses)))
            }
            None => details.leaf(
                "p",
                &[],
                &format!("The last {} are left out.", count(told.omitted, "step")),
            ),
        }
        if told.passages.is_empty() {
            details.leaf("p", &[], "What it supposes contradicts its own assumptions.");
        }
        cases(details, &told.passages);
    });
}

/// `passages` has some cases of one depth, each followed by those within it.
fn cases(page: &mut Markup, passages: &[Passage]) {
    let Some(depth) = passages.first().map(|first| first.depth) else { return };
    page.element("ul", &[], |items| {
        for whole in passages.chunk_by(|_, next| next.depth > depth) {
            items.element("li", &[], |item| chain(item, whole));
        }
    });
}

/// A step with one case is followed by that case, and not indented.
fn chain(item: &mut Markup, mut whole: &[Passage]) {
    while let Some((first, rest)) = whole.split_first() {
        item.element("p", &[], |line| {
            line.leaf("strong", &[], &format!("{}.", first.case));
            line.text(&format!(" {}", first.step));
        });
        list(item, "impossible", &first.impossible);
        let within = rest.iter().filter(|it| it.depth == first.depth + 1).count();
        if within > 1 {
            let open: crate::report::markup::Attributes =
                if first.depth < UNFOLDED { &[("open", &"")] } else { &[] };
            return item.element("details", open, |details| {
                details.leaf("summary", &[], &count(within, "case"));
                cases(details, rest);
            });
        }
        whole = rest;
    }
}

//! An attack as a sequence chart, with a lane for each run and one for the adversary.
//!
//! Each step is a grid with two tracks a lane, so that an arrow can span from the middle of one
//! lane to the middle of another.

use super::parts::list;
use crate::model::{Execution, Protocol};
use crate::report::markup::{Attributes, Markup};
use crate::report::words::cast::Cast;
use crate::report::words::narration::{Line, Party, lanes, narrate};

const TERM_ROOM: usize = 52;

pub fn write(page: &mut Markup, protocol: &Protocol, execution: &Execution, passive: bool) {
    let cast = Cast::of_messages(protocol, execution.run.clone(), TERM_ROOM);
    let lines = narrate(&cast, execution, passive);
    let lanes = lanes(&lines);
    let attributes: Attributes = &[
        ("class", &"attack"),
        ("tabindex", &0),
        ("role", &"group"),
        ("aria-label", &"Attack. The left and right arrow keys step through it."),
    ];
    page.element("div", attributes, |attack| {
        attack.literal(include_str!("stepper.html"));
        let style = format!("--lanes: {}", lanes.len());
        attack.element("div", &[("class", &"chart"), ("style", &style)], |chart| {
            chart.element("div", &[("class", &"lanes")], |heads| {
                lanes.iter().for_each(|&party| head(heads, &cast, party));
            });
            chart.element("ol", &[], |steps| {
                for (line, number) in lines.iter().zip(1..) {
                    step(steps, &cast, &lanes, number, line);
                }
            });
        });
    });
    list(page, "terms", &cast.notation.legend());
}

fn head(heads: &mut Markup, cast: &Cast, party: Party) {
    let (class, mark, bindings) = match party {
        Party::Adversary => ("cell adversary", "", String::new()),
        Party::Strand(id) if cast.is_point_of_view(id) => {
            ("cell viewpoint", " (point of view)", cast.bindings(id))
        }
        Party::Strand(id) => ("cell strand", "", cast.bindings(id)),
    };
    heads.element("div", &[("class", &class)], |head| {
        head.leaf("b", &[], &format!("{}{mark}", party.name(cast)));
        head.text(&bindings);
    });
}

fn step(steps: &mut Markup, cast: &Cast, lanes: &[Party], number: usize, line: &Line) {
    // The grid line down the middle of a party's lane.
    let middle = |party| 2 * lanes.iter().take_while(|&&other| other != party).count() + 2;
    let around = |party, reach: usize| {
        let (first, last) = (middle(party).saturating_sub(reach).max(1), middle(party) + reach);
        format!("grid-column: {first} / {}", last.min(2 * lanes.len() + 1))
    };
    steps.element("li", &[("data-says", &line.sentence(cast))], |step| {
        if !line.work.is_empty() {
            step.element(
                "ul",
                &[("class", &"work"), ("style", &around(Party::Adversary, 2))],
                |work| {
                    line.work.iter().for_each(|item| work.leaf("li", &[], item));
                },
            );
        }
        let (class, style) = match line.to.map(|to| (middle(line.from), middle(to))) {
            Some((from, to)) if from < to => {
                ("message right", format!("grid-column: {from} / {to}"))
            }
            Some((from, to)) if from > to => {
                ("message left", format!("grid-column: {to} / {from}"))
            }
            _ => ("event", around(line.from, 1)),
        };
        let class =
            format!("{class}{}", if line.from == Party::Adversary { " forged" } else { "" });
        step.element("div", &[("class", &class), ("style", &style)], |arrow| {
            arrow.leaf("span", &[], &format!("{number}. {}", line.says()));
        });
    });
}

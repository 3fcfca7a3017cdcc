//! An attack as a diagram: a column for each run and one for the adversary, and a row for each
//! step. The adversary's column has what it takes, is given, works out and sends.

use super::diagram::{Diagram, head};
use super::parts::{Arrow, Cell, Column, Flow, Look, Place};
use crate::model::{Execution, Protocol};
use crate::report::words::cast::Cast;
use crate::report::words::narration::{Line, Party, Topic, lanes, narrate};

/// The widest that a message should be before parts of it are named.
const TERM_ROOM: usize = 44;

impl<'a> Diagram<'a> {
    pub fn of_attack(protocol: &'a Protocol, execution: &Execution, passive: bool) -> Self {
        let cast = Cast::of_messages(protocol, execution.run.clone(), TERM_ROOM);
        let lines = narrate(&cast, execution, passive);
        let parties = lanes(&lines);
        let column = |&party: &Party| {
            let head = match party {
                Party::Strand(id) => head(&cast, id),
                Party::Adversary => cell(Look::Adversary, "adversary".into(), ""),
            };
            Column { head, cells: Vec::new(), rows: Vec::new() }
        };
        let columns = parties.iter().map(column).collect();
        let mut chart = Chart { parties, columns, arrows: Vec::new(), row: 0 };
        lines.iter().zip(1..).for_each(|(line, number)| chart.step(line, number));
        Diagram { cast, columns: chart.columns, arrows: chart.arrows }
    }
}

fn cell(look: Look, caption: String, text: &str) -> Cell {
    Cell { look, caption, text: text.into() }
}

struct Chart {
    parties: Vec<Party>,
    columns: Vec<Column>,
    arrows: Vec<Arrow>,
    row: usize,
}

impl Chart {
    fn step(&mut self, line: &Line, number: usize) {
        if !line.work.is_empty() {
            self.add(Party::Adversary, cell(Look::Work, String::new(), &line.work.join("\n")));
            self.row += 1;
        }
        match line.to {
            Some(to) => self.message(line, to, number),
            None => {
                let look = match line.topic {
                    Topic::Reveal => Look::Reveal,
                    Topic::Disclosure => Look::Disclosure,
                    Topic::State => Look::State,
                    Topic::Run => Look::Send,
                };
                self.add(
                    line.from,
                    cell(look, String::new(), &format!("{number}. {}", line.says())),
                );
            }
        }
        self.row += 1;
    }

    fn message(&mut self, line: &Line, to: Party, number: usize) {
        let mut labels = line.events.iter().map(|(label, _)| label.to_string());
        let mut end = |party, look, verbs: [&str; 2]| match party {
            Party::Adversary => {
                let source = line.source.iter().map(|source| format!(", {source}"));
                cell(
                    Look::Work,
                    format!("{number}. {}{}", verbs[1], source.collect::<String>()),
                    &line.text,
                )
            }
            Party::Strand(_) => {
                let verb = labels.next().unwrap_or(verbs[0].into());
                cell(look, format!("{number}. {verb}"), &line.text)
            }
        };
        let sending = end(line.from, Look::Send, ["send", "sends"]);
        let receiving = end(to, Look::Receive, ["recv", "takes"]);
        let flow = match (line.from, to) {
            (Party::Adversary, _) => Flow::Supplied,
            (_, Party::Adversary) => Flow::Taken,
            _ => Flow::Delivered,
        };
        let from = self.add(line.from, sending);
        // A run can be handed its own message only by a passive adversary.
        self.row += usize::from(line.from == to);
        let to = self.add(to, receiving);
        self.arrows.extend((from.0 != to.0).then_some(Arrow { from, to, flow, lane: 0 }));
    }

    fn add(&mut self, party: Party, cell: Cell) -> Place {
        let number = self.parties.iter().take_while(|&&other| other != party).count();
        let column = &mut self.columns[number];
        column.cells.push(cell);
        column.rows.push(self.row);
        (number, column.cells.len() - 1)
    }
}

//! The report that an analyst reads first: each problem with its shapes, each goal and claim with
//! its verdict, and each attack as a numbered run.

use std::io::{self, Write};
use std::sync::Arc;

use anstyle::AnsiColor;

use super::words::cast::{Cast, title};
use super::words::diagnosis::diagnose;
use super::words::differences::differences;
use super::words::narration::narrate;
use super::words::questions::Answered;
use super::words::{fill, outcome, printable, width};
use crate::model::{Execution, Settings, StrandId};
use crate::search::Vertex;
use crate::verdict::{Analysis, Attack, ProblemResult, Search, Verdict, execution};

/// The width of lines, unless a terminal has another.
const USUAL_WIDTH: usize = 80;
/// The narrowest and the widest that lines are made.
const WIDTHS: [usize; 2] = [40, 120];
/// The width of the labels that entries line up after.
const LABEL: usize = 10;
/// After this many shapes of one problem, each gets one line.
const SHAPES_IN_FULL: usize = 20;

pub(super) const PLAIN: anstyle::Style = anstyle::Style::new();
pub(super) const HEADING: anstyle::Style = PLAIN.bold();
const ASIDE: anstyle::Style = AnsiColor::Cyan.on_default();
pub(super) const CAUTION: anstyle::Style = AnsiColor::Yellow.on_default();

#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    pub colour: bool,
    /// Show every shape in full and with its execution, not only the attacks.
    pub executions: bool,
    /// The columns of the terminal, if there is one.
    pub columns: Option<usize>,
}

impl Style {
    fn width(&self) -> usize {
        self.columns.unwrap_or(USUAL_WIDTH).clamp(WIDTHS[0], WIDTHS[1])
    }

    /// The widest that one term should be.
    fn term_room(&self) -> usize {
        self.width() * 3 / 5
    }
}

pub fn write(analysis: &Analysis, style: &Style, out: &mut dyn Write) -> io::Result<()> {
    let mut page = Page { settings: &analysis.settings, style, out };
    page.line(0, HEADING, &outcome::title(&analysis.model))?;
    outcome::caveats(&analysis.settings)
        .iter()
        .try_for_each(|caveat| page.line(0, CAUTION, caveat))?;
    for (result, number) in analysis.problems.iter().zip(1..) {
        page.problem(number, result)?;
    }
    for claims in analysis.claims.chunk_by(|a, b| Arc::ptr_eq(&a.protocol, &b.protocol)) {
        let kind = if claims[0].protocol.is_automatic { "Automatic claims" } else { "Claims" };
        page.heading(0, &format!("{kind} of {}", claims[0].protocol.name))?;
        page.questions(&claims.iter().map(Answered::of_claim).collect::<Vec<_>>())?;
    }
    page.heading(0, &outcome::summary(analysis))
}

/// One problem, with its shapes and goals.
pub fn of_problem(settings: &Settings, number: usize, result: &ProblemResult) -> String {
    excerpt(settings, |page| page.problem(number, result))
}

/// One verdict, with its attack.
pub fn of_question(settings: &Settings, question: &Answered) -> String {
    excerpt(settings, |page| page.questions(std::slice::from_ref(question)))
}

fn excerpt(settings: &Settings, write: impl FnOnce(&mut Page) -> io::Result<()>) -> String {
    let mut out = Vec::new();
    // Writing to memory cannot fail.
    let _ = write(&mut Page { settings, style: &Style::default(), out: &mut out });
    String::from_utf8_lossy(&out).trim_matches('\n').into()
}

pub(super) struct Page<'a> {
    pub settings: &'a Settings,
    pub style: &'a Style,
    pub out: &'a mut dyn Write,
}

impl Page<'_> {
    fn paint(&self, style: anstyle::Style, text: &str) -> String {
        let style = if self.style.colour { style } else { PLAIN };
        format!("{style}{}{style:#}", printable(text))
    }

    pub fn line(&mut self, indent: usize, style: anstyle::Style, text: &str) -> io::Result<()> {
        self.paragraph(&" ".repeat(indent), [indent, indent + 2], style, text)
    }

    /// Writes `lead`, which ends at the first of the `indents`, and then `text`, whose later lines
    /// start at the second.
    fn paragraph(
        &mut self,
        lead: &str,
        indents: [usize; 2],
        style: anstyle::Style,
        text: &str,
    ) -> io::Result<()> {
        let rooms = indents.map(|indent| self.style.width() - indent);
        let hang = " ".repeat(indents[1]);
        for (position, line) in fill(text, rooms).iter().enumerate() {
            let lead = if position == 0 { lead } else { &hang };
            writeln!(self.out, "{lead}{}", self.paint(style, line))?;
        }
        Ok(())
    }

    pub fn heading(&mut self, indent: usize, text: &str) -> io::Result<()> {
        writeln!(self.out)?;
        self.line(indent, HEADING, text)
    }

    /// Entries that line up after one label.
    pub fn field(
        &mut self,
        indent: usize,
        label: &str,
        entries: impl IntoIterator<Item = String>,
    ) -> io::Result<()> {
        let mut label = label;
        for entry in entries {
            let lead = format!("{:indent$}{label:LABEL$}", "");
            self.paragraph(&lead, [lead.len(), lead.len() + 2], PLAIN, &entry)?;
            label = "";
        }
        Ok(())
    }

    fn problem(&mut self, number: usize, result: &ProblemResult) -> io::Result<()> {
        let search = &result.search;
        let (protocol, location) = (search.problem.protocol.name, &search.problem.location);
        self.heading(0, &format!("Problem {number}, of {protocol} ({location})"))?;
        self.field(2, "comment", outcome::comment(&search.problem))?;
        let stated = outcome::stated(search, self.style.term_room());
        self.field(2, "viewpoint", stated.ids().map(|id| stated.heading(id)))?;
        self.ordering(2, &stated)?;
        self.field(2, "assuming", stated.assumptions().or(Some("nothing".into())))?;
        self.field(2, "where", stated.notation.legend())?;
        let style = if search.derivation.finished() { PLAIN } else { CAUTION };
        self.line(2, style, &outcome::outcome(search))?;
        outcome::coverage(result).iter().try_for_each(|it| self.line(2, PLAIN, it))?;
        self.diagnosis(4, search, result.is_settled())?;

        self.shapes(search, &stated)?;
        if !result.goals.is_empty() {
            writeln!(self.out)?;
        }
        self.questions(&Answered::of_goals(result))
    }

    fn ordering(&mut self, indent: usize, cast: &Cast) -> io::Result<()> {
        let mut lines: Vec<String> = Vec::new();
        for edge in cast.ordering() {
            match lines
                .last_mut()
                .filter(|line| line.len() + edge.len() < self.style.width() - indent - LABEL - 2)
            {
                Some(line) => line.push_str(&format!(", {edge}")),
                None => lines.push(edge),
            }
        }
        self.field(indent, "order", lines)
    }

    pub fn diagnosis(
        &mut self,
        indent: usize,
        search: &Search,
        is_listing: bool,
    ) -> io::Result<()> {
        let sentences = diagnose(search, is_listing);
        sentences.iter().try_for_each(|sentence| self.line(indent, PLAIN, sentence))
    }

    fn shapes(&mut self, search: &Search, stated: &Cast) -> io::Result<()> {
        for ((_, vertex), number) in search.derivation.shapes().zip(1..) {
            if number <= SHAPES_IN_FULL || self.style.executions {
                self.heading(2, &format!("Shape {number}"))?;
                self.shape(search, stated, vertex)?;
                continue;
            }
            if number == SHAPES_IN_FULL + 1 {
                self.heading(
                    2,
                    "The other shapes, by their strands (--executions shows all in full)",
                )?;
            }
            self.line(4, PLAIN, &format!("Shape {number}: {}", census(search, vertex)))?;
        }
        Ok(())
    }

    fn shape(&mut self, search: &Search, stated: &Cast, vertex: &Vertex) -> io::Result<()> {
        let (protocol, run) = (&search.problem.protocol, vertex.skeleton.to_run());
        let is_explained = self.style.executions && vertex.unrealized.is_empty();
        let passive = self.settings.passive;
        let execution = is_explained.then(|| execution::explain(protocol, &run, passive)).flatten();
        let cast = match execution {
            Some(_) => Cast::of_messages(protocol, run, self.style.term_room()),
            None => Cast::of_bindings(protocol, run, self.style.term_room()),
        };
        self.strands(&cast, cast.ids())?;
        self.ordering(4, &cast)?;
        self.field(
            4,
            "assuming",
            cast.assumptions().filter(|a| Some(a) != stated.assumptions().as_ref()),
        )?;
        for sentence in differences(&search.problem, stated, &cast) {
            self.line(4, PLAIN, &format!("- {sentence}"))?;
        }
        for &node in &vertex.unrealized {
            let node = cast.node(node);
            self.line(4, CAUTION, &format!("- {node} is unrealized: its priority leaves it so."))?;
        }
        execution.iter().try_for_each(|execution| self.run(&cast, execution))?;
        self.field(4, "where", cast.notation.legend())
    }

    fn strands(&mut self, cast: &Cast, mut ids: impl Iterator<Item = StrandId>) -> io::Result<()> {
        ids.try_for_each(|id| {
            let mark = if cast.is_point_of_view(id) { "*" } else { "" };
            self.field(4, &format!("strand {id}{mark}"), [cast.heading(id)])
        })
    }

    fn run(&mut self, cast: &Cast, execution: &Execution) -> io::Result<()> {
        for (line, number) in narrate(cast, execution, self.settings.passive).iter().zip(1..) {
            for work in &line.work {
                self.line(10, ASIDE, &format!("the adversary {work}"))?;
            }
            self.paragraph(&format!("{number:6}. "), [8, 12], PLAIN, &line.sentence(cast))?;
        }
        Ok(())
    }

    fn questions(&mut self, questions: &[Answered]) -> io::Result<()> {
        for question in questions {
            self.verdict(question)?;
            question
                .open_search()
                .iter()
                .try_for_each(|search| self.diagnosis(12, search, false))?;
        }
        let mut told: Vec<(&Execution, &str)> = Vec::new();
        for question in questions {
            let Some(attack) = question.answer.attack() else { continue };
            self.heading(2, &format!("Attack on {}", question.subject))?;
            match told.iter().find(|(earlier, _)| **earlier == attack.execution) {
                Some((_, subject)) => self.line(4, PLAIN, &format!("The same as on {subject}."))?,
                None => self.attack(attack)?,
            }
            told.push((&attack.execution, &question.subject));
        }
        Ok(())
    }

    /// A question with its location, or else the two apart if they do not fit on a line.
    pub fn placed(&self, indent: usize, question: &Answered) -> (String, Option<String>) {
        let (subject, place) = (question.subject.clone(), format!("({})", question.location));
        if indent + width(&subject) + width(&place) < self.style.width() {
            (format!("{subject} {place}"), None)
        } else {
            (subject, Some(place))
        }
    }

    /// The verdict and its question, and under them a line for each thing that is said of it.
    pub fn verdict(&mut self, question: &Answered) -> io::Result<()> {
        let indent = 2 + LABEL;
        let (subject, place) = self.placed(indent, question);
        self.verdict_line(question.answer.verdict(), &subject)?;
        let assumed = question.assumptions.iter().map(|assumed| format!("assuming {assumed}"));
        let details = question.remarks().into_iter().map(|remark| (PLAIN, remark));
        let asides = assumed.chain(place).map(|aside| (PLAIN.dimmed(), aside));
        details.chain(asides).try_for_each(|(style, text)| self.line(indent, style, &text))
    }

    pub fn verdict_line(&mut self, verdict: Verdict, text: &str) -> io::Result<()> {
        let colour = match verdict {
            Verdict::Holds => AnsiColor::Green,
            Verdict::Violated => AnsiColor::Red,
            Verdict::Vacuous | Verdict::Unknown => AnsiColor::Yellow,
        };
        let word = self.paint(colour.on_default().bold(), verdict.name());
        let lead = format!("  {word}{:gap$}", "", gap = LABEL - verdict.name().len());
        self.paragraph(&lead, [2 + LABEL, 4 + LABEL], PLAIN, text)
    }

    pub fn attack(&mut self, Attack { problem, execution, .. }: &Attack) -> io::Result<()> {
        let cast =
            Cast::of_messages(&problem.protocol, execution.run.clone(), self.style.term_room());
        self.strands(&cast, cast.ids().filter(|&id| cast.is_regular(id)))?;
        self.run(&cast, execution)?;
        self.field(4, "where", cast.notation.legend())
    }
}

/// `init, 3 x resp`.
fn census(search: &Search, vertex: &Vertex) -> String {
    let protocol = &search.problem.protocol;
    let entry = |role| {
        let name = title(protocol.role(role));
        match vertex.skeleton.strands.iter().filter(|strand| strand.role == role).count() {
            0 => None,
            1 => Some(name.to_owned()),
            number => Some(format!("{number} x {name}")),
        }
    };
    protocol.role_ids().filter_map(entry).collect::<Vec<_>>().join(", ")
}

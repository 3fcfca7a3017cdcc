//! An execution as a numbered run in Alice-and-Bob notation.
//!
//! A transmission and its immediate reception make one line. Before each message that the
//! adversary supplies comes what it had to do, leaving out what it has done before.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::cast::Cast;
use super::{printable, series};
use crate::algebra::{Op, Sort, Term};
use crate::model::{Action, Assumed, Execution, Move, RoleKind, Source, Step, StrandId, When};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Party {
    Strand(StrandId),
    Adversary,
}

/// One numbered line of a run.
#[derive(PartialEq, Eq)]
pub struct Line {
    /// What the adversary does first.
    pub work: Vec<String>,
    pub from: Party,
    /// Nobody, when only one party is involved.
    pub to: Option<Party>,
    /// The message that passes, or else what the one party does.
    pub text: String,
    /// The label and line of each event that it tells, where the model has labels.
    pub events: Vec<String>,
}

impl Party {
    pub fn name<'a>(self, cast: &'a Cast) -> &'a str {
        match self {
            Party::Strand(id) => cast.name(id),
            Party::Adversary => "adversary",
        }
    }
}

impl Line {
    pub fn sentence(&self, cast: &Cast) -> String {
        let to = self.to.map_or(String::new(), |to| format!(" -> {}", to.name(cast)));
        let events = self.events.join("; ");
        let events = if events.is_empty() { events } else { format!("  [{}]", printable(&events)) };
        format!("{}{to}: {}{events}", self.from.name(cast), self.text)
    }
}

/// `cast` is that of the execution's run. A `passive` adversary delivers nothing itself.
pub fn narrate(cast: &Cast, execution: &Execution, passive: bool) -> Vec<Line> {
    let mut narrator = Narrator {
        cast,
        steps: &execution.steps,
        passive,
        lines: Vec::new(),
        numbers: Vec::new(),
        done: FxHashSet::default(),
    };
    for step in &execution.steps {
        if !narrator.is_silent(step) {
            let line = narrator.tell(step);
            narrator.lines.extend(line);
            let label = cast.role(step.node.strand).labels.get(step.node.index());
            for (line, (label, at)) in narrator.lines.last_mut().into_iter().zip(label) {
                line.events.push(format!("{label}, line {}", at.line));
            }
        }
        narrator.numbers.push(narrator.lines.len());
    }
    narrator.lines
}

struct Narrator<'a> {
    cast: &'a Cast<'a>,
    steps: &'a [Step],
    passive: bool,
    lines: Vec<Line>,
    /// The number of the line that tells each step so far.
    numbers: Vec<usize>,
    /// The results of the moves that have been told.
    done: FxHashSet<Term>,
}

impl Narrator<'_> {
    fn is_silent(&self, step: &Step) -> bool {
        self.cast.role(step.node.strand).is_silent(step.node.index())
    }

    fn tell(&mut self, step: &Step) -> Option<Line> {
        let (event, actor) = (step.event, Party::Strand(step.node.strand));
        // An initial state that owes nothing to the run needs no explaining.
        let moves = step.source.moves();
        let is_given =
            event.is_state() && !moves.iter().any(|m| matches!(m.action, Action::Heard(_)));
        let work = if is_given { Vec::new() } else { self.work(moves) };
        let shown = self.cast.notation.show(event.message.content());
        let place = event.message.channel().map(|place| self.cast.notation.show(place));
        let (from, to, text) = match (self.cast.role(step.node.strand).kind, &step.source) {
            (RoleKind::Listener, Source::Own) => return None,
            _ if self.cast.role(step.node.strand).is_filler(step.node.index()) => return None,
            (RoleKind::Listener, Source::Delivered(sent))
                if !self.is_silent(&self.steps[*sent]) =>
            {
                (
                    Party::Adversary,
                    None,
                    format!("learns {shown} from step {}", self.numbers[*sent]),
                )
            }
            (RoleKind::Listener, _) => (Party::Adversary, None, format!("learns {shown}")),
            (RoleKind::Leak, _) if event.is_recv() => return None,
            (RoleKind::Leak, _) => {
                (Party::Adversary, None, format!("the old value leaks: {shown}"))
            }
            (RoleKind::Reveal(When::AnyTime), _) => {
                (Party::Adversary, None, format!("is given {shown}, which is revealed"))
            }
            (RoleKind::Reveal(When::AfterRun), _) => (
                Party::Adversary,
                None,
                format!("is given {shown}, which is revealed after the run"),
            ),
            _ if event.is_notice() => (actor, None, "the run finishes".into()),
            (_, source) if event.is_state() => {
                (actor, None, self.state(source, &place.unwrap_or_default(), &shown))
            }
            (_, source) => {
                let on = place.map_or(String::new(), |channel| format!(" on {channel}"));
                return self.exchange(step, source, shown + &on).map(|line| Line { work, ..line });
            }
        };
        Some(Line { work, from, to, text, events: Vec::new() })
    }

    fn state(&self, source: &Source, location: &str, value: &str) -> String {
        match source {
            Source::Own => format!("stores {value} in {location}"),
            Source::Delivered(store) => {
                format!("loads {value} from {location} (stored in step {})", self.numbers[*store])
            }
            _ => format!("loads {value} from {location} (its initial value)"),
        }
    }

    /// The line for a transmission or reception, unless it completes the line before.
    fn exchange(&mut self, step: &Step, source: &Source, text: String) -> Option<Line> {
        let actor = Party::Strand(step.node.strand);
        let is_confidential = |channel| Assumed::Confidential.of(channel);
        let privacy = step.event.message.channel().map(is_confidential);
        let is_private = privacy.is_some_and(|p| self.cast.run.assumptions.contains(&p));
        let (from, to, text) = match *source {
            Source::Own if is_private => (actor, None, format!("sends {text}")),
            Source::Own => (actor, Some(Party::Adversary), text),
            Source::Delivered(sent) if !self.is_silent(&self.steps[sent]) => {
                let (origin, number) = (self.steps[sent].node.strand, self.numbers[sent]);
                let is_direct = self.cast.is_regular(origin) && origin != step.node.strand;
                let between = &self.steps[sent + 1..self.numbers.len()];
                if is_direct && between.iter().all(|other| self.is_silent(other)) {
                    let line = &mut self.lines[number - 1];
                    (line.to, line.text) = (Some(actor), text);
                    return None;
                }
                let is_relayed = !is_private && !self.passive || !self.cast.is_regular(origin);
                let from = if is_relayed { Party::Adversary } else { Party::Strand(origin) };
                let mut earlier = self.steps[..self.numbers.len()].iter();
                let is_replay = earlier.any(|other| {
                    other.source == *source && self.cast.is_regular(other.node.strand)
                });
                let how = if is_replay { "replayed" } else { "unchanged" };
                (from, Some(actor), format!("{text} ({how} from step {number})"))
            }
            _ => (Party::Adversary, Some(actor), text),
        };
        Some(Line { work: Vec::new(), from, to, text, events: Vec::new() })
    }

    /// The moves worth telling, each as what the adversary does.
    fn work(&mut self, moves: &[Move]) -> Vec<String> {
        let mut told = Vec::new();
        for (position, &Move { result, action }) in moves.iter().enumerate() {
            let is_last = position + 1 == moves.len();
            let show = |term| self.cast.notation.item(term);
            let cite = |term| format!("{} ({})", show(term), self.origin(term, moves));
            let sentence = match action {
                Action::Decrypted { encryption, key } if !self.done.contains(&result) => {
                    format!("decrypts {} with {}", cite(encryption), cite(key))
                }
                Action::Raised { base, exponent } if !self.done.contains(&result) => {
                    format!("raises {} to {}, giving {}", cite(base), cite(exponent), show(result))
                }
                Action::Built if result.op() == Some(Op::Pair) && !is_last => continue,
                Action::Built if !self.done.contains(&result) => self.building(result, moves),
                Action::Heard(_) | Action::Split { .. } | Action::Guessed if is_last => {
                    format!("has {}", cite(result))
                }
                _ => continue,
            };
            self.done.insert(result);
            told.push(sentence);
        }
        told
    }

    fn building(&self, result: Term, moves: &[Move]) -> String {
        let mut by_origin: IndexMap<String, Vec<String>> = IndexMap::new();
        let mut pending: Vec<Term> = result.args().iter().rev().copied().collect();
        while let Some(part) = pending.pop() {
            match (part.op(), action_for(part, moves)) {
                (Some(Op::Pair), Some(Action::Built)) => pending.extend(part.args().iter().rev()),
                (_, Some(Action::Public)) => {}
                _ => {
                    let parts = by_origin.entry(self.origin(part, moves)).or_default();
                    let shown = self.cast.notation.show(part);
                    parts.extend((!parts.contains(&shown)).then_some(shown));
                }
            }
        }
        let cite =
            |(origin, parts): (&String, &Vec<String>)| format!("{} ({origin})", parts.join(", "));
        let sources: Vec<String> = by_origin.iter().map(cite).collect();
        let what = match result.op() {
            Some(Op::Pair) => "puts the message together".into(),
            _ => format!("builds {}", self.cast.notation.item(result)),
        };
        if sources.is_empty() { what } else { format!("{what} from {}", series(&sources)) }
    }

    /// Where the adversary got `term`.
    fn origin(&self, term: Term, moves: &[Move]) -> String {
        let is_public = term.sort() == Sort::Name || matches!(term.op(), Some(Op::Pubk(_)));
        match action_for(term, moves) {
            Some(Action::Heard(sent)) if self.is_silent(&self.steps[sent]) => "public".into(),
            Some(Action::Heard(sent)) if !self.cast.is_regular(self.steps[sent].node.strand) => {
                format!("leaked in step {}", self.numbers[sent])
            }
            Some(Action::Heard(sent)) => format!("step {}", self.numbers[sent]),
            Some(Action::Split { tuple }) => self.origin(tuple, moves),
            Some(Action::Decrypted { encryption, .. }) => match self.origin(encryption, moves) {
                outer if outer.starts_with("decrypted") => outer,
                outer => format!("decrypted from {outer}"),
            },
            Some(Action::Built) if term.op() == Some(Op::Pair) => "put together".into(),
            Some(Action::Built | Action::Raised { .. }) => "made above".into(),
            Some(Action::Multiplied) => "a product of what it has".into(),
            Some(Action::Guessed) if !is_public => "not assumed secret".into(),
            _ => "public".into(),
        }
    }
}

fn action_for(term: Term, moves: &[Move]) -> Option<Action> {
    moves.iter().find(|made| made.result == term).map(|made| made.action)
}

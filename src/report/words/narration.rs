//! An execution as a numbered run in Alice-and-Bob notation.
//!
//! A transmission and its immediate reception make one line. Before each message that the
//! adversary supplies comes what it had to do, leaving out what it has done before.

use std::iter::repeat;

use super::cast::Cast;
use super::moves::{Moves, Told};
use super::printable;
use crate::algebra::Symbol;
use crate::model::{
    Action, Assumed, Execution, ExecutionStep, RoleKind, Source, StrandId, Test, When,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Party {
    Strand(StrandId),
    Adversary,
}

/// What a line is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Run,
    State,
    Reveal,
    /// The adversary has a secret.
    Disclosure,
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
    pub topic: Topic,
    /// Where the message comes from, if neither `from` nor `work` shows that.
    pub source: Option<String>,
    /// The label and line of each event that it tells, where the model has labels.
    pub events: Vec<(Symbol, usize)>,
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
    fn new(from: Party, to: Option<Party>, text: String) -> Self {
        Line {
            work: Vec::new(),
            from,
            to,
            text,
            topic: Topic::Run,
            source: None,
            events: Vec::new(),
        }
    }

    pub fn says(&self) -> String {
        self.source.as_ref().map_or(self.text.clone(), |source| format!("{} ({source})", self.text))
    }

    pub fn sentence(&self, cast: &Cast) -> String {
        let to = self.to.map_or(String::new(), |to| format!(" -> {}", to.name(cast)));
        let events = self.events.iter().map(|(label, line)| format!("{label}, line {line}"));
        let events = events.collect::<Vec<_>>().join("; ");
        let events = if events.is_empty() { events } else { format!("  [{}]", printable(&events)) };
        format!("{}{to}: {}{events}", self.from.name(cast), self.says())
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
        told: Told::default(),
    };
    for step in &execution.steps {
        if !narrator.is_silent(step) {
            let line = narrator.tell(step);
            narrator.lines.extend(line);
            let label = cast.role(step.node.strand).labels.get(step.node.index());
            for (line, (label, at)) in narrator.lines.last_mut().into_iter().zip(label) {
                line.events.push((*label, at.line));
            }
        }
        narrator.numbers.push(narrator.lines.len());
    }
    let test = execution.test.as_ref().and_then(|test| narrator.test(test));
    narrator.lines.into_iter().chain(test).collect()
}

/// The runs in the order in which they first act, with the adversary amid them.
pub fn lanes(lines: &[Line]) -> Vec<Party> {
    let mut lanes = Vec::new();
    for party in lines.iter().flat_map(|line| [Some(line.from), line.to]).flatten() {
        if party != Party::Adversary && !lanes.contains(&party) {
            lanes.push(party);
        }
    }
    lanes.insert(lanes.len().div_ceil(2), Party::Adversary);
    lanes
}

struct Narrator<'a> {
    cast: &'a Cast<'a>,
    steps: &'a [ExecutionStep],
    passive: bool,
    lines: Vec<Line>,
    /// The number of the line that tells each step so far.
    numbers: Vec<usize>,
    told: Told,
}

impl Narrator<'_> {
    fn is_silent(&self, step: &ExecutionStep) -> bool {
        self.cast.role(step.node.strand).is_silent(step.node.index())
    }

    fn tell(&mut self, step: &ExecutionStep) -> Option<Line> {
        let (event, actor) = (step.event, Party::Strand(step.node.strand));
        // An initial state that owes nothing to the run needs no explaining.
        let moves = step.source.moves();
        let is_given =
            event.is_state() && !moves.iter().any(|m| matches!(m.action, Action::Heard(_)));
        let moves = if is_given { &[] } else { moves };
        let (cast, steps, numbers) = (self.cast, self.steps, &self.numbers);
        let mut supply = Moves { cast, steps, numbers, moves, told: &mut self.told };
        let (work, provenance) = (supply.tell(), supply.provenance());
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
                let line = self.exchange(step, source, shown + &on)?;
                return Some(Line { work, source: line.source.or(provenance), ..line });
            }
        };
        let topic = match self.cast.role(step.node.strand).kind {
            RoleKind::Listener => Topic::Disclosure,
            RoleKind::Leak | RoleKind::Reveal(_) => Topic::Reveal,
            RoleKind::Regular if event.is_state() => Topic::State,
            RoleKind::Regular => Topic::Run,
        };
        Some(Line { work, topic, source: provenance, ..Line::new(from, to, text) })
    }

    /// What the adversary does offline. Terms are shown as they are if the guess is right.
    fn test(&self, test: &Test) -> Option<Line> {
        let (cast, steps, numbers) = (self.cast, self.steps, &self.numbers);
        let tell = |moves| {
            let mut moves = Moves { cast, steps, numbers, moves, told: &mut Told::default() };
            (moves.tell(), moves.provenance())
        };
        let secret = test.recipes().flatten().find(|it| it.action == Action::Tried)?.result;
        let last = test.recipe.last()?;
        let (mut work, shown) = (tell(&test.recipe).0, cast.notation.item(last.result));
        work.insert(0, format!("guesses {} offline", cast.notation.item(secret)));
        let outcome = match (test.equals.as_ref().map(|other| tell(other)), last.action) {
            (None, Action::Split { tuple }) => {
                format!("{} splits into its parts", cast.notation.item(tuple))
            }
            (None, _) => "the decryption succeeds".into(),
            (Some((more, source)), _) => {
                let source = source.filter(|_| more.is_empty());
                work.extend(
                    more.into_iter()
                        .zip(["also "].into_iter().chain(repeat("")))
                        .map(|(it, word)| format!("{word}{it}")),
                );
                match source {
                    _ if last.action == Action::Tried => {
                        format!("it equals the {shown} that it learns")
                    }
                    Some(source) => format!("what it got equals {shown} ({source})"),
                    None => format!("both ways give the same {shown}"),
                }
            }
        };
        let text = format!("tests the guess: {outcome} only if it is right");
        Some(Line { work, topic: Topic::Disclosure, ..Line::new(Party::Adversary, None, text) })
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
    fn exchange(&mut self, step: &ExecutionStep, source: &Source, text: String) -> Option<Line> {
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
                let source = Some(format!("{how} from step {number}"));
                return Some(Line { source, ..Line::new(from, Some(actor), text) });
            }
            _ => (Party::Adversary, Some(actor), text),
        };
        Some(Line::new(from, to, text))
    }
}

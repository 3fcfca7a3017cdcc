//! The schedule of one execution, as docs/proofs.md defines it: when each event happens, and when and
//! how the adversary first deduces each term. It is worked out forward, with nothing of the kernel.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::algebra::{Kind, Op, Term};
use crate::model::{Assumed, Assumption, Event, Node, Protocol, Run, StrandId};
use crate::replay::terms::{origin, trace};

/// A place in the schedule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time {
    /// How many events have happened.
    events: usize,
    /// How many deductions lead up to it since the last of them.
    depth: usize,
    /// Of two terms that could come in either order, the one with fewer factors is first.
    factors: i32,
}

impl Time {
    fn next(self) -> Time {
        Time { depth: self.depth + 1, factors: 0, ..self }
    }
}

#[derive(Clone, Copy)]
pub struct Deduction {
    pub time: Time,
    /// The transmission that the term was taken out of, unless the adversary made it.
    pub source: Option<Node>,
}

/// An execution, with its traces and the whole of its order.
pub struct World<'a> {
    pub protocol: &'a Protocol,
    pub run: &'a Run,
    pub traces: Vec<Vec<Event>>,
    pasts: IndexMap<Node, Vec<Node>, FxBuildHasher>,
}

impl<'a> World<'a> {
    pub fn new(protocol: &'a Protocol, run: &'a Run) -> Self {
        let traces =
            run.strands.iter().map(|it| trace(protocol.role(it.role), it.height, &it.bindings));
        let mut world =
            World { protocol, run, traces: traces.collect(), pasts: IndexMap::default() };
        for node in world.nodes().collect::<Vec<_>>() {
            let mut past = Vec::new();
            world.list(node, &mut past);
            past.pop();
            world.pasts.insert(node, past);
        }
        world
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        let strands = self.traces.iter().enumerate();
        strands.flat_map(|(number, it)| {
            (0..it.len()).map(move |index| StrandId::new(number).at(index))
        })
    }

    pub fn event(&self, node: Node) -> Event {
        self.traces[node.strand.number()][node.index()]
    }

    pub fn precedes(&self, from: Node, to: Node) -> bool {
        self.pasts[&to].contains(&from)
    }

    pub fn is_reveal(&self, strand: StrandId) -> bool {
        self.protocol.role(self.run.strands[strand.number()].role).is_reveal()
    }

    pub fn assumes(&self, assumption: Assumption) -> bool {
        self.run.assumptions.contains(&assumption)
    }

    pub fn is_guessable(&self, atom: Term) -> bool {
        let starts = |fresh: Assumption| {
            let mut strands =
                (0..self.traces.len()).filter(|&it| !self.is_reveal(StrandId::new(it)));
            strands.any(|number| origin(fresh, &self.traces[number]).is_some())
        };
        let mut assumed = self.run.assumptions.iter().filter(|it| it.term == atom);
        !assumed.any(|&it| it.is_secrecy() || starts(it))
    }

    /// Adds all that precedes `node` and is not listed yet, and then `node`.
    fn list(&self, node: Node, listed: &mut Vec<Node>) {
        if !listed.contains(&node) {
            let own = node.index().checked_sub(1).map(|index| node.strand.at(index));
            let others = self.run.precedes.iter().filter(|edge| edge.1 == node).map(|edge| edge.0);
            own.into_iter().chain(others).for_each(|earlier| self.list(earlier, listed));
            listed.push(node);
        }
    }
}

pub struct Schedule<'a> {
    world: &'a World<'a>,
    pub events: Vec<Node>,
    /// What the adversary takes out of messages, or has revealed.
    pub taken: IndexMap<Term, Deduction, FxBuildHasher>,
}

impl<'a> Schedule<'a> {
    pub fn new(world: &'a World<'a>, focus: StrandId) -> Self {
        Schedule::beginning_with(world, world.nodes().filter(|node| node.strand == focus))
    }

    pub fn deferring(world: &'a World<'a>, last: Node) -> Self {
        let others = world.nodes().filter(|&node| node != last && !world.precedes(last, node));
        Schedule::beginning_with(world, others.chain([last]))
    }

    fn beginning_with(world: &'a World<'a>, first: impl Iterator<Item = Node>) -> Self {
        let mut events = Vec::new();
        first.chain(world.nodes()).for_each(|node| world.list(node, &mut events));
        let mut schedule = Schedule { world, events: events.clone(), taken: IndexMap::default() };
        let mut opened = Vec::new();
        for node in events {
            let message = world.event(node).message;
            let is_hidden = message.location().is_some()
                || message.channel().is_some_and(|it| world.assumes(Assumed::Confidential.of(it)));
            if world.event(node).is_send() && !is_hidden {
                let source = (!world.is_reveal(node.strand)).then_some(node);
                schedule
                    .take(message.payload(), Deduction { time: schedule.at(node).next(), source });
                while let Some((encryption, deduction)) = schedule.first_to_open(&opened) {
                    opened.push(encryption);
                    schedule.take(encryption.args()[0], deduction);
                }
            }
        }
        schedule
    }

    pub fn at(&self, node: Node) -> Time {
        let before = self.events.iter().take_while(|&&other| other != node).count();
        Time { events: before + 1, ..Time::default() }
    }

    /// When the adversary has the term, or all its parts or factors.
    pub fn knows(&self, term: Term) -> Option<Time> {
        match term.kind() {
            Kind::App(Op::Tag(_) | Op::Number(_), _) => Some(Time::default()),
            Kind::App(Op::Pair | Op::Tuple(_), parts) => self.knows_all(parts.iter().copied()),
            Kind::Product(_) => self.knows_all(term.factors()),
            _ => self.deduction(term).map(|deduction| deduction.time),
        }
    }

    pub fn deduction(&self, term: Term) -> Option<Deduction> {
        let made = self.made(term).map(|time| Deduction { time, source: None });
        made.into_iter().chain(self.taken.get(&term).copied()).min_by_key(|it| it.time)
    }

    fn knows_all(&self, mut terms: impl Iterator<Item = Term>) -> Option<Time> {
        terms.try_fold(Time::default(), |latest, term| Some(latest.max(self.knows(term)?)))
    }

    fn made(&self, term: Term) -> Option<Time> {
        match term.op() {
            Some(Op::Private) => None,
            Some(Op::Enc(..) | Op::Hash(_)) => {
                Some(self.knows_all(term.args().iter().copied())?.next())
            }
            Some(Op::Exp) => {
                let exponent = term.args()[0];
                let public =
                    exponent.factors().filter(|it| it.is_static_exponent()).chain([Term::one()]);
                let heard = self.taken.iter().filter(|(element, _)| element.op() == Some(Op::Exp));
                let bases = public.map(|base| (base, Time::default()));
                let bases = bases.chain(heard.map(|(element, it)| (element.args()[0], it.time)));
                let times = bases
                    .filter_map(|(base, time)| Some(time.max(self.knows(exponent.over(base))?)));
                let factors = exponent.powers().map(|(_, power)| power.abs()).sum::<i32>() + 1;
                Some(Time { factors, ..times.min()?.next() })
            }
            _ => self.world.is_guessable(term).then_some(Time::default().next()),
        }
    }

    fn take(&mut self, message: Term, deduction: Deduction) {
        for part in message.components() {
            if self.knows(part).is_none_or(|time| deduction.time < time) {
                self.taken.insert(part, deduction);
            }
        }
    }

    /// The encryption that can be opened soonest, with the deduction of what is in it.
    fn first_to_open(&self, opened: &[Term]) -> Option<(Term, Deduction)> {
        let closed = self.taken.iter().filter(|(term, _)| !opened.contains(term));
        let openings = closed.filter_map(|(&encryption, taken)| {
            let time = taken.time.max(self.knows(encryption.decryption_key()?)?).next();
            Some((encryption, Deduction { time, ..*taken }))
        });
        openings.min_by_key(|(_, deduction)| deduction.time)
    }
}

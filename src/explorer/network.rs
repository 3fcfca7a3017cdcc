//! What has been sent so far, and so which events of a cast can happen next.

use super::cast::Cast;
use crate::algebra::Term;
use crate::model::{Assumed, Node, StrandId};
use crate::replay::deduction::Adversary;

/// How many events of each strand have happened.
pub type Progress = Vec<usize>;

pub struct Network<'a> {
    cast: &'a Cast,
    pub adversary: Adversary<'a>,
    /// The transmissions of the runs, with their channels and locations.
    sent: Vec<Term>,
}

impl<'a> Network<'a> {
    pub fn after(
        cast: &'a Cast,
        secrets: &'a [Term],
        past: impl IntoIterator<Item = Node>,
    ) -> Self {
        let adversary = Adversary::new(secrets, []);
        let mut network = Network { cast, adversary, sent: Vec::new() };
        past.into_iter().for_each(|node| network.record(node));
        network
    }

    fn record(&mut self, node: Node) {
        let event = self.cast.event(node);
        if event.is_send() && !self.cast.is_listener(node.strand) {
            self.sent.extend((!self.cast.reveals.contains(&node.strand)).then_some(event.message));
            if self.is_audible(event.message) {
                self.adversary.hear(event.message.payload());
            }
        }
    }

    fn assumes(&self, kind: Assumed, term: Option<Term>) -> bool {
        term.is_some_and(|term| self.cast.run.assumptions.contains(&kind.of(term)))
    }

    fn is_audible(&self, message: Term) -> bool {
        message.location().is_none() && !self.assumes(Assumed::Confidential, message.channel())
    }

    /// Whether the adversary may supply this reception, if it can make the message.
    pub fn may_forge(&self, node: Node) -> bool {
        let message = self.cast.event(node).message;
        match message.location() {
            Some(_) => !self.assumes(Assumed::GenState, Some(message.content())),
            None if self.cast.passive => self.cast.is_listener(node.strand),
            None => !self.assumes(Assumed::Authentic, message.channel()),
        }
    }

    /// The message of a reception, paired with each transmission that could arrive there intact.
    /// Where the adversary could as well have sent it again, there is no need for them.
    pub fn deliveries(&self, node: Node) -> impl Iterator<Item = (Term, Term)> {
        let wanted = self.cast.event(node).message;
        let arrives = move |&sent: &Term| match wanted.channel() {
            Some(_) => Some(sent),
            None => (!self.may_forge(node) && self.is_audible(sent)).then(|| sent.payload()),
        };
        self.sent.iter().filter_map(arrives).map(move |offered| (wanted, offered))
    }

    pub fn supplies(&self, node: Node) -> bool {
        let payload = self.cast.event(node).message.payload();
        self.deliveries(node).any(|(wanted, offered)| wanted == offered)
            || self.may_forge(node) && self.adversary.synthesizes(payload)
    }

    /// Whether the next event of `strand` can happen now.
    pub fn enables(&self, strand: StrandId, done: &[usize]) -> bool {
        let node = strand.at(done[strand.number()]);
        let mut earlier = self.cast.run.precedes.iter().filter(|edge| edge.1 == node);
        node.index() < self.cast.traces[strand.number()].len()
            && earlier.all(|(earlier, _)| earlier.index() < done[earlier.strand.number()])
            && (self.cast.event(node).is_send() || self.supplies(node))
    }

    /// Lets events happen until none can, each on the first of `strands` that is ready, and lists
    /// them. The order does not affect how far that is: the adversary forgets nothing, and whether
    /// a stored value was overwritten is left to the judge.
    pub fn advance(&mut self, strands: &[StrandId], done: &mut Progress) -> Vec<Node> {
        let mut happened = Vec::new();
        while let Some(strand) = strands.iter().find(|&&strand| self.enables(strand, done)) {
            let node = strand.at(done[strand.number()]);
            self.record(node);
            happened.push(node);
            done[strand.number()] += 1;
        }
        happened
    }
}

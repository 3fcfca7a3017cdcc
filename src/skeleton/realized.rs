//! Realized nodes (Guttman, Def. 3.4): receptions that what precedes them can explain.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::{Context, NodeSet, Skeleton};
use crate::algebra::{Knowledge, Term};
use crate::model::{Assumed, Node, RoleId, Sabotage};

/// A skeleton as the adversary sees it.
#[derive(Clone)]
pub struct Scene<'a> {
    skeleton: &'a Skeleton,
    passive: bool,
    /// Whether a message on a public channel can arrive, as it is, where no channel is named.
    spills: bool,
    /// The message of each node, by number.
    messages: Vec<Term>,
    /// The transmissions that can be delivered as they are.
    deliverable: NodeSet,
    /// The transmissions that the adversary can read.
    public: NodeSet,
    /// The transmissions on confidential channels, and the stores.
    private: NodeSet,
    secrets: FxHashSet<Term>,
}

impl<'a> Scene<'a> {
    pub fn new(context: &Context, skeleton: &'a Skeleton) -> Self {
        let passive = context.settings.passive;
        let empty = skeleton.order().set_of([]);
        let (mut deliverable, mut public, mut private) = (empty.clone(), empty.clone(), empty);
        let mut messages = Vec::with_capacity(64);
        for strand in &skeleton.strands {
            for event in &strand.trace {
                if event.is_send() {
                    let hidden = |channel| {
                        event.is_state() || skeleton.assumes(Assumed::Confidential.of(channel))
                    };
                    let audience = if event.message.channel().is_some_and(hidden) {
                        &mut private
                    } else {
                        &mut public
                    };
                    audience.insert(messages.len());
                    if !passive || strand.role != RoleId::LISTENER && !strand.is_reveal {
                        deliverable.insert(messages.len());
                    }
                }
                messages.push(event.message);
            }
        }
        let mut secrets =
            FxHashSet::with_capacity_and_hasher(skeleton.assumptions.len(), Default::default());
        let never_guessed = skeleton
            .assumptions
            .iter()
            .filter(|a| matches!(a.kind, Assumed::NonOrig | Assumed::PenNonOrig));
        secrets.extend(
            never_guessed.chain(skeleton.origins.iter().map(|(fresh, _)| fresh)).map(|a| a.term),
        );
        let spills = passive && !context.settings.has(Sabotage::ChannelsSealed);
        Scene { skeleton, passive, spills, messages, deliverable, public, private, secrets }
    }

    pub fn skeleton(&self) -> &'a Skeleton {
        self.skeleton
    }

    /// Lets the adversary guess the atoms that `chosen` picks.
    pub fn reveal(&mut self, chosen: impl Fn(Term) -> bool) {
        self.secrets.retain(|&atom| !chosen(atom));
    }

    /// Whether only a regular transmission of this very message can explain the reception.
    pub fn needs_regular_sender(&self, node: Node) -> bool {
        let message = self.skeleton.event(node).message;
        match message.channel() {
            Some(_) if message.location().is_some() => {
                self.skeleton.assumes(Assumed::GenState.of(message.content()))
            }
            Some(channel) => self.passive || self.skeleton.assumes(Assumed::Authentic.of(channel)),
            None => self.passive && self.skeleton.strand(node.strand).role != RoleId::LISTENER,
        }
    }

    /// The messages sent before `node` that the adversary cannot read.
    pub fn private_before(&self, node: Node) -> Vec<Term> {
        self.skeleton
            .order()
            .before(node)
            .and(&self.private)
            .iter()
            .map(|n| self.messages[n])
            .collect()
    }

    pub fn knowledge_at(&self, node: Node) -> Knowledge<'_> {
        let mut knowledge = Knowledge::new(&self.secrets);
        let heard = self.skeleton.order().before(node).and(&self.public);
        knowledge.learn(heard.iter().map(|number| self.messages[number].payload()));
        knowledge
    }

    pub fn unrealized(&self) -> Vec<Node> {
        let mut nodes = Vec::new();
        let _ = self.scan(|_, before| Some(before), &mut |node| {
            nodes.push(node);
            ControlFlow::Continue(())
        });
        nodes
    }

    pub fn is_realized(&self) -> bool {
        self.scan(|_, before| Some(before), &mut |_| ControlFlow::Break(())).is_continue()
    }

    /// Whether the receptions of a realized skeleton that `affected` picks stay realized when the
    /// `hidden` transmissions no longer precede them.
    pub fn stays_realized(&self, hidden: &NodeSet, affected: impl Fn(Node) -> bool) -> bool {
        self.scan(
            |node, before| {
                (affected(node) && !before.and(hidden).is_empty()).then(|| before.minus(hidden))
            },
            &mut |_| ControlFlow::Break(()),
        )
        .is_continue()
    }

    /// Whether one of the transmissions `before` a reception is its very message.
    fn is_delivered(&self, before: &NodeSet, message: Term) -> bool {
        let sent = before.and(&self.deliverable);
        sent.iter().any(|n| self.messages[n] == message)
            || self.spills
                && sent.and(&self.public).iter().any(|n| self.messages[n].payload() == message)
    }

    /// Reports each reception that its `support` does not explain; one with none is skipped.
    /// Support grows along a strand, so what was learned for one node serves the next.
    fn scan(
        &self,
        support: impl Fn(Node, NodeSet) -> Option<NodeSet>,
        unrealized: &mut dyn FnMut(Node) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let order = self.skeleton.order();
        let mut knowledge = Knowledge::new(&self.secrets);
        for id in self.skeleton.strand_ids() {
            let mut unheard = self.public.clone();
            knowledge.forget_all();
            for (node, event) in self.skeleton.events_on(id).filter(|(_, event)| event.is_recv()) {
                let Some(before) = support(node, order.before(node)) else { continue };
                if self.is_delivered(&before, event.message) {
                    continue;
                }
                let message = event.message.payload();
                let explained = !self.needs_regular_sender(node)
                    && (knowledge.derives(message) || {
                        knowledge
                            .learn(before.and(&unheard).iter().map(|n| self.messages[n].payload()));
                        unheard = unheard.minus(&before);
                        knowledge.derives(message)
                    });
                if !explained {
                    unrealized(node)?;
                }
            }
        }
        ControlFlow::Continue(())
    }
}

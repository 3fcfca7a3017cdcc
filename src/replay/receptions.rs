//! Every reception is supplied by what precedes it, and in the way that its step says.
//!
//! The two are checked separately: the first by deduction, the second move by move. With equations
//! the moves are the only evidence, and are checked by normalization alone.

use super::assumptions::Assumptions;
use super::bundle::Bundle;
use super::deduction::Adversary;
use super::recipes::first_forbidden;
use super::{Checked, Fault};
use crate::algebra::Term;
use crate::model::{Assumed, ExecutionStep, RoleKind, Source};

pub fn check(bundle: &Bundle, assumptions: &Assumptions, passive: bool) -> Checked {
    let secrets = &assumptions.secrets(bundle);
    bundle.steps.iter().enumerate().try_for_each(|(position, step)| {
        if step.event.is_send() {
            return Fault::Explanation.unless(step.source == Source::Own, || {
                format!("step {} is a transmission, which needs no source", position + 1)
            });
        }
        let reception = Reception { bundle, assumptions, secrets, passive, position, step };
        reception.check_supplied()?;
        reception.check_source()
    })
}

struct Reception<'a> {
    bundle: &'a Bundle<'a>,
    assumptions: &'a Assumptions,
    secrets: &'a [Term],
    passive: bool,
    position: usize,
    step: &'a ExecutionStep,
}

impl Reception<'_> {
    fn require(&self, holds: bool, fault: Fault, problem: &str) -> Checked {
        fault.unless(holds, || {
            let message = self.bundle.show(self.step.event.message.content());
            format!("step {} receives {message}, {problem}", self.position + 1)
        })
    }

    /// The step at `position`, if it is a transmission that precedes this reception.
    fn earlier_send(&self, position: usize) -> Option<&ExecutionStep> {
        let step = self.bundle.steps.get(position)?;
        (step.event.is_send() && self.bundle.step_precedes(position, self.position)).then_some(step)
    }

    fn is_beyond_interference(&self) -> bool {
        let kind = self.bundle.role(self.step.node.strand).kind;
        self.passive && kind == RoleKind::Regular && !self.step.event.is_state()
    }

    fn is_delivered_by(&self, position: usize) -> bool {
        self.earlier_send(position).is_some_and(|send| {
            let kind = self.bundle.role(send.node.strand).kind;
            let is_echo = matches!(kind, RoleKind::Listener | RoleKind::Reveal(_));
            let message = self.step.event.message;
            let spills = self.passive && self.overheard(position) == Some(message);
            (send.event.message == message || spills) && !(is_echo && self.is_beyond_interference())
        })
    }

    /// What the adversary hears of the step at `position`, in time for this reception.
    fn overheard(&self, position: usize) -> Option<Term> {
        self.assumptions.audible(self.earlier_send(position)?.event.message)
    }

    fn check_supplied(&self) -> Checked {
        if (0..self.position).any(|earlier| self.is_delivered_by(earlier)) {
            return Ok(());
        }
        self.check_forgeable()
    }

    fn check_forgeable(&self) -> Checked {
        let message = self.step.event.message;
        let assumed = |kind, term| self.assumptions.contains(kind, term);
        let is_authentic = message.channel().is_some_and(|on| assumed(Assumed::Authentic, on));
        let is_stored = self.step.event.is_state() && assumed(Assumed::GenState, message.content());
        let heard = (0..self.position).filter_map(|earlier| self.overheard(earlier));
        let theory = self.bundle.protocol.signature.theory;
        // What equations allow is not worked out here: the moves must show it.
        let is_derivable = theory.is_some_and(|theory| theory.variants().next().is_some())
            && self.step.source.moves().last().is_some()
            && self.has_free_point()
            || Adversary::new(self.secrets, heard).synthesizes(message.payload());
        let is_active = !self.is_beyond_interference();
        self.require(is_active, Fault::Passive, "which a passive adversary cannot send")?;
        self.require(!is_authentic, Fault::Channel, "forged on an authentic channel")?;
        self.require(!is_stored, Fault::State, "which is never an initial state")?;
        self.require(is_derivable, Fault::Underivable, "which the adversary cannot derive")
    }

    /// Whether the adversary has the point of a load, which its moves leave out.
    fn has_free_point(&self) -> bool {
        let event = self.step.event;
        !event.is_state() || !self.secrets.contains(&event.message.payload().args()[0])
    }

    fn check_source(&self) -> Checked {
        let event = self.step.event;
        let moves = match &self.step.source {
            &Source::Delivered(from) => {
                let problem = "which the step that it names does not deliver";
                return self.require(self.is_delivered_by(from), Fault::Explanation, problem);
            }
            Source::Adversary(moves) if !event.is_state() => moves,
            Source::InitialState(moves) if event.is_state() => moves,
            _ => return self.require(false, Fault::Explanation, "from the wrong kind of source"),
        };
        self.check_forgeable()?;
        if let Some(number) = first_forbidden(moves, self.secrets, &|it| self.overheard(it), None) {
            let problem = format!("but the adversary cannot make its move {}", number + 1);
            return self.require(false, Fault::Explanation, &problem);
        }
        let arrives = moves.last().is_some_and(|last| last.result == event.message.content());
        self.require(arrives, Fault::Explanation, "which the adversary's moves do not yield")
    }
}

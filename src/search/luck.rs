//! Transforming nodes whose strand had received the nonce that its role seems to choose: because
//! an equation says so, or by luck (docs/semantics.md).

use super::escape::EscapeSet;
use super::placement::Placement;
use super::transforming::Transforming;
use super::transmissions::Place;
use crate::algebra::{Term, Unifier};
use crate::model::{Assumed, Sabotage};

impl Transforming<'_> {
    /// Lets an equation say that the strand received the `atom`.
    pub fn receive_by_tie(&mut self, unifier: &mut Unifier, atom: Term, wrappers: &[Term]) {
        let Placement { context, sender, .. } = self.placement;
        if !context.has_equations {
            return;
        }
        let choices = context.choices.of(sender.role, sender.trace.len());
        for choice in choices.filter(|it| it.fresh == Assumed::UniqOrig.of(atom) && !it.is_declared)
        {
            let ties = context.choices.ties(sender.role, choice, std::iter::empty());
            for tie in ties.into_iter().filter(|tie| tie.moves_origin) {
                unifier.unify_all(tie.equations(sender.trace, atom), &mut |unifier| {
                    unifier.ground(&tie.params);
                    self.protect_past(unifier, wrappers);
                });
            }
        }
    }

    /// With `--deoriginate`, lets the strand have received the nonce at any place.
    pub fn receive_by_luck(&mut self, unifier: &mut Unifier, wrappers: &[Term]) {
        let Placement { context, skeleton, test, sender, .. } = self.placement;
        if !context.settings.deoriginate || !test.critical.is_atom() {
            return;
        }
        // The strand does not open an indeterminate, so that may be anything sent with the nonce.
        let mut carriers = vec![test.critical];
        for (_, event) in skeleton.events().filter(|(_, event)| event.is_send()) {
            event.message.payload().each_carried(&mut |part| {
                if part.carries(test.critical) && !carriers.contains(&part) {
                    carriers.push(part);
                }
            });
        }
        for event in sender.past() {
            event.message.each_carried(&mut |part| {
                let forms = if part.is_indeterminate() { &carriers[..] } else { &carriers[..1] };
                for &form in forms {
                    unifier.unify(part, form, &mut |unifier| self.protect_past(unifier, wrappers));
                }
            });
        }
    }

    /// The luck that CPSA meets, when a part of the transmission equals a target. No verdict
    /// counts it.
    pub fn send_like_targets(&mut self, unifier: &mut Unifier, place: &Place) {
        let Placement { context, test, sender, .. } = self.placement;
        let (critical, settings) = (test.critical, context.settings);
        let is_met = !context.reading.excludes_luck
            || settings.deoriginate
            || settings.has(Sabotage::LuckCounts);
        let Some(chosen_at) = place.chosen_at else { return };
        if !is_met || !critical.is_atom() || self.targets.len() == 1 {
            return;
        }
        let (bare, earlier) = (EscapeSet { critical, members: &[] }, &sender.trace[..chosen_at]);
        unifier.unify(place.term, critical, &mut |unifier| {
            for &part in &place.carriers {
                for &target in &self.targets[1..] {
                    unifier.unify(part, target, &mut |unifier| {
                        if earlier.iter().any(|it| bare.exposure(unifier, it.message).is_some()) {
                            self.protect_past(unifier, &place.wrappers);
                        }
                    });
                }
            }
        });
    }
}

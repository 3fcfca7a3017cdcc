//! Solving a test by a transmission (Guttman, Lemma 6.4): some regular node is the first on its
//! strand to have the critical term outside the escape set.
//!
//! For each transmission of each role, `transforming` finds the instances in which it is such a
//! node, and `placement` puts each on a new strand or on one already present. The strand may also
//! have received the nonce that its role seems to choose, because an equation says so or by luck
//! (docs/semantics.md).

use super::cost::cost;
use super::escape::EscapeSet;
use super::placement::{Placement, Sender};
use super::transforming::Transforming;
use super::transmissions::Place;
use super::twins::{Shelter, Twins};
use super::{Limit, Searcher, Successor, Test, TestKind};
use crate::algebra::{Term, Unifier};
use crate::model::{Assumed, Sabotage};
use crate::skeleton::Skeleton;

/// Once their `cost` reaches the `budget`, the rest may be left out.
pub(super) fn augmentations(
    searcher: &Searcher,
    skeleton: &Skeleton,
    test: &Test,
    budget: usize,
) -> Vec<Successor> {
    solve(searcher, skeleton, test, None, skeleton.unifier(), budget)
}

/// The augmentations that need the messages of two twins or more.
pub(super) fn augmentations_by_twins(
    searcher: &Searcher,
    skeleton: &Skeleton,
    test: &Test,
) -> Result<Vec<Successor>, Limit> {
    let mut supply = skeleton.supply;
    let twins = Twins::new(skeleton, test, searcher.context.settings.bound, &mut supply);
    if !test.escape.iter().any(|&member| twins.can_differ_in(member)) {
        return Ok(Vec::new());
    }
    let steps = solve(searcher, skeleton, test, Some(&twins), Unifier::new(supply), usize::MAX);
    twins.check().map(|()| steps)
}

fn solve(
    searcher: &Searcher,
    skeleton: &Skeleton,
    test: &Test,
    twins: Option<&Twins>,
    mut unifier: Unifier,
    budget: usize,
) -> Vec<Successor> {
    let (context, targets) = (searcher.context, &test.escape_set().targets());
    let widened = twins.map(|twins| twins.with_copies(&test.escape));
    let shelter = Shelter::new(test, twins.zip(widened.as_deref()));
    let (mut steps, mut found) = (Vec::new(), Vec::new());
    for transmission in searcher.transmissions.all() {
        let may_send = |place: &Place| place.term.may_unify(test.critical);
        if test.kind != TestKind::Channel && !transmission.places.iter().any(may_send) {
            continue;
        }
        let sender = Sender::new(context, transmission.role, transmission.height);
        if twins.is_some_and(|it| !it.may_both_feed(sender.past(), &test.escape, &mut unifier)) {
            continue;
        }
        let placement = Placement::new(context, skeleton, test, sender, &mut found);
        let mut node = Transforming { placement, shelter, targets };
        if test.kind == TestKind::Channel {
            node.send_whole(&mut unifier);
        } else {
            transmission.places.iter().for_each(|place| node.send_at(&mut unifier, place));
        }
        steps.extend(found.drain(..).filter(|step| !searcher.is_needless(step)));
        if budget < usize::MAX && cost(skeleton, &steps) >= budget {
            break;
        }
    }
    steps.extend(Successor::missed_by(&unifier, skeleton));
    steps
}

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

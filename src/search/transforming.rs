//! Transforming nodes (Guttman, Lemma 6.4): the instances of one transmission that have the critical
//! term outside the escape set, while the events before it have it only within.

use super::escape::{Wrappers, is_wrapper};
use super::placement::Placement;
use super::transmissions::Place;
use super::twins::Shelter;
use crate::algebra::{Term, Unifier};
use crate::model::{Event, Sabotage};

pub(super) struct Transforming<'a> {
    /// It has the transmission and the test, and takes each instance that is found.
    pub placement: Placement<'a>,
    pub shelter: Shelter<'a>,
    /// The values of an indeterminate that could carry the critical term out.
    pub targets: &'a [Term],
}

impl Transforming<'_> {
    /// For a test that only the whole message solves.
    pub fn send_whole(&mut self, unifier: &mut Unifier) {
        let Placement { context, test, sender, .. } = self.placement;
        let (sent, critical, settings) = (sender.sent(), test.critical, context.settings);
        let spills = settings.passive && !settings.has(Sabotage::ChannelsSealed);
        let is_plain = spills && critical.channel().is_none() && sent.location().is_none();
        unifier.unify(if is_plain { sent.payload() } else { sent }, critical, &mut |unifier| {
            let repeats = |event: &Event| {
                [sent, critical].iter().any(|&it| unifier.equates(event.message, it))
            };
            if !sender.past().iter().any(repeats) {
                self.placement.place(unifier, self.shelter);
            }
        });
    }

    /// Lets the critical term out at one place of the transmission.
    pub fn send_at(&mut self, unifier: &mut Unifier, place: &Place) {
        if !place.term.may_unify(self.placement.test.critical) {
            return;
        }
        self.send_like_targets(unifier, place);
        if !place.term.is_indeterminate() {
            return self.send_as(
                unifier,
                place.term,
                self.placement.test.critical,
                &place.wrappers,
            );
        }
        // Whatever escapes in an indeterminate was protected when the role received it.
        self.cover(unifier, &place.acquired_in, &mut |this, unifier| {
            this.send_within(unifier, place.term, &place.wrappers);
        });
    }

    /// Tries every place in the value of an indeterminate.
    fn send_within(&mut self, unifier: &mut Unifier, term: Term, wrappers: &Wrappers) {
        let term = unifier.resolve(term);
        if term.is_indeterminate() {
            return self.targets.iter().for_each(|&target| {
                self.with_next_copy(target, |this, it| this.send_as(unifier, term, it, wrappers));
            });
        }
        self.send_as(unifier, term, self.placement.test.critical, wrappers);
        let mut inner = Wrappers::from_slice(wrappers);
        inner.extend(is_wrapper(term).then_some(term));
        term.carried_args().iter().for_each(|&part| self.send_within(unifier, part, &inner));
    }

    fn send_as(&mut self, unifier: &mut Unifier, term: Term, value: Term, wrappers: &[Term]) {
        unifier.unify(term, value, &mut |unifier| {
            self.protect_past(unifier, wrappers);
            self.receive_by_tie(unifier, term, wrappers);
            self.receive_by_luck(unifier, wrappers);
        });
    }

    /// Refines the unifier until the earlier events have the critical term only within the escape
    /// set, while its chosen place, under `wrappers`, stays outside.
    pub fn protect_past(&mut self, unifier: &mut Unifier, wrappers: &[Term]) {
        let Placement { context, skeleton, sender, .. } = self.placement;
        let escape = self.shelter.escape;
        if wrappers.iter().any(|&wrapper| escape.contains(unifier, wrapper))
            || skeleton.confuses_origins(unifier)
            || context.halted()
        {
            return;
        }
        match sender.past().iter().find_map(|event| escape.exposure(unifier, event.message)) {
            Some(exposed) => {
                self.cover(unifier, &exposed, &mut |this, u| this.protect_past(u, wrappers))
            }
            None => self.placement.place(unifier, self.shelter),
        }
    }

    /// Calls `then` under each most general way to put one of `wrappers` in the escape set.
    fn cover(
        &mut self,
        unifier: &mut Unifier,
        wrappers: &[Term],
        then: &mut dyn FnMut(&mut Self, &mut Unifier),
    ) {
        for &wrapper in wrappers {
            for &member in &self.placement.test.escape {
                self.with_next_copy(member, |this, member| {
                    unifier.unify(wrapper, member, &mut |unifier| then(this, unifier));
                });
            }
        }
    }

    fn with_next_copy(&mut self, term: Term, then: impl FnOnce(&mut Self, Term)) {
        if let Some((copy, wider)) = self.shelter.next_copy(term) {
            let before = std::mem::replace(&mut self.shelter, wider);
            then(self, copy);
            self.shelter = before;
        }
    }
}

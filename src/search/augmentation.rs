//! Solving a test by a transmission (Guttman, Lemma 6.4): some regular node is the first on its
//! strand to have the critical term outside the escape set.
//!
//! For each transmission of each role, `transforming` finds the instances in which it is such a
//! node, and `placement` puts each on a new strand or on one already present.

use super::cost::cost;
use super::placement::{Placement, Sender};
use super::transforming::Transforming;
use super::transmissions::Place;
use super::twins::{Shelter, Twins};
use super::{Limit, Searcher, Successor, Test, TestKind};
use crate::algebra::Unifier;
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

//! Making a strand longer, and ordering two events by way of a message.

use crate::model::{Node, RoleId, StrandId};
use crate::skeleton::{Context, Preskeleton};

pub(super) type Then<'a> = &'a mut dyn FnMut(Preskeleton);

/// What came of one step toward making an atom true.
pub(super) enum Progress {
    Holds,
    /// Each way toward the atom was handed on, to be tried against it again.
    Branched,
    Fails,
}

impl Progress {
    pub fn holds_if(condition: bool) -> Progress {
        if condition { Progress::Holds } else { Progress::Fails }
    }
}

/// Makes the strand an instance of `role` up to `height`.
pub(super) fn reach(
    context: &Context,
    current: &Preskeleton,
    id: StrandId,
    role: RoleId,
    height: usize,
    again: Then,
) -> Progress {
    if current
        .strand(id)
        .as_instance_of(context, role)
        .is_some_and(|(reached, _)| reached >= height)
    {
        return Progress::Holds;
    }
    let shared = height.min(current.strand(id).height());
    let own = current.strand(id).role;
    let role = match context.kinship(own, role) {
        Some(likeness) if likeness.height >= height => own,
        _ => role,
    };
    if (1..=context.role(role).trace.len()).contains(&height)
        && context.overlap(own, role) >= shared
    {
        let mut wider = current.clone();
        let added = wider.add_instance(context, role, height);
        wider.identify(context, added, id, again);
    }
    Progress::Branched
}

/// Adds one node to the strand, by each role that it may be a run of.
pub(super) fn grow(context: &Context, current: &Preskeleton, id: StrandId, again: Then) {
    let strand = current.strand(id);
    for role in context.protocol.role_ids() {
        if context.interchangeable(strand.role, role, strand.height()) {
            reach(context, current, id, role, strand.height() + 1, again);
        }
    }
}

/// A path between strands leaves by a transmission and arrives by a reception.
pub(super) fn order(
    context: &Context,
    current: &mut Preskeleton,
    early: Node,
    late: Node,
    again: Then,
) -> Progress {
    if early.strand == late.strand {
        return Progress::holds_if(early.index() < late.index());
    }
    let mut arrivals = current.events_on(late.strand).filter(|(n, e)| *n <= late && e.is_recv());
    let Some((target, _)) = arrivals.next_back() else {
        return Progress::Fails;
    };
    drop(arrivals);
    let departure = current.events_on(early.strand).find(|(n, e)| *n >= early && e.is_send());
    let Some((source, _)) = departure else {
        grow(context, current, early.strand, again);
        return Progress::Branched;
    };
    current.edges.push((source, target));
    Progress::Holds
}

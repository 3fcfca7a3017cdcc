//! Solutions in which a run only repeats what was there before it.
//!
//! Follow one execution down the derivation. Each test is solved by the *first* node of the
//! execution to have the critical term outside the escape set (Guttman, Lemma 6.4), and only such a
//! node makes a strand longer. So the last node of each strand outside the point of view has
//! something that no earlier node had. A skeleton in which it does not is on no execution's path.
//!
//! This ends the searches in which one role undoes the work of another.

use crate::algebra::{Class, Op, Sort, Term};
use crate::model::{Assumed, Assumption, Atom, Node, RoleKind};
use crate::skeleton::{Context, Skeleton};

#[derive(Clone, Copy)]
pub(super) struct Novelty {
    /// Whether no name can be a critical term.
    are_names_public: bool,
}

impl Novelty {
    /// Nothing if a formula could make a strand longer, or if the skeletons that are listed as
    /// shapes need be neither realized nor minimal.
    pub fn of(context: &Context) -> Option<Novelty> {
        let (problem, protocol) = (context.problem, context.protocol);
        let concluded = || protocol.rules.iter().flat_map(|rule| rule.sentence.concluded());
        let required = || concluded().chain(problem.constraints.iter().copied());
        let adds_no_event =
            |atom| matches!(atom, Atom::Assumes(_) | Atom::Equal(..) | Atom::Component(..));
        let of_roles = protocol.roles.iter().flat_map(|role| &role.priorities).map(|it| it.1);
        let mut priorities = of_roles.chain(problem.priorities.iter().map(|it| it.1));
        if !required().all(adds_no_event)
            || priorities.any(|priority| priority < 1)
            || context.settings.no_iso_check
        {
            return None;
        }
        let inherited = protocol.roles.iter().flat_map(|role| &role.assumptions);
        let drawn = required().filter_map(|atom| match atom {
            Atom::Assumes(assumption) => Some(assumption),
            _ => None,
        });
        let mut assumed = inherited
            .map(|it| it.assumption)
            .chain(problem.assumptions.iter().copied())
            .chain(drawn);
        let may_hide_name = |it: Assumption| {
            (it.is_uniqueness() || matches!(it.kind, Assumed::NonOrig | Assumed::PenNonOrig))
                && matches!(it.term.sort(), Sort::Name | Sort::Mesg)
        };
        Some(Novelty { are_names_public: !assumed.any(may_hide_name) })
    }

    /// Whether some run that the search added ends in a transmission with nothing new in it.
    pub fn is_lacking(self, context: &Context, skeleton: &Skeleton) -> bool {
        let added = skeleton.strand_ids().filter(|id| !skeleton.point_of_view.contains(id));
        let mut ends = added.map(|id| id.at(skeleton.strand(id).height() - 1));
        ends.any(|end| is_regular(context, skeleton, end) && self.repeats(context, skeleton, end))
    }

    fn repeats(self, context: &Context, skeleton: &Skeleton, node: Node) -> bool {
        let event = skeleton.event(node);
        let earlier = |is_source: &dyn Fn(Node, Term) -> bool| {
            let mut events = skeleton.events();
            events.any(|(other, it)| skeleton.precedes(other, node) && is_source(other, it.message))
        };
        if !event.is_send() || event.is_state() || event.is_notice() {
            return false;
        }
        // It may have been added for a test on the whole message, which only a run can send.
        if context.settings.passive || event.message.channel().is_some() {
            return earlier(&|at, it| it == event.message && is_regular(context, skeleton, at));
        }
        all_components(event.message, &|part| {
            matches!(part.op(), Some(Op::Tag(_)))
                || part.sort() == Sort::Nat
                || self.are_names_public && part.sort() == Sort::Name
                || earlier(&|_, message| has_component(message, part))
        })
    }
}

fn is_regular(context: &Context, skeleton: &Skeleton, node: Node) -> bool {
    context.role(skeleton.strand(node.strand).role).kind == RoleKind::Regular
}

fn all_components(message: Term, holds: &impl Fn(Term) -> bool) -> bool {
    match message.class() {
        Class::Tuple => message.args().iter().all(|&it| all_components(it, holds)),
        _ => holds(message),
    }
}

fn has_component(message: Term, part: Term) -> bool {
    message.mask().covers(part.mask()) && !all_components(message, &|other| other != part)
}

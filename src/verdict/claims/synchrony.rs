//! `synchronized`: every message that leads up to the claimant's end was passed on as it was sent.
//!
//! Each such reception is linked to a transmission. A link casts its sender in a listed role, and
//! brings in that run's earlier receptions.

use super::runs::{Runs, contrast};
use super::searches::Searches;
use crate::algebra::{Term, Var};
use crate::model::{Event, Node, Protocol, Role, RoleId};
use crate::notation::Notation;
use crate::skeleton::Skeleton;
use crate::verdict::Answer;

pub struct Synchrony<'a> {
    protocol: &'a Protocol,
    /// The claiming role, and then those listed. A *part* is a position here.
    parts: Vec<RoleId>,
    runs: Runs,
}

/// An event of a run that plays a part.
#[derive(Clone, Copy, PartialEq, Eq)]
struct PartEvent {
    part: usize,
    node: Node,
}

#[derive(Clone, Copy)]
struct Link {
    from: PartEvent,
    to: PartEvent,
}

/// Why a transmission of the right message cannot serve a reception. The nearest miss is last.
#[derive(Clone, Copy)]
enum Miss {
    OtherRun,
    Used,
    Differs(Var, Term, Term),
    Late,
}

/// A reception that nothing can serve, given these links.
struct Impasse {
    links: Vec<Link>,
    reception: PartEvent,
}

pub fn decide(searches: &mut Searches, partners: &[RoleId]) -> Answer {
    let synchrony = Synchrony::new(searches, partners);
    let is_met = |skeleton: &Skeleton| synchrony.complete(skeleton, Vec::new()).is_ok();
    searches.of_every(1, |searches, kinds| {
        searches.refute(searches.problem(kinds, &[]), &is_met, |shape| synchrony.failure(shape))
    })
}

impl<'a> Synchrony<'a> {
    pub fn new(searches: &Searches<'a>, partners: &[RoleId]) -> Self {
        let parts = [&[searches.role], partners].concat();
        Synchrony { protocol: searches.protocol, parts, runs: Runs::new(searches) }
    }

    /// Links every reception that is due, or gives the impasse of the attempt that came furthest.
    fn complete(&self, skeleton: &Skeleton, links: Vec<Link>) -> Result<(), Impasse> {
        let choices = self.due(skeleton, &links).into_iter().map(|to| {
            let mut offers = self.offers(skeleton, to);
            offers.retain(|&link| self.miss(skeleton, &links, link).is_none());
            (to, offers)
        });
        let Some((reception, offers)) = choices.min_by_key(|(_, offers)| offers.len()) else {
            return Ok(());
        };
        let mut furthest = Impasse { links: links.clone(), reception };
        for link in offers {
            match self.complete(skeleton, [&links[..], &[link]].concat()) {
                Ok(()) => return Ok(()),
                Err(impasse) if impasse.links.len() > furthest.links.len() => furthest = impasse,
                Err(_) => {}
            }
        }
        Err(furthest)
    }

    fn role(&self, played: PartEvent) -> &Role {
        self.protocol.role(self.parts[played.part])
    }

    /// The receptions with no link, up to the claimant's end or before a linked transmission.
    fn due(&self, skeleton: &Skeleton, links: &[Link]) -> Vec<PartEvent> {
        let (mut due, end) = (Vec::new(), PartEvent { part: 0, node: self.runs.end(skeleton) });
        for last in links.iter().map(|link| link.from).chain([end]) {
            for (index, event) in self.role(last).trace[..=last.node.index()].iter().enumerate() {
                let played = PartEvent { node: last.node.strand.at(index), ..last };
                let is_known = due.contains(&played) || links.iter().any(|link| link.to == played);
                due.extend((event.is_recv() && !event.is_state() && !is_known).then_some(played));
            }
        }
        due
    }

    /// The values of the part's variables, if the run can play it as far as this event.
    fn values(
        &self,
        skeleton: &Skeleton,
        PartEvent { part, node }: PartEvent,
    ) -> Option<Vec<Term>> {
        let end = self.runs.end(skeleton);
        match (part, node.strand == end.strand) {
            (0, true) if node <= end => self.runs.claimed(skeleton),
            (1.., false) => self.runs.values(skeleton, node, self.parts[part]),
            _ => None,
        }
    }

    /// Each transmission of the message received at `to`, by another run in any part that it fits.
    fn offers(&self, skeleton: &Skeleton, to: PartEvent) -> Vec<Link> {
        let sent = Event::send(skeleton.event(to.node).message);
        let sends = skeleton.events().filter(|it| it.1 == sent && it.0.strand != to.node.strand);
        let senders = sends
            .flat_map(|(node, _)| (0..self.parts.len()).map(move |part| PartEvent { part, node }));
        senders
            .filter(|&played| self.values(skeleton, played).is_some())
            .map(|from| Link { from, to })
            .collect()
    }

    fn miss(&self, skeleton: &Skeleton, links: &[Link], Link { from, to }: Link) -> Option<Miss> {
        let recasts =
            |it: &Link| (it.from.part == from.part) != (it.from.node.strand == from.node.strand);
        let clashes = |it: &Link| {
            it.from == from
                || (it.from.part, it.to.part) == (from.part, to.part)
                    && (it.from.node < from.node) != (it.to.node < to.node)
        };
        if links.iter().any(recasts) {
            Some(Miss::OtherRun)
        } else if links.iter().any(clashes) {
            Some(Miss::Used)
        } else {
            let late = (!skeleton.precedes(from.node, to.node)).then_some(Miss::Late);
            self.difference(skeleton, from, to).or(late)
        }
    }

    /// A name on which the two runs differ, with the sender's value and the receiver's.
    fn difference(&self, skeleton: &Skeleton, from: PartEvent, to: PartEvent) -> Option<Miss> {
        let (sender, receiver) = (self.values(skeleton, from)?, self.values(skeleton, to)?);
        let names = |played: PartEvent| self.role(played).names_at(played.node.index() + 1);
        names(from).find_map(|var| {
            let namesake = names(to).find(|other| other.name() == var.name())?;
            let (theirs, ours) = (sender[var.number()], receiver[namesake.number()]);
            (theirs != ours).then_some(Miss::Differs(var, theirs, ours))
        })
    }

    pub fn failure(&self, shape: &Skeleton) -> String {
        let Err(Impasse { links, reception }) = self.complete(shape, Vec::new()) else {
            return String::new();
        };
        let misses = self.offers(shape, reception).into_iter();
        let misses = misses.filter_map(|link| Some((link.from, self.miss(shape, &links, link)?)));
        let nearness = |(_, miss): &(PartEvent, Miss)| match miss {
            Miss::OtherRun => 0,
            Miss::Used => 1,
            Miss::Differs(..) => 2,
            Miss::Late => 3,
        };
        let own = self.role(reception).name;
        let notation = Notation::new(shape.names()).of(self.protocol);
        let subject =
            format!("the message that {own} receives at position {}", reception.node.index());
        let Some((from, miss)) = misses.max_by_key(nearness) else {
            return format!("{subject} was sent by no partner");
        };
        let sender = self.role(from).name;
        match miss {
            Miss::OtherRun => format!("{subject} comes from a second run of {sender}"),
            Miss::Used => format!("{subject} is one that {sender} sent for another reception"),
            Miss::Differs(var, theirs, ours) => {
                let [theirs, ours] = contrast(var.name(), [theirs, ours], &notation);
                format!(
                    "{subject} comes from a run of {sender} that has {theirs} where {own} has {ours}"
                )
            }
            Miss::Late => format!("{subject} can arrive before {sender} sends it"),
        }
    }
}

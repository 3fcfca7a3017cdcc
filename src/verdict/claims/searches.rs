//! The searches for one claim.
//!
//! Each has some claimants as its point of view. A branch ends as soon as it has what the claim
//! asks for, and the search at the first attack.

use std::sync::Arc;

use crate::algebra::{Term, Var};
use crate::model::{
    Assumed, Claim, Claimant, Instance, Problem, Protocol, Reading, RoleId, RoleKind, Sabotage,
};
use crate::notation::Notation;
use crate::replay::Target;
use crate::search::{Aim, Limit, Pause, Predicate};
use crate::skeleton::Skeleton;
use crate::verdict::answer::{Answer, Search, Verdict};
use crate::verdict::attack::Replay;
use crate::verdict::inquiry::Inquiry;
use crate::verdict::premises::Usage;

/// A claim, with the role that makes it.
#[derive(Clone, Copy)]
pub struct StatedClaim<'a> {
    pub written: &'a Arc<Protocol>,
    pub role: RoleId,
    pub claim: &'a Claim,
}

pub struct Searches<'a> {
    pub inquiry: &'a Inquiry<'a>,
    pub protocol: &'a Arc<Protocol>,
    pub role: RoleId,
    pub claim: &'a Claim,
    /// The roles whose runs can be claimants. There is always one.
    pub claimants: Vec<Claimant>,
    pub usage: &'a mut Usage,
    /// No search for an attack has missed one with at most this many runs.
    pub safe_runs: usize,
    /// Whether a claimant has been seen to occur.
    pub is_seen: bool,
    pub pause: Option<Pause<'a>>,
}

impl<'a> Searches<'a> {
    pub fn new(
        inquiry: &'a Inquiry<'a>,
        protocol: &'a Arc<Protocol>,
        (role, claim): (RoleId, &'a Claim),
        usage: &'a mut Usage,
    ) -> Self {
        let mut claimants = claim.claimants(protocol, role);
        if inquiry.settings.has(Sabotage::NoKin) {
            claimants.retain(|kind| kind.role == role);
        }
        let (safe_runs, is_seen, pause) = (usize::MAX, false, None);
        Searches { inquiry, protocol, role, claim, claimants, usage, safe_runs, is_seen, pause }
    }

    /// The same, with other settings.
    pub fn under<'b>(&'b mut self, inquiry: &'b Inquiry<'b>) -> Searches<'b> {
        Searches { inquiry, claimants: self.claimants.clone(), usage: self.usage, ..*self }
    }

    pub fn replay(&self) -> Replay<'a> {
        let (target, regime) =
            (Target::Claim(self.role, self.claim), self.inquiry.settings.regime());
        Replay { protocol: self.protocol, target, regime }
    }

    /// The position at which a claimant ends.
    pub fn end(&self) -> usize {
        self.claim.length(self.protocol.role(self.role)) - 1
    }

    /// These claimants, with the same values for the `shared` parameters.
    pub fn problem(&self, kinds: &[&Claimant], shared: &[Var]) -> Problem {
        let mut assumed = self.usage.assumed();
        if self.inquiry.settings.has(Sabotage::KeysNeverSent) {
            let keys = assumed.iter_mut().filter(|it| it.kind == Assumed::PenNonOrig);
            keys.for_each(|key| key.kind = Assumed::NonOrig);
        }
        self.claim.point_of_view(self.protocol, kinds, shared, &assumed)
    }

    /// A search on which the verdict need not rest.
    pub fn search_aside(&self, problem: Problem, aim: Aim) -> Search {
        self.inquiry.search(Reading::claim(self.role), problem, aim)
    }

    pub fn search(&mut self, problem: Problem, aim: Aim) -> Search {
        let search = self.inquiry.search_until(Reading::claim(self.role), problem, aim, self.pause);
        self.rest_on(&search);
        search
    }

    /// Notes the keys that a search met.
    pub fn rest_on(&mut self, search: &Search) {
        for (_, vertex) in search.derivation.vertices() {
            for &id in &vertex.skeleton.point_of_view {
                let strand = vertex.skeleton.strand(id);
                for kind in self.claimants.iter().filter(|kind| kind.role == strand.role) {
                    self.usage.meet(&vertex.skeleton, &kind.likeness.bindings(&strand.bindings));
                }
            }
        }
    }

    /// The worst answer of `attempt` over the ways to cast `count` claimants.
    pub fn of_every(
        &mut self,
        count: usize,
        mut attempt: impl FnMut(&mut Self, &[&Claimant]) -> Answer,
    ) -> Answer {
        let kinds = self.claimants.clone();
        let mut cast = vec![0; count];
        let mut run = |this: &mut Self, cast: &[usize]| {
            attempt(this, &cast.iter().map(|&kind| &kinds[kind]).collect::<Vec<_>>())
        };
        let mut worst = run(self, &cast);
        while worst.verdict() != Verdict::Violated
            && let Some(place) = cast.iter().rposition(|&kind| kind + 1 < kinds.len())
        {
            let next = cast[place] + 1;
            cast[place..].fill(next);
            let answer = run(self, &cast);
            if answer.verdict() == Verdict::Violated
                || (worst.verdict(), answer.verdict()) == (Verdict::Holds, Verdict::Unknown)
            {
                worst = answer;
            }
        }
        worst
    }

    /// Searches for a shape that is not `safe`, which must hold of every instance if it holds.
    pub fn refute(
        &mut self,
        problem: Problem,
        safe: Predicate,
        failure: impl Fn(&Skeleton) -> String,
    ) -> Answer {
        let (protocol, max_runs) = (self.protocol, self.inquiry.settings.max_runs);
        let is_attack = |shape: &Skeleton| is_within(max_runs, protocol, shape) && !safe(shape);
        let search = self.search(problem, Aim::until(&is_attack, safe));
        let attacks = search.derivation.shapes().filter(|(_, vertex)| is_attack(&vertex.skeleton));
        let attacks: Vec<_> = attacks.map(|(label, _)| label).collect();
        let (is_clean, shape) =
            (attacks.is_empty(), |label| &search.derivation.vertex(label).skeleton);
        let mut answer = self.replay().judge(&search, attacks.into_iter(), |it| failure(shape(it)));
        let is_bounded = || match search.derivation.limit() {
            None => search.derivation.shapes().any(|(_, vertex)| !safe(&vertex.skeleton)),
            Some(limit) => matches!(limit, Limit::Strands(_)),
        };
        if let Some(most) = max_runs
            && is_clean
            && is_bounded()
        {
            answer = Answer::open(format!("--max-runs {most} reached"));
        }
        if answer.verdict() == Verdict::Unknown {
            let exhausted = search.derivation.exhausted_runs.filter(|_| is_clean);
            let exhausted = exhausted.unwrap_or(0).min(max_runs.unwrap_or(usize::MAX));
            self.safe_runs = self.safe_runs.min(exhausted);
        }
        answer.resting_on(search)
    }

    /// A claimant, and a listener for its `secret`.
    pub fn listening(&self, kind: &Claimant, secret: Term) -> Problem {
        let mut problem = self.problem(&[kind], &[]);
        let values = kind.likeness.bindings(&problem.strands[0].bindings);
        let bindings = vec![secret.instantiate(&values)];
        problem.strands.push(Instance { role: RoleId::LISTENER, height: 2, bindings });
        problem
    }

    pub fn secrecy(&mut self, kind: &Claimant, secret: Term) -> Answer {
        let (protocol, end) = (self.protocol, self.end());
        // What leaks only after the run has ended does not count against it.
        let leaks_late = |skeleton: &Skeleton| {
            let end = skeleton.point_of_view[0].at(end);
            skeleton.events().any(|(node, event)| {
                event.is_send()
                    && protocol.role(skeleton.strand(node.strand).role).kind == RoleKind::Leak
                    && skeleton.precedes(end, node)
            })
        };
        // A run that goes on to use another name is of a later kind, which has that name's keys safe.
        let kinds = self.claim.claimants(protocol, self.role).into_iter();
        let mut later = kinds.filter(|it| it.role == kind.role && it.height > kind.height);
        let ceiling = later.next().map_or(usize::MAX, |it| it.height);
        let is_excused = |skeleton: &Skeleton| {
            skeleton.strand(skeleton.point_of_view[0]).height() >= ceiling || leaks_late(skeleton)
        };
        self.refute(self.listening(kind, secret), &is_excused, |shape| disclosure(protocol, shape))
    }
}

pub fn disclosure(protocol: &Protocol, shape: &Skeleton) -> String {
    let heard = shape.strand(shape.point_of_view[1]).bindings[0];
    format!("the adversary learns {}", Notation::new(shape.names()).of(protocol).brief(heard))
}

pub fn is_within(max_runs: Option<usize>, protocol: &Protocol, shape: &Skeleton) -> bool {
    let kinds = shape.strands.iter().map(|strand| protocol.role(strand.role).kind);
    max_runs.is_none_or(|most| kinds.filter(|&kind| kind == RoleKind::Regular).count() <= most)
}

//! Where a transforming node goes: on a new strand (augmentation), or on one that the skeleton
//! already has (displacement).

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::twins::Shelter;
use super::{Operation, Successor, Test, TestKind};
use crate::algebra::{Term, Unifier, Var};
use crate::model::{Assumed, Event, Node, RoleId, Sabotage, StrandId};
use crate::skeleton::{Context, Preskeleton, Rivals, Skeleton, Strand};

/// A role as far as one of its transmissions.
#[derive(Clone, Copy)]
pub(super) struct Sender<'a> {
    pub role: RoleId,
    params: &'a [Var],
    pub trace: &'a [Event],
}

impl<'a> Sender<'a> {
    pub fn new(context: &Context<'a>, role: RoleId, height: usize) -> Self {
        let written = context.role(role);
        let params = &written.params[..context.param_count(role, height)];
        Sender { role, params, trace: &written.trace[..height] }
    }

    pub fn sent(self) -> Term {
        self.trace[self.trace.len() - 1].message
    }

    pub fn past(self) -> &'a [Event] {
        &self.trace[..self.trace.len() - 1]
    }
}

/// The solutions of one test by one transmission.
pub(super) struct Placement<'a> {
    pub context: &'a Context<'a>,
    pub skeleton: &'a Skeleton,
    pub test: &'a Test,
    pub sender: Sender<'a>,
    /// Different choices often arrive at the same substitution.
    tried: FxHashSet<(Option<StrandId>, Vec<Term>)>,
    steps: &'a mut Vec<Successor>,
}

impl<'a> Placement<'a> {
    pub fn new(
        context: &'a Context<'a>,
        skeleton: &'a Skeleton,
        test: &'a Test,
        sender: Sender<'a>,
        steps: &'a mut Vec<Successor>,
    ) -> Self {
        Placement { context, skeleton, test, sender, tried: FxHashSet::default(), steps }
    }

    /// Adds a step for each place that this instance of the sender can take.
    pub fn place(&mut self, unifier: &mut Unifier, shelter: Shelter) {
        if shelter.is_ordinary() || !self.solves(unifier, shelter) || !self.is_new(unifier, None) {
            return;
        }
        if !self.context.settings.has(Sabotage::Displacement) {
            self.skeleton.strand_ids().for_each(|host| self.displace(unifier, shelter, host));
        }
        self.build(unifier, None);
    }

    fn solves(&self, unifier: &Unifier, shelter: Shelter) -> bool {
        self.test.kind == TestKind::Channel
            || shelter.escape.exposure(unifier, self.sender.sent()).is_some()
    }

    /// Whether some instance still has the earlier events protected. If none does, this node is
    /// not the first to let the critical term escape, and another solution has the one that is.
    fn can_be_first(&self, unifier: &mut Unifier, shelter: Shelter) -> bool {
        let mut exposures =
            self.sender.past().iter().filter_map(|e| shelter.widest.exposure(unifier, e.message));
        let Some(exposed) = exposures.next().filter(|_| self.test.kind != TestKind::Channel) else {
            return true;
        };
        let mut possible = false;
        shelter.widest.cover(unifier, &exposed, &mut |u| {
            possible = possible || self.can_be_first(u, shelter)
        });
        possible
    }

    fn is_new(&mut self, unifier: &Unifier, host: Option<StrandId>) -> bool {
        let mut changed: SmallVec<[Var; 16]> =
            unifier.domain().iter().copied().filter(|v| !v.is_parameter()).collect();
        changed.sort_unstable_by_key(|var| var.number());
        let images = self.sender.params.iter().chain(&changed).map(|var| unifier.apply(var.term()));
        let mut key = Vec::with_capacity(self.sender.params.len() + 2 * changed.len());
        key.extend(images);
        key.extend(changed.iter().map(|var| var.term()));
        self.tried.insert((host, key))
    }

    fn displace(&mut self, unifier: &mut Unifier, shelter: Shelter, host: StrandId) {
        let (Sender { role, params, trace }, strand) = (self.sender, self.skeleton.strand(host));
        let shared = strand.height().min(trace.len());
        let (last, node) = (host.at(shared - 1), self.test.node);
        if !self.context.interchangeable(strand.role, role, shared)
            || last == node
            || self.skeleton.precedes(node, last)
        {
            return;
        }
        let by_bindings = strand.role == role && self.context.is_rigid(role, shared);
        let then: &mut dyn FnMut(&mut Unifier) = &mut |unifier| {
            if !self.skeleton.confuses_origins(unifier)
                && self.solves(unifier, shelter)
                && self.is_new(unifier, Some(host))
                && self.can_be_first(unifier, shelter)
            {
                self.build(unifier, Some(host));
            }
        };
        if by_bindings {
            let pairs = params.iter().map(|p| p.term()).zip(strand.bindings.iter().copied());
            unifier.unify_all(pairs, then);
        } else {
            let pairs = trace.iter().zip(&strand.trace).map(|(a, b)| (a.message, b.message));
            unifier.unify_all(pairs, then);
        }
    }

    fn build(&mut self, unifier: &mut Unifier, host: Option<StrandId>) {
        let (context, Sender { role, params, trace }) = (self.context, self.sender);
        let height = trace.len();
        unifier.scope(|unifier| {
            unifier.ground(params);
            let bindings: SmallVec<[Term; 24]> =
                params.iter().map(|p| unifier.apply(p.term())).collect();
            let mut candidate = self.skeleton.substituted(unifier);
            let is_present = |id: &StrandId| {
                candidate.strand(*id).role == role && candidate.strand(*id).height() >= height
            };
            let present = host.filter(is_present);
            let id = present.unwrap_or(StrandId::new(candidate.strands.len()));
            candidate.inherit(context.role(role), height, &bindings, id);
            candidate
                .strands
                .extend(present.is_none().then(|| Strand::new(context, role, height, &bindings)));
            candidate.edges.push((id.at(height - 1), self.test.node));
            if self.is_kept_from_plain(&candidate, unifier) {
                return;
            }
            match (host, present) {
                (Some(host), None) => candidate.merge(id, host),
                (None, _) => self.pin_nonce(&mut candidate, unifier, id.at(height - 1)),
                _ => {}
            }
            let operation = match host {
                Some(strand) => Operation::Displaced { strand, role, height },
                None => Operation::AddedStrand { role, height },
            };
            candidate.seal(context, Rivals::Reject, &mut |skeleton| {
                self.steps.push(Successor::new(skeleton, operation.clone()))
            });
        });
    }

    /// Whether the transmission is on a confidential channel, and the reception on none.
    fn is_kept_from_plain(&self, candidate: &Preskeleton, unifier: &Unifier) -> bool {
        let is_plain =
            self.test.kind == TestKind::Channel && self.test.critical.channel().is_none();
        let channel = self.sender.sent().channel().filter(|_| is_plain);
        channel.is_some_and(|it| candidate.assumes(Assumed::Confidential.of(unifier.apply(it))))
    }

    /// The ways in which a new strand could have received the nonce have been tried, so one that
    /// it sends first starts there. A test on a whole message has tried none of them.
    fn pin_nonce(&self, candidate: &mut Preskeleton, unifier: &Unifier, sender: Node) {
        let may_move = self.context.settings.deoriginate || self.context.has_equations;
        if may_move && self.test.kind != TestKind::Channel {
            let nonce = unifier.apply(self.test.critical);
            for fresh in [Assumed::UniqOrig.of(nonce), Assumed::UniqGen.of(nonce)] {
                let first = candidate.strand(sender.strand).first_having(fresh);
                if first == Some(sender.index()) && candidate.assumes(fresh) {
                    candidate.origins.push((fresh, sender));
                }
            }
        }
    }
}

//! Strands: instances of roles, with their traces written out.
//!
//! As in CPSA, a run is its trace. Two roles that begin alike have instances in common, so a
//! strand can turn out to be the beginning of a run of another role than the one it came from.
//! A reading that goes by name keeps the roles apart instead.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::Context;
use crate::algebra::{Matcher, Overflow, Term, Unifier, Var, VarMask, mix};
use crate::model::{Assumed, Assumption, Event, Instance, RoleId};

pub struct Strand {
    pub role: RoleId,
    pub bindings: Box<[Term]>,
    pub trace: Box<[Event]>,
    /// The variables of the bindings.
    pub mask: VarMask,
    /// Equal for two strands whose traces differ by a renaming.
    pub outline: u64,
    /// Whether it only hands the adversary a value, which does not originate there.
    pub is_reveal: bool,
    pub is_oversized: bool,
    /// What `Preskeleton::chooses_plainly` found.
    pub(super) chooses_plainly: OnceLock<bool>,
    views: OnceLock<Result<Box<[Instance]>, Overflow>>,
}

pub type Equations = SmallVec<[(Term, Term); 16]>;

impl Strand {
    pub fn new(context: &Context, role: RoleId, height: usize, bindings: &[Term]) -> Arc<Self> {
        let bindings = &bindings[..context.param_count(role, height)];
        let events = context.role(role).trace[..height].iter();
        let trace = events.map(|event| event.map(|message| message.instantiate(bindings)));
        Strand::from_parts((role, context.role(role).is_reveal()), bindings.into(), trace.collect())
    }

    fn from_parts(
        (role, is_reveal): (RoleId, bool),
        bindings: Box<[Term]>,
        trace: Box<[Event]>,
    ) -> Arc<Self> {
        let mask = bindings.iter().fold(VarMask::default(), |mask, term| mask | term.mask());
        let outline = trace.iter().fold(0, |hash, event| {
            mix(hash + u64::from(event.is_send()), event.message.outline()) >> 1
        });
        let is_oversized = trace.iter().any(|event| event.message.is_oversized());
        Arc::new(Strand {
            role,
            bindings,
            trace,
            mask,
            outline,
            is_reveal,
            is_oversized,
            chooses_plainly: OnceLock::new(),
            views: OnceLock::new(),
        })
    }

    pub fn height(&self) -> usize {
        self.trace.len()
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.bindings.iter().flat_map(|term| term.vars())
    }

    pub fn to_instance(&self) -> Instance {
        Instance { role: self.role, height: self.height(), bindings: self.bindings.to_vec() }
    }

    /// The image under `unifier`, which is this very strand when nothing in it changes.
    pub fn substituted(self: &Arc<Self>, unifier: &Unifier) -> Arc<Self> {
        if !self.mask.meets(unifier.touched()) {
            return Arc::clone(self);
        }
        let bindings: SmallVec<[Term; 24]> =
            self.bindings.iter().map(|&term| unifier.apply(term)).collect();
        if bindings[..] == self.bindings[..] {
            return Arc::clone(self);
        }
        let trace = self.trace.iter().map(|event| event.map(|message| unifier.apply(message)));
        Strand::from_parts((self.role, self.is_reveal), bindings[..].into(), trace.collect())
    }

    /// The first `height` events.
    pub fn truncated(self: &Arc<Self>, context: &Context, height: usize) -> Arc<Self> {
        if height == self.height() {
            return Arc::clone(self);
        }
        let bindings = &self.bindings[..context.param_count(self.role, height)];
        Strand::from_parts(
            (self.role, self.is_reveal),
            bindings.into(),
            self.trace[..height].into(),
        )
    }

    /// As `Assumption::first_in`, and quicker.
    pub fn first_having(&self, fresh: Assumption) -> Option<usize> {
        self.mask.covers(fresh.term.mask()).then(|| fresh.first_in(&self.trace))?
    }

    pub fn first_carrying(&self, atom: Term) -> Option<usize> {
        self.first_having(Assumed::UniqOrig.of(atom))
    }

    /// What must be equal for this strand and `other` to agree as far as the shorter one goes.
    /// The two roles must overlap that far.
    pub fn equations(&self, context: &Context, other: &Strand) -> Equations {
        if self.role == other.role && context.is_rigid(self.role, self.height().min(other.height()))
        {
            self.bindings.iter().copied().zip(other.bindings.iter().copied()).collect()
        } else {
            self.trace.iter().zip(&other.trace).map(|(a, b)| (a.message, b.message)).collect()
        }
    }

    /// Requires of `matcher` that it map this strand onto the beginning of `target`, whose role
    /// must overlap with this one's for as long.
    pub fn require_prefix_of(
        &self,
        context: &Context,
        target: &Strand,
        matcher: &mut Matcher,
    ) -> bool {
        if self.role == target.role && context.is_rigid(self.role, self.height()) {
            self.bindings.iter().zip(&target.bindings).all(|(&a, &b)| matcher.require(a, b))
        } else {
            self.trace.iter().zip(&target.trace).all(|(a, b)| matcher.require(a.message, b.message))
        }
    }

    /// How much of this strand is an instance of `role`, and with which bindings.
    pub fn as_instance_of(&self, context: &Context, role: RoleId) -> Option<(usize, &[Term])> {
        if role == self.role {
            return Some((self.height(), &self.bindings));
        }
        if context.resemblance(self.role, role) == 0 {
            return None;
        }
        let views = self.views.get_or_init(|| {
            let others = context.protocol.role_ids().filter(|&other| other != self.role);
            others.filter_map(|other| self.view(context, other).transpose()).collect()
        });
        let view = views.as_deref().ok()?.iter().find(|view| view.role == role)?;
        Some((view.height, &view.bindings[..]))
    }

    /// Fails if `as_instance_of` may have missed an answer.
    pub fn check_views(&self) -> Result<(), Overflow> {
        if let Some(Err(overflow)) = self.views.get() { Err(*overflow) } else { Ok(()) }
    }

    fn view(&self, context: &Context, id: RoleId) -> Result<Option<Instance>, Overflow> {
        if let Some(likeness) = context.kinship(self.role, id) {
            let height = likeness.height.min(self.height());
            let mut bindings = likeness.bindings(&self.bindings);
            bindings.truncate(context.param_count(id, height));
            return Ok(Some(Instance { role: id, height, bindings }));
        }
        let role = context.role(id);
        let mut matcher = Matcher::default();
        let mut found = None;
        for height in 1..=self.height().min(context.overlap(self.role, id)) {
            let mut events = role.trace[..height].iter().zip(&self.trace);
            let params = &role.params[..context.param_count(id, height)];
            let matched = matcher.scope(|matcher| {
                events.all(|(pattern, event)| matcher.require(pattern.message, event.message))
                    && matcher.finish(&mut |matcher| {
                        let bindings = params.iter().map(|p| matcher.apply(p.term())).collect();
                        found = Some(Instance { role: id, height, bindings });
                        true
                    })
            });
            if !matched {
                break;
            }
        }
        matcher.check().map(|()| found)
    }
}

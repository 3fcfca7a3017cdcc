//! `alive`: each of these names has acted, in the partner's role or in another.

use super::runs::Runs;
use super::searches::Searches;
use crate::algebra::{Term, Var};
use crate::model::{Protocol, RoleId, StrandId};
use crate::notation::Notation;
use crate::skeleton::Skeleton;
use crate::verdict::Answer;

pub struct Aliveness<'a> {
    protocol: &'a Protocol,
    role: RoleId,
    partner: RoleId,
    on: &'a [(Var, Var)],
    /// The partner's variables that could name its actor, if that is unknown.
    presumed: Vec<Var>,
    runs: Runs,
}

pub fn decide(searches: &mut Searches, partner: RoleId, on: &[(Var, Var)]) -> Answer {
    let alive = Aliveness::new(searches, partner, on);
    let is_met = |skeleton: &Skeleton| alive.is_met(skeleton);
    searches.of_every(1, |searches, kinds| {
        searches.refute(searches.problem(kinds, &[]), &is_met, |shape| alive.failure(shape))
    })
}

impl<'a> Aliveness<'a> {
    pub fn new(searches: &Searches<'a>, partner: RoleId, on: &'a [(Var, Var)]) -> Self {
        let (protocol, role, runs) = (searches.protocol, searches.role, Runs::new(searches));
        let presumed = on.iter().map(|&(_, theirs)| theirs);
        let presumed =
            presumed.filter(|&name| protocol.role(partner).may_be_played_by(name)).collect();
        Aliveness { protocol, role, partner, on, presumed, runs }
    }

    fn is_met(&self, skeleton: &Skeleton) -> bool {
        if self.on.is_empty() { self.has_partner(skeleton) } else { self.idle(skeleton).is_none() }
    }

    /// Whether another run, of the partner's role, has all the names.
    fn has_partner(&self, skeleton: &Skeleton) -> bool {
        let height =
            |&(_, its): &(Var, Var)| self.protocol.role(self.partner).height_of(its.term());
        let height = self.on.iter().map(height).max().unwrap_or(1);
        let agrees = |(run, values): (StrandId, Vec<Term>)| {
            run != skeleton.point_of_view[0]
                && self.on.iter().all(|&(mine, theirs)| {
                    self.name(skeleton, mine) == Some(values[theirs.number()])
                })
        };
        self.earlier(skeleton, self.partner, height).any(agrees)
    }

    /// The claimant's value for a variable, if it has used it by its end.
    fn name(&self, skeleton: &Skeleton, var: Var) -> Option<Term> {
        let used = self.protocol.role(self.role).params_at(self.runs.end(skeleton).index() + 1);
        self.runs.claimed(skeleton)?.get(var.number()).copied().filter(|_| used.contains(&var))
    }

    /// Each run of `role` that is this high when the claimant ends, with its values.
    fn earlier(
        &self,
        skeleton: &Skeleton,
        role: RoleId,
        height: usize,
    ) -> impl Iterator<Item = (StrandId, Vec<Term>)> {
        let end = self.runs.end(skeleton);
        skeleton.strand_ids().filter_map(move |id| {
            let last = id.at(height - 1);
            let values = self.runs.values(skeleton, last, role)?;
            (last == end || skeleton.precedes(last, end)).then_some((id, values))
        })
    }

    /// The first of the listed variables whose value is the actor of no run.
    fn idle(&self, skeleton: &Skeleton) -> Option<Var> {
        let acts_in = |name: Term, id: RoleId| {
            let role = self.protocol.role(id);
            role.actor.is_some_and(|actor| {
                let mut runs = self.earlier(skeleton, id, role.height_of(actor.term()));
                runs.any(|(_, values)| values[actor.number()] == name)
            })
        };
        let acts = |name: Term| self.protocol.role_ids().any(|role| acts_in(name, role));
        let is_alive = |&(mine, theirs): &(Var, Var)| {
            self.name(skeleton, mine).is_some_and(acts)
                || self.presumed.contains(&theirs) && self.has_partner(skeleton)
        };
        self.on.iter().find(|pair| !is_alive(pair)).map(|&(mine, _)| mine)
    }

    pub fn failure(&self, shape: &Skeleton) -> String {
        let [own, partner] = [self.role, self.partner].map(|role| self.protocol.role(role).name);
        let Some(idle) = self.idle(shape) else {
            let other = if own == partner { "other " } else { "" };
            return format!("{own} can finish before any {other}run of {partner} begins");
        };
        match self.name(shape, idle) {
            Some(name) => {
                let name = Notation::new(shape.names()).of(self.protocol).brief(name);
                format!("{own} can finish before {name} has acted, as {partner} or in another role")
            }
            None => format!("none of the events of {own} so far has {}", idle.name()),
        }
    }
}

//! The partners of a run, in the sense of `agree`.

use crate::algebra::Var;
use crate::model::{RoleId, StrandId};
use crate::skeleton::Skeleton;

/// What makes one strand the partner of another.
#[derive(Clone)]
pub(super) struct Agreement {
    /// The position of the claiming role's last event.
    pub end: usize,
    pub partner: RoleId,
    /// The height at which the partner has bound all its variables in `on`.
    pub height: usize,
    pub on: Vec<(Var, Var)>,
}

impl Agreement {
    pub fn partners(&self, skeleton: &Skeleton, run: StrandId) -> Vec<StrandId> {
        let own = &skeleton.strand(run).bindings;
        let agrees = |&id: &StrandId| {
            let other = skeleton.strand(id);
            id != run
                && other.role == self.partner
                && other.height() >= self.height
                && self
                    .on
                    .iter()
                    .all(|(mine, theirs)| own[mine.number()] == other.bindings[theirs.number()])
                && skeleton.precedes(id.at(self.height - 1), run.at(self.end))
        };
        skeleton.strand_ids().filter(agrees).collect()
    }

    /// Whether the distinct runs of the point of view can each have a partner of their own.
    pub fn is_met(&self, skeleton: &Skeleton) -> bool {
        let choices: Vec<_> =
            runs(skeleton).into_iter().map(|run| self.partners(skeleton, run)).collect();
        can_assign(&choices, &[])
    }
}

/// The distinct strands of the point of view.
pub(super) fn runs(skeleton: &Skeleton) -> Vec<StrandId> {
    let mut runs = skeleton.point_of_view.to_vec();
    runs.sort_unstable();
    runs.dedup();
    runs
}

fn can_assign(choices: &[Vec<StrandId>], taken: &[StrandId]) -> bool {
    let Some((first, rest)) = choices.split_first() else { return true };
    first
        .iter()
        .any(|partner| !taken.contains(partner) && can_assign(rest, &[taken, &[*partner]].concat()))
}

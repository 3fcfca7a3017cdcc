//! The partners of a run, in the sense of `agree`.

use super::contrast::contrast;
use super::searches::Searches;
use crate::algebra::{Symbol, Term, Var};
use crate::model::{Claimant, Likeness, Protocol, RoleId, Sabotage, StrandId};
use crate::notation::Notation;
use crate::skeleton::Skeleton;

/// What makes one strand the partner of another.
pub(super) struct Agreement {
    pub partner: RoleId,
    pub on: Vec<(Var, Var)>,
    /// The position at which a claimant ends.
    end: usize,
    /// The height at which the partner has bound all its variables in `on`.
    height: usize,
    claimants: Vec<Claimant>,
    /// How many of the claiming role's variables a claimant has used by its end.
    used: usize,
    /// Each role whose runs are runs of the partner that far.
    stand_ins: Vec<(RoleId, Likeness)>,
    /// The names of the claiming role and of the partner.
    names: (Symbol, Symbol),
}

impl Agreement {
    pub fn new(searches: &Searches, partner: RoleId, on: Vec<(Var, Var)>) -> Self {
        let protocol = searches.protocol;
        let height = protocol.agreement_height(partner, &on);
        let has_kin = !searches.inquiry.settings.has(Sabotage::NoKin);
        let stand_in = |role: RoleId| Some((role, protocol.as_branch(role, partner, height)?));
        Agreement {
            partner,
            on,
            end: searches.end(),
            height,
            claimants: searches.claimants.clone(),
            used: protocol.role(searches.role).params_at(searches.end() + 1).len(),
            stand_ins: protocol
                .role_ids()
                .filter(|&id| has_kin || id == partner)
                .filter_map(stand_in)
                .collect(),
            names: (protocol.role(searches.role).name, protocol.role(partner).name),
        }
    }

    /// The claiming role's variables that are agreed on.
    pub fn shared(&self) -> Vec<Var> {
        self.on.iter().map(|&(mine, _)| mine).collect()
    }

    /// The values of the claiming role's variables in a claimant.
    fn claimed(&self, skeleton: &Skeleton, run: StrandId) -> Vec<Term> {
        let strand = skeleton.strand(run);
        let kinds = self.claimants.iter().filter(|kind| kind.role == strand.role);
        kinds.flat_map(|kind| kind.likeness.bindings(&strand.bindings)).take(self.used).collect()
    }

    /// Each other run of the partner's role, with the values of that role's variables.
    fn candidates(
        &self,
        skeleton: &Skeleton,
        run: StrandId,
    ) -> impl Iterator<Item = (StrandId, Vec<Term>)> {
        skeleton.strand_ids().filter(move |&id| id != run).filter_map(|id| {
            let strand = skeleton.strand(id);
            let (_, likeness) = self.stand_ins.iter().find(|(role, _)| *role == strand.role)?;
            Some((id, likeness.bindings(&strand.bindings)))
        })
    }

    fn partners(&self, skeleton: &Skeleton, run: StrandId) -> Vec<StrandId> {
        let own = self.claimed(skeleton, run);
        let agrees = |(id, values): &(StrandId, Vec<Term>)| {
            skeleton.strand(*id).height() >= self.height
                && self
                    .on
                    .iter()
                    .all(|(mine, theirs)| own.get(mine.number()) == Some(&values[theirs.number()]))
                && skeleton.precedes(id.at(self.height - 1), run.at(self.end))
        };
        self.candidates(skeleton, run).filter(agrees).map(|(id, _)| id).collect()
    }

    /// Says how a shape falls short of this agreement.
    pub fn failure(&self, protocol: &Protocol, shape: &Skeleton) -> String {
        let ((own, partner), runs) = (self.names, runs(shape));
        if runs.len() > 1 {
            let too_few = if runs.len() == 2 { "the same run" } else { "fewer runs" };
            return format!("{} runs of {own} finish on {too_few} of {partner}", runs.len());
        }
        let notation = Notation::new(shape.names()).of(protocol);
        let mine = self.claimed(shape, runs[0]);
        if let Some((name, _)) = self.on.iter().find(|(ours, _)| ours.number() >= self.used) {
            return format!("none of the events of {own} so far has {}", name.name());
        }
        let differences = self.candidates(shape, runs[0]).map(|(_, values)| {
            let differs = |(ours, theirs): &(Var, Var)| match values.get(theirs.number()) {
                Some(&value) if value == mine[ours.number()] => None,
                Some(&value) => {
                    let [has, wanted] =
                        contrast(theirs.name(), [value, mine[ours.number()]], &notation);
                    Some(format!("{has} where {own} has {wanted}"))
                }
                None => Some(format!("no {} yet", theirs.name())),
            };
            self.on.iter().filter_map(differs).collect::<Vec<_>>()
        });
        match differences.min_by_key(Vec::len) {
            None => format!("{own} finishes with no run of {partner} at all"),
            Some(none) if none.is_empty() => {
                format!("{own} can finish before the run of {partner} agrees with it")
            }
            Some(differences) => {
                format!("the nearest run of {partner} has {}", differences.join(", "))
            }
        }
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

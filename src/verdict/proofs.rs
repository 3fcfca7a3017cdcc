//! Has each answer that speaks of every execution proved, and the proof checked by the kernel.

use std::ops::RangeInclusive;

use super::dissent::is_attack;
use super::inquiry::Inquiry;
use super::judgement::{Assurance, Judgement, Search, Verdict};
use crate::kernel::{self, Obligation, Proof, Refusal, Subject};
use crate::model::{Assumption, Property, Run};
use crate::prover::{self, Failure};
use crate::search::Fate;
use crate::skeleton::Halt;

/// The prover's effort for a verdict, for each skeleton that `--limit` allows.
const EFFORT_PER_STEP: usize = 25;
const EFFORT_WHEN_OPEN: usize = 20;
/// For a second proof with fewer keys, the effort for each line of the first.
const EFFORT_PER_LINE: usize = 40;
/// About as much memory as the cases of one step take.
const BYTES_PER_TRIAL: usize = 32 << 10;
/// For the shapes of a problem, the effort for each skeleton that the search made, within a range.
const EFFORT_PER_SKELETON: usize = 40;
const SHAPES_EFFORT: RangeInclusive<usize> = 2_000..=20_000;

/// A fault of ours, which an attempt at a proof has brought to light.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// It is no fault if the search was cut short.
    #[error("the search found no attack, but a case of its proof is one")]
    Attack,
    #[error("the checker refused its proof: {0}")]
    Refused(Refusal),
}

impl Inquiry<'_> {
    /// Gives a verdict of `holds` or `vacuous` its proof, or the reason that it has none.
    pub fn confirm(&self, subject: Subject, judgement: &mut Judgement) {
        if !matches!(judgement.verdict, Verdict::Holds | Verdict::Vacuous)
            || self.settings.no_proofs
            || judgement.assurance.is_some()
        {
            return;
        }
        let is_vacuous = judgement.verdict == Verdict::Vacuous;
        let effort = self.settings.limit.max(2_000).saturating_mul(EFFORT_PER_STEP);
        let assurance = match self.prove(subject, is_vacuous, effort) {
            _ if !is_vacuous && only_occurs(subject) => Assurance::Unchecked(
                "it says that a run can occur, which is no matter for a proof".into(),
            ),
            Ok(assurance) => assurance,
            Err(why) => return *judgement = Judgement::internal_error(why),
        };
        match assurance {
            Assurance::Unchecked(why) if self.settings.require_checked && !is_vacuous => {
                *judgement = Judgement::unknown(format!(
                    "the search found no attack, but that is not checked: {why}"
                ));
            }
            assurance => judgement.assurance = Some(assurance),
        }
    }

    /// `holds`, if the search left a question `open` that has a proof, or else any internal error.
    /// Its runs must be able to occur.
    pub fn settle(&self, subject: Subject, open: &Judgement) -> Option<Judgement> {
        if open.verdict != Verdict::Unknown || open.internal_error || self.settings.no_proofs {
            return None;
        }
        let effort = self.settings.limit.saturating_mul(EFFORT_WHEN_OPEN);
        match self.prove(subject, false, effort) {
            Ok(Assurance::Unchecked(_)) | Err(Fault::Attack) => None,
            Ok(checked) => {
                Some(Judgement { assurance: Some(checked), ..Judgement::new(Verdict::Holds, None) })
            }
            Err(fault) => Some(Judgement::internal_error(fault)),
        }
    }

    /// Whether every execution of a `defskeleton` contains one of the shapes that were found.
    pub fn cover(
        &self,
        Search { problem, derivation, .. }: &Search,
    ) -> Result<Option<Assurance>, Fault> {
        let is_whole =
            derivation.finished() && derivation.vertices().all(|it| it.1.fate != Fate::Settled);
        if self.settings.no_proofs || problem.is_of_goal() || !is_whole {
            return Ok(None);
        }
        let shapes: Vec<Run> = derivation.shapes().map(|(_, it)| it.skeleton.to_run()).collect();
        let effort = (EFFORT_PER_SKELETON * derivation.effort())
            .clamp(*SHAPES_EFFORT.start(), *SHAPES_EFFORT.end());
        self.prove(Subject::Shapes(problem, &shapes), false, effort).map(Some)
    }

    /// Whether `proof`, or another that is not much longer, stands without these of a claim's keys.
    pub fn is_proved_without(&self, subject: Subject, proof: &Proof, keys: &[Assumption]) -> bool {
        let pose = || {
            let mut obligation = Obligation::new(subject, false, self.settings.regime())?;
            if let Some(premises) = &mut obligation.basis.premises {
                premises.assumed.retain(|assumed| !keys.contains(assumed));
            }
            Ok(obligation)
        };
        let stands =
            |obligation| kernel::check(obligation, proof, &mut |_, _, _, _| Ok(())).is_ok();
        let effort = proof.lines.len() * EFFORT_PER_LINE;
        pose().is_ok_and(stands) || prover::prove(&pose, effort, &|| self.is_stopped()).is_ok()
    }

    /// The prover asks this at each step that it tries.
    fn is_stopped(&self) -> bool {
        self.watch.charge(BYTES_PER_TRIAL);
        self.watch.halt().is_some()
    }

    fn prove(&self, subject: Subject, is_vacuous: bool, effort: usize) -> Result<Assurance, Fault> {
        let regime = self.settings.regime();
        let pose = || Obligation::new(subject, is_vacuous, regime);
        let outcome = prover::prove(&pose, effort, &|| self.is_stopped());
        let why = match outcome {
            Ok(proof) => return Ok(Assurance::Checked(proof)),
            Err(Failure::Open(case)) if is_attack(subject, &case, regime) => {
                return Err(Fault::Attack);
            }
            Err(Failure::Open(_)) => "a case was left that no step of a proof closes".into(),
            Err(Failure::Deep) => "the cases of its proof called for ever more runs".into(),
            Err(Failure::Spent) => match self.watch.halt() {
                Some(Halt::Timeout(_)) => "its proof was cut short by the time limit".into(),
                Some(Halt::Memory(_)) => "its proof was cut short by the limit on memory".into(),
                Some(Halt::Interrupt) => "its proof was interrupted".into(),
                None => "no proof was found within the effort allowed".into(),
            },
            Err(Failure::Refused(it @ (Refusal::Unsupported(_) | Refusal::TooLarge))) => {
                it.to_string()
            }
            Err(Failure::Refused(refusal)) => return Err(Fault::Refused(refusal)),
        };
        Ok(Assurance::Unchecked(why))
    }
}

/// Whether all that a claim says is that it is not vacuous, which the kernel does not check.
fn only_occurs(subject: Subject) -> bool {
    matches!(subject, Subject::Claim(_, _, claim)
        if matches!(&claim.property, Property::Ensures { conclusions, .. } if conclusions.is_empty()))
}

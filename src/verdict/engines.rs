//! The order in which the shape search and the prover try a question.
//!
//! Each only proposes. An attack counts once `replay` accepts it, and a `holds` is checked once the
//! kernel accepts its proof. Where the search is complete, its `holds` stands, as not checked, if
//! the prover gives up.

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::rc::Rc;

use super::answer::{Answer, Assurance, Cause, Judgement, Search, Verdict};
use super::inquiry::Inquiry;
use super::open_case::{as_attack, as_occurrence};
use crate::kernel::{Accepted, Obligation, Proof, Refusal, Subject};
use crate::model::{Assumption, Run};
use crate::prover::{Failure, Outcome, Prover, proves_too};
use crate::search::Fate;
use crate::skeleton::Halt;

/// The prover's effort while the search pauses, for each step of the search's work and at most.
const EFFORT_PER_WORK: usize = 32;
const BRIEF_EFFORT: usize = 4_000;
/// After the prover has found an attack, the search goes on to this much work for a smaller one.
const WORK_FOR_ATTACK: usize = 512;
/// Its effort for a verdict, and for an open question, for each skeleton that `--limit` allows.
const EFFORT_PER_STEP: usize = 25;
const EFFORT_WHEN_OPEN: usize = 20;
/// For the shapes of a problem, the effort for each skeleton that the search made, within a range.
const EFFORT_PER_SKELETON: usize = 80;
const SHAPES_EFFORT: RangeInclusive<usize> = 4_000..=40_000;

/// Gives the prover a turn, and says whether the search can stop. It is told the search's work so far,
/// and whether the question's runs have been seen to occur.
pub type ProverTurn<'a> = &'a dyn Fn(usize, bool) -> bool;

/// What the engines need of a goal or a claim.
pub trait Query {
    fn search(&mut self, turn: Option<ProverTurn>) -> Answer;
    /// Why the search may miss an execution, if it may.
    fn incompleteness(&self) -> Option<&'static str>;
    /// Whether its runs have been seen to occur, without which a proof does not make it hold.
    fn can_occur(&self) -> bool;
    /// Why its runs cannot occur, for a vacuity that the prover shows. A claim always has a cause.
    fn obstacle(&self) -> Option<String>;
    /// The answer for a run that replays, unless the settings do not let it count.
    fn tell(&self, attack: Run) -> Option<Answer>;
}

/// When a verdict that the search has reached gets its proof.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proofs {
    Now,
    /// If the caller asks for it, by `confirm`.
    Later,
}

/// The search goes first, since its attacks are the smallest. If it does not end soon, the prover
/// has a brief turn, which may make the rest of it needless. Then the prover goes on from there.
/// With equations or a guess there is only the prover.
pub fn answer(inquiry: &Inquiry, subject: Subject, query: &mut impl Query, when: Proofs) -> Answer {
    if subject.is_for_prover() {
        return Proving::new(inquiry, subject, false).answer_alone(query);
    } else if inquiry.settings.no_proofs && !subject.is_equational() {
        return search(query, None);
    }
    let proving = RefCell::new(Proving::new(inquiry, subject, false));
    let turn = |work, is_seen| proving.borrow_mut().has_answered(work, is_seen);
    let searched = search(query, (!is_reachability(subject)).then_some(&turn));
    let proving = proving.into_inner();
    match searched.judgement {
        Judgement::Violated(_) if matches!(proving.found, Some(Outcome::Proof(_))) => {
            Answer::internal_error("the search found an attack on what was proved")
        }
        Judgement::Violated(_) | Judgement::Unknown(Cause::InternalError(_)) => searched,
        Judgement::Unknown(Cause::Open(_)) => proving.settle(searched, query),
        _ if when == Proofs::Later && proving.found.is_none() => searched,
        Judgement::Holds(_) => proving.confirm(searched),
        Judgement::Vacuous(..) => confirm(inquiry, subject, searched),
    }
}

fn is_reachability(subject: Subject) -> bool {
    matches!(subject, Subject::Claim(_, _, claim) if claim.is_reachability())
}

/// Only the attacks of a search that is not complete count.
fn search(query: &mut impl Query, turn: Option<ProverTurn>) -> Answer {
    let searched = query.search(turn);
    match query.incompleteness() {
        Some(why) if searched.attack().is_none() && !searched.is_internal_error() => {
            Answer::open(why)
        }
        _ => searched,
    }
}

/// Gives a verdict of `holds` or `vacuous` its proof, or the reason that it has none.
pub fn confirm(inquiry: &Inquiry, subject: Subject, answer: Answer) -> Answer {
    match answer.judgement {
        Judgement::Holds(None) | Judgement::Vacuous(_, None) if !inquiry.settings.no_proofs => {
            Proving::new(inquiry, subject, answer.verdict() == Verdict::Vacuous).confirm(answer)
        }
        _ => answer,
    }
}

/// Whether every execution of a `defskeleton` contains one of the shapes that were found.
pub fn cover(inquiry: &Inquiry, search: &Search) -> Result<Option<Assurance>, String> {
    let Search { problem, derivation, .. } = search;
    let is_whole =
        derivation.finished() && derivation.vertices().all(|it| it.1.fate != Fate::Settled);
    if inquiry.settings.no_proofs || problem.is_of_goal() || !is_whole {
        return Ok(None);
    }
    let shapes: Vec<Run> = derivation.shapes().map(|(_, it)| it.skeleton.to_run()).collect();
    let effort = match problem.protocol.is_equational() {
        true => inquiry.settings.limit.saturating_mul(EFFORT_PER_STEP),
        false => (EFFORT_PER_SKELETON * derivation.effort())
            .clamp(*SHAPES_EFFORT.start(), *SHAPES_EFFORT.end()),
    };
    Proving::new(inquiry, Subject::Shapes(problem, &shapes), false).assure(effort).map(Some)
}

/// Whether `proof`, or another that is not much longer, stands without these of a claim's keys.
pub fn is_proved_without(
    inquiry: &Inquiry,
    mut obligation: Obligation,
    proof: &Proof,
    keys: &[Assumption],
) -> bool {
    if let Some(premises) = &mut Rc::make_mut(&mut obligation.basis).premises {
        premises.assumed.retain(|assumed| !keys.contains(assumed));
    }
    proves_too(obligation, proof, &inquiry.watch)
}

/// The prover's work on one question.
struct Proving<'a> {
    inquiry: &'a Inquiry<'a>,
    subject: Subject<'a>,
    is_vacuous: bool,
    prover: Option<Prover<'a>>,
    /// The proof or the attack that its brief turn gave.
    found: Option<Outcome<Run>>,
    vacuity: Option<Vacuity>,
    /// The most effort that has left that open.
    spent_on_vacuity: usize,
}

/// That a claim's run cannot occur, where the search saw none.
enum Vacuity {
    Refuted,
    Proved(Accepted),
}

impl<'a> Proving<'a> {
    fn new(inquiry: &'a Inquiry, subject: Subject<'a>, is_vacuous: bool) -> Self {
        Proving {
            inquiry,
            subject,
            is_vacuous,
            prover: None,
            found: None,
            vacuity: None,
            spent_on_vacuity: 0,
        }
    }

    fn advance(&mut self, effort: usize) -> Outcome<Run> {
        let Proving { inquiry, subject, is_vacuous, .. } = *self;
        let regime = inquiry.settings.regime();
        self.found.take().unwrap_or_else(|| {
            let begin = || {
                let stated = match subject {
                    Subject::Claim(protocol, ..) => Some(protocol.lemmas.len()),
                    Subject::Goal(problem, goal) => {
                        goal.lemma.or(Some(problem.protocol.lemmas.len()))
                    }
                    Subject::Shapes(..) => None,
                };
                Prover::new(Obligation::new(subject, is_vacuous, regime), stated, &inquiry.watch)
            };
            let prover = self.prover.get_or_insert_with(begin);
            let as_run = if is_vacuous { as_occurrence } else { as_attack };
            prover.advance(effort, |case| as_run(subject, case, regime))
        })
    }

    /// An attack with the fewest runs or, if it is to prove vacuity, an execution.
    fn smallest(&self, effort: usize) -> Option<Run> {
        let as_run = if self.is_vacuous { as_occurrence } else { as_attack };
        let regime = self.inquiry.settings.regime();
        self.prover.as_ref()?.smallest_attack(effort, |case| as_run(self.subject, case, regime))
    }

    fn decide_vacuity(&mut self, effort: usize) -> Option<Vacuity> {
        let mut vacuity = Proving::new(self.inquiry, self.subject, true);
        let efforts = Some(BRIEF_EFFORT).into_iter().filter(|&it| it < effort);
        let spent = std::mem::replace(&mut self.spent_on_vacuity, effort);
        let mut efforts = efforts.chain([effort]).filter(|&it| it > spent);
        self.vacuity.take().or_else(|| {
            efforts.find_map(|effort| match vacuity.advance(effort) {
                Outcome::Proof(proof) => Some(Vacuity::Proved(proof)),
                Outcome::Attack(_) => Some(Vacuity::Refuted),
                Outcome::Neither(_) => vacuity.smallest(effort / 2).map(|_| Vacuity::Refuted),
            })
        })
    }

    /// Whether the search can stop.
    fn has_answered(&mut self, work: usize, is_seen: bool) -> bool {
        let effort = work.saturating_mul(EFFORT_PER_WORK).min(BRIEF_EFFORT);
        self.found = Some(self.advance(effort)).filter(|it| !matches!(it, Outcome::Neither(_)));
        match self.found {
            Some(Outcome::Attack(_)) => {
                work >= WORK_FOR_ATTACK && self.inquiry.settings.max_runs.is_none()
            }
            Some(_) if !is_seen => {
                self.vacuity = self.decide_vacuity(effort);
                self.vacuity.is_some()
            }
            _ => self.found.is_some(),
        }
    }

    /// A proof may follow one branch for ever, so an attack of few runs is sought before it takes long.
    fn answer_alone(mut self, query: &impl Query) -> Answer {
        let effort = self.inquiry.settings.limit.saturating_mul(EFFORT_WHEN_OPEN);
        let brief = self.advance(BRIEF_EFFORT.min(effort));
        let quick =
            matches!(brief, Outcome::Neither(_)).then(|| self.smallest(BRIEF_EFFORT.min(effort)));
        if let Some(answer) = quick.flatten().and_then(|run| query.tell(run)) {
            return answer;
        }
        let outcome = if let Outcome::Neither(_) = brief { self.advance(effort) } else { brief };
        let open = match &outcome {
            Outcome::Proof(_) => "it is true of every run, but no run was seen to occur".into(),
            Outcome::Attack(_) => "the attack has more runs than --max-runs allows".into(),
            Outcome::Neither(failure) => match self.excuse(failure.clone()) {
                Ok(why) => format!("no attack was found, and {why}"),
                Err(fault) => return Answer::internal_error(fault),
            },
        };
        self.found = Some(outcome);
        self.settle(Answer::open(open), query)
    }

    /// The prover's answer to a question that the search left `open`, if it has one.
    fn settle(mut self, open: Answer, query: &impl Query) -> Answer {
        let Proving { inquiry: Inquiry { settings, .. }, subject, .. } = self;
        let effort = settings.limit.saturating_mul(EFFORT_WHEN_OPEN);
        let first = match self.advance(effort) {
            Outcome::Proof(proof) if query.can_occur() => {
                return Judgement::Holds(Some(Assurance::Checked(proof))).into();
            }
            Outcome::Proof(proof) if matches!(subject, Subject::Claim(..)) => {
                let checked = |proof| Some(Assurance::Checked(proof));
                let cause = || query.obstacle().unwrap_or_default();
                return match self.decide_vacuity(effort) {
                    Some(Vacuity::Refuted) => Judgement::Holds(checked(proof)).into(),
                    Some(Vacuity::Proved(proof)) => {
                        Judgement::Vacuous(cause(), checked(proof)).into()
                    }
                    None => open,
                };
            }
            Outcome::Proof(_) => {
                let vacuous = query.obstacle().map(|cause| Judgement::Vacuous(cause, None).into());
                return vacuous.map_or(open, |answer| confirm(self.inquiry, subject, answer));
            }
            Outcome::Attack(run) => Some(run),
            Outcome::Neither(failure) => match self.excuse(failure) {
                Ok(_) => None,
                Err(fault) => return Answer::internal_error(fault),
            },
        };
        self.smallest(effort / 2).or(first).and_then(|run| query.tell(run)).unwrap_or(open)
    }

    fn confirm(mut self, mut answer: Answer) -> Answer {
        let settings = self.inquiry.settings;
        let assurance = match is_reachability(self.subject) && !self.is_vacuous {
            true => {
                let why = "it says that a run can occur, which is no matter for a proof";
                Ok(Assurance::Unchecked(why.into()))
            }
            false => self.assure(settings.limit.max(2_000).saturating_mul(EFFORT_PER_STEP)),
        };
        let instead = match (assurance, &mut answer.judgement) {
            (Err(fault), _) => Answer::internal_error(fault),
            (Ok(Assurance::Unchecked(why)), Judgement::Holds(_))
                if settings.require_checked || self.subject.is_equational() =>
            {
                Answer::open(format!("the search found no attack, but that is not checked: {why}"))
            }
            (Ok(assurance), Judgement::Holds(place) | Judgement::Vacuous(_, place)) => {
                *place = Some(assurance);
                return answer;
            }
            (Ok(_), _) => return answer,
        };
        instead.resting_on(answer.search)
    }

    /// Proves what a finished search has found. An error is a fault of ours.
    fn assure(&mut self, effort: usize) -> Result<Assurance, String> {
        match self.advance(effort) {
            Outcome::Proof(proof) => Ok(Assurance::Checked(proof)),
            Outcome::Attack(_) => {
                Err("the search found no attack, but a case of its proof is one".into())
            }
            Outcome::Neither(failure) => self.excuse(failure).map(Assurance::Unchecked),
        }
    }

    /// Why there is no proof, unless that is a fault of ours.
    fn excuse(&self, failure: Failure) -> Result<String, String> {
        Ok(match failure {
            Failure::Open => "a case was left that no step of a proof closes".into(),
            Failure::Deep => "the cases of its proof called for ever more runs".into(),
            Failure::Spent => match self.inquiry.watch.halt() {
                Some(Halt::Timeout(_)) => "its proof was cut short by the time limit".into(),
                Some(Halt::Memory(_)) => "its proof was cut short by the limit on memory".into(),
                Some(Halt::Interrupt) => "its proof was interrupted".into(),
                None => "no proof was found within the effort allowed".into(),
            },
            Failure::Refused(why @ (Refusal::Unsupported(_) | Refusal::TooLarge)) => {
                why.to_string()
            }
            Failure::Refused(why) => return Err(format!("the checker refused its proof: {why}")),
        })
    }
}

//! Claims, for any number of runs: what each asks of the engines.

mod agreement;
mod aliveness;
mod conclusions;
mod provisos;
mod runs;
mod searches;
mod synchrony;

use std::cell::Cell;
use std::sync::Arc;

use self::agreement::Agreement;
use self::aliveness::Aliveness;
use self::conclusions::Ensured;
pub(super) use self::provisos::erasures;
pub(super) use self::searches::StatedClaim;
use self::searches::{Searches, disclosure, is_within};
use self::synchrony::Synchrony;
use super::answer::{Answer, Attack, Cause, Judgement, Search, Verdict};
use super::attack::Replay;
use super::engines::{self, Proofs, ProverTurn, Query};
use super::inquiry::Inquiry;
use super::mismatch;
use super::premises::{Usage, is_explicit};
use super::vacuity::obstacle;
use crate::kernel::{Obligation, Subject};
use crate::model::{
    Assumption, Claim, Model, Problem, Property, Protocol, Reading, RoleId, Run, Settings,
};
use crate::search::{Aim, Pause};
use crate::skeleton::{Context, Skeleton};

/// The most skeletons in a search for the cause of a vacuity that the search could not show.
const LIMIT_FOR_OBSTACLE: usize = 32;

pub struct ClaimResult {
    /// The protocol as written. That of a search or an attack is `Claim::protocol`.
    pub protocol: Arc<Protocol>,
    pub role: RoleId,
    pub claim: Claim,
    /// What the verdict assumes of a claimant, over the role's parameters.
    pub assumptions: Vec<Assumption>,
    pub answer: Answer,
}

/// Each claim of the model alone, but for the rungs of a ladder, which are together.
pub(super) fn subjects(model: &Model) -> Vec<Vec<StatedClaim<'_>>> {
    let mut subjects = Vec::new();
    for written in &model.protocols {
        for role in written.role_ids() {
            let subject = |claim| StatedClaim { written, role, claim };
            let ladders = written.role(role).claims.chunk_by(Claim::shares_ladder);
            subjects.extend(ladders.map(|rungs| rungs.iter().map(subject).collect()));
        }
    }
    subjects
}

/// Goes down a ladder as far as the first claim that is true. Keeps that one, the weakest that is
/// violated, and the weakest that is unknown if it lies between them.
pub(super) fn descend(
    rungs: &[StatedClaim],
    judge: impl Fn(StatedClaim) -> ClaimResult,
) -> Vec<ClaimResult> {
    let mut kept: Vec<ClaimResult> = Vec::new();
    for result in rungs.iter().map(|&rung| judge(rung)) {
        let verdict = result.answer.verdict();
        kept.retain(|stronger| match verdict {
            _ if stronger.answer.is_internal_error() => true,
            Verdict::Violated => false,
            Verdict::Unknown => stronger.answer.verdict() == Verdict::Violated,
            Verdict::Holds | Verdict::Vacuous => true,
        });
        kept.push(result);
        if matches!(verdict, Verdict::Holds | Verdict::Vacuous) {
            break;
        }
    }
    kept
}

/// Judges a claim, and works out all that a report says beside a `holds`.
pub(super) fn report(inquiry: &Inquiry, stated: StatedClaim) -> ClaimResult {
    let mut result = judge(inquiry, stated, Proofs::Now, false);
    if result.answer.verdict() == Verdict::Holds {
        omit_needless_keys(inquiry, &mut result);
        result.answer.notes = provisos::notes(inquiry, stated);
        result.answer.warning = provisos::idle_reveal(inquiry, stated);
    } else if result.answer.is_open() {
        result.answer.notes.extend(provisos::secret_owner(stated));
    }
    result
}

/// `is_seen` says that the claim's run is known to occur.
pub(super) fn judge(
    inquiry: &Inquiry,
    stated: StatedClaim,
    proofs: Proofs,
    is_seen: bool,
) -> ClaimResult {
    let StatedClaim { written, role, claim } = stated;
    result_of(inquiry, stated, |searches| {
        searches.is_seen = is_seen;
        let subject = Subject::Claim(written, role, claim);
        let mut answer = engines::answer(inquiry, subject, searches, proofs);
        if answer.verdict() == Verdict::Vacuous && !written.is_equational() {
            answer.notes = mismatch::explain(searches.protocol, role, searches.end() + 1);
        }
        // An answer that rests on no search may use any of the safe keys.
        if answer.search.is_none() && (answer.proof().is_some() || subject.is_for_prover()) {
            searches.usage.count_all();
        }
        answer
    })
}

/// The verdict, if an attack on a claim that gives up more is one on this claim too.
pub(super) fn judge_by(
    inquiry: &Inquiry,
    stated: StatedClaim,
    attack: &Attack,
) -> Option<ClaimResult> {
    let result = result_of(inquiry, stated, |searches| {
        let (run, roles) = (&attack.execution.run, searches.protocol.roles.len());
        // With nothing given up there are no roles that reveal.
        let has_roles = run.strands.iter().all(|strand| strand.role.0 < roles);
        let told = has_roles.then(|| tell(searches, run.clone(), Replay::with_assumed));
        told.flatten().unwrap_or(Answer::open("it is no attack"))
    });
    (result.answer.verdict() == Verdict::Violated).then_some(result)
}

fn result_of(
    inquiry: &Inquiry,
    StatedClaim { written, role, claim }: StatedClaim,
    answer: impl FnOnce(&mut Searches) -> Answer,
) -> ClaimResult {
    let protocol = match claim.keeps_protocol(written) {
        true => Arc::clone(written),
        false => Arc::new(claim.protocol(written, role)),
    };
    let mut usage = Usage::new(written, role, claim);
    let answer = answer(&mut Searches::new(inquiry, &protocol, (role, claim), &mut usage));
    let assumptions = usage.close(&protocol, role, claim);
    ClaimResult { protocol: Arc::clone(written), role, claim: claim.clone(), assumptions, answer }
}

/// Takes out of a proved verdict's assumptions the safe keys that it can be proved without.
fn omit_needless_keys(inquiry: &Inquiry, result: &mut ClaimResult) {
    let ClaimResult { protocol, role, claim, assumptions, answer } = result;
    let Some(proof) = answer.proof() else { return };
    let mut optional = claim.assumptions(protocol, *role);
    optional.retain(|&key| !is_explicit(protocol, *role, claim, key));
    let (listed, mut spared): (Vec<_>, Vec<_>) =
        optional.iter().partition(|key| assumptions.contains(key));
    if listed.is_empty() {
        return;
    }
    let subject = Subject::Claim(protocol, *role, claim);
    let Ok(posed) = Obligation::new(subject, false, inquiry.settings.regime()) else { return };
    let stands = |keys: &[_]| engines::is_proved_without(inquiry, posed.clone(), proof, keys);
    if listed.len() > 2 && stands(&optional) {
        return assumptions.retain(|key| !listed.contains(key));
    }
    for key in listed {
        spared.push(key);
        if !stands(&spared) {
            spared.pop();
        }
    }
    assumptions.retain(|key| !spared.contains(key));
}

impl Query for Searches<'_> {
    fn search(&mut self, turn: Option<ProverTurn>) -> Answer {
        if self.is_seen {
            return decide_in_turns(self, turn);
        }
        let is_answered = Cell::new(false);
        let pause = |work| {
            is_answered.set(turn.is_some_and(|turn| turn(work, false)));
            is_answered.get()
        };
        let pause = turn.map(|_| &pause as Pause);
        let alone = |kind| {
            let (reading, problem) = (Reading::claim(self.role), self.problem(&[kind], &[]));
            self.inquiry.search_until(reading, problem, Aim::any_shape(), pause)
        };
        let mut possible: Vec<Search> = self.claimants.iter().map(alone).collect();
        let unseen = |limit| Answer::open(format!("{limit} before any complete run was found"));
        if let Some(limit) =
            possible.iter().find_map(|it| it.derivation.limit()).filter(|_| is_answered.get())
        {
            return unseen(limit);
        }
        possible.iter().filter(|it| it.derivation.is_dead()).for_each(|dead| self.rest_on(dead));
        let mut is_live = possible.iter().map(|search| !search.derivation.is_dead());
        self.claimants.retain(|_| is_live.next() == Some(true));
        if self.claimants.is_empty() {
            let own = possible.swap_remove(0);
            let cause = obstacle(self.inquiry, Reading::claim(self.role), &own.problem, 0);
            return Answer::from(Judgement::Vacuous(cause, None)).resting_on(own);
        }
        self.is_seen = possible.iter().any(|search| {
            search.derivation.shapes().any(|(_, it)| self.replay().has_numbers_for(&it.skeleton))
        });
        let answer = decide_in_turns(self, turn);
        let cut =
            possible.into_iter().find_map(|search| Some((search.derivation.limit()?, search)));
        match cut {
            Some((limit, search)) if answer.verdict() == Verdict::Holds && !self.is_seen => {
                unseen(limit).resting_on(search)
            }
            None if answer.verdict() == Verdict::Holds && !self.is_seen => {
                Answer::open("no numbers were found with which a run is complete")
            }
            _ => answer,
        }
    }

    fn incompleteness(&self) -> Option<&'static str> {
        let why = "only the prover follows the reveal of a derived term, and it gave no answer";
        self.claim.reveals_messages().then_some(why)
    }

    fn can_occur(&self) -> bool {
        self.is_seen
    }

    fn obstacle(&self) -> Option<String> {
        let is_for_prover = Subject::Claim(self.protocol, self.role, self.claim).is_for_prover();
        let limit = if is_for_prover { usize::MAX } else { LIMIT_FOR_OBSTACLE };
        let own = self.problem(&[self.claimants.first()?], &[]);
        Some(self.inquiry.within(limit, |it| obstacle(it, Reading::claim(self.role), &own, 0)))
    }

    fn tell(&self, attack: Run) -> Option<Answer> {
        tell(self, attack, Replay::cut_down)
    }
}

fn tell<'a>(
    searches: &Searches<'a>,
    mut attack: Run,
    shape_of: fn(Replay<'a>, &Context, &Run) -> Skeleton,
) -> Option<Answer> {
    let problem = point_of_view(searches, &attack)?;
    let images = attack.point_of_view.iter().map(|id| &attack.strands[id.number()].bindings);
    let pairs = problem.strands.iter().zip(images).flat_map(|(a, b)| a.bindings.iter().zip(b));
    let value = |var| Some(*pairs.clone().find(|(stated, _)| **stated == var)?.1);
    attack.values = problem.vars.iter().map(|var| value(var.term())).collect::<Option<_>>()?;
    let context = &searches.inquiry.context(Reading::claim(searches.role), &problem);
    let shape = shape_of(searches.replay(), context, &attack);
    let failure = match &searches.claim.property {
        Property::Secret(_) => disclosure(searches.protocol, &shape),
        Property::Unguessable(_) => "the adversary can test a guess offline".into(),
        Property::Agree { partner, on, .. } => {
            Agreement::new(searches, *partner, on.clone()).failure(searches.protocol, &shape)
        }
        Property::Alive { partner, on } => Aliveness::new(searches, *partner, on).failure(&shape),
        Property::Synchronized(partners) => Synchrony::new(searches, partners).failure(&shape),
        Property::Ensures { claimant, conclusions } => {
            Ensured::new(searches, context, *claimant, conclusions).failure(&shape)
        }
    };
    is_within(searches.inquiry.settings.max_runs, searches.protocol, &shape)
        .then(|| searches.replay().attack(&problem, shape, None, failure))
}

/// The problem that the search would have posed to find `attack`.
fn point_of_view(searches: &Searches, attack: &Run) -> Option<Problem> {
    let runs = attack.point_of_view.iter().map(|id| &attack.strands[id.number()]);
    let kinds = runs.filter_map(|run| {
        searches.claimants.iter().rfind(|kind| kind.role == run.role && kind.height <= run.height)
    });
    let kinds: Vec<_> = kinds.collect();
    Some(match searches.claim.secret() {
        Some(secret) => searches.listening(kinds.first()?, secret),
        None => searches.problem(&kinds, &[]),
    })
}

fn decide_in_turns(searches: &mut Searches, turn: Option<ProverTurn>) -> Answer {
    let (inquiry, is_seen) = (searches.inquiry, searches.is_seen);
    let pause = turn.map(|turn| move |work: usize| turn(work, is_seen));
    let pause = pause.as_ref().map(|it| it as Pause);
    decide(&mut Searches { pause, ..searches.under(inquiry) })
}

fn decide(searches: &mut Searches) -> Answer {
    let mut answer = search_by_property(searches);
    // What holds against the active adversary holds against a passive one. That search can end
    // where the passive one does not, as when a role forwards whatever it is given.
    if searches.inquiry.settings.passive && answer.is_open() {
        let settings = &Settings { passive: false, ..searches.inquiry.settings.clone() };
        let inquiry = &Inquiry { settings, watch: searches.inquiry.watch.clone() };
        let active = search_by_property(&mut searches.under(inquiry));
        if active.verdict() == Verdict::Holds {
            return active;
        }
    }
    if let (Judgement::Unknown(Cause::Open(cause)), runs @ 2..usize::MAX) =
        (&mut answer.judgement, searches.safe_runs)
    {
        *cause += &format!("; no attack with up to {runs} runs");
    }
    answer
}

fn search_by_property(searches: &mut Searches) -> Answer {
    match &searches.claim.property {
        Property::Secret(term) => searches.of_every(1, |it, kinds| it.secrecy(kinds[0], *term)),
        Property::Unguessable(_) => Answer::internal_error("the search cannot test a guess"),
        Property::Agree { partner, on, injective } => {
            agreement::decide(searches, *partner, on, *injective)
        }
        Property::Alive { partner, on } => aliveness::decide(searches, *partner, on),
        Property::Synchronized(partners) => synchrony::decide(searches, partners),
        Property::Ensures { claimant, conclusions } => {
            conclusions::decide(searches, *claimant, conclusions)
        }
    }
}

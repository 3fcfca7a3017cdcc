//! Claims, answered by the shape search and so for any number of runs.

mod agreement;
mod aliveness;
mod conclusions;
mod contrast;
mod partners;
mod provisos;
mod runs;
mod searches;
mod subject;
mod synchrony;

use std::sync::Arc;

pub(super) use self::provisos::erasures;
use self::searches::{Outcome, Searches};
pub(super) use self::subject::Subject;
use super::inquiry::Inquiry;
use super::judgement::{Judgement, Search, Verdict};
use super::mismatch;
use super::obstacle::obstacle;
use super::premises::{Usage, is_explicit};
use crate::kernel;
use crate::model::{Assumption, Claim, Model, Property, Protocol, Reading, RoleId, Settings};
use crate::search::Aim;
use crate::skeleton::Monitor;

/// The most skeletons in the first search for a claim.
const BRIEF: usize = 200;

pub struct ClaimResult {
    /// The protocol as written. That of each search is `Claim::protocol`.
    pub protocol: Arc<Protocol>,
    pub role: RoleId,
    pub claim: Claim,
    /// What the verdict assumes of a claimant, over the role's parameters.
    pub assumptions: Vec<Assumption>,
    pub judgement: Judgement,
    /// The search that the judgement rests on. It has the attack, if there is one.
    pub search: Search,
}

/// Each claim of the model alone, but for the rungs of a ladder, which are together.
pub(super) fn subjects(model: &Model) -> Vec<Vec<Subject<'_>>> {
    let mut subjects = Vec::new();
    for written in &model.protocols {
        for role in written.role_ids() {
            let subject = |claim| Subject { written, role, claim };
            let ladders = written.role(role).claims.chunk_by(Claim::shares_ladder);
            subjects.extend(ladders.map(|rungs| rungs.iter().map(subject).collect()));
        }
    }
    subjects
}

/// Goes down a ladder as far as the first claim that is true. Keeps that one, the weakest that is
/// violated, and the weakest that is unknown if it lies between them.
pub(super) fn descend(
    rungs: &[Subject],
    settings: &Settings,
    monitor: &Monitor,
) -> Vec<ClaimResult> {
    let mut kept: Vec<ClaimResult> = Vec::new();
    for &rung in rungs {
        let inquiry = Inquiry::start(settings, monitor);
        let mut result = judge(&inquiry, rung);
        inquiry.confirm(
            kernel::Subject::Claim(rung.written, rung.role, rung.claim),
            &mut result.judgement,
        );
        if result.judgement.verdict == Verdict::Holds {
            omit_needless_keys(&inquiry, &mut result);
            result.judgement.notes = provisos::notes(&inquiry, rung);
            result.judgement.warning = provisos::idle_reveal(&inquiry, rung);
        }

        let verdict = result.judgement.verdict;
        kept.retain(|stronger| match verdict {
            _ if stronger.judgement.internal_error => true,
            Verdict::Violated => false,
            Verdict::Unknown => stronger.judgement.verdict == Verdict::Violated,
            Verdict::Holds | Verdict::Vacuous => true,
        });
        kept.push(result);
        if matches!(verdict, Verdict::Holds | Verdict::Vacuous) {
            break;
        }
    }
    kept
}

/// Takes out of a proved verdict's assumptions the safe keys that it can be proved without.
fn omit_needless_keys(inquiry: &Inquiry, result: &mut ClaimResult) {
    let ClaimResult { protocol, role, claim, assumptions, judgement, .. } = result;
    let Some(proof) = judgement.proof() else { return };
    let mut optional = claim.assumptions(protocol, *role);
    optional.retain(|&key| !is_explicit(protocol, *role, claim, key));
    let (listed, mut spared): (Vec<_>, Vec<_>) =
        optional.iter().partition(|key| assumptions.contains(key));
    let subject = kernel::Subject::Claim(protocol, *role, claim);
    if listed.is_empty() || inquiry.is_proved_without(subject, proof, &optional) {
        return assumptions.retain(|key| !listed.contains(key));
    }
    for key in listed {
        spared.push(key);
        if !inquiry.is_proved_without(subject, proof, &spared) {
            spared.pop();
        }
    }
    assumptions.retain(|key| !spared.contains(key));
}

/// The strongest claim of a ladder that is true, or else the weakest.
pub(super) fn strongest<'a>(
    rungs: &[Subject<'a>],
    settings: &Settings,
    monitor: &Monitor,
) -> Subject<'a> {
    let is_true = |rung: &&Subject| {
        let result = judge(&Inquiry::start(settings, monitor), **rung);
        matches!(result.judgement.verdict, Verdict::Holds | Verdict::Vacuous)
    };
    let weakest = rungs.len() - 1;
    *rungs[..weakest].iter().find(is_true).unwrap_or(&rungs[weakest])
}

pub(super) fn judge(inquiry: &Inquiry, subject: Subject) -> ClaimResult {
    let Subject { written, role, claim } = subject;
    let is_as_written = claim.reveals.is_empty() && written.leaks.is_empty();
    let protocol =
        if is_as_written { Arc::clone(written) } else { Arc::new(claim.protocol(written, role)) };
    let mut usage = Usage::new(written, role, claim);
    let mut searches = Searches::new(inquiry, &protocol, (role, claim), &mut usage);
    let asked = kernel::Subject::Claim(written, role, claim);
    let (mut judgement, search) = verdict(&mut searches, asked);
    if inquiry.settings.require_checked {
        inquiry.confirm(asked, &mut judgement);
    }
    let assumptions = usage.close(&protocol, role, claim);
    ClaimResult {
        protocol: Arc::clone(written),
        role,
        claim: claim.clone(),
        assumptions,
        judgement,
        search,
    }
}

fn verdict(searches: &mut Searches, subject: kernel::Subject) -> Outcome {
    let kinds = searches.claimants.clone();
    let mut possible: Vec<Search> = kinds
        .iter()
        .map(|kind| searches.search_aside(searches.problem(&[kind], &[]), Aim::any_shape()))
        .collect();
    possible.iter().filter(|it| it.derivation.is_dead()).for_each(|dead| searches.rest_on(dead));
    let mut is_live = possible.iter().map(|search| !search.derivation.is_dead());
    searches.claimants.retain(|_| is_live.next() == Some(true));
    if searches.claimants.is_empty() {
        let own = possible.swap_remove(0);
        let cause = obstacle(searches.inquiry, Reading::Claim(searches.role), &own.problem, 0);
        let notes = mismatch::explain(searches.protocol, searches.role, searches.end() + 1);
        return (Judgement { notes, ..Judgement::vacuous(cause) }, own);
    }
    let is_seen = possible.iter().any(|search| search.derivation.satisfied);
    if is_seen && let Some(outcome) = in_brief(searches, subject) {
        return outcome;
    }
    let mut outcome = decide(searches);
    if searches.inquiry.settings.passive
        && outcome.0.verdict == Verdict::Unknown
        && !outcome.0.internal_error
    {
        outcome = against_active(searches, outcome);
    }
    if let (Verdict::Unknown, Some(reason), runs @ 2..usize::MAX) =
        (outcome.0.verdict, &mut outcome.0.reason, searches.safe_runs)
    {
        *reason += &format!("; no attack with up to {runs} runs");
    }
    if is_seen {
        outcome = or_by_proof(searches, subject, outcome);
    }
    let cut = possible.into_iter().find_map(|search| Some((search.derivation.limit()?, search)));
    match cut {
        Some((limit, search)) if outcome.0.verdict == Verdict::Holds && !is_seen => {
            (Judgement::unknown(format!("{limit} before any complete run was found")), search)
        }
        _ => outcome,
    }
}

/// The outcome, if a short search or a short proof gives one. Where a search does not end soon, it
/// seldom ends at all.
fn in_brief(searches: &mut Searches, subject: kernel::Subject) -> Option<Outcome> {
    let whole = Some(searches.inquiry.settings).filter(|it| !it.no_proofs && it.limit > BRIEF)?;
    let settings = &Settings { limit: BRIEF, ..whole.clone() };
    let inquiry = &Inquiry { settings, watch: searches.inquiry.watch.clone() };
    let mut brief = searches.under(inquiry);
    let outcome = decide(&mut brief);
    let outcome = or_by_proof(&mut brief, subject, outcome);
    (outcome.0.verdict != Verdict::Unknown || outcome.0.internal_error).then_some(outcome)
}

/// A proof can settle what a search left open. It may use any of the safe keys.
fn or_by_proof(searches: &mut Searches, subject: kernel::Subject, searched: Outcome) -> Outcome {
    let Some(judgement) = searches.inquiry.settle(subject, &searched.0) else { return searched };
    searches.usage.count_all();
    (judgement, searched.1)
}

fn decide(searches: &mut Searches) -> Outcome {
    match &searches.claim.property {
        Property::Secret(term) => {
            searches.of_every(1, |searches, kinds| searches.secrecy(kinds[0], *term))
        }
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

/// What holds against the active adversary holds against a passive one. That search can end where
/// the `passive` one does not, as when a role forwards whatever it is given.
fn against_active(searches: &mut Searches, passive: Outcome) -> Outcome {
    let settings = &Settings { passive: false, ..searches.inquiry.settings.clone() };
    let inquiry = &Inquiry { settings, watch: searches.inquiry.watch.clone() };
    let active = decide(&mut searches.under(inquiry));
    if active.0.verdict == Verdict::Holds { active } else { passive }
}

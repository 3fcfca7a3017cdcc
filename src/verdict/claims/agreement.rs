//! `agree` and `injective-agree`.

use super::partners::{Agreement, runs};
use super::searches::{Outcome, Searches};
use crate::algebra::Var;
use crate::model::{Choices, Claimant, RoleId, StrandId};
use crate::search::Aim;
use crate::skeleton::Skeleton;
use crate::verdict::judgement::{Judgement, Verdict};

/// An attack on injectivity is sought among this many claimants even if fewer are left open.
const ALWAYS_TRIED: usize = 3;

pub fn decide(
    searches: &mut Searches,
    partner: RoleId,
    on: &[(Var, Var)],
    injective: bool,
) -> Outcome {
    let agreement = Agreement::new(searches, partner, on.to_vec());
    let outcome = correspondence(searches, &agreement, 1);
    match outcome.0.verdict {
        Verdict::Holds if injective && !agrees_on_fresh_value(searches, &agreement) => {}
        Verdict::Unknown if injective && !outcome.0.internal_error => {}
        _ => return outcome,
    }
    injectivity(searches, &agreement, outcome)
}

/// Compares more and more claimants, given the `outcome` for one. By Hall's theorem, if partners
/// fall short then they do for some group of claimants that agree with each other.
fn injectivity(searches: &mut Searches, agreement: &Agreement, mut outcome: Outcome) -> Outcome {
    let mut count = 1;
    while count < ALWAYS_TRIED
        || outcome.0.verdict == Verdict::Holds && count < searches.inquiry.settings.bound
    {
        count += 1;
        let next = correspondence(searches, agreement, count);
        match (outcome.0.verdict, next.0.verdict) {
            (_, Verdict::Violated) => return next,
            (Verdict::Holds, Verdict::Holds) => {
                // If this many runs never agree with each other, smaller groups are all there are.
                let group = searches.of_every(count, |it, kinds| never_agree(it, agreement, kinds));
                if group.0.verdict == Verdict::Holds {
                    return group;
                }
                outcome = next;
            }
            (Verdict::Holds, _) if count > ALWAYS_TRIED && !next.0.internal_error => {
                count -= 1;
                break;
            }
            (Verdict::Holds, _) => outcome = next,
            _ => {}
        }
    }
    // A larger group has more runs than that.
    searches.safe_runs = searches.safe_runs.min(count);
    if outcome.0.verdict == Verdict::Holds {
        outcome.0 = Judgement::unknown(format!(
            "any {count} runs have distinct partners, but no fresh value shows that more do"
        ));
    }
    outcome
}

/// Whether any `count` distinct claimants that agree with each other have distinct partners.
fn correspondence(searches: &mut Searches, agreement: &Agreement, count: usize) -> Outcome {
    let safe = |skeleton: &Skeleton| runs(skeleton).len() < count || agreement.is_met(skeleton);
    searches.of_every(count, |searches, kinds| {
        let (problem, protocol) = (searches.problem(kinds, &agreement.shared()), searches.protocol);
        searches.refute(problem, &safe, |shape| agreement.failure(protocol, shape))
    })
}

/// Holds if distinct claimants of these kinds never have the same values to agree on.
fn never_agree(searches: &mut Searches, agreement: &Agreement, kinds: &[&Claimant]) -> Outcome {
    let collapsed = |skeleton: &Skeleton| runs(skeleton).len() < kinds.len();
    let distinct = |skeleton: &Skeleton| !collapsed(skeleton);
    let problem = searches.problem(kinds, &agreement.shared());
    let group = searches.search(problem, Aim::until(&distinct, &collapsed));
    let is_shown = group.derivation.finished()
        && !group.derivation.shapes().any(|(_, vertex)| distinct(&vertex.skeleton));
    (Judgement::new(if is_shown { Verdict::Holds } else { Verdict::Unknown }, None), group)
}

/// Whether every claimant has a partner that holds, in one and the same variable, a value that is
/// fresh in that claimant. Such a partner serves no other.
fn agrees_on_fresh_value(searches: &mut Searches, agreement: &Agreement) -> bool {
    let fresh = fresh_variables(searches);
    if agreement.on.iter().any(|(mine, _)| fresh.contains(mine)) {
        return true;
    }
    let theirs = &searches.protocol.role(agreement.partner).params;
    let pairs = fresh.iter().flat_map(|&mine| theirs.iter().map(move |&theirs| (mine, theirs)));
    let mut pairs = pairs.filter(|(mine, theirs)| theirs.sort().admits(mine.term()));
    pairs.any(|pair| {
        let tighter =
            Agreement::new(searches, agreement.partner, [&agreement.on[..], &[pair]].concat());
        let is_met = |skeleton: &Skeleton| tighter.is_met(skeleton);
        let is_unmet = |skeleton: &Skeleton| !is_met(skeleton);
        searches.claimants.clone().iter().all(|kind| {
            let problem = searches.problem(&[kind], &[]);
            let all = searches.search(problem, Aim::until(&is_unmet, &is_met)).derivation;
            all.finished() && all.shapes().all(|(_, vertex)| is_met(&vertex.skeleton))
        })
    })
}

/// The variables of the claiming role whose values start on each claimant, and nowhere else.
fn fresh_variables(searches: &Searches) -> Vec<Var> {
    let starts_on = |kind: &Claimant, var: Var| {
        let problem = searches.problem(&[kind], &[]);
        let (run, choices) = (&problem.strands[0], Choices::new(&problem));
        let value = kind.likeness.bindings(&run.bindings)[var.number()];
        choices.of(run.role, run.height).any(|choice| {
            let fresh = choice.fresh.map(|atom| atom.instantiate(&run.bindings));
            let ties = || choices.ties(run.role, choice, [StrandId::new(0)].into_iter());
            fresh.term == value
                && problem.premises().any(|assumed| assumed == fresh)
                && (choice.is_declared
                    || ties().iter().all(|tie| !tie.moves_origin) && choices.gap().is_none())
        })
    };
    let params =
        searches.protocol.role(searches.role).params_at(searches.end() + 1).iter().copied();
    params.filter(|&var| searches.claimants.iter().all(|kind| starts_on(kind, var))).collect()
}

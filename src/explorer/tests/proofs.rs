//! The kernel accepts no proof of what is false: not from the prover, not after a change to the
//! proof or the model, and not for a search that has been sabotaged.

use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;
use rayon::prelude::*;

use crate::explorer::form::Form;
use crate::explorer::generate::case::{Case, case};
use crate::explorer::verdicts::{analyze, compare, load, settings};
use crate::kernel::{self, Line, Obligation, Proof, Refusal, Step, Subject};
use crate::model::{Model, Sabotage, Settings};
use crate::prover::{Failure, Outcome, Prover};
use crate::samples;
use crate::skeleton::{Monitor, Watch};
use crate::verdict::{self, Verdict};

const SEEDS: Range<u64> = 0..1200;
const EFFORT: usize = 1_500;
/// How many changed models are tried for each proof.
const MUTANTS: usize = 4;

/// The first goal of a model, or else its first claim.
pub fn subject(model: &Model) -> Option<Subject<'_>> {
    if let Some(problem) = model.problems.first() {
        return Some(Subject::Goal(problem, problem.goals.first()?));
    }
    let protocol = model.protocols.first()?;
    protocol
        .role_ids()
        .find_map(|id| Some(Subject::Claim(protocol, id, protocol.role(id).claims.first()?)))
}

fn prove(written: &Form, is_vacuous: bool, settings: &Settings) -> Option<Proof> {
    let model = load(written)?;
    let subject = subject(&model)?;
    let posed = Obligation::new(subject, is_vacuous, settings.regime());
    match Prover::new(posed, Some(0), &Watch::default()).advance(EFFORT, |_| None::<()>) {
        Outcome::Proof(accepted) => Some(accepted.proof().clone()),
        Outcome::Neither(Failure::Refused(Refusal::TooLarge | Refusal::Unsupported(_))) => None,
        Outcome::Neither(Failure::Refused(refusal)) => panic!("{refusal}:\n{}", written.text()),
        Outcome::Neither(_) | Outcome::Attack(()) => None,
    }
}

pub fn accepts(model: &Model, is_vacuous: bool, settings: &Settings, proof: &Proof) -> bool {
    let obligation =
        subject(model).and_then(|it| Obligation::new(it, is_vacuous, settings.regime()).ok());
    obligation.is_some_and(|it| kernel::check(it, proof, &mut |_, _, _, _| Ok(())).is_ok())
}

fn mutated(proof: &Proof, rng: &mut Rng) -> Proof {
    let mut proof = proof.clone();
    let (place, edit) = (rng.usize(..=proof.lines.len()), rng.usize(..4));
    let mut small = || rng.usize(..4);
    let step = match small() * 3 + small() {
        0 => Step::Conclude(vec![small(), small()]),
        1 => Step::Unfold(small()),
        2 => Step::Origin { run: small(), event: small(), part: small() },
        3 => Step::Supply { run: small(), event: small() },
        4 => Step::Factor { known: small() + small(), factor: small() },
        5 => Step::Cancel(small() + small()),
        6 => Step::Least { known: small(), free: vec![small()] },
        7 => Step::Apply { law: small(), hints: vec![small()] },
        8 => Step::Compare(small(), small()),
        9 => Step::Focus(small()),
        10 => Step::Start { run: small(), event: small(), part: small() },
        11 => Step::Alter(small()),
        12 => Step::Retain(small()),
        _ => Step::Learn(small() + small()),
    };
    match (edit, proof.lines.get_mut(place)) {
        (0, Some(line)) => line.0 = step,
        (1, Some(_)) => drop(proof.lines.remove(place)),
        (2, _) => proof.also_agree.push((small(), small())),
        _ => proof.lines.insert(place, Line(step, small() % 2)),
    }
    proof
}

#[derive(Debug, Default)]
struct Tally {
    /// Verdicts of `holds` or `vacuous`, and those of them that have a proof.
    true_ones: usize,
    proved: usize,
    /// Questions that the search left open, and that have a proof.
    settled: usize,
    /// Violated questions of which the prover found no proof.
    attacks: usize,
    /// Those of them on which the prover finds an attack, if the search may not take a step.
    found: usize,
    /// Changed models that are violated, and for which a proof was refused.
    mutants: usize,
}

/// Panics if the kernel accepts a proof of something false.
fn examine(case: &Case, tally: &mut Tally) {
    let (model, mut rng) = (&case.model, Rng::with_seed(case.seed));
    let settings = &Settings { deoriginate: case.seed % 8 == 7, ..settings(case, None) };
    let Some(loaded) = load(model) else { return };
    let verdict = analyze(model, settings).unwrap_or_else(|fault| panic!("{}", fault.evidence));
    let context = || format!("seed {}, {:?}:\n{}", case.seed, settings.regime(), model.text());
    let proof = prove(model, verdict == Verdict::Vacuous, settings);
    match verdict {
        Verdict::Violated => {
            assert!(proof.is_none(), "an attack was proved impossible: {}", context());
            assert!(
                prove(model, true, settings).is_none(),
                "an attack was proved vacuous: {}",
                context()
            );
            tally.attacks += 1;
            let hurried = Settings { limit: 100, bound: 0, no_proofs: false, ..settings.clone() };
            let verdict = analyze(model, &hurried).unwrap_or_else(|it| panic!("{}", it.evidence));
            assert!(matches!(verdict, Verdict::Violated | Verdict::Unknown), "{}", context());
            tally.found += usize::from(verdict == Verdict::Violated);
        }
        Verdict::Unknown if proof.is_some() => {
            let is_true = settings.deoriginate || compare(model, settings, Verdict::Holds).is_ok();
            assert!(is_true, "the explorer violates what was proved: {}", context());
            tally.settled += 1;
        }
        Verdict::Unknown => {}
        Verdict::Holds | Verdict::Vacuous => {
            tally.true_ones += 1;
            tally.proved += usize::from(proof.is_some());
        }
    }
    let (Some(proof), is_vacuous) = (proof, verdict == Verdict::Vacuous) else { return };
    assert!(
        accepts(&loaded, is_vacuous, settings, &proof),
        "a proof does not check again: {}",
        context()
    );
    let mut cuts = model.cuts();
    rng.shuffle(&mut cuts);
    for (mutant, loaded) in cuts.iter().filter_map(|it| Some((it, load(it)?))).take(MUTANTS) {
        let offers: Vec<Proof> =
            (0..4).map(|_| mutated(&proof, &mut rng)).chain([proof.clone()]).collect();
        let is_accepted = offers.iter().any(|it| accepts(&loaded, is_vacuous, settings, it));
        if analyze(mutant, settings).ok() == Some(Verdict::Violated) {
            assert!(
                !is_accepted,
                "a proof was accepted for an attack:\n{}from {}",
                mutant.text(),
                context()
            );
            tally.mutants += 1;
        }
    }
}

fn sweep(seeds: Range<u64>) -> Tally {
    let add = |a: Tally, b: Tally| Tally {
        true_ones: a.true_ones + b.true_ones,
        proved: a.proved + b.proved,
        settled: a.settled + b.settled,
        attacks: a.attacks + b.attacks,
        found: a.found + b.found,
        mutants: a.mutants + b.mutants,
    };
    let of_seed = |seed| {
        let mut tally = Tally::default();
        examine(&case(seed), &mut tally);
        tally
    };
    let tally = seeds.into_par_iter().map(of_seed).reduce(Tally::default, add);
    println!("{tally:?}");
    tally
}

#[test]
fn nothing_false_is_proved() {
    let tally = sweep(SEEDS);
    // A kernel that refused everything would pass the rest.
    assert!(tally.proved * 100 >= tally.true_ones * 95 && tally.true_ones >= 300);
    assert!(tally.attacks >= 500 && tally.mutants >= 100);
    assert!(tally.found * 100 >= tally.attacks * 85);
}

#[test]
#[ignore = "takes minutes"]
fn any_seeds_of_proofs() {
    sweep(samples::any_seeds());
}

/// Goes through the cases in which `fault` makes the search say `holds` of a question with an attack.
/// None may be checked, up to the first that becomes an internal error.
fn assert_refused(fault: Sabotage) {
    let verdict = |case: &Case, fault| analyze(&case.model, &settings(case, fault)).ok();
    let is_false = |case: &Case| {
        verdict(case, Some(fault)) == Some(Verdict::Holds)
            && verdict(case, None) == Some(Verdict::Violated)
    };
    let is_reported = (0..20_000).map(case).filter(is_false).any(|case| {
        let settings = Settings { no_proofs: false, ..settings(&case, Some(fault)) };
        let analysis =
            verdict::analyze(Arc::new(load(&case.model).unwrap()), settings, &Monitor::default());
        let answer = analysis.answers().next().unwrap();
        assert!(answer.proof().is_none(), "{}", case.model.text());
        answer.is_internal_error()
    });
    assert!(is_reported, "no false verdict became an internal error");
}

#[test]
fn a_cohort_that_lacks_a_member_gets_no_proof() {
    assert_refused(Sabotage::LostMember);
}

#[test]
fn a_search_without_contraction_gets_no_proof() {
    assert_refused(Sabotage::Contraction);
}

#[test]
fn a_search_without_displacement_gets_no_proof() {
    assert_refused(Sabotage::Displacement);
}

#[test]
fn eager_thinning_gets_no_proof() {
    assert_refused(Sabotage::EagerThinning);
}

#[test]
fn a_listener_taken_for_a_run_gets_no_proof() {
    assert_refused(Sabotage::ListenerIsRun);
}

#[test]
fn a_lost_reveal_gets_no_proof() {
    assert_refused(Sabotage::NoReveals);
}

//! Induction proves nothing false: no attack that replays contradicts a proof, whatever the lemmas.

use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;
use rayon::prelude::*;

use super::proofs::{accepts, subject};
use crate::explorer::form::Form;
use crate::explorer::generate::loops::model;
use crate::explorer::verdicts::{compare, load};
use crate::kernel::{Obligation, Proof, Refusal, Statement};
use crate::model::{Model, Settings};
use crate::prover::{Failure, Outcome, Prover};
use crate::samples;
use crate::skeleton::{Monitor, Watch};
use crate::verdict::{self, Verdict};

const SEEDS: Range<u64> = 0..200;
const EFFORT: usize = 25_000;
/// How many changed models each proof is offered for.
const MUTANTS: usize = 6;

pub fn settings() -> Settings {
    Settings { limit: 120, bound: 7, no_proofs: true, ..Settings::default() }
}

/// `written` without its lemmas, so that its goal or claim is its first question.
pub fn without_lemmas(written: &Form) -> Form {
    let strip = |form: &Form| {
        Form::List(form.items().iter().filter(|it| !it.is("deflemma")).cloned().collect())
    };
    Form::List(written.items().iter().map(strip).collect())
}

fn has_attack(written: &Form) -> bool {
    let Some(loaded) = load(&without_lemmas(written)) else { return false };
    let analysis = verdict::analyze(Arc::new(loaded), settings(), &Monitor::default());
    assert!(analysis.answers().all(|it| !it.is_internal_error()), "{}", written.text());
    analysis.answers().any(|answer| answer.verdict() == Verdict::Violated)
}

/// The model with its lemmas in its protocol, and not asked as goals.
fn asked(written: &Form) -> Option<Model> {
    let mut loaded = load(written)?;
    loaded.problems.retain(|problem| problem.goals.iter().all(|goal| goal.lemma.is_none()));
    Some(loaded)
}

fn prove(model: &Model) -> Option<Proof> {
    let posed = Obligation::new(subject(model)?, false, settings().regime());
    let stated = Some(model.protocols[0].lemmas.len());
    match Prover::new(posed, stated, &Watch::default()).advance(EFFORT, |_| None::<()>) {
        Outcome::Proof(accepted) => Some(accepted.proof().clone()),
        Outcome::Neither(Failure::Refused(Refusal::TooLarge)) => None,
        Outcome::Neither(Failure::Refused(refusal)) => panic!("{refusal}"),
        Outcome::Neither(_) | Outcome::Attack(()) => None,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Passed {
    Loaded,
    Attacked,
    Proved,
    ByInduction,
    ByStatedLemma,
    /// A proof by induction was refused for a changed model that has an attack.
    Refused,
}

fn examine(seed: u64) -> Vec<Passed> {
    let written = model(seed);
    let context = format!("seed {seed}:\n{}", written.text());
    let Some(loaded) = asked(&written) else { return Vec::new() };
    let (mut passed, is_attacked) = (vec![Passed::Loaded], has_attack(&written));
    passed.extend(is_attacked.then_some(Passed::Attacked));
    let Some(proof) = prove(&loaded) else { return passed };
    assert!(!is_attacked, "an attack was proved impossible: {context}");
    if let Err(found) = compare(&without_lemmas(&written), &settings(), Verdict::Holds) {
        panic!("the explorer violates what was proved: {context}{}", found.evidence);
    }
    passed.push(Passed::Proved);
    let Some(first) = proof.lemmas.first() else { return passed };
    passed.push(Passed::ByInduction);
    passed.extend(matches!(first[0].says, Statement::Deflemma(_)).then_some(Passed::ByStatedLemma));
    let mut cuts = written.cuts();
    Rng::with_seed(seed).shuffle(&mut cuts);
    for (mutant, loaded) in cuts.iter().filter_map(|it| Some((it, asked(it)?))).take(MUTANTS) {
        if has_attack(mutant) {
            let is_accepted = accepts(&loaded, false, &settings(), &proof);
            assert!(!is_accepted, "accepted for an attack:\n{}from {context}", mutant.text());
            passed.push(Passed::Refused);
        }
    }
    passed
}

fn sweep(seeds: Range<u64>) -> impl Fn(Passed) -> usize {
    let passed: Vec<Passed> = seeds.into_par_iter().flat_map_iter(examine).collect();
    move |kind| {
        let count = passed.iter().filter(|&&it| it == kind).count();
        println!("{kind:?}: {count}");
        count
    }
}

#[test]
fn nothing_false_is_proved_of_a_loop() {
    use Passed::*;
    let counts = [Loaded, Attacked, Proved, ByInduction, ByStatedLemma, Refused].map(sweep(SEEDS));
    // A prover that gave up on every loop would pass the rest.
    let least = [140, 40, 40, 20, 2, 10];
    assert!(counts.iter().zip(least).all(|(&count, least)| count >= least), "{counts:?}");
}

#[test]
#[ignore = "takes minutes"]
fn any_seeds_of_loops() {
    _ = [Passed::Attacked, Passed::ByInduction, Passed::Refused].map(sweep(samples::any_seeds()));
}

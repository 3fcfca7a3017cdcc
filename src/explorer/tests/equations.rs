//! With equations, sums and passwords: no execution that is played at random contradicts a verdict, and no step loses one.
//!
//! Of two deductions that are as early as each other, only the kernel says which counts. So an execution
//! is not given one schedule here. It *fits* a case if it has its runs, and the adversary has each term
//! by the event that the case says. It must fit some case at the end of any sequence of steps.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::SHOWN;
use super::proofs::{accepts, subject};
use crate::algebra::{Class, Matcher, Term};
use crate::explorer::concrete::{play, public_functions};
use crate::explorer::dictionary::has_test;
use crate::explorer::form::Form;
use crate::explorer::generate::theories::{with_equations, with_password, with_sums};
use crate::explorer::show;
use crate::explorer::verdicts::load;
use crate::kernel::{Case, Fact, Moment, Obligation, Refusal, Step, Subject, Verifier, Way};
use crate::model::{Execution, ExecutionStep, Model, Protocol, Settings};
use crate::replay::{self, Fault, Target};
use crate::samples;
use crate::skeleton::Monitor;
use crate::verdict::execution::{deriver, explain, test};
use crate::verdict::{self, Analysis, Assurance, Verdict};

const SEEDS: Range<u64> = 0..200;
const SEEDS_OF_SUMS: Range<u64> = 0..100;
const SEEDS_OF_PASSWORDS: Range<u64> = 0..120;
const GAMES: usize = 16;
/// How many executions of one model are followed, and how far.
const FOLLOWED: usize = 3;
const DEPTH: usize = 7;
/// How many changed models each proof is offered for.
const MUTANTS: usize = 3;

type Generator = fn(u64) -> Form;
type Tally = BTreeMap<String, usize>;
/// Which cases a faulty kernel would leave out.
type Omission = fn(&Case) -> bool;

struct Follower<'a> {
    obligation: &'a Obligation<'a>,
    execution: &'a Execution,
    /// What the adversary can get after each number of steps, and then with a guess.
    derivers: Vec<Box<dyn Fn(Term) -> bool + 'a>>,
    omits: Omission,
    tally: &'a mut Tally,
}

impl Follower<'_> {
    fn survives(&mut self, mut cases: Vec<Case>, depth: usize, rng: &mut Rng) -> bool {
        rng.shuffle(&mut cases);
        cases.into_iter().any(|case| {
            if (self.omits)(&case) || !self.fits(&case, 0, &mut Matcher::default()) {
                return false;
            }
            let split = |step: Step| match self.obligation.split(&case, &step) {
                Ok(split) => Some((step, split.open)),
                Err(Refusal::Inapplicable | Refusal::TooLarge) => None,
                Err(refusal) => panic!("{refusal}"),
            };
            let steps = if depth < DEPTH { steps(self.obligation, &case, rng) } else { Vec::new() };
            steps.into_iter().find_map(split).is_none_or(|(step, open)| {
                count(self.tally, format!("{step:?}").split(['(', ' ']).next().unwrap_or(""));
                self.survives(open, depth + 1, rng)
            })
        })
    }

    fn fits(&self, case: &Case, placed: usize, values: &mut Matcher) -> bool {
        let Some(run) = case.given.runs.get(placed) else {
            return values.finish(&mut |values| {
                case.given.facts.iter().all(|&fact| self.is_true(fact, values) != Some(false))
            });
        };
        self.execution.run.strands.iter().enumerate().any(|(number, strand)| {
            (strand.role == run.role && strand.height >= run.trace.len())
                && values.scope(|values| {
                    let mut pairs = run.values.iter().zip(&strand.bindings);
                    values.require(run.id, Term::strand(number))
                        && pairs.all(|(&own, &value)| values.require(own, value))
                        && self.fits(case, placed + 1, values)
                })
        })
    }

    /// Nothing, if it speaks of a variable that no run has, or of how a term was deduced.
    fn is_true(&self, fact: Fact, values: &Matcher) -> Option<bool> {
        let value = |term| values.binds_all(term).then(|| values.apply(term));
        // Events are at the odd times.
        let time = |moment| match moment {
            Moment::Knows(term) => {
                let term = value(if term.class() == Class::Frame { term.args()[0] } else { term })?;
                Some(self.derivers.iter().position(|derives| derives(term)).map(|at| 2 * at))
            }
            Moment::End | Moment::Offline => Some(Some(2 * self.execution.steps.len() + 1)),
            Moment::Event(node) => {
                let wanted = (value(node.run)?, node.index);
                let mut nodes = self.execution.steps.iter().map(|step| step.node);
                Some(
                    nodes
                        .position(|it| (it.strand.term(), it.index()) == wanted)
                        .map(|at| 2 * at + 1),
                )
            }
        };
        Some(match fact {
            Fact::Claimant(run) => value(run)? == Term::strand(0),
            Fact::Exposed(term) => time(Moment::Knows(term))?.is_some(),
            Fact::Guessed(atom) => time(Moment::Knows(atom))? == Some(0),
            Fact::Earlier(from, to) => {
                time(from)?.zip(time(to)?).is_some_and(|(from, to)| from <= to)
            }
            Fact::Combination(it) => {
                return self.is_true(
                    Fact::Earlier(Moment::Knows(it.rest), Moment::Knows(it.goal)),
                    values,
                );
            }
            Fact::Lacking(term, node) => {
                !self.is_true(Fact::Earlier(Moment::Knows(term), Moment::Event(node)), values)?
            }
            Fact::Had(term) | Fact::Lacked(term) => {
                let terms =
                    if term.class() == Class::Frame { term.args().to_vec() } else { vec![term] };
                let without_guess = &self.derivers[self.execution.steps.len()];
                let values: Option<Vec<Term>> = terms.into_iter().map(value).collect();
                values?.into_iter().all(without_guess) == matches!(fact, Fact::Had(_))
            }
            Fact::Summand(summand, sum) => value(sum)?.has_summand(value(summand)?),
            _ => return None,
        })
    }
}

/// Some steps that may apply, in the order in which to try them. Those that go on with a chain come early.
fn steps(obligation: &Obligation, case: &Case, rng: &mut Rng) -> Vec<Step> {
    let mut weighted = Vec::new();
    for (known, &term) in case.timeline.known().iter().enumerate() {
        let is_secret = |it: &crate::model::Assumption| term.contains(it.term);
        let is_new = case.learned().all(|it| it != term) && case.secrets.iter().any(is_secret);
        let free = (0..term.vars().count()).filter(|_| rng.bool()).collect();
        weighted.extend([
            (if is_new { 30 } else { 6 }, Step::Learn(known)),
            (6, Step::Least { known, free }),
        ]);
    }
    weighted.extend(
        (0..case.chains().count()).flat_map(|it| [(40, Step::Unfold(it)), (40, Step::Source(it))]),
    );
    weighted.extend(
        (0..case.series().count()).flat_map(|it| [(60, Step::Alter(it)), (40, Step::Retain(it))]),
    );
    for (term, lacked) in case.given.lacked().enumerate() {
        let ways = case.given.premises_of(lacked).into_iter().enumerate();
        let new =
            ways.filter(|(_, premises)| case.given.lacked().all(|it| !premises.contains(&it)));
        weighted.extend(new.map(|(way, _)| (50, Step::Lack { term, way })));
    }
    let unbuilt = case.timeline.known().iter().enumerate().filter(|&(_, &term)| {
        case.given.facts.contains(&Fact::unbuilt(term)) && case.learned().all(|it| it != term)
    });
    weighted.extend(unbuilt.map(|(known, _)| (400, Step::Learn(known))));
    if obligation.basis.protocol.signature.has_sums {
        weighted.extend(steps_for_sums(case, rng));
    }
    let is_awaited = case.chains().next().is_some() || case.summands().next().is_some();
    for (run, strand) in case.given.runs.iter().enumerate() {
        for chain in 0..case.chains().count() {
            let earliest = |param| (50, Step::Earliest { chain, run, param, kept: Vec::new() });
            weighted.extend((0..strand.values.len()).map(earliest));
        }
        for (event, at) in strand.trace.iter().enumerate() {
            let parts = 0..obligation.basis.parts(at.message).len();
            weighted.extend(
                parts.map(|part| {
                    (if is_awaited { 14 } else { 5 }, Step::Origin { run, event, part })
                }),
            );
        }
    }
    weighted.sort_by_cached_key(|&(weight, _)| -rng.i32(0..100 * weight));
    weighted.into_iter().map(|(_, step)| step).collect()
}

fn steps_for_sums(case: &Case, rng: &mut Rng) -> Vec<(i32, Step)> {
    let (known, mut weighted) = (case.timeline.known(), Vec::new());
    let some = |rng: &mut Rng| Vec::from_iter((0..known.len()).filter(|_| rng.usize(..3) == 0));
    weighted.push((8, Step::Add { known: some(rng), of: None }));
    for (known, &sum) in known.iter().enumerate().filter(|(_, term)| term.is_sum()) {
        let is_new = case.given.combinations().all(|it| it.whole() != sum);
        weighted.extend(is_new.then(|| (20, Step::Add { known: vec![known], of: None })));
        weighted.extend(
            (0..sum.summands().count()).map(|summand| (20, Step::Rename { known, summand })),
        );
    }
    for (combination, it) in case.given.combinations().enumerate() {
        let free = (0..it.rest.vars().count()).filter(|_| rng.bool()).collect();
        weighted.push((40, Step::Shortest { combination, free }));
        weighted.push((12, Step::Add { known: some(rng), of: Some(combination) }));
        weighted.extend(
            (0..it.rest.summands().count())
                .map(|summand| (50, Step::Pivot { combination, summand })),
        );
    }
    weighted.extend((0..case.summands().count()).map(|it| (80, Step::Pick(it))));
    weighted.extend((0..case.openings().count()).map(|it| (80, Step::Invert(it))));
    weighted
}

fn count(tally: &mut Tally, what: &str) {
    *tally.entry(what.into()).or_default() += 1;
}

fn settings() -> Settings {
    Settings { limit: 100, ..Settings::default() }
}

fn analyze(model: Model) -> Analysis {
    verdict::analyze(Arc::new(model), settings(), &Monitor::default())
}

fn heard(steps: &[ExecutionStep]) -> Vec<Term> {
    steps.iter().filter(|step| step.event.is_send()).map(|step| step.event.message).collect()
}

/// Executions with a claimant, each with whether it violates the claim.
fn executions(
    model: &Model,
    rng: &mut Rng,
    tally: &mut Tally,
) -> (Arc<Protocol>, Vec<(Execution, bool)>) {
    let Some(Subject::Claim(written, role, claim)) = subject(model) else {
        panic!("it has a claim")
    };
    let (protocol, mut found) = (Arc::new(claim.protocol(written, role)), Vec::new());
    for run in (0..GAMES).filter_map(|_| play(written, role, claim, rng)) {
        let Some(mut execution) = explain(&protocol, &run, false) else {
            count(tally, "unexplained");
            continue;
        };
        if let Some(password) = replay::password(&protocol, Target::Claim(role, claim), &execution)
        {
            execution.test = test(&protocol, &execution, password);
            let secrets = Vec::from_iter(run.assumptions.iter().map(|it| it.term));
            if has_test(&heard(&execution.steps), &secrets, password, &public_functions(&protocol))
            {
                count(tally, "tested by brute force");
                assert!(execution.test.is_some(), "no test is found in\n{}", show(&protocol, &run));
            }
        }
        match replay::check(&protocol, Target::Claim(role, claim), &execution, settings().regime())
        {
            Ok(_) => found.push((execution, true)),
            Err(rejection) if rejection.fault == Fault::NotViolated => {
                found.push((execution, false))
            }
            Err(_) => count(tally, "refused"),
        }
    }
    (protocol, found)
}

fn examine(seed: u64, generate: Generator, omits: Omission) -> Result<Tally, String> {
    let (written, rng, mut tally) = (generate(seed), &mut Rng::with_seed(seed), Tally::new());
    let blame = |fault: &str| format!("seed {seed}: {fault}\n{}", written.text());
    let Some(loaded) = load(&written) else { return Ok(tally) };
    let (protocol, mut played) = executions(&loaded, rng, &mut tally);
    let analysis = analyze(loaded);
    let answer = analysis.answers().next().expect("it has a claim");
    count(&mut tally, answer.verdict().name());
    if answer.is_internal_error() {
        return Err(blame(answer.reason().unwrap_or("")));
    }
    played.sort_by_key(|(_, is_attack)| !is_attack);
    match (answer.verdict(), played.first()) {
        (Verdict::Holds, Some((execution, true))) | (Verdict::Vacuous, Some((execution, _))) => {
            let run = show(&protocol, &execution.run);
            return Err(blame(&format!("{}, but\n{run}", answer.verdict().name())));
        }
        (Verdict::Violated, Some((_, true))) => count(&mut tally, "attack played"),
        _ => {}
    }
    if let Some(Assurance::Checked(proof)) =
        answer.assurance().filter(|_| answer.verdict() == Verdict::Holds)
    {
        let mut cuts = written.cuts();
        rng.shuffle(&mut cuts);
        let mutants = cuts.iter().filter_map(load).filter(|it| subject(it).is_some());
        for mutant in mutants.take(MUTANTS).map(analyze) {
            if mutant.answers().any(|it| it.verdict() == Verdict::Violated) {
                count(&mut tally, "mutant");
                if accepts(&mutant.model, false, &settings(), proof.proof()) {
                    return Err(blame("its proof is accepted for a cut that has an attack"));
                }
            }
        }
    }

    // The prover's own attack is often the one that needs most of the theory.
    let found = answer.attack().map(|attack| (attack.execution.clone(), true));
    let found = found.filter(|(it, _)| it.run.point_of_view[0].number() == 0);
    for (execution, is_attack) in found.iter().chain(played.iter().take(FOLLOWED)) {
        let posed = Obligation::new(
            subject(&analysis.model).expect("it has a claim"),
            !is_attack,
            settings().regime(),
        );
        let obligation = &posed.map_err(|refusal| blame(&refusal.to_string()))?;
        let is_revealed = |term| {
            execution
                .run
                .strands
                .iter()
                .any(|it| protocol.role(it.role).is_reveal() && it.bindings[0] == term)
        };
        let secrets: FxHashSet<Term> = execution
            .run
            .assumptions
            .iter()
            .map(|it| it.term)
            .filter(|&it| !is_revealed(it))
            .collect();
        let password = match subject(&analysis.model) {
            Some(Subject::Claim(_, role, claim)) => {
                replay::password(&protocol, Target::Claim(role, claim), execution)
            }
            _ => None,
        };
        let online = (0..=execution.steps.len()).map(|length| heard(&execution.steps[..length]));
        let offline = password.map(|it| [heard(&execution.steps), vec![it]].concat());
        let derivers = online.chain(offline).map(|heard| {
            Box::new(deriver(&protocol, &secrets, &heard)) as Box<dyn Fn(Term) -> bool>
        });
        count(&mut tally, "executions");
        let first = obligation.cases().map_err(|refusal| blame(&refusal.to_string()))?.open;
        let mut follower = Follower {
            obligation,
            execution,
            derivers: derivers.collect(),
            omits,
            tally: &mut tally,
        };
        if !follower.survives(first, 0, rng) {
            return Err(blame(&format!("a step loses\n{}", show(&protocol, &execution.run))));
        }
    }
    Ok(tally)
}

fn sweep(seeds: Range<u64>, generate: Generator) -> impl Fn(&str) -> usize + use<> {
    let outcomes: Vec<_> =
        seeds.into_par_iter().map(|seed| examine(seed, generate, |_| false)).collect();
    let mut faults: Vec<String> = outcomes.iter().filter_map(|it| it.clone().err()).collect();
    faults.sort_by_key(|fault| fault.len());
    let shown = faults[..faults.len().min(SHOWN)].join("\n\n");
    assert!(faults.is_empty(), "{} seeds fail, as in\n{shown}", faults.len());
    let mut tally = Tally::new();
    for (what, count) in outcomes.into_iter().flatten().flatten() {
        *tally.entry(what).or_default() += count;
    }
    println!("{tally:?}");
    move |what| tally.get(what).copied().unwrap_or(0)
}

#[test]
fn equations_lose_no_execution() {
    let count = sweep(SEEDS, with_equations);
    for what in [
        "holds",
        "attack played",
        "Learn",
        "Unfold",
        "Origin",
        "Source",
        "Earliest",
        "Alter",
        "Retain",
        "mutant",
    ] {
        assert!(count(what) >= 10, "too few of {what}");
    }
    assert!(count("unknown") * 6 < count("holds") + count("violated"));
    assert!(count("unexplained") * 20 < count("executions"));
}

#[test]
fn sums_lose_no_execution() {
    let count = sweep(SEEDS_OF_SUMS, with_sums);
    let steps = ["Add", "Pivot", "Pick", "Rename", "Invert", "Shortest"];
    for what in ["holds", "attack played", "mutant"].into_iter().chain(steps) {
        assert!(count(what) >= 5, "too few of {what}");
    }
    assert!(count("unknown") * 3 < count("holds") + count("violated"));
    assert!(count("unexplained") * 20 < count("executions"));
}

#[test]
fn guessing_loses_no_execution() {
    let count = sweep(SEEDS_OF_PASSWORDS, with_password);
    for what in ["holds", "attack played", "tested by brute force", "mutant", "Lack"] {
        assert!(count(what) >= 10, "too few of {what}");
    }
    assert!(count("unknown") * 6 < count("holds") + count("violated"));
}

#[test]
fn a_kernel_that_forgets_a_kind_of_verifier_loses_one() {
    let omissions: [Omission; 3] = [
        |case| case.given.way == Way::Verifier(Verifier::Rebuilding),
        |case| matches!(case.given.way, Way::Verifier(Verifier::Equation(_))),
        |case| case.given.way == Way::Offline,
    ];
    for (number, omits) in omissions.into_iter().enumerate() {
        let loses = |seed| examine(seed, with_password, omits).is_err();
        assert!(SEEDS_OF_PASSWORDS.into_par_iter().any(loses), "{number}");
    }
}

#[test]
fn a_kernel_that_forgets_to_add_loses_one() {
    let omits: Omission = |case| case.given.combinations().any(|it| !it.used.args().is_empty());
    assert!(SEEDS_OF_SUMS.into_par_iter().any(|seed| examine(seed, with_sums, omits).is_err()));
}

#[test]
fn a_kernel_that_forgets_a_kind_of_deduction_loses_one() {
    let omissions: [Omission; 2] = [
        |case| case.series().next().is_some(),
        |case| matches!(case.given.way, Way::Sent(..)) && case.chains().next().is_some(),
    ];
    for omits in omissions {
        assert!(SEEDS.into_par_iter().any(|seed| examine(seed, with_equations, omits).is_err()));
    }
}

#[test]
#[ignore = "takes minutes"]
fn any_seeds_of_equations() {
    _ = sweep(samples::any_seeds(), with_equations);
}

#[test]
#[ignore = "takes minutes"]
fn any_seeds_of_sums() {
    _ = sweep(samples::any_seeds(), with_sums);
}

#[test]
#[ignore = "takes minutes"]
fn any_seeds_of_passwords() {
    _ = sweep(samples::any_seeds(), with_password);
}

//! Each step of the kernel by itself: an execution that meets a case meets one that the step leaves.
//!
//! The explorer makes executions, and each is followed down a random branch. At every case on the
//! way, every step that applies is tried. A case that the kernel closes by itself is not among those
//! left, so this tests the consequences that need no step as well.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;
use rayon::prelude::*;

use super::proofs::subject;
use super::{SHOWN, loops};
use crate::algebra::Term;
use crate::explorer::form::Form;
use crate::explorer::generate::case::case;
use crate::explorer::meets::Witness;
use crate::explorer::question::{Asked, Sought};
use crate::explorer::schedule::World;
use crate::explorer::verdicts::load;
use crate::explorer::{generate, show};
use crate::kernel::{
    Case, Fact, Moment, Obligation, Refusal, Split, Statement, Step, Subject, parts,
};
use crate::model::{Model, Property, Regime};
use crate::replay::{self, Target};
use crate::skeleton::Monitor;
use crate::{samples, verdict};

const SEEDS: Range<u64> = 0..640;
/// The executions of one question that are followed, and how far.
const SAMPLES: usize = 4;
const DEPTH: usize = 8;
const MOST_RUNS: usize = 6;

/// A change to each case that the kernel leaves, by which a test can put a fault into it.
type Fault = fn(&mut Case);
/// How often each step was tried.
type Tally = BTreeMap<String, usize>;

struct Walk<'a> {
    obligation: &'a Obligation<'a>,
    witness: &'a Witness<'a>,
    fault: Fault,
    rng: &'a mut Rng,
    tally: &'a mut Tally,
    /// In the proof of a lemma, whether the execution has an instance of it with a smaller measure.
    has_smaller: bool,
}

impl Walk<'_> {
    fn descend(&mut self, sought: Sought) -> Result<(), String> {
        let (mut starts, mut measures) = (Vec::<(Case, Vec<Term>)>::new(), Vec::new());
        for case in self.obligation.cases().map_err(|refusal| refusal.to_string())?.open {
            self.witness.meets(&case, &[], &mut |meeting| {
                let values: Vec<Term> =
                    case.given.values.iter().map(|&it| meeting.value(it)).collect();
                if starts.iter().all(|start| start.1 != values) {
                    measures.push(meeting.measure(self.obligation, &case));
                    starts.push((case.clone(), values));
                }
                false
            });
        }
        // With several starts, the answer may be false of only one.
        let is_false = sought == Sought::Violation && starts.len() == 1;
        let chosen = self.rng.choice(0..starts.len()).ok_or("no first case is met")?;
        let (mut case, values) = starts.swap_remove(chosen);
        self.has_smaller = measures.iter().any(|measure| *measure < measures[chosen]);
        for _ in 0..DEPTH {
            let mut next = Vec::new();
            for step in steps(self.obligation, &case, self.rng) {
                if is_false || !matches!(step, Step::Conclude(_)) {
                    next.extend(
                        self.take(&case, &step, &values)?
                            .map(|child| (self.weight(&child, &step), child)),
                    );
                }
            }
            next.retain(|(_, child)| {
                child.given.facts != case.given.facts && child.given.runs.len() <= MOST_RUNS
            });
            let scores = next.into_iter().map(|(weight, child)| (self.rng.usize(..weight), child));
            let Some((_, child)) = scores.max_by_key(|(score, _)| *score) else { break };
            case = child;
        }
        Ok(())
    }

    /// Proofs are mostly made of the steps that ask where a term came from. An induction must get
    /// back to an earlier run.
    fn weight(&self, child: &Case, step: &Step) -> usize {
        match step {
            Step::Supply { .. } | Step::Learn(_) if self.obligation.induction.is_some() => 10_000,
            Step::Learn(_) | Step::Origin { .. } | Step::Earliest { .. }
                if child.chains().next().is_some() =>
            {
                2_000
            }
            Step::Quotient { .. } => 3_000,
            Step::Learn(_) | Step::Unfold(_) | Step::Apply { .. } | Step::Factor { .. } => 1_000,
            Step::LeastElement { .. } => 1_000,
            _ => 850,
        }
    }

    /// A case of `step` that the execution meets, if the step applies.
    fn take(&mut self, case: &Case, step: &Step, values: &[Term]) -> Result<Option<Case>, String> {
        let blame = |fault: &str| {
            let runs =
                case.given.runs.iter().map(|it| format!("\n  {:?}", (it.id, it.role, &it.values)));
            let facts = case.given.facts.iter().map(|fact| format!("\n  {fact:?}"));
            format!("{step:?}: {fault}{}", runs.chain(facts).collect::<String>())
        };
        let Split { mut open, closed } = match self.obligation.split(case, step) {
            Ok(split) => split,
            Err(Refusal::Inapplicable | Refusal::TooLarge) => return Ok(None),
            Err(refusal) => return Err(blame(&refusal.to_string())),
        };
        let name = format!("{step:?}").split(['(', ' ']).next().map(String::from);
        *self.tally.entry(name.unwrap_or_default()).or_default() += 1;
        if matches!(*step, Step::Apply { law, .. } if law >= self.obligation.basis.laws.len()) {
            *self.tally.entry("hypothesis".into()).or_default() += 1;
            // It may be false of that instance, which is then the counterexample to follow.
            return if self.has_smaller { Ok(None) } else { Err(blame("nothing is smaller")) };
        }
        self.rng.shuffle(&mut open);
        open.iter_mut().for_each(self.fault);
        for child in open {
            let mut wrong = None;
            let is_met = self.witness.meets(&child, values, &mut |meeting| {
                wrong = meeting.false_consequence(&child);
                true
            });
            if is_met {
                return wrong.map_or(Ok(Some(child)), |wrong| Err(blame(&wrong)));
            }
        }
        Err(blame(&format!("no case is met, and these are closed: {closed:?}")))
    }
}

/// Every step that might apply, but with only some of the hints that a step can have.
fn steps(obligation: &Obligation, case: &Case, rng: &mut Rng) -> Vec<Step> {
    let mut steps = vec![Step::Halves, Step::Defer, Step::Conclude(Vec::new())];
    let mut hints = || (0..8).map(|_| rng.usize(..5).saturating_sub(2)).collect::<Vec<_>>();
    steps.extend((0..4).map(|_| Step::Conclude(hints())));
    for law in 0..obligation.laws().count() {
        steps.extend(
            [Vec::new(), hints(), hints(), hints()].map(|hints| Step::Apply { law, hints }),
        );
    }
    let plain =
        (0..obligation.basis.laws.len()).flat_map(|law| [(law, Vec::new()), (law, hints())]);
    let applies = |it: &(usize, Vec<usize>)| {
        obligation.split(case, &Step::ApplyAll(vec![it.clone()])).is_ok()
    };
    let plain: Vec<_> = plain.filter(applies).collect();
    steps.extend((!plain.is_empty()).then_some(Step::ApplyAll(plain)));
    // A hypothesis applies to few of the runs, so each is tried for its first two atoms.
    for law in obligation.basis.laws.len()..obligation.laws().count() {
        let runs = || 0..case.given.runs.len();
        let hints = runs().flat_map(|first| runs().map(move |second| vec![first, second]));
        steps.extend(hints.map(|hints| Step::Apply { law, hints }));
    }
    for (known, term) in case.timeline.known().iter().enumerate() {
        let free = (0..term.vars().count()).filter(|_| rng.bool()).collect();
        steps.extend([Step::Learn(known), Step::Least { known, free }]);
        steps.extend((0..term.factors().count()).map(|factor| Step::Factor { known, factor }));
        let factors = (0..3).filter(|_| rng.usize(..4) > 0).collect();
        steps.push(Step::LeastElement { known, factors });
        steps.extend(
            (0..case.least_elements().count()).map(|least| Step::Quotient { least, known }),
        );
    }
    for high in 1..case.numbers().len() {
        steps.push(Step::Order { high, low: rng.usize(..high), by: rng.i64(-2..3) });
    }
    steps.extend((0..case.chains().count()).map(Step::Unfold));
    steps.extend((0..case.factors().count()).map(Step::Among));
    steps.extend((0..case.given.assumptions().count()).map(Step::Cancel));
    for (run, strand) in case.given.runs.iter().enumerate() {
        steps.extend((0..run).map(|other| Step::Compare(other, run)).chain([Step::Focus(run)]));
        let params = || 0..strand.values.len();
        for (chain, param) in
            (0..case.chains().count()).flat_map(|it| params().map(move |at| (it, at)))
        {
            let kept = (0..param).filter(|_| rng.bool()).collect();
            steps.push(Step::Earliest { chain, run, param, kept });
        }
        for (event, at) in strand.trace.iter().enumerate() {
            steps.push(Step::Supply { run, event });
            for part in 0..parts(at.message).len() {
                steps.extend([Step::Origin { run, event, part }, Step::Start { run, event, part }]);
            }
        }
    }
    steps
}

/// Follows executions of the first question of `model`, and gives the first that is lost.
fn examine(model: &Model, regime: Regime, fault: Fault, rng: &mut Rng) -> Result<Tally, String> {
    let mut tally = Tally::new();
    let Some((asked, subject)) = Asked::of(model).zip(subject(model)) else { return Ok(tally) };
    // The explorer lets the reveals of two claimants count together, whatever their values.
    if let Asked::Claim(_, _, claim) = asked
        && matches!(claim.property, Property::Agree { injective: true, .. })
        && !claim.reveals.is_empty()
    {
        return Ok(tally);
    }
    for sought in [Sought::Violation, Sought::Occurrence] {
        let obligation = match Obligation::new(subject, sought == Sought::Occurrence, regime) {
            Ok(obligation) => obligation,
            Err(Refusal::Unsupported(_)) => break,
            Err(refusal) => return Err(refusal.to_string()),
        };
        let mut executions = asked.samples(sought, regime, 4 * SAMPLES);
        rng.shuffle(&mut executions);
        for (protocol, run) in executions.iter().take(SAMPLES) {
            follow(&obligation, &World::new(protocol, run), sought, (fault, rng), &mut tally)?;
        }
    }
    Ok(tally)
}

fn follow(
    obligation: &Obligation,
    world: &World,
    sought: Sought,
    (fault, rng): (Fault, &mut Rng),
    tally: &mut Tally,
) -> Result<(), String> {
    let witness = &Witness::new(world);
    let mut walk = Walk { obligation, witness, fault, rng, tally, has_smaller: false };
    let outcome = walk.descend(sought);
    if witness.has_given_up() {
        *tally.entry("given up".into()).or_default() += 1;
        return Ok(());
    }
    *tally.entry("executions".into()).or_default() += 1;
    outcome.map_err(|fault| format!("{sought:?}\n{}{fault}", show(world.protocol, world.run)))
}

/// Follows an attack on a looping model, which has more runs than the explorer tries, and may have
/// revealed messages. A goal is also followed as a lemma, with itself as the hypothesis.
fn of_loop(seed: u64) -> Result<Tally, String> {
    of_attack(&loops::without_lemmas(&generate::loops::model(seed)), seed)
}

fn of_service(seed: u64) -> Result<Tally, String> {
    of_attack(&generate::services::model(seed), seed)
}

fn of_attack(written: &Form, seed: u64) -> Result<Tally, String> {
    let (settings, mut tally, mut rng) = (loops::settings(), Tally::new(), Rng::with_seed(seed));
    let Some(model) = load(written).map(Arc::new) else { return Ok(tally) };
    let (subject, regime) = (subject(&model).expect("it has a question"), settings.regime());
    let analysis = verdict::analyze(Arc::clone(&model), settings, &Monitor::default());
    let Some(attack) = analysis.answers().find_map(|it| it.attack()) else { return Ok(tally) };
    let (protocol, mut run) = (&attack.problem.protocol, attack.execution.run.clone());
    let target = match subject {
        Subject::Goal(problem, goal) => Target::Goal(problem, goal),
        Subject::Claim(_, role, claim) => Target::Claim(role, claim),
        Subject::Shapes(..) => unreachable!("it has no skeleton"),
    };
    run.assumptions.extend(replay::assumed(protocol, target, &attack.execution));
    let question = Obligation::new(subject, false, regime).map_err(|it| it.to_string())?;
    let as_lemma = question.lemma(&Statement::Goal).map(|lemma| question.of_lemma(&[lemma], 0));
    for obligation in [Ok(question), as_lemma].iter().flatten() {
        for _ in 0..SAMPLES {
            let world = World::new(protocol, &run);
            follow(obligation, &world, Sought::Violation, (|_| {}, &mut rng), &mut tally)
                .map_err(|fault| format!("seed {seed}:\n{}{fault}", written.text()))?;
        }
    }
    Ok(tally)
}

fn of_seed(seed: u64, fault: Fault) -> Result<Tally, String> {
    let made = case(seed);
    let Some(model) = load(&made.model) else { return Ok(Tally::new()) };
    let regime = Regime { passive: made.passive, deoriginate: seed % 7 == 6 };
    examine(&model, regime, fault, &mut Rng::with_seed(seed))
        .map_err(|fault| format!("seed {seed}, {regime:?}:\n{}{fault}", made.model.text()))
}

fn sweep(seeds: Range<u64>, examine: fn(u64) -> Result<Tally, String>) -> Tally {
    let outcomes: Vec<_> = seeds.into_par_iter().map(examine).collect();
    let mut faults: Vec<String> = outcomes.iter().filter_map(|it| it.clone().err()).collect();
    faults.sort_by_key(|fault| fault.len());
    let shown = faults[..faults.len().min(SHOWN)].join("\n\n");
    assert!(faults.is_empty(), "{} executions are lost, as in\n{shown}", faults.len());
    let mut tally = Tally::new();
    for (step, count) in outcomes.into_iter().flatten().flatten() {
        *tally.entry(step).or_default() += count;
    }
    println!("{tally:?}");
    tally
}

#[test]
fn no_step_loses_an_execution() {
    let tally = sweep(SEEDS, |seed| of_seed(seed, |_| {}));
    assert!(tally.get("given up").unwrap_or(&0) * 20 < tally["executions"]);
    // `conclude` applies only where it would be wrong.
    let steps =
        "Learn Unfold Origin Supply Factor Cancel Least Apply ApplyAll Compare Focus Defer Start";
    for step in steps.split(' ') {
        assert!(tally.get(step).is_some_and(|&count| count >= 50), "{step} is seldom tried");
    }
}

#[test]
fn no_step_loses_an_execution_of_a_loop() {
    let tally = sweep(0..400, of_loop);
    assert!(tally.get("given up").unwrap_or(&0) * 20 < tally["executions"]);
    for step in ["Order", "Supply", "Learn", "hypothesis"] {
        assert!(tally.get(step).is_some_and(|&count| count >= 50), "{step} is seldom tried");
    }
}

#[test]
fn no_step_loses_an_execution_with_services() {
    let tally = sweep(0..200, of_service);
    assert!(tally.get("given up").unwrap_or(&0) * 20 < tally["executions"]);
    for step in ["Unfold", "Earliest", "LeastElement", "Quotient", "Among"] {
        assert!(tally.get(step).is_some_and(|&count| count >= 50), "{step} is seldom tried");
    }
}

#[test]
#[ignore = "takes minutes"]
fn any_seeds_of_steps() {
    sweep(samples::any_seeds(), |seed| of_seed(seed, |_| {}));
    sweep(samples::any_seeds(), of_loop);
    sweep(samples::any_seeds(), of_service);
}

#[test]
fn a_key_that_is_inverted_before_it_has_a_value_loses_one() {
    let too_soon: Fault = |case| {
        for fact in &mut case.given.facts {
            if let Fact::Opens(encryption, content) = *fact {
                *fact = Fact::Earlier(Moment::Knows(encryption.args()[1]), Moment::Knows(content));
            }
        }
    };
    assert!(SEEDS.into_par_iter().any(|seed| of_seed(seed, too_soon).is_err()));
}

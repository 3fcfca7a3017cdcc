//! Finds proofs for the kernel. Nothing here is trusted: a fault can only lose a proof.
//!
//! The shape search thins and generalizes, for which there is no short argument. So a proof is a
//! second search, backward from what the adversary must know, in the kernel's own steps. A case in
//! which no step is left to take is usually an attack.
//!
//! It is complete for no theory: it can give up, and its failure means nothing.

mod attempt;
mod choice;
mod closings;
mod equations;
mod forecast;
mod guessing;
mod induction;
mod invariants;
mod laws;
mod moves;
mod observer;
mod ordering;
mod repeats;
mod strategy;
mod sums;
mod witness;

use std::collections::VecDeque;
use std::rc::Rc;

pub use choice::Failure;
pub use observer::{Observer, Work};

use self::attempt::Attempt;
use self::induction::{Induction, Progress};
use self::strategy::{FIRST, QUICK, Strategy, WITH_LEMMAS, strategies_for};
use crate::algebra::{Sort, Term, Var};
use crate::kernel::{
    self, Accepted, Case, Checker, Conclusion, Obligation, Place, Proof, Refusal, parts,
};
use crate::model::{Property, Role, RoleId};

/// The strategies take turns. Each gets this many cases at first, and this many times more each round.
const FIRST_TURN: usize = 1_000;
const GROWTH: usize = 6;
const FIRST_INDUCTION: usize = 20_000;
/// For a second proof with fewer assumptions, the effort for each line of the first.
const EFFORT_PER_LINE: usize = 40;

pub enum Outcome<A> {
    Proof(Accepted),
    Attack(A),
    Neither(Failure),
}

/// The search for one proof. It can be stopped, and goes on later from where it was.
pub struct Prover<'a> {
    obligation: Option<Rc<Obligation<'a>>>,
    turns: VecDeque<Turn<'a>>,
    /// How many of the protocol's lemmas it may use, unless it is to use no induction at all.
    stated: Option<usize>,
    repeated: Vec<RoleId>,
    induction: Option<Induction<'a>>,
    observer: &'a dyn Observer,
    /// How many cases it has looked at.
    spent: usize,
    /// Why there is no proof, if no turn that is left finds one.
    failure: Failure,
}

struct Turn<'a> {
    share: usize,
    task: Task<'a>,
}

enum Task<'a> {
    /// With the candidates of the induction that its obligation takes as lemmas.
    Attempt(Box<Attempt<'a>>, Vec<usize>),
    Induction,
}

impl<'a> Prover<'a> {
    pub fn new(
        posed: Result<Obligation<'a>, Refusal>,
        stated: Option<usize>,
        observer: &'a dyn Observer,
    ) -> Self {
        let posed = posed.map(Rc::new);
        let first_turns = |it: Rc<Obligation<'a>>| {
            let strategies = strategies_for(&it, stated.is_some());
            turns(it, &strategies, &[])
        };
        let (turns, failure) = match posed.clone().and_then(first_turns) {
            Ok(turns) => (turns.into(), Failure::Deep),
            Err(refusal) => (VecDeque::new(), refusal.into()),
        };
        Prover {
            obligation: posed.ok(),
            turns,
            stated,
            repeated: Vec::new(),
            induction: None,
            observer,
            spent: 0,
            failure,
        }
    }

    /// Goes on until it has looked at `effort` cases in all. Each open case is offered `as_attack`.
    pub fn advance<A>(
        &mut self,
        effort: usize,
        as_attack: impl Fn(&Case) -> Option<A>,
    ) -> Outcome<A> {
        Work::Proving.time(self.observer, || self.take_turns(effort, as_attack))
    }

    fn take_turns<A>(
        &mut self,
        effort: usize,
        as_attack: impl Fn(&Case) -> Option<A>,
    ) -> Outcome<A> {
        while let Some(Turn { share, task }) = self.turns.pop_front() {
            let allowed = share.min(effort.saturating_sub(self.spent));
            if allowed == 0 || self.observer.is_stopped() {
                self.turns.push_front(Turn { share, task });
                return Outcome::Neither(Failure::Spent);
            }
            let Task::Attempt(mut attempt, lemmas) = task else {
                self.induct(share, allowed);
                continue;
            };
            attempt.chooser.effort = allowed;
            let outcome =
                attempt.advance(self.observer).and_then(|it| Ok(self.accept(it, &lemmas)?));
            self.spent += allowed - attempt.chooser.effort;
            if let Err(Failure::Open) = outcome
                && let Some(attack) = attempt.case().and_then(&as_attack)
            {
                return Outcome::Attack(attack);
            }
            match outcome {
                Ok(accepted) => return Outcome::Proof(accepted),
                Err(failure) => self.go_on(failure, share, attempt, lemmas),
            }
        }
        Outcome::Neither(self.failure.clone())
    }

    /// The proof of an attempt that has closed every case.
    fn accept(&self, checker: &Checker, offered: &[usize]) -> Result<Accepted, Refusal> {
        let (Some(induction), Some(question), [_, ..]) =
            (&self.induction, &self.obligation, offered)
        else {
            return checker.finish();
        };
        let (lemmas, lines) = induction.assemble(&checker.lines()?, offered);
        let proof = Proof { lemmas, ..checker.obligation().proof(lines) };
        check(Obligation::clone(question), &proof, self.observer)
    }

    /// Decides what is left to try after an attempt has stopped short of a proof.
    fn go_on(
        &mut self,
        failure: Failure,
        share: usize,
        attempt: Box<Attempt<'a>>,
        lemmas: Vec<usize>,
    ) {
        self.repeated.extend(&attempt.chooser.repeated);
        let obligation = attempt.obligation();
        match failure {
            Failure::Spent => {
                let task = Task::Attempt(attempt, lemmas);
                self.turns.push_back(Turn { share: share.saturating_mul(GROWTH), task });
            }
            Failure::Deep => {}
            Failure::Open | Failure::Refused(Refusal::TooLarge) => {
                // `least` forgets much, so another strategy may close what it leaves.
                if failure == Failure::Open && !attempt.chooser.strategy.inducts {
                    self.turns.retain(|turn| !matches!(&turn.task, Task::Attempt(it, _) if Rc::ptr_eq(&it.obligation(), &obligation)));
                }
                if self.obligation.as_ref().is_some_and(|it| Rc::ptr_eq(it, &obligation)) {
                    self.failure = failure;
                }
            }
            Failure::Refused(_) => {
                (self.turns, self.failure, self.stated) = (VecDeque::new(), failure, None);
            }
        }
        if let (Some(question), Some(stated), None) =
            (&self.obligation, self.stated, &self.induction)
            && (stated > 0 || !self.repeated.is_empty())
        {
            self.induction = Some(Induction::new(Rc::clone(question), stated, &self.repeated));
            self.turns.insert(
                self.turns.len().min(1),
                Turn { share: FIRST_INDUCTION, task: Task::Induction },
            );
        }
    }

    /// Looks for lemmas. The question is tried with new ones at once.
    fn induct(&mut self, share: usize, allowed: usize) {
        let (Some(induction), before) = (&mut self.induction, self.spent) else { return };
        let task = Task::Induction;
        match induction.advance(&mut self.spent, before + allowed, self.observer) {
            Progress::Ended => {}
            Progress::Paused if allowed < share => self.turns.push_front(Turn { share, task }),
            Progress::Paused => {
                self.turns.push_back(Turn { share: share.saturating_mul(GROWTH), task })
            }
            Progress::Lemmas(obligation, lemmas) => {
                let mut next = turns(obligation, &WITH_LEMMAS, &lemmas).unwrap_or_default();
                next.insert(next.len() / WITH_LEMMAS.len(), Turn { share, task });
                next.into_iter().rev().for_each(|turn| self.turns.push_front(turn));
            }
        }
    }

    pub fn spent(&self) -> usize {
        self.spent
    }

    /// An attack with the fewest runs, if one is found within this `effort`.
    pub fn smallest_attack<A>(
        &self,
        effort: usize,
        as_attack: impl Fn(&Case) -> Option<A>,
    ) -> Option<A> {
        let looks_ahead = self.obligation.as_ref()?.basis.protocol.is_equational();
        let strategy = Strategy { most_runs: 24, looks_ahead, ..QUICK };
        let (question, observer) = (self.obligation.as_ref()?, self.observer);
        Work::Proving.time(observer, || {
            attempt::smallest_attack(question, (strategy, effort), observer, as_attack)
        })
    }
}

fn check(
    question: Obligation,
    proof: &Proof,
    observer: &dyn Observer,
) -> Result<Accepted, Refusal> {
    let check = || kernel::check(question, proof, &mut |_, _, _, _| Ok(()));
    Work::Checking.time(observer, check).map_err(|it| it.refusal)
}

/// Whether `proof`, or another that is not much longer, answers a question that assumes less.
pub fn proves_too(question: Obligation, proof: &Proof, observer: &dyn Observer) -> bool {
    let effort = proof.lines.len() * EFFORT_PER_LINE;
    let resumed = || {
        if !proof.lemmas.is_empty() {
            return check(question.clone(), proof, observer).map_err(|_| Failure::Spent);
        }
        let mut tighter = question.clone();
        tighter.tighten(proof)?;
        let follow = || Attempt::following(Rc::new(tighter), FIRST, &proof.lines);
        let mut attempt = Work::Checking.time(observer, follow)?;
        attempt.chooser.effort = effort.min(FIRST_TURN);
        Ok(attempt.advance(observer)?.finish()?)
    };
    // `least` and a tighter agreement can each leave a case open that is no attack.
    let is_exact = proof.also_agree.is_empty()
        && proof.also_share.is_empty()
        && !proof.lines.iter().any(|line| repeats::is_induction(&line.0));
    match Work::Proving.time(observer, resumed) {
        Ok(_) => true,
        Err(Failure::Open) if is_exact => false,
        Err(_) => {
            let outcome = Prover::new(Ok(question), None, observer).advance(effort, |_| None::<()>);
            matches!(outcome, Outcome::Proof(_))
        }
    }
}

fn turns<'a>(
    obligation: Rc<Obligation<'a>>,
    strategies: &[Strategy],
    lemmas: &[usize],
) -> Result<Vec<Turn<'a>>, Refusal> {
    let mut obligations = vec![obligation.clone()];
    for tightening in tightenings(&obligation) {
        let mut tighter = Obligation::clone(&obligation);
        tighter.tighten(&tightening)?;
        obligations.push(Rc::new(tighter));
    }
    // The first strategy finds nine proofs in ten.
    let every = |(place, &strategy)| {
        let share = if place == 0 && lemmas.is_empty() { 2 * FIRST_TURN } else { FIRST_TURN };
        obligations.iter().map(move |obligation| {
            let attempt = Box::new(Attempt::new(Rc::clone(obligation), strategy));
            Turn { share, task: Task::Attempt(attempt, lemmas.to_vec()) }
        })
    };
    Ok(strategies.iter().enumerate().flat_map(every).collect())
}

/// What else a claimant and its partner might agree on, that no other claimant has.
fn tightenings(obligation: &Obligation) -> Vec<Proof> {
    let (Conclusion::Property(Property::Agree { partner, on, injective: true }), Some(premises)) =
        (&obligation.conclusion, &obligation.basis.premises)
    else {
        return Vec::new();
    };
    let [claiming, partner] =
        [premises.role, *partner].map(|it| obligation.basis.protocol.role(it));
    let own = claiming.assumptions.iter().map(|it| it.assumption).chain(premises.assumed.clone());
    let own = own.filter(|it| it.start_in(&claiming.uses()[..premises.length]).is_some());
    let fresh: Vec<Var> = own.filter_map(|it| it.term.uninverted().var()).collect();
    if on.iter().any(|pair| pair.0.var().is_some_and(|var| fresh.contains(&var))) {
        return Vec::new();
    }
    let pairs = fresh.iter().flat_map(|&mine| partner.params.iter().map(move |&it| (mine, it)));
    let mut pairs: Vec<_> =
        pairs.filter(|(mine, theirs)| theirs.sort().admits(mine.term())).collect();
    pairs.sort_by_key(|(mine, theirs)| mine.name() != theirs.name());
    let agree = |(mine, theirs): (Var, Var)| Proof {
        also_agree: vec![(mine.number(), theirs.number())],
        ..Proof::default()
    };
    let mut found: Vec<Proof> = pairs.into_iter().map(agree).collect();
    // With a counter, it is a whole message that the claimant accepts only once. With equations, a
    // partner often has the fresh value only inside one.
    let is_equational = obligation.basis.protocol.is_equational();
    if is_equational || !obligation.lemmas.is_empty() {
        let sealed = |role: &'_ Role, length: usize, is_received: bool| -> Vec<_> {
            let events =
                role.trace[..length].iter().enumerate().filter(|it| it.1.is_recv() == is_received);
            let all = events.flat_map(|(event, it)| {
                parts(it.message)
                    .into_iter()
                    .enumerate()
                    .map(move |(part, it)| (Place { event, part }, it.term))
            });
            let is_sealed = |term: Term| {
                term.encryption_key().is_some() || is_equational && term.sort() == Sort::Mesg
            };
            all.filter(|&(_, term)| is_sealed(term)).collect()
        };
        for (mine, received) in sealed(claiming, premises.length, true) {
            let sent = sealed(partner, partner.length(), false).into_iter();
            let alike = sent.filter(|(_, sent)| {
                (is_equational || sent.op() == received.op()) && sent.may_unify(received)
            });
            found.extend(
                alike.map(|(theirs, _)| Proof {
                    also_share: vec![(mine, theirs)],
                    ..Proof::default()
                }),
            );
        }
    }
    found
}

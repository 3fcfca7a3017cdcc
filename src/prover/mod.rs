//! Finds proofs for the kernel. Nothing here is trusted: a fault can only lose a proof.
//!
//! The shape search thins and generalizes, for which there is no short argument. So a proof is a
//! second search, backward from what the adversary must know, in the kernel's own steps. A case in
//! which no step is left to take is usually an attack.
//!
//! It is complete for no theory: it can give up, and its failure means nothing.

mod attempt;
mod choice;
mod forecast;
mod moves;
mod ordering;
mod repeats;
mod witness;

use std::collections::VecDeque;
use std::rc::Rc;

pub use choice::Failure;

use self::attempt::Attempt;
use self::choice::Strategy;
use crate::algebra::Var;
use crate::kernel::{Accepted, Case, Conclusion, Obligation, Refusal};
use crate::model::Property;

const QUICK: Strategy = Strategy {
    most_runs: 10,
    patience: 8,
    looks_ahead: false,
    inducts: false,
    secrets_first: false,
    shuffle: 0,
};
const CAREFUL: Strategy = Strategy { most_runs: 14, looks_ahead: true, inducts: true, ..QUICK };
const STRATEGIES: [Strategy; 7] = [
    QUICK,
    Strategy { most_runs: 14, inducts: true, secrets_first: true, ..QUICK },
    CAREFUL,
    Strategy { most_runs: 14, patience: 1, inducts: true, ..QUICK },
    Strategy { most_runs: 24, patience: 1_000, inducts: false, ..CAREFUL },
    Strategy { most_runs: 14, inducts: true, shuffle: 1, ..QUICK },
    Strategy { most_runs: 14, inducts: true, shuffle: 2, ..QUICK },
];
/// The strategies take turns. Each gets this many cases at first, and this many times more each round.
const FIRST_TURN: usize = 1_000;
const GROWTH: usize = 6;

pub enum Outcome<A> {
    Proof(Accepted),
    Attack(A),
    Neither(Failure),
}

/// The search for one proof. It can be stopped, and goes on later from where it was.
pub struct Prover<'a> {
    obligation: Option<Rc<Obligation<'a>>>,
    turns: VecDeque<Turn<'a>>,
    is_stopped: Box<dyn Fn() -> bool + 'a>,
    /// How many cases it has looked at.
    spent: usize,
    /// Why there is no proof, if no turn that is left finds one.
    failure: Failure,
}

struct Turn<'a> {
    /// Which tightening of the obligation this is for. The first is none.
    number: usize,
    attempt: Attempt<'a>,
    share: usize,
}

impl<'a> Prover<'a> {
    pub fn new(posed: Result<Obligation<'a>, Refusal>, is_stopped: impl Fn() -> bool + 'a) -> Self {
        let posed = posed.map(Rc::new);
        let (turns, failure) = match posed.clone().and_then(turns) {
            Ok(turns) => (turns, Failure::Deep),
            Err(refusal) => (VecDeque::new(), refusal.into()),
        };
        Prover {
            obligation: posed.ok(),
            turns,
            is_stopped: Box::new(is_stopped),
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
        while let Some(mut turn) = self.turns.pop_front() {
            let allowed = turn.share.min(effort.saturating_sub(self.spent));
            if allowed == 0 || (self.is_stopped)() {
                self.turns.push_front(turn);
                return Outcome::Neither(Failure::Spent);
            }
            turn.attempt.chooser.effort = allowed;
            let outcome = turn.attempt.advance(&*self.is_stopped);
            self.spent += allowed - turn.attempt.chooser.effort;
            match outcome {
                Ok(accepted) => return Outcome::Proof(accepted),
                Err(Failure::Spent) => {
                    self.turns.push_back(Turn { share: turn.share.saturating_mul(GROWTH), ..turn });
                }
                Err(Failure::Deep) => {}
                Err(failure @ (Failure::Open | Failure::Refused(Refusal::TooLarge))) => {
                    if failure == Failure::Open {
                        if let Some(attack) = turn.attempt.case().and_then(&as_attack) {
                            return Outcome::Attack(attack);
                        }
                        // An induction forgets much, so another strategy may close what it leaves.
                        let is_final = !turn.attempt.chooser.strategy.inducts;
                        self.turns.retain(|other| other.number != turn.number || !is_final);
                    }
                    if turn.number == 0 {
                        self.failure = failure;
                    }
                }
                Err(failure) => (self.turns, self.failure) = (VecDeque::new(), failure),
            }
        }
        Outcome::Neither(self.failure.clone())
    }

    /// An attack with the fewest runs, if one is found within this `effort`.
    pub fn smallest_attack<A>(
        &self,
        effort: usize,
        as_attack: impl Fn(&Case) -> Option<A>,
    ) -> Option<A> {
        let strategy = Strategy { most_runs: 24, ..QUICK };
        attempt::smallest_attack(
            self.obligation.as_ref()?,
            (strategy, effort),
            &*self.is_stopped,
            as_attack,
        )
    }
}

fn turns(obligation: Rc<Obligation>) -> Result<VecDeque<Turn>, Refusal> {
    let mut obligations = vec![obligation.clone()];
    for pair in tightenings(&obligation) {
        let mut tighter = Obligation::clone(&obligation);
        tighter.tighten(&[pair])?;
        obligations.push(Rc::new(tighter));
    }
    let every = |strategy| {
        obligations.iter().enumerate().map(move |(number, obligation)| Turn {
            number,
            attempt: Attempt::new(Rc::clone(obligation), strategy),
            share: FIRST_TURN,
        })
    };
    Ok(STRATEGIES.into_iter().flat_map(every).collect())
}

/// What else a claimant and its partner might agree on, that no other claimant has.
fn tightenings(obligation: &Obligation) -> Vec<(usize, usize)> {
    let (Conclusion::Property(Property::Agree { partner, on, injective: true }), Some(premises)) =
        (&obligation.conclusion, &obligation.basis.premises)
    else {
        return Vec::new();
    };
    let [claiming, partner] =
        [premises.role, *partner].map(|it| obligation.basis.protocol.role(it));
    let own = claiming.assumptions.iter().map(|it| it.assumption).chain(premises.assumed.clone());
    let own = own.filter(|it| it.start_in(&claiming.trace[..premises.length]).is_some());
    let fresh: Vec<Var> = own.filter_map(|it| it.term.uninverted().var()).collect();
    if on.iter().any(|pair| fresh.contains(&pair.0)) {
        return Vec::new();
    }
    let pairs = fresh.iter().flat_map(|&mine| partner.params.iter().map(move |&it| (mine, it)));
    let mut pairs: Vec<_> =
        pairs.filter(|(mine, theirs)| theirs.sort().admits(mine.term())).collect();
    pairs.sort_by_key(|(mine, theirs)| mine.name() != theirs.name());
    pairs.into_iter().map(|(mine, theirs)| (mine.number(), theirs.number())).collect()
}

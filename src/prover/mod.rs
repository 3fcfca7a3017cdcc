//! Finds proofs for the kernel. Nothing here is trusted: a fault can only lose a proof.
//!
//! The shape search thins and generalizes, for which there is no short argument. So a proof is a
//! second search, backward from what the adversary must know, in the kernel's own steps.

mod attempt;
mod forecast;
mod moves;
mod ordering;
mod repeats;
mod witness;

use std::collections::VecDeque;

pub use attempt::Failure;

use self::attempt::Strategy;
use crate::algebra::Var;
use crate::kernel::{Accepted, Conclusion, Obligation, Refusal};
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

/// `pose` gives the question anew. `effort` is the most cases to look at.
pub fn prove<'a>(
    pose: &dyn Fn() -> Result<Obligation<'a>, Refusal>,
    mut effort: usize,
    is_stopped: &dyn Fn() -> bool,
) -> Result<Accepted, Failure> {
    let mut questions = vec![pose()?];
    for pair in tightenings(&questions[0]) {
        let mut tighter = pose()?;
        tighter.tighten(&[pair])?;
        questions.push(tighter);
    }
    let every = |strategy| (0..questions.len()).map(move |number| (number, strategy, FIRST_TURN));
    let mut turns: VecDeque<_> = STRATEGIES.into_iter().flat_map(every).collect();
    let mut failure = Failure::Deep;
    while let Some((number, strategy, share)) = turns.pop_front() {
        if effort == 0 || is_stopped() {
            return Err(Failure::Spent);
        }
        let mut left = share.min(effort);
        effort -= left;
        let outcome = attempt::run(&questions[number], strategy, &mut left, is_stopped);
        effort += left;
        match outcome {
            Err(Failure::Spent) => {
                turns.push_back((number, strategy, share.saturating_mul(GROWTH)))
            }
            Err(Failure::Deep) => {}
            Err(it @ (Failure::Open(_) | Failure::Refused(Refusal::TooLarge))) => {
                // An induction forgets much, so another strategy may close what it leaves open.
                let is_final = matches!(it, Failure::Open(_)) && !strategy.inducts;
                turns.retain(|turn| turn.0 != number || !is_final);
                failure = if number == 0 { it } else { failure };
            }
            _ => return outcome,
        }
    }
    Err(failure)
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

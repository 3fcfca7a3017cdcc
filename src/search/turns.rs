//! Searches by several tactics take turns, until one of them ends well.
//!
//! Turns are counted in steps of work, so the outcome depends on neither time nor threads.

use super::frontier::Frontier;
use super::tactic::{Jump, Tactic};
use super::{Derivation, Limit, Searcher};

/// Is asked after each round of turns whether the question has been answered without the search. It is
/// told how much work each search may have done.
pub type Pause<'a> = &'a dyn Fn(usize) -> bool;

/// The work that a search may have done after its first turn. Each later turn doubles that.
const FIRST_TURN: usize = 512;
/// The same, where the caller may get its answer elsewhere. A search that does not end so soon
/// seldom ends at all.
const BRIEF_TURN: usize = 256;
/// There, the first search pauses once even before that. A proof is wanted anyway, and may be short.
const FIRST_PAUSE: usize = 32;
/// The head start of the stated order, where the order decides which shapes are listed.
const HEAD_START: usize = 32;

pub(super) fn run(searcher: &Searcher, pause: Option<Pause>) -> Derivation {
    let stated = Tactic::stated(searcher.context.settings);
    let tactics = match searcher.context.settings.depth {
        // What lies within a depth depends on the order, so that is the user's to choose.
        Some(_) => vec![stated],
        None => vec![stated.cautious(), stated, stated.contrary()],
    };
    if searcher.aim.settled.is_some() && searcher.aim.enough.is_none() {
        let mut runner = Frontier::begin(searcher, stated);
        runner.advance(HEAD_START);
        if runner.has_won() {
            return runner.end();
        }
    }
    let mut runners: Vec<Option<Frontier>> = tactics.iter().map(|_| None).collect();
    if let Some(is_answered) = pause {
        let mut runner = Frontier::begin(searcher, tactics[0]);
        runner.advance(FIRST_PAUSE);
        if !runner.has_ended && !runner.has_won() && is_answered(FIRST_PAUSE) {
            runner.cut_off(Limit::Steps(FIRST_PAUSE));
            return runner.end();
        }
        runners[0] = Some(runner);
    }
    let mut room = if pause.is_some() { BRIEF_TURN } else { FIRST_TURN };
    loop {
        for (position, &tactic) in tactics.iter().enumerate() {
            // Until a test goes ahead of its turn, the first search is the second too.
            let is_apart = position != 1 || runners[0].as_ref().is_some_and(Frontier::has_jumped);
            if !is_apart || searcher.context.halted() && position > 0 {
                continue;
            }
            let runner = runners[position].get_or_insert_with(|| Frontier::begin(searcher, tactic));
            if !is_out(runner) {
                runner.advance(room);
            }
            if let Some(winner) = runners[position].take_if(|it| it.has_won()) {
                return winner.end();
            }
        }
        if searcher.context.halted() || runners.iter().flatten().all(is_out) {
            break;
        }
        if pause.is_some_and(|is_answered| is_answered(room)) {
            for runner in runners.iter_mut().flatten().filter(|runner| !runner.has_ended) {
                runner.cut_off(Limit::Steps(room));
            }
            break;
        }
        room = room.saturating_mul(2);
    }
    let finishers =
        runners.into_iter().flatten().filter(|it| it.has_ended || it.searcher.check().is_err());
    let best = finishers.max_by_key(|it| (merit(it), it.tactic.jump != Jump::Cheaper));
    best.expect("the search in the stated order goes on to its end").end()
}

/// Whether a search has ended, or is not worth another turn. Only the stated order is always
/// followed to the end, and a search that must find all shapes is of no use once a branch is cut.
fn is_out(runner: &Frontier) -> bool {
    let (aim, limit) = (runner.searcher.aim, runner.searcher.context.settings.limit);
    let allowance = match runner.tactic.jump {
        Jump::Cheaper => limit / 2,
        _ if runner.has_jumped() => limit,
        _ => return runner.has_ended,
    };
    runner.has_ended
        || runner.work() > allowance.max(FIRST_TURN)
        || aim.enough.is_none() && runner.derivation.limit().is_some()
}

/// How much an unfinished search tells.
fn merit(runner: &Frontier) -> Option<usize> {
    match runner.searcher.aim.enough {
        Some(_) => runner.exhausted_runs(),
        None => Some(runner.derivation.shapes().count()),
    }
}

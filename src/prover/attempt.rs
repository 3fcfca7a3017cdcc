//! The two orders in which the prover takes up cases: depth first for a proof, which must close
//! them all, and smallest first for an attack.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::choice::{Chooser, Failure, Position};
use super::equations::size;
use super::observer::Observer;
use super::strategy::Strategy;
use crate::kernel::{Case, Checker, Line, Obligation, Refusal, Step, TriedStep};

/// One attempt at a proof.
pub struct Attempt<'a> {
    obligation: Rc<Obligation<'a>>,
    pub chooser: Chooser<'a>,
    /// Made at its first turn, which most attempts never get.
    checker: Option<Checker<'a>>,
    /// For each depth of the present branch, the number of decisions that lead to a case there.
    marks: Vec<usize>,
}

impl<'a> Attempt<'a> {
    pub fn new(obligation: Rc<Obligation<'a>>, strategy: Strategy) -> Self {
        let chooser = Chooser::new(Rc::clone(&obligation), strategy);
        Attempt { obligation, chooser, checker: None, marks: vec![0] }
    }

    pub fn obligation(&self) -> Rc<Obligation<'a>> {
        Rc::clone(&self.obligation)
    }

    /// The case at which it stopped.
    pub fn case(&self) -> Option<&Case> {
        Some(self.checker.as_ref()?.current()?.0)
    }

    /// One that has taken the steps of another proof, for as long as they have the same cases.
    pub fn following(
        obligation: Rc<Obligation<'a>>,
        strategy: Strategy,
        lines: &[Line],
    ) -> Result<Self, Refusal> {
        let mut checker = Checker::new(Obligation::clone(&obligation))?;
        for Line(step, cases) in lines {
            match checker.attempt(step.clone()) {
                Ok(tried) if tried.split().open.len() == *cases => checker.take(tried)?,
                _ => break,
            }
        }
        let marks = vec![0; checker.current().map_or(0, |(_, depth)| depth) + 1];
        Ok(Attempt { checker: Some(checker), marks, ..Attempt::new(obligation, strategy) })
    }

    /// Goes on for as long as the chooser has effort left. Gives the checker once no case is open.
    pub fn advance(&mut self, observer: &dyn Observer) -> Result<&Checker<'a>, Failure> {
        let Attempt { obligation, chooser, checker, marks } = self;
        let checker = match checker {
            Some(checker) => checker,
            None => checker.insert(Checker::new(Obligation::clone(obligation))?),
        };
        while let Some((case, depth)) = checker.current() {
            marks.truncate(depth + 1);
            chooser.decisions.truncate(marks[depth]);
            chooser.closings.enter(depth);
            let try_step = &|step| checker.attempt(step);
            let tried = chooser.choose(Position { case, depth, try_step, observer })?;
            marks.push(chooser.decisions.len());
            checker.take(tried)?;
        }
        Ok(checker)
    }
}

/// The first open case that is taken `as_attack`. Those with the fewest runs come first, so that no
/// loop hides it, and of those the ones that equate the fewest of a run's values.
pub fn smallest_attack<A>(
    obligation: &Rc<Obligation>,
    (strategy, effort): (Strategy, usize),
    observer: &dyn Observer,
    as_attack: impl Fn(&Case) -> Option<A>,
) -> Option<A> {
    let mut chooser = Chooser::new(Rc::clone(obligation), strategy);
    chooser.effort = effort;
    let (mut waiting, mut numbers) = (BTreeMap::new(), 0..);
    let (mut cases, mut depth) = (obligation.cases().ok()?.open, 0);
    loop {
        for case in cases {
            let distinct = |values: &[_]| FxHashSet::from_iter(values).len();
            let runs = case.given.runs.iter();
            let equated: usize = runs.map(|run| run.values.len() - distinct(&run.values)).sum();
            let rank = (size(&case), equated, Reverse(depth), numbers.next());
            waiting.insert(rank, (case, chooser.decisions.clone()));
        }
        let ((_, _, Reverse(reached), _), (case, decisions)) = waiting.pop_first()?;
        (chooser.decisions, depth) = (decisions, reached + 1);
        let try_step = &|step| TriedStep::aside(obligation, &case, step);
        cases = match chooser.choose(Position { case: &case, depth: reached, try_step, observer }) {
            Ok(tried) => tried.split().open.clone(),
            Err(Failure::Spent) => return None,
            Err(Failure::Open) => match as_attack(&case) {
                Some(attack) => return Some(attack),
                None => with_runs_made_one(obligation, &case),
            },
            Err(Failure::Deep | Failure::Refused(_)) => Vec::new(),
        };
    }
}

/// A replay is an attack only where two claimants have one partner, which no step need have shown.
fn with_runs_made_one(obligation: &Obligation, case: &Case) -> Vec<Case> {
    let runs = &case.given.runs;
    let pairs = (0..runs.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
    let alike = pairs
        .filter(|&(a, b)| case.given.must_be_impossible && !case.are_apart(&runs[a], &runs[b]));
    let cases = alike.filter_map(|(a, b)| obligation.split(case, &Step::Compare(a, b)).ok());
    cases.flat_map(|split| split.open).filter(|it| it.given.runs.len() < runs.len()).collect()
}

//! The one way to an accepted proof: take steps until no case of the question is open.

use std::rc::Rc;

use super::case::{Case, Split};
use super::proof::{Checked, Line, Proof, Refusal, Step};
use super::question::Question;

/// The most steps on one branch, the most in all, and the most cases that may wait at one time.
const MAX_DEPTH: usize = 500;
const MAX_STEPS: usize = 200_000;
const MAX_WAITING: usize = 5_000;

pub struct Checker<'a> {
    question: &'a Question<'a>,
    /// Each with the number of steps that led to it. The next to be closed is last.
    waiting: Vec<(Case, usize)>,
    lines: Vec<Line>,
    /// Stands for the present case, and is replaced at each step.
    turn: Rc<()>,
}

/// A step with the cases that the kernel gave it. A prover can look at several, and take one.
pub struct Trial {
    step: Step,
    split: Split,
    turn: Rc<()>,
}

impl Trial {
    pub fn split(&self) -> &Split {
        &self.split
    }
}

/// A proof that left no case open. Only a `Checker` makes one.
pub struct Accepted(Proof);

impl Accepted {
    pub fn proof(&self) -> &Proof {
        &self.0
    }
}

/// Where a proof fails. Its steps count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("at step {line}, {refusal}")]
pub struct Rejection {
    pub line: usize,
    pub refusal: Refusal,
}

impl<'a> Checker<'a> {
    pub fn new(question: &'a Question<'a>) -> Checked<Self> {
        let waiting = question.cases()?.open.into_iter().rev().map(|case| (case, 0)).collect();
        Ok(Checker { question, waiting, lines: Vec::new(), turn: Rc::default() })
    }

    /// The case that the next step is about, with its depth.
    pub fn current(&self) -> Option<(&Case, usize)> {
        self.waiting.last().map(|(case, depth)| (case, *depth))
    }

    pub fn attempt(&self, step: Step) -> Checked<Trial> {
        let split = self.question.split(self.current().ok_or(Refusal::Surplus)?.0, &step)?;
        Ok(Trial { step, split, turn: Rc::clone(&self.turn) })
    }

    pub fn take(&mut self, Trial { step, split, turn }: Trial) -> Checked<()> {
        if !Rc::ptr_eq(&turn, &std::mem::take(&mut self.turn)) {
            return Err(Refusal::Inapplicable);
        }
        let (_, depth) = self.waiting.pop().ok_or(Refusal::Surplus)?;
        self.lines.push(Line(step, split.open.len()));
        self.waiting.extend(split.open.into_iter().rev().map(|case| (case, depth + 1)));
        match depth < MAX_DEPTH
            && self.lines.len() <= MAX_STEPS
            && self.waiting.len() <= MAX_WAITING
        {
            true => Ok(()),
            false => Err(Refusal::TooLarge),
        }
    }

    pub fn finish(self) -> Checked<Accepted> {
        let proof = Proof { also_agree: self.question.also_agree().to_vec(), lines: self.lines };
        if self.waiting.is_empty() { Ok(Accepted(proof)) } else { Err(Refusal::Unproved) }
    }
}

/// Checks a proof that was made elsewhere. `watch` sees each step, and can only stop the check.
pub fn check(
    mut question: Question,
    proof: &Proof,
    watch: &mut dyn FnMut(&Question, &Case, &Step, &Split) -> Checked<()>,
) -> Result<Accepted, Rejection> {
    let at = |line| move |refusal| Rejection { line, refusal };
    question.tighten(&proof.also_agree).map_err(at(0))?;
    let mut checker = Checker::new(&question).map_err(at(0))?;
    if proof.lines.len() > MAX_STEPS {
        return Err(at(MAX_STEPS + 1)(Refusal::TooLarge));
    }
    for (&Line(ref step, proved), line) in proof.lines.iter().zip(1..) {
        let trial = checker.attempt(step.clone()).map_err(at(line))?;
        let listed = trial.split.open.len();
        if listed != proved {
            return Err(at(line)(Refusal::Cases { listed, proved }));
        }
        let watched = checker.current().map(|(case, _)| watch(&question, case, step, &trial.split));
        watched.transpose().and_then(|_| checker.take(trial)).map_err(at(line))?;
    }
    checker.finish().map_err(at(proof.lines.len() + 1))
}

//! Finding out which guessed and stated lemmas can be proved.
//!
//! Those of one kind are tried together, each with all as hypotheses. One that fails is dropped, and
//! the proofs that used it are made again, until what is left stands (Flanagan and Leino's Houdini).

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

use super::attempt::Attempt;
use super::choice::Failure;
use super::invariants::Guesses;
use super::observer::Observer;
use super::strategy::{CAREFUL, QUICK, Strategy};
use crate::algebra::Symbol;
use crate::kernel::{Lemma, Line, Obligation, Statement, Step};
use crate::model::{RoleId, Sentence};

/// The cases that each strategy may look at for a guess, and for what the analyst has stated.
const EFFORT_FOR_GUESS: usize = 1_200;
const EFFORT_FOR_STATED: usize = 5_000;
/// The most guesses of one kind.
const MOST_GUESSES: usize = 60;
/// An induction goes one step back, so a proof that needs many more runs than its lemma is lost.
const STRATEGIES: [Strategy; 2] =
    [Strategy { most_runs: 8, ..QUICK }, Strategy { most_runs: 9, patience: 2, ..CAREFUL }];

struct Candidate {
    says: Statement,
    lemma: (Symbol, Sentence),
    /// Its steps. They number a lemma by its place among all candidates, after the other laws.
    lines: Option<Vec<Line>>,
}

pub struct Induction<'a> {
    question: Rc<Obligation<'a>>,
    candidates: Vec<Candidate>,
    /// The groups that are proved, in order.
    proved: Vec<Vec<usize>>,
    /// What is left of the group that is being tried.
    group: Vec<usize>,
    /// The groups to come. After an empty one, the question is tried with what has been proved.
    agenda: VecDeque<Vec<Statement>>,
    /// How many groups were proved when the question was last tried.
    offered: usize,
}

pub enum Progress<'a> {
    /// The question, with these candidates as its lemmas.
    Lemmas(Rc<Obligation<'a>>, Vec<usize>),
    Paused,
    Ended,
}

impl<'a> Induction<'a> {
    /// The first `stated` lemmas of the protocol may be used.
    pub fn new(question: Rc<Obligation<'a>>, stated: usize, repeated: &[RoleId]) -> Self {
        let guesses = Guesses::new(&question, repeated);
        let own = (0..stated).map(Statement::Deflemma).chain([Statement::Goal]);
        let own: Vec<_> = own.map(|it| vec![it]).chain([Vec::new()]).collect();
        let agenda = [
            own.clone(),
            vec![
                guesses.secrets(false),
                Vec::new(),
                guesses.first_stores(false),
                guesses.relations(),
                guesses.identities(),
            ],
            own.clone(),
            vec![
                guesses.secrets(false),
                guesses.secrets(true),
                guesses.first_stores(true),
                Vec::new(),
            ],
            vec![guesses.progress(), guesses.linearity(), Vec::new()],
            own,
        ];
        let agenda = agenda.concat().into();
        Induction {
            question,
            candidates: Vec::new(),
            proved: Vec::new(),
            group: Vec::new(),
            agenda,
            offered: 0,
        }
    }

    /// Goes on until there are new lemmas to try the question with, or it has `spent` that `effort`.
    pub fn advance(
        &mut self,
        spent: &mut usize,
        effort: usize,
        observer: &dyn Observer,
    ) -> Progress<'a> {
        while *spent < effort && !observer.is_stopped() {
            if let Some(member) =
                self.group.iter().position(|&it| self.candidates[it].lines.is_none())
            {
                self.try_member(member, spent, observer);
                continue;
            }
            self.proved.extend(Some(std::mem::take(&mut self.group)).filter(|it| !it.is_empty()));
            match self.agenda.pop_front() {
                None => return Progress::Ended,
                Some(group) if group.is_empty() && self.offered < self.proved.len() => {
                    self.offered = self.proved.len();
                    let lemmas = self.proved.concat();
                    return Progress::Lemmas(
                        Rc::new(self.question.assuming(&self.sentences(&lemmas))),
                        lemmas,
                    );
                }
                Some(group) => self.begin(group),
            }
        }
        Progress::Paused
    }

    fn begin(&mut self, group: Vec<Statement>) {
        for says in group {
            let mut known = self.proved.iter().flatten().chain(&self.group);
            if self.group.len() < MOST_GUESSES
                && !known.any(|&it| self.candidates[it].says == says)
                && !self
                    .proved
                    .iter()
                    .flatten()
                    .any(|&it| is_special_case(&says, &self.candidates[it].says))
                && let Ok(lemma) = self.question.lemma(&says)
            {
                self.group.push(self.candidates.len());
                self.candidates.push(Candidate { says, lemma, lines: None });
            }
        }
    }

    fn sentences(&self, lemmas: &[usize]) -> Vec<(Symbol, Sentence)> {
        lemmas.iter().map(|&it| self.candidates[it].lemma.clone()).collect()
    }

    fn try_member(&mut self, member: usize, spent: &mut usize, observer: &dyn Observer) {
        let (tried, proved) = (self.group[member], self.proved.concat());
        let given = self.question.assuming(&self.sentences(&proved));
        let obligation = Rc::new(given.of_lemma(&self.sentences(&self.group), member));
        let is_guess = matches!(self.candidates[tried].says, Statement::Invariant { .. });
        let effort = if is_guess { EFFORT_FOR_GUESS } else { EFFORT_FOR_STATED };
        let mut outcome = Err(Failure::Spent);
        for strategy in STRATEGIES {
            let mut attempt = Attempt::new(Rc::clone(&obligation), strategy);
            attempt.chooser.effort = effort;
            outcome = attempt.advance(observer).and_then(|checker| Ok(checker.lines()?));
            *spent += effort - attempt.chooser.effort;
            if !matches!(outcome, Err(Failure::Spent | Failure::Deep)) {
                break;
            }
        }
        let laws = [proved, self.group.clone()].concat();
        match outcome {
            Ok(lines) => {
                self.candidates[tried].lines = Some(self.renumbered(&lines, |it| laws[it]))
            }
            Err(_) => {
                self.group.remove(member);
                for &other in &self.group {
                    let is_lost = self.candidates[other]
                        .lines
                        .as_ref()
                        .is_some_and(|it| self.used_by(it).contains(&tried));
                    self.candidates[other].lines.take_if(|_| is_lost);
                }
            }
        }
    }

    fn used_by(&self, lines: &[Line]) -> Vec<usize> {
        let lemma = |line: &Line| match line.0 {
            Step::Apply { law, .. } => law.checked_sub(self.question.basis.laws.len()),
            _ => None,
        };
        lines.iter().filter_map(lemma).collect()
    }

    fn renumbered(&self, lines: &[Line], image: impl Fn(usize) -> usize) -> Vec<Line> {
        let (mut lines, first) = (lines.to_vec(), self.question.basis.laws.len());
        for line in &mut lines {
            if let Step::Apply { law, .. } = &mut line.0
                && *law >= first
            {
                *law = first + image(*law - first);
            }
        }
        lines
    }

    /// The lemmas that a proof uses, directly or not, and its `lines` with only those counted. The
    /// proof was made with these `offered`.
    pub fn assemble(&self, lines: &[Line], offered: &[usize]) -> (Vec<Vec<Lemma>>, Vec<Line>) {
        let lines = self.renumbered(lines, |it| offered[it]);
        let of = |lemma: usize| self.candidates[lemma].lines.as_deref().unwrap_or_default();
        let (mut used, mut waiting) = (BTreeSet::new(), self.used_by(&lines));
        while let Some(lemma) = waiting.pop() {
            if used.insert(lemma) {
                waiting.extend(self.used_by(of(lemma)));
            }
        }
        let rank = |lemma: usize| used.range(..lemma).count();
        let kept = |&it: &usize| Lemma {
            says: self.candidates[it].says.clone(),
            lines: self.renumbered(of(it), rank),
        };
        let groups = self
            .proved
            .iter()
            .map(|group| group.iter().filter(|it| used.contains(it)).map(kept).collect());
        (groups.filter(|group: &Vec<_>| !group.is_empty()).collect(), self.renumbered(&lines, rank))
    }
}

/// Whether `guess` says of some runs only what `general` says of all.
fn is_special_case(guess: &Statement, general: &Statement) -> bool {
    let (
        Statement::Invariant { given, cases },
        Statement::Invariant { given: less, cases: others },
    ) = (guess, general)
    else {
        return false;
    };
    given.runs.iter().any(|run| run.asked.is_some())
        && less.runs == given.runs[..1]
        && less.links.iter().all(|link| given.links.contains(link))
        && cases.iter().map(|it| &it.runs).eq(others.iter().map(|it| &it.runs))
}

//! The choice of a step for one case: the one that seems to leave the least to do.

use std::rc::Rc;

use super::closings::Closings;
use super::equations::{repetition, size};
use super::forecast::{CASE, Costs, Forecast, NEW_RUN, Sources};
use super::laws::{self, Breach};
use super::moves::{Move, Rank, forced, moves};
use super::observer::{Observer, Work};
use super::strategy::Strategy;
use super::witness::Finder;
use super::{ordering, repeats, sums};
use crate::algebra::{Term, mix};
use crate::kernel::{Case, Conclusion, Law, Obligation, Refusal, Step, TriedStep};
use crate::model::RoleId;

/// Why there is no proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// No step is left to take in some case.
    Open,
    /// A case has more runs, or a branch more steps, than the strategy allows.
    Deep,
    /// The allowance of effort is spent, or the analysis was stopped.
    Spent,
    Refused(Refusal),
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Failure::Refused(refusal)
    }
}

const MAX_DEPTH: usize = 400;
const MAX_GUESSES: usize = 8;
const REPEATED: usize = 3;
/// How often one branch may put the same run in focus.
const MAX_FOCUS: usize = 2;
/// A new schedule finds its senders anew, so it may have this many more runs. A loop would
/// take new schedules for ever, so only the first few count.
const RUNS_PER_FOCUS: usize = 3;
const MOST_FOCUSES: usize = 3;

/// What has been done on the way to a case.
#[derive(Clone, PartialEq)]
pub enum Decision {
    Applied(usize, Vec<Term>),
    Focused(Term),
    Guessed,
    /// A topic was put off, first at this depth.
    PutOff(Term, usize),
}

pub struct Chooser<'a> {
    obligation: Rc<Obligation<'a>>,
    pub strategy: Strategy,
    /// How many more cases may be looked at. A large one counts for several.
    pub effort: usize,
    may_lack_order: bool,
    sources: Sources,
    /// Those on the way to the present case.
    pub decisions: Vec<Decision>,
    /// The roles of which some case had so many runs that they seem to form a loop.
    pub repeated: Vec<RoleId>,
    pub closings: Closings,
}

/// The present case, and the means to try a step in it.
#[derive(Clone, Copy)]
pub struct Position<'a> {
    pub case: &'a Case,
    pub depth: usize,
    pub try_step: &'a dyn Fn(Step) -> Result<TriedStep, Refusal>,
    pub observer: &'a dyn Observer,
}

/// A step that is up for choice. The least is taken.
struct Candidate {
    cost: isize,
    tried: Result<TriedStep, Step>,
    decision: Option<Decision>,
    topic: Option<Term>,
}

impl<'a> Chooser<'a> {
    pub fn new(obligation: Rc<Obligation<'a>>, strategy: Strategy) -> Self {
        let (may_lack_order, (effort, sources, decisions)) =
            (ordering::can_arise(&obligation), Default::default());
        Chooser {
            obligation,
            strategy,
            effort,
            may_lack_order,
            sources,
            decisions,
            repeated: Vec::new(),
            closings: Closings::default(),
        }
    }

    fn try_step(&mut self, at: Position, step: Step) -> Result<TriedStep, Failure> {
        let tried = Work::Checking.time(at.observer, || (at.try_step)(step))?;
        let runs = at.case.given.runs.len();
        let cases = 1 + tried.split().open.len() + tried.split().closed.len();
        let shapes = match &self.obligation.conclusion {
            Conclusion::Sentence(sentence) => sentence.conclusions.len(),
            Conclusion::Property(_) => 0,
        };
        let cost = (cases + shapes / 4) * (1 + runs / 5);
        self.effort = self.effort.saturating_sub(cost);
        if self.effort == 0 || at.observer.is_stopped() { Err(Failure::Spent) } else { Ok(tried) }
    }

    pub fn choose(&mut self, at: Position) -> Result<TriedStep, Failure> {
        let Position { case, depth, .. } = at;
        let mut finder = Finder::new(&self.obligation, case);
        let (hints, undecided) = (finder.conclusion(), finder.undecided);
        if let Some(hints) = hints {
            return self.try_step(at, Step::Conclude(hints));
        }
        if depth == 0 && ordering::is_better_deferred(&self.obligation, case) {
            return self.try_step(at, Step::Defer);
        }
        if let Some(last) = case.given.runs.last()
            && !self.repeated.contains(&last.role)
            && case.given.runs.iter().filter(|run| run.role == last.role).count() >= REPEATED
        {
            self.repeated.push(last.role);
        }
        let guesses = self.decisions.iter().filter(|&it| *it == Decision::Guessed).count();
        let focuses = self.decisions.iter().filter(|it| matches!(it, Decision::Focused(_))).count();
        if depth > MAX_DEPTH + self.obligation.basis.laws.len()
            || guesses > MAX_GUESSES
            || repetition(case)
                > self.strategy.most_runs + RUNS_PER_FOCUS * focuses.min(MOST_FOCUSES)
        {
            return Err(Failure::Deep);
        }
        let induction = || {
            self.strategy
                .inducts
                .then(|| {
                    repeats::induction(&self.obligation, case)
                        .or_else(|| sums::induction(case, self.strategy.sums_first))
                })
                .flatten()
        };
        if let Some(step) =
            forced(&self.obligation, case).or_else(induction).or_else(|| self.ordering_step(case))
        {
            return self.try_step(at, step);
        }
        let obligation = Rc::clone(&self.obligation);
        let laws = laws::relevant(&obligation, case);
        if let Some(tried) = laws.iter().find_map(|some| self.plain_laws(at, some)) {
            return tried;
        }
        let mut laws = laws.concat();
        laws.sort_by_key(|&(number, _)| number);
        let mut best = self.best_law(at, &laws)?;
        let (all, costs) = (moves(&self.obligation, case, undecided), &mut Costs::default());
        for rank in [Rank::Pressing, Rank::Idle, Rank::Last, Rank::Guess] {
            for next in all.iter().filter(|it| it.rank == rank) {
                if best.as_ref().is_some_and(|best| best.cost <= self.enough()) {
                    break;
                }
                let candidate = self.candidate(at, next, costs)?;
                best = best.into_iter().chain([candidate]).min_by_key(|candidate| candidate.cost);
            }
            if best.is_some() {
                self.decisions.extend((rank == Rank::Guess).then_some(Decision::Guessed));
                break;
            }
        }
        let best = best.ok_or(Failure::Open)?;
        self.decisions.extend(best.decision);
        self.closings.take_up(best.topic);
        best.tried.or_else(|step| self.try_step(at, step))
    }

    /// A step that costs no more than this is taken at once.
    fn enough(&self) -> isize {
        ranked(if self.strategy.looks_ahead { CASE } else { 0 }, 0)
    }

    fn is_spent(&self, law: usize, values: &[Term]) -> bool {
        let mut decisions = self.decisions.iter();
        decisions.any(|it| matches!(it, Decision::Applied(number, old) if (*number, &old[..]) == (law, values)))
    }

    /// The step that applies those of the `laws` that only conclude facts and equations.
    fn plain_laws(
        &mut self,
        at: Position,
        laws: &[(usize, &Law)],
    ) -> Option<Result<TriedStep, Failure>> {
        let is_spent = &|law, values: &[Term]| self.is_spent(law, values);
        let found = laws::plain_breaches((&self.obligation, at.case), laws, is_spent);
        let step = match &found[..] {
            [] => return None,
            [only] => Step::Apply { law: only.law, hints: only.hints.clone() },
            all => Step::ApplyAll(all.iter().map(|it| (it.law, it.hints.clone())).collect()),
        };
        let applied = found.into_iter().map(|it| Decision::Applied(it.law, it.values));
        Some(self.try_step(at, step).inspect(|_| self.decisions.extend(applied)))
    }

    fn best_law(
        &mut self,
        at: Position,
        laws: &[(usize, &Law)],
    ) -> Result<Option<Candidate>, Failure> {
        let (case, obligation) = (at.case, Rc::clone(&self.obligation));
        let mut best: Option<Candidate> = None;
        for &law in laws.iter().filter(|&&law| !laws::is_plain(&obligation, law)) {
            let is_spent = &|law, values: &[Term]| self.is_spent(law, values);
            let Some(Breach { law, hints, values }) =
                laws::breaches((&obligation, case), law, is_spent, 1).pop()
            else {
                continue;
            };
            let tried = self.try_step(at, Step::Apply { law, hints })?;
            let cost = self.measure(case, &tried);
            let decision = Some(Decision::Applied(law, values));
            if cost <= CASE {
                return Ok(Some(Candidate {
                    cost: isize::MIN,
                    tried: Ok(tried),
                    decision,
                    topic: None,
                }));
            }
            let candidate =
                Candidate { cost: ranked(cost, 0), tried: Ok(tried), decision, topic: None };
            best = best.into_iter().chain([candidate]).min_by_key(|candidate| candidate.cost);
        }
        Ok(best)
    }

    fn candidate(
        &mut self,
        at: Position,
        next: &Move,
        costs: &mut Costs,
    ) -> Result<Candidate, Failure> {
        let Position { case, depth, .. } = at;
        let since = self.decisions.iter().find_map(|decision| match *decision {
            Decision::PutOff(topic, since) if topic == next.topic => Some(since),
            _ => None,
        });
        self.decisions.extend(since.is_none().then_some(Decision::PutOff(next.topic, depth)));
        // What the last step brought up is the likeliest to contradict it.
        let novelty = if since.is_none() { CASE / 2 } else { 0 };
        let credit = novelty
            + self.closings.credit(next.topic)
            + (depth - since.unwrap_or(depth)) * CASE / self.strategy.patience
            + (mix(next.topic.outline(), self.strategy.shuffle) >> 32) as usize % (4 * NEW_RUN)
                * usize::from(self.strategy.shuffle > 0);
        let (obligation, sources) = (&*self.obligation, &mut self.sources);
        let mut forecast = Forecast {
            obligation,
            case,
            sources,
            shuns_building: self.strategy.shuns_building,
            costs,
        };
        let mut cost = forecast.cost(&next.step, next.topic);
        // Most chains that are stuck in a variable end as soon as that has a value.
        let frees_chain = matches!(next.step, Step::Origin { .. })
            && case
                .chains()
                .any(|it| it.within.is_indeterminate() && next.topic.contains(it.within));
        if frees_chain {
            cost = cost.min(CASE - 2);
        }
        if self.strategy.secrets_first && next.topic.is_atom() {
            cost = cost.min(CASE - 1);
        }
        if self.strategy.sums_first
            && (next.topic.is_atom() || matches!(next.step, Step::Pivot { .. }))
        {
            cost = cost.min(CASE + 1);
        }
        if !self.strategy.looks_ahead || cost == 0 && matches!(next.step, Step::Learn(_)) {
            return Ok(Candidate {
                cost: ranked(cost, credit),
                tried: Err(next.step.clone()),
                decision: None,
                topic: Some(next.topic),
            });
        }
        let tried = self.try_step(at, next.step.clone())?;
        let measured = self.measure(case, &tried);
        Ok(Candidate {
            cost: ranked(if frees_chain { cost.min(measured) } else { measured }, credit),
            tried: Ok(tried),
            decision: None,
            topic: Some(next.topic),
        })
    }

    fn ordering_step(&mut self, case: &Case) -> Option<Step> {
        let step = self.may_lack_order.then(|| ordering::step(&self.obligation, case))??;
        if let Step::Focus(run) = step {
            let decision = Decision::Focused(case.given.runs[run].id);
            if self.decisions.iter().filter(|&it| *it == decision).count() >= MAX_FOCUS {
                return None;
            }
            self.decisions.push(decision);
        }
        Some(step)
    }

    /// What is left to do after a step.
    fn measure(&self, case: &Case, tried: &TriedStep) -> usize {
        let open = tried
            .split()
            .open
            .iter()
            .filter(|it| Finder::new(&self.obligation, it).conclusion().is_none());
        open.map(|it| if size(it) > size(case) { NEW_RUN } else { CASE }).sum()
    }
}

/// A step that does not branch comes before all that do, however long they have waited.
fn ranked(cost: usize, credit: usize) -> isize {
    if cost <= CASE { cost as isize - 1_000_000 } else { cost as isize - credit as isize }
}

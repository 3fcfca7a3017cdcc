//! What becomes of one skeleton: its cohort, its generalization, or nothing more.

use super::augmentation::augmentations_by_twins;
use super::authentication::{Tests, on_precursor};
use super::cohort::{Cohort, cohort};
use super::generalize::generalize;
use super::tactic::Tactic;
use super::weighing::Weighings;
use super::{Fate, Limit, Phase, Predicate, Searcher, Successor, Successors, Test, Vertex};
use crate::logic::RuleLimit;
use crate::model::Node;
use crate::skeleton::{Scene, Skeleton};

/// For each strand of the bound, a claim's skeleton may have this many listeners, leaks and reveals.
const ADDED_PER_RUN: usize = 4;
/// A key that is derived from its predecessor, which it uses several times, grows exponentially.
const MOST_SYMBOLS: usize = 10_000;

pub(super) struct Expansion {
    pub unrealized: Vec<Node>,
    pub test: Option<Test>,
    pub weighing: Weighings,
    pub outcome: Outcome,
}

pub(super) struct Outcome {
    pub fate: Fate,
    pub steps: Successors,
    /// Whether a further step led straight back to the same skeleton.
    pub returns: bool,
}

impl From<Fate> for Outcome {
    fn from(fate: Fate) -> Self {
        Outcome { fate, steps: Successors::default(), returns: false }
    }
}

impl Searcher<'_> {
    pub(super) fn expand(&self, vertex: &Vertex, tactic: Tactic, is_known: Predicate) -> Expansion {
        let skeleton = &vertex.skeleton;
        let (scene, unrealized) = self.phases.time(Phase::Tests, || {
            let scene = Scene::new(self.context, skeleton);
            let unrealized = scene.unrealized();
            (scene, unrealized)
        });
        let mut tests = Tests::new(self.context, &scene, &unrealized, tactic);
        let mut test = self.phases.time(Phase::Tests, || {
            let urgent = (!self.transmissions.have_exponents)
                .then(|| on_precursor(skeleton, &scene, &unrealized));
            urgent.flatten().filter(|test| !tests.must_wait(test)).or_else(|| tests.next())
        });
        // Where all shapes are wanted, a realized skeleton leads to one whatever it has.
        let is_settled = (test.is_some() || self.aim.enough.is_some())
            && self.aim.settled.is_some_and(|settled| settled(skeleton));
        let mut weighing = Weighings::default();
        let outcome = self.check().and_then(|()| match &mut test {
            _ if is_settled => Ok(Fate::Settled.into()),
            None => Ok(self.conclude(skeleton, unrealized.is_empty(), is_known)),
            Some(test) => {
                self.check_bound(skeleton)?;
                let solve = || self.solve_cheapest(&scene, test, tests, tactic.jump);
                let steps;
                (steps, weighing) = self.phases.time(Phase::Cohorts, solve);
                self.follow(vertex, steps)
            }
        });
        self.context.watch.monitor.count_skeleton();
        Expansion { unrealized, test, weighing, outcome: self.checked(outcome) }
    }

    /// A skeleton with no test to solve is a shape, or an instance of a more general one.
    fn conclude(&self, skeleton: &Skeleton, is_realized: bool, is_known: Predicate) -> Outcome {
        if !is_realized || self.aim.is_eager || self.context.settings.no_iso_check {
            return Fate::Shape.into();
        }
        match self.phases.time(Phase::Generalization, || generalize(self, skeleton, is_known)) {
            Some(step) => Outcome { steps: vec![step].into(), ..Fate::Generalized.into() },
            None => Fate::Shape.into(),
        }
    }

    /// The further solutions of the test of a skeleton that lies on a cycle.
    pub(super) fn widen(&self, vertex: &Vertex, test: &Test) -> Outcome {
        let solve = || augmentations_by_twins(self, &vertex.skeleton, test);
        let solutions = self.phases.time(Phase::Cohorts, solve);
        self.checked(solutions.and_then(|solutions| self.follow(vertex, solutions)))
    }

    fn checked(&self, outcome: Result<Outcome, Limit>) -> Outcome {
        self.check().and(outcome).unwrap_or_else(|limit| Fate::Cut(limit).into())
    }

    /// Fails if the work done since the last check cannot be trusted to be whole.
    pub(super) fn check(&self) -> Result<(), Limit> {
        self.context.watch.halt().map_or(Ok(()), |halt| Err(halt.into()))
    }

    fn check_bound(&self, skeleton: &Skeleton) -> Result<(), Limit> {
        let bound = self.context.settings.bound;
        let mut values = skeleton.strands.iter().flat_map(|strand| &strand.bindings);
        if self.counted_strands(skeleton) >= bound {
            Err(Limit::Strands(bound))
        } else if values.any(|value| value.is_larger_than(MOST_SYMBOLS)) {
            Err(Limit::Symbols(MOST_SYMBOLS))
        } else {
            Ok(())
        }
    }

    /// The strands that use up the bound. In a claim those are the runs. The strands that the
    /// search adds have a far larger allowance of their own, so that skeletons stay of bounded size.
    fn counted_strands(&self, skeleton: &Skeleton) -> usize {
        let is_claim = self.context.reading.claiming.is_some();
        let runs = if is_claim { self.runs(skeleton) } else { skeleton.strands.len() };
        runs.max((skeleton.strands.len() - runs) / ADDED_PER_RUN)
    }

    /// Makes children of the solutions of a test.
    fn follow(&self, vertex: &Vertex, solutions: Vec<Successor>) -> Result<Outcome, Limit> {
        let (skeleton, Successors { cases, gap }) = (&vertex.skeleton, Successors::of(solutions)?);
        let Cohort { members, returns } = cohort(self, skeleton, cases);
        let mut steps = Successors { cases: Vec::new(), gap };
        for (step, is_whole) in members {
            let close = || self.close_and_thin(step, is_whole.then_some(skeleton));
            steps.absorb(self.phases.time(Phase::Rules, close)?);
        }
        let count = steps.cases.len();
        self.phases.time(Phase::Isomorphism, || {
            steps.cases.retain(|step| !step.skeleton.is_isomorphic_to(self.context, skeleton))
        });
        let fate = match (steps.cases.len(), self.context.settings.depth) {
            (0, _) => Fate::Dead,
            (_, Some(depth)) if vertex.depth >= depth => return Err(Limit::Depth(depth)),
            (children, _) => Fate::Solved(children),
        };
        Ok(Outcome { fate, returns: returns || steps.cases.len() < count, steps })
    }

    /// Closes a step under the rules. `parent` is closed, and the step an instance of it.
    pub(super) fn close(
        &self,
        step: Successor,
        parent: Option<&Skeleton>,
    ) -> Result<Successors, Limit> {
        if self.rules.is_empty() {
            return Successors::of(vec![step]);
        }
        let Successor { skeleton, operation, rules } = step;
        let closed = self
            .rules
            .close(self.context, skeleton, parent)
            .map_err(|RuleLimit(name)| Limit::Rule(name))?;
        let steps = closed.into_iter().map(|closed| Successor {
            skeleton: closed.skeleton,
            operation: operation.clone(),
            rules: rules
                .iter()
                .copied()
                .chain(closed.applied.into_iter().filter(|r| !rules.contains(r)))
                .collect(),
        });
        Successors::of(steps.collect())
    }

    /// What the rules say of a new strand can be what makes it the twin of an old one.
    fn close_and_thin(
        &self,
        step: Successor,
        parent: Option<&Skeleton>,
    ) -> Result<Successors, Limit> {
        let closed = self.close(step, parent)?;
        if closed.cases.iter().all(|step| step.rules.is_empty()) {
            return Ok(closed);
        }
        let mut steps = Successors { cases: Vec::new(), gap: closed.gap };
        for step in closed.cases {
            match Some(&step.skeleton)
                .filter(|_| !step.rules.is_empty())
                .and_then(|s| s.thinned(self.context))
            {
                Some(skeleton) => steps.absorb(self.close(Successor { skeleton, ..step }, None)?),
                None => steps.cases.push(step),
            }
        }
        Ok(steps)
    }
}

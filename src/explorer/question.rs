//! A goal or claim as the explorer takes it: points of view to explore, and `replay` to judge.

use std::sync::Arc;

use super::cast::{Cast, Stage};
use super::{forward, orders};
use crate::algebra::VarSupply;
use crate::model::{
    Assumed, Atom, Claim, Claimant, Instance, Model, Problem, Property, Protocol, Reading, Regime,
    RoleId, Run, When,
};
use crate::replay::terms::bind;
use crate::replay::{self, Fault, Target};
use crate::verdict::execution::explain;

/// How many choices of values are tried for one cast, and how many choices and orders in all.
const CAST_BUDGET: usize = 30;
const BUDGET: usize = 500;
const NUMBERINGS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sought {
    Violation,
    /// An execution in which the runs occur, so that the question is not vacuous.
    Occurrence,
}

pub enum Finding {
    /// The judge accepted this run, which is given as text.
    Found(String),
    Exhausted,
    OutOfBudget,
}

/// The first goal of a model, or else its first claim.
#[derive(Clone, Copy)]
pub enum Asked<'a> {
    Goal(&'a Problem),
    Claim(&'a Model, RoleId, &'a Claim),
}

impl<'a> Asked<'a> {
    pub fn of(model: &'a Model) -> Option<Self> {
        if let Some(problem) = model.problems.first() {
            return Some(Asked::Goal(
                problem.goals.first()?.own_problem.as_deref().unwrap_or(problem),
            ));
        }
        let protocol = model.protocols.first()?;
        let claim = |id| Some(Asked::Claim(model, id, protocol.role(id).claims.first()?));
        protocol.role_ids().find_map(claim)
    }

    pub fn seek(self, sought: Sought, regime: Regime) -> Finding {
        let mut finding = Finding::Exhausted;
        for problem in self.points_of_view() {
            match self.seek_from(problem, sought, regime) {
                Finding::Exhausted => {}
                Finding::OutOfBudget => finding = Finding::OutOfBudget,
                found => return found,
            }
        }
        finding
    }

    /// Some executions that are what is `sought`, each with its protocol and all that is assumed of
    /// it. A goal occurs where its whole antecedent is true.
    pub fn samples(self, sought: Sought, regime: Regime, most: usize) -> Vec<(Arc<Protocol>, Run)> {
        let mut samples = Vec::new();
        for mut problem in self.points_of_view() {
            let sought = match (self, sought) {
                (_, Sought::Violation) => sought,
                (Asked::Claim(..), Sought::Occurrence) => {
                    free_listeners(&mut problem);
                    sought
                }
                (Asked::Goal(_), Sought::Occurrence) => {
                    problem.goals[0].sentence.conclusions.clear();
                    Sought::Violation
                }
            };
            let (reading, question) = self.question(&problem);
            let stage = Stage::new(&problem, reading, regime);
            let mut judge = Judge { stage: &stage, question, sought, budget: BUDGET / 2 };
            for cast in stage.casts() {
                if judge.budget == 0 || samples.len() >= most {
                    break;
                }
                let explored = forward::explore(&stage, cast, judge.budget.min(CAST_BUDGET));
                judge.budget -= explored.tried;
                // The last are those in which the most values are equal.
                for cast in explored.executions.iter().rev().take(2) {
                    let found = judge.loosest_order(cast);
                    samples.extend(found.map(|run| (Arc::clone(&problem.protocol), run)));
                }
            }
        }
        samples
    }

    fn question(self, problem: &'a Problem) -> (Reading, Target<'a>) {
        match self {
            Asked::Goal(_) => (Reading::GOAL, Target::Goal(problem, &problem.goals[0])),
            Asked::Claim(_, role, claim) => (Reading::claim(role), Target::Claim(role, claim)),
        }
    }

    fn seek_from(self, mut problem: Problem, sought: Sought, regime: Regime) -> Finding {
        if sought == Sought::Occurrence {
            free_listeners(&mut problem);
        }
        let (reading, question) = self.question(&problem);
        let stage = Stage::new(&problem, reading, regime);
        let mut judge = Judge { stage: &stage, question, sought, budget: BUDGET };
        let mut finding = Finding::Exhausted;
        for cast in stage.casts() {
            if judge.budget == 0 {
                return Finding::OutOfBudget;
            }
            let explored = forward::explore(&stage, cast, judge.budget.min(CAST_BUDGET));
            judge.budget -= explored.tried;
            if let Some(run) = explored.executions.iter().find_map(|it| judge.accepted_order(it)) {
                return Finding::Found(super::show(&problem.protocol, &run));
            }
            if !explored.is_exhaustive {
                finding = Finding::OutOfBudget;
            }
        }
        finding
    }

    /// A claim has one for each height from which a claimant has the keys of more names.
    fn points_of_view(self) -> Vec<Problem> {
        let (written, role, claim) = match self {
            Asked::Goal(problem) => return vec![problem.clone()],
            Asked::Claim(model, role, claim) => (&model.protocols[0], role, claim),
        };
        let protocol = Arc::new(claim.protocol(written, role));
        let mut safe = claim.safe_keys(written, role);
        safe.retain(|&key| claim.gives_up(key) != Some(When::AnyTime));
        let is_revealed = |atom| claim.guard(written, role, atom).is_some_and(|it| claim.heeds(it));
        let added = claim.added.iter().map(|&it| match it.kind {
            Assumed::NonOrig if is_revealed(it.term) => Assumed::PenNonOrig.of(it.term),
            _ => it,
        });
        let assumed: Vec<_> =
            safe.into_iter().map(|key| Assumed::PenNonOrig.of(key)).chain(added).collect();
        // Two claimants may be played by one run, which covers plain agreement.
        let is_injective = matches!(claim.property, Property::Agree { injective: true, .. });
        let point_of_view = |kind: &Claimant| {
            let claimants = vec![kind; if is_injective { 2 } else { 1 }];
            let mut problem = claim.point_of_view(&protocol, &claimants, &[], &assumed);
            if let Property::Secret(term) = claim.property {
                let bindings = vec![bind(term, &problem.strands[0].bindings)];
                problem.strands.push(Instance { role: RoleId::LISTENER, height: 2, bindings });
            }
            problem
        };
        let kinds = claim.claimants(&protocol, role);
        kinds.iter().filter(|kind| kind.role == role).map(point_of_view).collect()
    }
}

/// Lets each listener hear anything.
fn free_listeners(problem: &mut Problem) {
    let used = problem.vars.iter().map(|var| var.number() + 1).max();
    let mut supply = VarSupply::after(used.unwrap_or(0));
    for strand in problem.strands.iter_mut().filter(|strand| strand.role == RoleId::LISTENER) {
        let anything = supply.copy_of(problem.protocol.role(RoleId::LISTENER).params[0]);
        strand.bindings = vec![anything.term()];
        problem.vars.push(anything);
    }
}

struct Judge<'a> {
    stage: &'a Stage<'a>,
    question: Target<'a>,
    sought: Sought,
    budget: usize,
}

impl Judge<'_> {
    /// The cast in an order of events that makes it what is sought, if there is one.
    fn accepted_order(&mut self, cast: &Cast) -> Option<Run> {
        let cast = cast.closed();
        let mut numberings = cast.run.numberings(&self.stage.problem.protocol).take(NUMBERINGS);
        numberings.find_map(|numbering| self.accepted_as_numbered(cast.numbered(&numbering)))
    }

    fn accepted_as_numbered(&mut self, mut cast: Cast) -> Option<Run> {
        if matches!(self.question, Target::Claim(..)) {
            cast.run.point_of_view.dedup();
        }
        for schedule in orders::schedules(&cast) {
            let total = Run { precedes: orders::in_sequence(&schedule), ..cast.run.clone() };
            match self.fault(&total) {
                None => return Some(total),
                Some(Fault::State | Fault::Rule) => {}
                Some(Fault::NotViolated) if self.turns_on_order() => {}
                Some(_) => return None,
            }
            let partial = Run { precedes: orders::as_needed(&cast, &schedule), ..total };
            if self.fault(&partial).is_none() {
                return Some(partial);
            }
        }
        None
    }

    /// As `accepted_order`, with no more order than it needs, and with what the question assumes.
    fn loosest_order(&mut self, cast: &Cast) -> Option<Run> {
        let (total, closed) = (self.accepted_order(cast)?, cast.closed());
        let schedule = orders::schedules(&closed).next()?;
        let partial = Run { precedes: orders::as_needed(&closed, &schedule), ..total.clone() };
        let mut run = if self.fault(&partial).is_none() { partial } else { total };
        let Stage { problem, regime, .. } = self.stage;
        let execution = explain(&problem.protocol, &run, regime.passive)?;
        run.assumptions.extend(replay::assumed(&problem.protocol, self.question, &execution));
        Some(run)
    }

    fn fault(&mut self, run: &Run) -> Option<Fault> {
        self.budget = self.budget.saturating_sub(1);
        let Stage { problem, regime, .. } = self.stage;
        let Some(execution) = explain(&problem.protocol, run, regime.passive) else {
            return Some(Fault::Underivable);
        };
        let fault =
            replay::check(&problem.protocol, self.question, &execution, *regime).err()?.fault;
        (fault != Fault::NotViolated || self.sought == Sought::Violation).then_some(fault)
    }

    /// Whether the same events in another order could violate the question.
    fn turns_on_order(&self) -> bool {
        let Target::Goal(_, goal) = self.question else { return true };
        let mut concluded = goal.sentence.conclusions.iter().flat_map(|case| &case.atoms);
        concluded.any(|atom| matches!(atom, Atom::Prec(..)))
    }
}

//! Problems and their goals.
//!
//! The shapes are CPSA's, so they can have luck and can lack an order of events. A shape that fails
//! a goal without luck is an attack. Otherwise a second search, by the written meaning, decides.

use std::cell::OnceCell;

use super::answer::{Answer, Assurance, Judgement, Search, Verdict};
use super::attack::Replay;
use super::engines::{self, Proofs, ProverTurn, Query};
use super::inquiry::Inquiry;
use super::look_alikes;
use super::mirrors::{Mirror, mirrors};
use super::vacuity::{Occurrence, is_one_run};
use crate::algebra::{Names, Sort};
use crate::kernel::Subject;
use crate::logic::{Counterexample, Plan, World};
use crate::model::{Goal, Problem, Reading, Regime, Run, Sabotage};
use crate::notation::Notation;
use crate::replay::Target;
use crate::search::{Aim, Label, Limit};
use crate::skeleton::{Context, Skeleton};

pub struct ProblemResult {
    pub search: Search,
    /// One for each goal of the problem.
    pub goals: Vec<GoalResult>,
    pub mirrors: Vec<Mirror>,
    /// For a finished `defskeleton`: whether every execution is shown to contain one of its shapes.
    pub coverage: Option<Assurance>,
    /// Why the shapes cannot be relied on, if a checker refused one of them or their proof.
    pub internal_error: Option<String>,
}

impl ProblemResult {
    /// Whether each of its goals has a verdict.
    pub fn is_settled(&self) -> bool {
        self.goals.iter().all(|goal| goal.answer.verdict() != Verdict::Unknown)
    }
}

pub struct GoalResult {
    pub answer: Answer,
    /// The shapes of the problem that do not satisfy the goal, unless time ran out first.
    pub counterexamples: Result<Vec<(Label, Counterexample)>, Limit>,
}

/// Finds the shapes of a problem, has them checked, and answers its goals.
pub(super) fn solve(inquiry: &Inquiry, problem: &Problem) -> ProblemResult {
    let mut result = examine(inquiry, problem, None);
    let search = &mut result.search;
    match replay_shapes(inquiry, search).and_then(|()| engines::cover(inquiry, search)) {
        Ok(coverage) => result.coverage = coverage,
        Err(fault) => result.internal_error = Some(format!("internal error: {fault}")),
    }
    result
}

/// Has the checker confirm that each shape is an execution of the problem.
fn replay_shapes(inquiry: &Inquiry, search: &mut Search) -> Result<(), String> {
    let Search { problem, derivation, .. } = search;
    let (regime, watch) = (inquiry.settings.regime(), inquiry.watch.with_grace());
    let replay = Replay { protocol: &problem.protocol, target: Target::Problem(problem), regime };
    let mut unnumbered = None;
    for (label, vertex) in derivation.shapes().filter(|(_, vertex)| vertex.unrealized.is_empty()) {
        // A search that ran out of time says so already.
        if watch.halt().is_some() && !derivation.finished() {
            break;
        }
        let refusal = |why| format!("the shape with label {label} does not replay: {why}");
        match replay.has_numbers_for(&vertex.skeleton) {
            true => drop(replay.of(&vertex.skeleton.to_run()).map_err(refusal)?),
            false => unnumbered = Some(Limit::Numbers),
        }
    }
    derivation.shortfall = derivation.shortfall.or(unnumbered);
    Ok(())
}

/// If `problem` is the own problem of a goal, `listed` is that goal as the model lists it.
fn examine(inquiry: &Inquiry, problem: &Problem, listed: Option<Subject>) -> ProblemResult {
    let context = inquiry.context(Reading::SHAPES, problem);
    let plans: Vec<Plan> = problem.goals.iter().map(|goal| Plan::new(&goal.sentence)).collect();
    // A goal whose antecedent does not hold yet could still come to fail.
    let is_settled = |skeleton: &Skeleton| {
        let world = World::new(&context, skeleton);
        problem.goals.iter().zip(&plans).all(|(goal, plan)| {
            world.satisfies(plan)
                && (goal.own_problem.is_some() || world.satisfies_antecedent(plan))
        })
    };
    let mut aim = Aim::default();
    if inquiry.settings.goals_sat && !plans.is_empty() {
        aim.settled = Some(&is_settled);
    }
    let derivation = inquiry.derive(&context, aim, None);
    let mut search = Search { problem: problem.clone(), derivation, obstacle: None };
    let mirrors = mirrors(&context, &search.derivation);
    // What was found in time is still judged, unless that takes long too.
    let watch = inquiry.watch.with_grace();
    let context = &Context::reading(Reading::GOAL, problem, inquiry.settings, watch);
    let runs = &OnceCell::new();
    let judge = |(goal, plan): (&Goal, &Plan)| {
        let subject = listed.unwrap_or(Subject::Goal(problem, goal));
        let counterexamples = counterexamples(context, &search, plan);
        let answer = match &goal.own_problem {
            Some(own) => {
                let ProblemResult { mut goals, search, .. } = examine(inquiry, own, Some(subject));
                let answer = goals.remove(0).answer;
                Answer { search: answer.search.or(Some(search)), ..answer }
            }
            None => {
                let (shapes, failing) = (&search, &counterexamples);
                GoalQuery { inquiry, context, shapes, runs, goal, plan, failing }.answer(subject)
            }
        };
        GoalResult { answer, counterexamples }
    };
    let goals = problem.goals.iter().zip(&plans).map(judge).collect();
    if problem.has_listener()
        && search.derivation.is_dead()
        && !inquiry.settings.as_cpsa
        && let Occurrence::Impossible(cause) = runs.get_or_init(|| inquiry.runs_of(problem))
    {
        search.obstacle = Some(cause.clone());
    }
    ProblemResult { search, goals, mirrors, coverage: None, internal_error: None }
}

/// One goal of a problem whose shapes have been sought.
struct GoalQuery<'a> {
    inquiry: &'a Inquiry<'a>,
    context: &'a Context<'a>,
    shapes: &'a Search,
    /// Whether the problem's runs can occur.
    runs: &'a OnceCell<Occurrence>,
    goal: &'a Goal,
    plan: &'a Plan,
    failing: &'a Result<Vec<(Label, Counterexample)>, Limit>,
}

impl Query for GoalQuery<'_> {
    /// It does not pause, since the shapes are reported whatever the verdict.
    fn search(&mut self, _: Option<ProverTurn>) -> Answer {
        let (settings, derivation) = (self.inquiry.settings, &self.shapes.derivation);
        let failing = match self.failing {
            Ok(failing) if settings.as_cpsa => return self.judge(self.shapes, failing.iter()),
            Ok(failing) => failing.iter(),
            Err(limit) => return Answer::open(limit),
        };
        let counts =
            |it: &&(Label, _)| derivation.vertex(it.0).skeleton.is_admissible(self.context);
        let answer = self.judge(self.shapes, failing.filter(counts));
        if answer.verdict() != Verdict::Holds {
            return answer;
        }
        let (exact, failing) = self.refute(Reading::GOAL);
        let answer = self.judge(&exact, failing.iter());
        if answer.verdict() != Verdict::Holds {
            return answer.resting_on(exact);
        }
        match self.occurrence() {
            _ if settings.has(Sabotage::VacuousHolds) => answer,
            Occurrence::Possible => answer,
            Occurrence::Impossible(cause) => Judgement::Vacuous(cause, None).into(),
            Occurrence::Unknown(limit) => {
                Answer::open(format!("{limit} before its runs were seen to occur"))
            }
        }
    }

    fn incompleteness(&self) -> Option<&'static str> {
        None
    }

    /// The goals of a `defskeleton` are asked of its shapes, which an open search has not all found.
    fn can_occur(&self) -> bool {
        self.shapes.problem.is_of_goal() && matches!(self.occurrence(), Occurrence::Possible)
    }

    fn obstacle(&self) -> Option<String> {
        match self.shapes.problem.protocol.is_equational().then(|| self.occurrence())? {
            Occurrence::Impossible(cause) => Some(cause),
            Occurrence::Possible | Occurrence::Unknown(_) => None,
        }
    }

    fn tell(&self, attack: Run) -> Option<Answer> {
        let (problem, replay) = (&self.shapes.problem, self.replay());
        let shape = replay.cut_down(self.context, &attack);
        let failure = match World::new(self.context, &shape).counterexample(self.plan) {
            Ok(Some(found)) => failure(problem, self.goal, &shape, &found),
            _ => "its conclusion is false".into(),
        };
        Some(replay.attack(problem, shape, None, failure))
    }
}

impl GoalQuery<'_> {
    fn answer(mut self, subject: Subject) -> Answer {
        let answer = engines::answer(self.inquiry, subject, &mut self, Proofs::Now);
        Answer { warning: self.warning(&answer), ..answer }
    }

    fn warning(&self, answer: &Answer) -> Option<String> {
        let holds = answer.verdict() == Verdict::Holds;
        if self.inquiry.settings.as_cpsa {
            let Occurrence::Impossible(cause) = holds.then(|| self.occurrence())? else {
                return None;
            };
            return Some(format!("vacuous: {cause}"));
        }
        let by_name = || self.refute(Reading { goes_by_name: true, ..Reading::GOAL });
        let is_dead = self.shapes.derivation.is_dead() || self.goal.sentence.conclusions.is_empty();
        let look_alike = || look_alikes::warning(self.context, self.goal, answer, by_name);
        (!self.shapes.problem.protocol.is_equational()).then(look_alike).flatten().or_else(|| {
            (holds && is_dead && is_one_run(&self.shapes.problem))
                .then(|| "true only because its run can never occur".into())
        })
    }

    fn replay(&self) -> Replay<'_> {
        let (problem, settings) = (&self.shapes.problem, self.inquiry.settings);
        let deoriginate = settings.deoriginate || settings.as_cpsa;
        let regime = Regime { deoriginate, ..settings.regime() };
        Replay { protocol: &problem.protocol, target: Target::Goal(problem, self.goal), regime }
    }

    fn judge<'a>(
        &self,
        search: &Search,
        mut failing: impl Iterator<Item = &'a (Label, Counterexample)> + Clone,
    ) -> Answer {
        self.replay().judge(search, failing.clone().map(|(label, _)| *label), |label| {
            let shape = &search.derivation.vertex(label).skeleton;
            let found = failing.find(|(other, _)| *other == label);
            found.map_or(String::new(), |(_, found)| {
                failure(&search.problem, self.goal, shape, found)
            })
        })
    }

    /// Searches for a shape in which the goal fails.
    fn refute(&self, reading: Reading) -> (Search, Vec<(Label, Counterexample)>) {
        let (problem, plan) = (&self.shapes.problem, self.plan);
        let judging =
            Context::reading(reading, problem, self.inquiry.settings, self.context.watch.clone());
        let fails = |skeleton: &Skeleton| !World::new(&judging, skeleton).satisfies(plan);
        let is_met = |skeleton: &Skeleton| {
            let world = World::new(&judging, skeleton);
            world.satisfies(plan) && world.satisfies_antecedent(plan)
        };
        let mut search = self.inquiry.search(reading, problem.clone(), Aim::until(&fails, &is_met));
        let failing = counterexamples(&judging, &search, plan).unwrap_or_else(|limit| {
            search.derivation.shortfall = Some(limit);
            Vec::new()
        });
        (search, failing)
    }

    /// Whether a goal that is true speaks of anything.
    fn occurrence(&self) -> Occurrence {
        let Search { problem, derivation, .. } = self.shapes;
        let shapes = derivation.shapes().map(|(_, vertex)| &vertex.skeleton);
        let shapes: Vec<_> = shapes
            .filter(|shape| problem.protocol.is_equational() || shape.is_admissible(self.context))
            .collect();
        // With equations, each shape has been replayed as an instance of the antecedent.
        let is_instance = |shape: &&&Skeleton| {
            problem.protocol.is_equational() && problem.is_of_goal()
                || World::new(self.context, shape).satisfies_antecedent(self.plan)
        };
        let mut instances = shapes.iter().filter(is_instance).peekable();
        if instances.peek().is_some() {
            match instances.any(|shape| self.replay().has_numbers_for(shape)) {
                true => Occurrence::Possible,
                false => Occurrence::Unknown(Limit::Numbers),
            }
        } else if let Some(halt) = self.context.watch.halt() {
            Occurrence::Unknown(halt.into())
        } else if !shapes.is_empty() {
            Occurrence::Impossible("no shape satisfies its antecedent".into())
        } else if self.goal.sentence.conclusions.is_empty() && !problem.has_listener() {
            self.inquiry.each_run_of(problem)
        } else {
            self.runs.get_or_init(|| self.inquiry.runs_of(problem)).clone()
        }
    }
}

fn counterexamples(
    context: &Context,
    search: &Search,
    plan: &Plan,
) -> Result<Vec<(Label, Counterexample)>, Limit> {
    let mut found = Vec::new();
    for (label, vertex) in search.derivation.shapes() {
        let failing = World::new(context, &vertex.skeleton).counterexample(plan);
        found.extend(failing.map_err(|_| Limit::Overflow)?.map(|it| (label, it)));
        context.watch.halt().map_or(Ok(()), Err)?;
    }
    Ok(found)
}

/// Says which part of the conclusion fails in a shape, and for which values.
fn failure(problem: &Problem, goal: &Goal, shape: &Skeleton, found: &Counterexample) -> String {
    let of_goal = Names::new(goal.sentence.vars());
    let of_shape = Notation::new(shape.names());
    let atoms: Vec<String> =
        found.failures.iter().map(|atom| atom.show(&problem.protocol, &of_goal)).collect();
    let values = found.values.iter().filter(|(var, _)| {
        found.failures.iter().any(|atom| atom.terms().iter().any(|term| term.mentions(*var)))
    });
    let values: Vec<String> = values
        .map(|&(var, value)| {
            let kind = if var.sort() == Sort::Strd { "strand " } else { "" };
            (of_goal.show(var.term()), format!("{kind}{}", of_shape.item(value)))
        })
        .filter(|(var, value)| var != value)
        .map(|(var, value)| format!("{var} is {value}"))
        .collect();
    match (&atoms[..], &values[..]) {
        ([], _) => "its antecedent, which should be impossible, is satisfied".into(),
        (_, []) => format!("nothing satisfies {}", atoms.join(" or ")),
        _ => format!("nothing satisfies {}, where {}", atoms.join(" or "), values.join(", ")),
    }
}

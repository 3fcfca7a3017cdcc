//! Problems and their goals.
//!
//! The shapes are CPSA's, so they can have luck and can lack an order of events. A shape that fails
//! a goal without luck is an attack. Otherwise a second search, by the written meaning, decides.

use std::cell::OnceCell;

use super::inquiry::Inquiry;
use super::judgement::{Assurance, Judgement, Search, Verdict, replayed};
use super::look_alikes;
use super::mirrors::{Mirror, mirrors};
use super::vacuity::{Occurrence, is_one_run};
use crate::algebra::{Names, Sort};
use crate::kernel::Subject;
use crate::logic::{Counterexample, Plan, World};
use crate::model::{Goal, Problem, Reading, Regime, Sabotage};
use crate::notation::Notation;
use crate::replay::Target;
use crate::search::{Aim, Label, Limit, search};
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

pub struct GoalResult {
    pub judgement: Judgement,
    /// The shapes of the problem that do not satisfy the goal, unless time ran out first.
    pub counterexamples: Result<Vec<(Label, Counterexample)>, Limit>,
    /// The search that the judgement rests on, where that is not the problem's.
    pub own_search: Option<Search>,
}

/// Solves a problem, and has its answers proved.
pub(super) fn answer(inquiry: &Inquiry, problem: &Problem) -> ProblemResult {
    let mut result = solve(inquiry, problem);
    for (goal, found) in problem.goals.iter().zip(&mut result.goals) {
        inquiry.confirm(Subject::Goal(problem, goal), &mut found.judgement);
    }
    let cover = |()| inquiry.cover(&result.search).map_err(|fault| fault.to_string());
    match replay_shapes(inquiry, &result.search).and_then(cover) {
        Ok(coverage) => result.coverage = coverage,
        Err(fault) => result.internal_error = Some(format!("internal error: {fault}")),
    }
    result
}

/// Has the checker confirm that each shape is an execution of the problem.
fn replay_shapes(
    inquiry: &Inquiry,
    Search { problem, derivation, .. }: &Search,
) -> Result<(), String> {
    let (regime, watch) = (inquiry.settings.regime(), inquiry.watch.with_grace());
    let realized = derivation.shapes().filter(|(_, vertex)| vertex.unrealized.is_empty());
    // A search that ran out of time says so already.
    realized.take_while(|_| watch.halt().is_none() || derivation.finished()).try_for_each(
        |(label, vertex)| {
            replayed(&problem.protocol, Target::Problem(problem), &vertex.skeleton.to_run(), regime)
                .map(drop)
                .map_err(|why| format!("the shape with label {label} does not replay: {why}"))
        },
    )
}

fn solve(inquiry: &Inquiry, problem: &Problem) -> ProblemResult {
    let context = inquiry.context(Reading::Shapes, problem);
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
    let derivation = search(&context, aim);
    let mut search = Search { problem: problem.clone(), derivation, obstacle: None };
    let mirrors = mirrors(&context, &search.derivation);
    let hearing = Hearing {
        inquiry,
        search: &search,
        // What was found in time is still judged, unless that takes long too.
        context: Context::reading(
            Reading::Goal,
            problem,
            inquiry.settings,
            inquiry.watch.with_grace(),
        ),
        runs: OnceCell::new(),
    };
    let goals =
        problem.goals.iter().zip(&plans).map(|(goal, plan)| hearing.judge(goal, plan)).collect();
    if problem.has_listener()
        && search.derivation.is_dead()
        && !inquiry.settings.as_cpsa
        && let Occurrence::Impossible(cause) = hearing.runs()
    {
        search.obstacle = Some(cause);
    }
    ProblemResult { search, goals, mirrors, coverage: None, internal_error: None }
}

/// The goals of one problem, whose shapes have been sought.
struct Hearing<'a> {
    inquiry: &'a Inquiry<'a>,
    search: &'a Search,
    context: Context<'a>,
    runs: OnceCell<Occurrence>,
}

impl Hearing<'_> {
    fn judge(&self, goal: &Goal, plan: &Plan) -> GoalResult {
        let counterexamples = counterexamples(&self.context, self.search, plan);
        let (judgement, own_search) = match (&goal.own_problem, &counterexamples) {
            (Some(own), _) => {
                let mut result = solve(self.inquiry, own);
                let GoalResult { judgement, own_search, .. } = result.goals.remove(0);
                (judgement, Some(own_search.unwrap_or(result.search)))
            }
            (None, Err(limit)) => (Judgement::unknown(limit), None),
            (None, Ok(failing)) if self.inquiry.settings.as_cpsa => {
                (self.as_cpsa(goal, plan, failing), None)
            }
            (None, Ok(failing)) => self.decide(goal, plan, failing),
        };
        GoalResult { judgement, counterexamples, own_search }
    }

    fn as_cpsa(&self, goal: &Goal, plan: &Plan, failing: &[(Label, Counterexample)]) -> Judgement {
        let regime = Regime { deoriginate: true, ..self.inquiry.settings.regime() };
        let mut judgement = judge(self.search, goal, regime, failing.iter());
        if judgement.verdict == Verdict::Holds
            && let Occurrence::Impossible(cause) = self.occurrence(goal, plan)
        {
            judgement.warning = Some(format!("vacuous: {cause}"));
        }
        judgement
    }

    fn decide(
        &self,
        goal: &Goal,
        plan: &Plan,
        failing: &[(Label, Counterexample)],
    ) -> (Judgement, Option<Search>) {
        let (settings, derivation) = (self.inquiry.settings, &self.search.derivation);
        let counts =
            |it: &&(Label, _)| derivation.vertex(it.0).skeleton.is_admissible(&self.context);
        let mut judgement =
            judge(self.search, goal, settings.regime(), failing.iter().filter(counts));
        let mut own_search = None;
        if judgement.verdict == Verdict::Holds {
            let (exact, failing) = self.refute(Reading::Goal, plan);
            judgement = judge(&exact, goal, settings.regime(), failing.iter());
            own_search = (judgement.verdict != Verdict::Holds).then_some(exact);
        }
        if judgement.verdict == Verdict::Holds && !settings.has(Sabotage::VacuousHolds) {
            judgement = match self.occurrence(goal, plan) {
                Occurrence::Possible => judgement,
                Occurrence::Impossible(cause) => Judgement::vacuous(cause),
                Occurrence::Unknown(limit) => {
                    Judgement::unknown(format!("{limit} before its runs were seen to occur"))
                }
            };
        }
        let by_name = || self.refute(Reading::GoalByName, plan);
        judgement.warning = look_alikes::warning(&self.context, goal, &judgement, by_name);
        if judgement.verdict == Verdict::Holds
            && derivation.is_dead()
            && is_one_run(&self.search.problem)
        {
            judgement
                .warning
                .get_or_insert_with(|| "true only because its run can never occur".into());
        }
        (judgement, own_search)
    }

    /// Searches for a shape in which the goal fails.
    fn refute(&self, reading: Reading, plan: &Plan) -> (Search, Vec<(Label, Counterexample)>) {
        let problem = &self.search.problem;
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

    fn runs(&self) -> Occurrence {
        self.runs.get_or_init(|| self.inquiry.runs_of(&self.search.problem)).clone()
    }

    /// Whether a goal that is true speaks of anything.
    fn occurrence(&self, goal: &Goal, plan: &Plan) -> Occurrence {
        let Search { problem, derivation, .. } = self.search;
        let shapes = derivation.shapes().map(|(_, vertex)| &vertex.skeleton);
        let shapes: Vec<_> = shapes.filter(|shape| shape.is_admissible(&self.context)).collect();
        if shapes.iter().any(|shape| World::new(&self.context, shape).satisfies_antecedent(plan)) {
            Occurrence::Possible
        } else if let Some(halt) = self.context.watch.halt() {
            Occurrence::Unknown(halt.into())
        } else if !shapes.is_empty() {
            Occurrence::Impossible("no shape satisfies its antecedent".into())
        } else if goal.sentence.conclusions.is_empty() && !problem.has_listener() {
            self.inquiry.each_run_of(problem)
        } else {
            self.runs()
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

fn judge<'a>(
    search: &Search,
    goal: &Goal,
    regime: Regime,
    failing: impl Iterator<Item = &'a (Label, Counterexample)>,
) -> Judgement {
    let failures = failing.map(|(label, found)| (*label, failure(search, goal, *label, found)));
    Judgement::of(search, Target::Goal(&search.problem, goal), regime, failures.collect())
}

/// Says which part of the conclusion fails in a shape, and for which values.
fn failure(search: &Search, goal: &Goal, label: Label, found: &Counterexample) -> String {
    let of_goal = Names::new(goal.sentence.vars());
    let of_shape = Notation::new(search.derivation.vertex(label).skeleton.names());
    let atoms: Vec<String> =
        found.failures.iter().map(|atom| atom.show(&search.problem.protocol, &of_goal)).collect();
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

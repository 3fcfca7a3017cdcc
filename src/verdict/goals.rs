//! Problems and their goals. A goal holds when every shape of its antecedent satisfies it.

use super::mirrors::{Mirror, mirrors};
use super::{Inquiry, Judgement, Search, Verdict};
use crate::algebra::{Names, Sort, VarSupply};
use crate::logic::{Counterexample, Plan, World};
use crate::model::{Goal, Problem, RoleId};
use crate::replay::Question;
use crate::search::{Aim, Label, search};
use crate::skeleton::Skeleton;

pub struct ProblemResult {
    pub search: Search,
    /// One for each goal of the problem.
    pub goals: Vec<GoalResult>,
    pub mirrors: Vec<Mirror>,
}

pub struct GoalResult {
    pub judgement: Judgement,
    /// The shapes of the problem that do not satisfy the goal.
    pub counterexamples: Vec<(Label, Counterexample)>,
    /// The search that the judgement rests on, where the goal has a problem of its own.
    pub own_search: Option<Search>,
}

pub(super) fn solve(inquiry: &Inquiry, problem: &Problem) -> ProblemResult {
    let context = inquiry.context(problem);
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
    let search = Search { problem: problem.clone(), derivation: search(&context, aim) };
    // What was found in time is judged in full, however late it is.
    let context = context.unhurried();
    let mut never_occurs = None;
    let judge = |(goal, plan): (&Goal, &Plan)| {
        let worlds: Vec<_> = search
            .derivation
            .shapes()
            .map(|(label, v)| (label, World::new(&context, &v.skeleton)))
            .collect();
        let counterexamples: Vec<_> = worlds
            .iter()
            .filter_map(|(label, w)| Some((*label, w.counterexample(plan)?)))
            .collect();
        if let Some(own) = &goal.own_problem {
            let mut result = solve(inquiry, own);
            let judgement = result.goals.remove(0).judgement;
            return GoalResult { judgement, counterexamples, own_search: Some(result.search) };
        }
        let describe =
            |(label, found): &(Label, _)| (*label, failure(&search, goal, *label, found));
        let failures = counterexamples.iter().map(describe).collect();
        let mut judgement =
            Judgement::of(&search, Question::Goal(problem, goal), inquiry.settings, failures);
        if judgement.verdict == Verdict::Holds {
            if worlds.is_empty()
                && *never_occurs.get_or_insert_with(|| strands_never_occur(inquiry, &search))
            {
                judgement.warning =
                    Some("true only because its regular strands can never occur".into());
            } else if !worlds.is_empty()
                && !worlds.iter().any(|(_, world)| world.satisfies_antecedent(plan))
            {
                judgement.warning =
                    Some("true only because no shape satisfies its antecedent".into());
            }
        }
        GoalResult { judgement, counterexamples, own_search: None }
    };
    let goals = problem.goals.iter().zip(&plans).map(judge).collect();
    let mirrors = mirrors(&inquiry.context(problem), &search.derivation);
    ProblemResult { search, goals, mirrors }
}

/// Says which part of the conclusion fails in a shape, and for which values.
fn failure(search: &Search, goal: &Goal, label: Label, found: &Counterexample) -> String {
    let (of_goal, of_shape) =
        (Names::new(goal.sentence.vars()), search.derivation.vertex(label).skeleton.names());
    let atoms: Vec<String> =
        found.failures.iter().map(|atom| atom.show(&search.problem.protocol, &of_goal)).collect();
    let values = found.values.iter().filter(|(var, _)| {
        found.failures.iter().any(|atom| atom.terms().iter().any(|term| term.mentions(*var)))
    });
    let values: Vec<String> = values
        .map(|&(var, value)| {
            let kind = if var.sort() == Sort::Strd { "strand " } else { "" };
            (of_goal.show(var.term()), format!("{kind}{}", of_shape.show(value)))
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

/// Whether a problem with no shapes has none even when its listeners ask for nothing.
fn strands_never_occur(inquiry: &Inquiry, Search { problem, derivation }: &Search) -> bool {
    let has_listener = problem.strands.iter().any(|strand| strand.role == RoleId::LISTENER);
    if !has_listener && derivation.is_dead() {
        return true;
    }
    let mut regular = Problem { goals: Vec::new(), ..problem.clone() };
    let mut supply =
        VarSupply::after(problem.vars.iter().map(|var| var.number() + 1).max().unwrap_or(0));
    for listener in regular.strands.iter_mut().filter(|strand| strand.role == RoleId::LISTENER) {
        let anything = supply.copy_of(problem.protocol.role(RoleId::LISTENER).params[0]);
        listener.bindings = vec![anything.term()];
        regular.vars.push(anything);
    }
    search(&inquiry.context(&regular), Aim::any_shape()).is_dead()
}

//! Checking a saved result without searching: every attack and shape in it goes through `replay`,
//! and the verdicts must agree with that evidence. That nothing is missing cannot be checked so.

use std::sync::Arc;

use super::execution::{Reader, ensure};
use super::premises::Premises;
use super::{Saved, claims};
use crate::algebra::Matcher;
use crate::model::{Execution, Goal, Instance, Model, Problem, Protocol, Regime};
use crate::replay::{self, Target};
use crate::report::json::{self, schema};
use crate::syntax::{Diagnostic, Result};
use crate::verdict::{Status, Verdict, execution::explain};

/// What became of one part of a result.
pub struct Finding {
    pub subject: String,
    pub standing: Standing,
}

pub enum Standing {
    /// It is an execution, and the checker accepts it.
    Replayed,
    /// It is this verdict, for which a result has no evidence.
    Unchecked(Verdict),
    Refused(String),
}

pub fn recheck(Saved { result, model }: &Saved) -> Vec<Finding> {
    let schema::Options { passive, deoriginate, .. } = result.options;
    let premises = Premises { meaning: result.meaning };
    let mut audit =
        Audit { regime: Regime { passive, deoriginate }, premises, findings: Vec::new() };
    audit.require("the result", lists_all(result.problems.len(), model.problems.len(), "problems"));
    audit.require("the result", lists_all(result.claims.len(), claims(model).count(), "claims"));
    for ((saved, problem), number) in result.problems.iter().zip(&model.problems).zip(1..) {
        audit.problem(&format!("problem {number} ({})", problem.protocol.name), saved, problem);
    }
    for (saved, (protocol, role, claim)) in result.claims.iter().zip(claims(model)) {
        let (name, text) = (protocol.role(role).name.as_str(), claim.source.to_string());
        let subject = format!("claim {} of {name} ({})", claim.title(), protocol.name);
        let is_same =
            saved.protocol == protocol.name.as_str() && saved.role == name && saved.claim == text;
        audit.require(&subject, ensure(is_same, || "the result names another claim here".into()));
        audit.require(&subject, premises.of_claim(&saved.answer, protocol, role, claim));
        audit.answer(
            &subject,
            &saved.answer,
            &Arc::new(claim.protocol(protocol, role)),
            Target::Claim(role, claim),
        );
    }
    let is_open = model.leaves_questions_open() && !premises.is_first_meaning();
    let floor = if is_open { Status::Unsettled } else { Status::Clean };
    let due = |all: bool| json::status(status(result, model, all).max(floor));
    // A release may have counted the unfinished shapes of a `defgoal`.
    let fits = ensure(result.status == due(false) || result.status == due(true), || {
        format!("its verdicts make the status `{}`", due(false))
    });
    audit.require("the result", fits);
    audit.findings
}

fn lists_all(listed: usize, posed: usize, what: &str) -> Result<()> {
    ensure(listed == posed, || format!("it lists {listed} {what}, and the model has {posed}"))
}

fn verdict(answer: &schema::Answer) -> Option<Verdict> {
    let all = [Verdict::Holds, Verdict::Violated, Verdict::Vacuous, Verdict::Unknown];
    all.into_iter().find(|verdict| verdict.name() == answer.verdict)
}

fn status(result: &schema::Model, model: &Model, counts_all_shapes: bool) -> Status {
    let goals = result.problems.iter().flat_map(|problem| &problem.goals).map(|goal| &goal.answer);
    let answers = goals.chain(result.claims.iter().map(|claim| &claim.answer));
    let of_answers = answers.map(|answer| match verdict(answer) {
        Some(Verdict::Holds) => Status::Clean,
        Some(Verdict::Violated) => Status::Violated,
        _ => Status::Unsettled,
    });
    let unfinished = result.problems.iter().zip(&model.problems).filter(|(saved, problem)| {
        saved.status == schema::Progress::Unfinished && (counts_all_shapes || !problem.is_of_goal())
    });
    of_answers.chain(unfinished.map(|_| Status::Unsettled)).fold(Status::Clean, Status::max)
}

struct Audit {
    regime: Regime,
    premises: Premises,
    findings: Vec<Finding>,
}

impl Audit {
    /// Notes the outcome of replaying an execution.
    fn note<T>(&mut self, subject: &str, outcome: Result<T>) -> Option<T> {
        let standing = match &outcome {
            Ok(_) => Standing::Replayed,
            Err(error) => Standing::Refused(error.message().to_owned()),
        };
        self.findings.push(Finding { subject: subject.into(), standing });
        outcome.ok()
    }

    /// Notes a condition only if it fails.
    fn require(&mut self, subject: &str, outcome: Result<()>) {
        if outcome.is_err() {
            self.note(subject, outcome);
        }
    }

    fn problem(&mut self, subject: &str, saved: &schema::ProblemEntry, problem: &Problem) {
        self.require(subject, check_statement(saved, problem, self.premises));
        let mut executions = Vec::new();
        for (shape, number) in saved.shapes.iter().zip(1..) {
            if shape.unrealized.is_empty() || shape.execution.is_some() {
                let outcome = self.replay(shape, &problem.protocol, Target::Problem(problem));
                executions.extend(self.note(&format!("{subject}, shape {number}"), outcome));
            }
        }
        for ((found, goal), number) in saved.goals.iter().zip(&problem.goals).zip(1..) {
            let subject = &format!("{subject}, goal {number}");
            let is_same = found.goal == goal.source.to_string();
            self.require(subject, ensure(is_same, || "the result names another goal here".into()));
            if verdict(&found.answer) == Some(Verdict::Holds) {
                self.require(
                    subject,
                    self.may_hold((goal, &found.answer), problem, saved, &executions),
                );
            }
            let deciding = goal.own_problem.as_deref().map(|own| Target::Goal(own, &own.goals[0]));
            let target = deciding.unwrap_or(Target::Goal(problem, goal));
            let asked = goal.own_problem.as_deref().unwrap_or(problem);
            self.require(subject, self.premises.of_goal(&found.answer, asked));
            self.answer(subject, &found.answer, &problem.protocol, target);
        }
    }

    /// Whether the saved search of `problem` allows the verdict that `goal` holds.
    fn may_hold(
        &self,
        (goal, answer): (&Goal, &schema::Answer),
        problem: &Problem,
        saved: &schema::ProblemEntry,
        executions: &[Execution],
    ) -> Result<()> {
        if goal.own_problem.is_some() {
            return Ok(());
        }
        let is_finished = saved.status == schema::Progress::Finished;
        ensure(is_finished || answer.assurance.checked == Some(true), || {
            "it is said to hold, but its search is unfinished".into()
        })?;
        let target = Target::Goal(problem, goal);
        let refutes = |run| replay::check(&problem.protocol, target, run, self.regime).is_ok();
        ensure(!executions.iter().any(refutes), || {
            "it is said to hold, but fails in a shape".into()
        })
    }

    fn answer(
        &mut self,
        subject: &str,
        answer: &schema::Answer,
        protocol: &Arc<Protocol>,
        target: Target,
    ) {
        let word = &answer.verdict;
        let fault = match (verdict(answer), &answer.attack) {
            (None, _) => format!("`{word}` is no verdict"),
            (Some(Verdict::Violated), Some(attack)) if attack.execution.is_some() => {
                let outcome = self.replay(attack, protocol, target);
                self.note(&format!("{subject}, attack"), outcome);
                return;
            }
            (Some(Verdict::Violated), _) => "it is said to be violated, with no execution".into(),
            (_, Some(_)) => format!("it has an attack, and yet the verdict `{word}`"),
            (Some(verdict), None) if (verdict == Verdict::Holds) == answer.reason.is_none() => {
                let finding =
                    Finding { subject: subject.into(), standing: Standing::Unchecked(verdict) };
                return self.findings.extend((verdict != Verdict::Unknown).then_some(finding));
            }
            (_, None) => format!("its reason does not go with the verdict `{word}`"),
        };
        self.require(subject, Err(Diagnostic::unplaced(fault)));
    }

    /// Checks the steps that `shape` lists. If it lists none, any that it allows will do.
    fn replay(
        &self,
        shape: &schema::Shape,
        protocol: &Arc<Protocol>,
        target: Target,
    ) -> Result<Execution> {
        let reader = Reader::new(protocol, &shape.skeleton)?;
        let problem = match target {
            Target::Problem(problem) | Target::Goal(problem, _) => Some(problem),
            Target::Claim(..) => None,
        };
        let run = reader.mapped_run(&shape.map, problem)?;
        let execution = match &shape.execution {
            Some(steps) => Execution {
                run,
                steps: steps.iter().map(|step| reader.step(step)).collect::<Result<_>>()?,
                test: shape.test.as_ref().map(|test| reader.test(test)).transpose()?,
            },
            None => explain(protocol, &run, self.regime.passive).ok_or_else(|| {
                Diagnostic::unplaced("no order of its events supplies every reception")
            })?,
        };
        // A shape stands for all the numbers that it allows, and an attack has its own.
        let mut instances = execution.run.numberings(protocol).map(|it| execution.numbered(&it));
        let check = |it: &Execution| replay::check(protocol, target, it, self.regime);
        let is_open =
            matches!(target, Target::Problem(_)) && !execution.run.number_variables().is_empty();
        let instance = if is_open { instances.find(|it| check(it).is_ok()) } else { None };
        drop(instances);
        let execution = instance.unwrap_or(execution);
        let replayed = check(&execution).map_err(|rejection| {
            let is_outdated = self.premises.is_outdated() && !matches!(target, Target::Problem(_));
            let hint = "; if an earlier release found it, analyze the model again";
            Diagnostic::unplaced(rejection.reason + if is_outdated { hint } else { "" })
        })?;
        self.premises.of_run(protocol, &execution.run, replayed.assumed)?;
        Ok(execution)
    }
}

/// Whether the result speaks of the strands and goals that the model's `problem` has.
fn check_statement(
    saved: &schema::ProblemEntry,
    problem: &Problem,
    premises: Premises,
) -> Result<()> {
    lists_all(saved.goals.len(), problem.goals.len(), "goals")?;
    ensure(saved.limit.is_none() || saved.status == schema::Progress::Unfinished, || {
        "it is said to be finished, but hit a limit".into()
    })?;
    let run = Reader::new(&problem.protocol, &saved.point_of_view)?.run()?;
    let strands = &run.strands;
    let covers = |patterns: &[_], targets: &[_]| {
        let mut matcher = Matcher::default();
        let fits = |(pattern, target): (&Instance, &Instance)| {
            let mut pairs = pattern.bindings.iter().zip(&target.bindings);
            (pattern.role, pattern.height) == (target.role, target.height)
                && pairs.all(|(&from, &to)| matcher.require(from, to))
        };
        patterns.iter().zip(targets).all(fits) && matcher.finish(&mut |_| true)
    };
    let is_same = saved.protocol == problem.protocol.name.as_str()
        && strands.len() == problem.strands.len()
        && covers(strands, &problem.strands)
        && covers(&problem.strands, strands);
    ensure(is_same, || "its point of view is not the model's".into())?;
    premises.of_statement(problem, &run)
}

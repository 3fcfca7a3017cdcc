//! Whether the runs that a problem speaks of can occur at all (docs/semantics.md).

use super::inquiry::Inquiry;
use super::obstacle::{alone, obstacle};
use crate::model::{Assumed, Problem, Reading, RoleId};
use crate::search::{Aim, Limit};

#[derive(Clone)]
pub enum Occurrence {
    Possible,
    /// With the cause, in words.
    Impossible(String),
    Unknown(Limit),
}

impl Inquiry<'_> {
    /// Whether `problem` has an execution once its listeners are free to hear anything.
    pub fn runs_of(&self, problem: &Problem) -> Occurrence {
        let mut runs = Problem { goals: Vec::new(), ..problem.clone() };
        let mut supply = problem.supply();
        for listener in runs.strands.iter_mut().filter(|strand| strand.role == RoleId::LISTENER) {
            let anything = supply.copy_of(problem.protocol.role(RoleId::LISTENER).params[0]);
            listener.bindings = vec![anything.term()];
            runs.vars.push(anything);
        }
        self.occurrence(runs, || {
            let is_dead = |&strand: &usize| {
                self.is_dead(alone(problem, strand, problem.strands[strand].height))
            };
            match regular_strands(problem).find(is_dead) {
                Some(strand) => obstacle(self, Reading::GOAL, problem, strand),
                None => {
                    "each of its runs can occur alone, but not with all else that it asks".into()
                }
            }
        })
    }

    /// Whether each run of `problem` can occur apart from the others and from its facts. That is
    /// what gives meaning to a goal that says that they never occur together.
    pub fn each_run_of(&self, problem: &Problem) -> Occurrence {
        if is_one_run(problem) {
            return Occurrence::Possible;
        }
        for strand in regular_strands(problem) {
            let mut run = alone(problem, strand, problem.strands[strand].height);
            run.assumptions.retain(|it| it.kind != Assumed::Fact);
            match self.occurrence(run.clone(), || obstacle(self, Reading::GOAL, &run, 0)) {
                Occurrence::Possible => {}
                other => return other,
            }
        }
        Occurrence::Possible
    }

    fn is_dead(&self, problem: Problem) -> bool {
        self.search(Reading::GOAL, problem, Aim::any_shape()).derivation.is_dead()
    }

    fn occurrence(&self, problem: Problem, cause: impl FnOnce() -> String) -> Occurrence {
        let derivation = self.search(Reading::GOAL, problem, Aim::any_shape()).derivation;
        match derivation.limit() {
            _ if derivation.shapes().next().is_some() => Occurrence::Possible,
            Some(limit) => Occurrence::Unknown(limit),
            None => Occurrence::Impossible(cause()),
        }
    }
}

fn regular_strands(problem: &Problem) -> impl Iterator<Item = usize> {
    (0..problem.strands.len()).filter(|&strand| problem.strands[strand].role != RoleId::LISTENER)
}

/// Whether all that `problem` speaks of is one run, with no facts about it.
pub fn is_one_run(problem: &Problem) -> bool {
    problem.strands.len() == 1
        && !problem.has_listener()
        && problem.assumptions.iter().all(|it| it.kind != Assumed::Fact)
}

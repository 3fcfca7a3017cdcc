//! From a draft to what it means: names are resolved, terms get sorts, and roles and problems must
//! be well formed. Nothing here warns, or knows which language was read.

mod assumptions;
mod characteristic;
mod claims;
mod compromise;
mod context;
mod divergence;
mod goal;
mod partners;
mod protocol;
mod role;
mod scope;
mod sentence;
mod signature;
mod skeleton;
mod terms;
mod theory;
mod trace;
mod well_formed;

use rustc_hash::FxHashMap;

pub use self::context::Definition;
pub use self::goal::heights_lacked;

pub use self::divergence::may_unify;
pub use self::partners::can_agree;
pub use self::protocol::stated_as_rules;
pub use self::role::implicit_absences;
pub use self::scope::Scope;
pub use self::terms::Place;
use super::draft::{self, Draft, ProblemBody};
use super::faults::unknown;
use crate::model::{Algebra, Model, Problem, Signature};
use crate::syntax::{Diagnostic, Result, limits};

/// The parts of a draft that make sense, each beside its meaning, and the faults of the others.
pub struct Checked<'a> {
    pub draft: &'a Draft,
    pub protocols: Vec<Definition<'a>>,
    pub problems: Vec<Posed<'a>>,
    pub faults: Vec<Fault>,
}

pub enum Fault {
    /// It leaves the whole model in doubt.
    Model(Diagnostic),
    /// It costs one problem or goal its answer.
    Question(Diagnostic),
}

impl Fault {
    /// The first of its errors.
    pub fn error(&self) -> Diagnostic {
        self.errors().swap_remove(0)
    }

    pub fn errors(&self) -> Vec<Diagnostic> {
        let (Fault::Model(error) | Fault::Question(error)) = self;
        error.clone().apart()
    }
}

/// A problem beside its draft.
pub struct Posed<'a> {
    pub problem: Problem,
    pub question: &'a ProblemBody,
    /// The draft of each of the problem's goals.
    pub goals: Vec<&'a draft::Sentence>,
    /// The position of its protocol among those that were checked.
    pub protocol: usize,
}

/// Checks each definition, whatever became of those before it. `algebra` overrides the draft's.
pub fn check(draft: &Draft, algebra: Option<Algebra>) -> Checked<'_> {
    let algebra = algebra.or(draft.options.algebra);
    let faults = draft.errors.iter().cloned().map(Fault::Model).collect();
    let mut checked = Checked { draft, protocols: Vec::new(), problems: Vec::new(), faults };
    if !draft.language.is_empty() {
        checked
            .faults
            .extend(Signature::new(Algebra::Basic, &draft.language).err().map(Fault::Model));
    }
    // The latest protocol of each name, or nothing if that one is faulty.
    let mut latest: FxHashMap<&str, Option<usize>> = FxHashMap::default();
    for definition in &draft.definitions {
        let outcome = match definition {
            draft::Definition::Protocol(written) => {
                let outcome = protocol::check(written, algebra, draft.is_spdl);
                let position = outcome.is_ok().then_some(checked.protocols.len());
                latest.insert(written.name.as_str(), position);
                outcome.map(|definition| checked.protocols.push(definition)).map_err(Fault::Model)
            }
            draft::Definition::Unreadable(error, protocol) => {
                latest.extend(protocol.map(|name| (name.as_str(), None)));
                Err(Fault::Model(error.clone()))
            }
            draft::Definition::Unnamed(error) => Err(Fault::Question(error.clone())),
            draft::Definition::Problem(written) => {
                match written.protocol.symbol().and_then(|name| latest.get(name)) {
                    Some(&Some(protocol)) => {
                        checked.pose(written, protocol).map_err(Fault::Question)
                    }
                    Some(None) => Ok(()),
                    None => Err(Fault::Question(checked.unknown_protocol(&written.protocol))),
                }
            }
        };
        checked.faults.extend(outcome.err());
        if checked.faults.len() > limits::FAULTS {
            checked.faults.push(Fault::Model(draft.start.error("too many faults to check on")));
            break;
        }
    }
    checked
}

impl<'a> Checked<'a> {
    fn pose(&mut self, written: &'a draft::Problem, protocol: usize) -> Result<()> {
        let definition = &self.protocols[protocol];
        let question = written.question.as_ref().map_err(Clone::clone)?;

        let (mut problem, sentences) = match question {
            ProblemBody::Skeleton(it) => {
                (Some(skeleton::check(it, &written.at, definition)?), &it.goals)
            }
            ProblemBody::Goals(sentences) => (None, sentences),
        };
        let mut goals = Vec::new();
        for sentence in sentences {
            let outcome = match (question, &mut problem) {
                (ProblemBody::Skeleton(_), Some(problem)) => {
                    goal::check(sentence, definition).map(|goal| problem.goals.push(goal))
                }
                _ => goal::pose(sentence, definition, &mut problem),
            };
            match outcome {
                Ok(()) => goals.push(sentence),
                Err(error) => self.faults.push(Fault::Question(error)),
            }
        }
        if let Some(problem) = problem {
            let (annotations, location) =
                (written.annotations.clone(), written.at.outer_location());
            let mut problem = Problem { annotations, location, ..problem };
            for goal in &mut problem.goals {
                goal.lemma = written.lemma;
                goal.own_problem.iter_mut().for_each(|own| own.goals[0].lemma = written.lemma);
            }
            self.problems.push(Posed { problem, question, goals, protocol });
        }
        Ok(())
    }

    fn unknown_protocol(&self, name: &draft::Name) -> Diagnostic {
        let defined = self.protocols.iter().map(|it| it.protocol.name.as_str());
        let error = unknown("protocol", name, defined);
        match error.help() {
            Some(_) => error,
            None => error.with_help("define the protocol above this form"),
        }
    }

    /// Whether its faults, if any, cost only questions.
    pub fn is_sound(&self) -> bool {
        self.faults.iter().all(|fault| matches!(fault, Fault::Question(_)))
    }

    /// Whether there is a problem or a claim to analyze.
    pub fn has_question(&self) -> bool {
        let mut roles = self.protocols.iter().flat_map(|it| &it.protocol.roles);
        !self.problems.is_empty() || roles.any(|role| !role.claims.is_empty())
    }

    pub fn into_model(self, name: &str) -> Model {
        Model {
            name: name.to_owned(),
            herald: self.draft.herald.clone(),
            options: self.draft.options.clone(),
            forms: self.draft.forms.clone(),
            protocols: self.protocols.into_iter().map(|it| it.protocol).collect(),
            problems: self.problems.into_iter().map(|it| it.problem).collect(),
            skipped: self.draft.ignored.iter().filter(|it| it.is_question).count()
                + self.faults.len(),
        }
    }
}

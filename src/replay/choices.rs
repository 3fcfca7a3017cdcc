//! The values that runs choose: no luck, and in a claim no coincidence (docs/semantics.md).

use super::assumptions::{Assumptions, origins};
use super::bundle::Bundle;
use super::equations::Assignment;
use super::terms::{self, bind, first_having, origin};
use super::{Checked, Fault};
use crate::algebra::{Term, Var};
use crate::model::{Assumed, Assumption, Choice, Choices, Problem, RoleId, StrandId};

/// The runs of an execution, with the question that names some of them.
pub struct Choosers<'a> {
    bundle: &'a Bundle<'a>,
    problem: &'a Problem,
    /// The strand that plays each one of the problem.
    images: Vec<StrandId>,
    choices: Choices<'a>,
}

impl<'a> Choosers<'a> {
    pub fn new(bundle: &'a Bundle<'a>, problem: &'a Problem, images: Vec<StrandId>) -> Self {
        Choosers { bundle, problem, images, choices: Choices::new(problem) }
    }

    /// Whether the strand, as a run of `role`, meets a tie of its choice of `value`.
    fn is_tied(
        &self,
        strand: StrandId,
        (role, choice): (RoleId, Choice),
        value: Term,
        moves: bool,
    ) -> bool {
        let stated = (0..self.images.len()).filter(|&number| self.images[number] == strand);
        let ties = self.choices.ties(role, choice, stated.map(StrandId::new));
        ties.iter().filter(|tie| tie.moves_origin || !moves).any(|tie| {
            let equations = tie.equations(self.bundle.trace(strand), value);
            !Assignment::default().equate_all(equations).is_empty()
        })
    }

    /// Checks that a value which starts on a strand of the problem starts at the same place on its
    /// image, unless it is tied. `image` is the assumption as it stands in the run.
    pub fn check_origin(&self, assumption: Assumption, image: Assumption) -> Checked {
        for (source, &strand) in self.problem.strands.iter().zip(&self.images) {
            let role = self.problem.protocol.role(source.role);
            let trace = terms::uses(role, source);
            let Some(place) = origin(assumption, &trace) else { continue };
            let mut there = self.choices.of(source.role, source.height).filter(|choice| {
                choice.index == place && choice.fresh.kind == image.kind && !choice.is_declared
            });
            let value =
                if image.kind == Assumed::UniqGen { image.term.uninverted() } else { image.term };
            let is_kept = origin(image, self.bundle.uses(strand)) == Some(place)
                || there.any(|choice| self.is_tied(strand, (source.role, choice), value, true));
            Fault::Assumption.unless(is_kept, || {
                format!(
                    "{} is not fresh at node {}",
                    self.bundle.show(image.term),
                    strand.at(place)
                )
            })?;
        }
        Ok(())
    }

    /// Each choice of each run, with its value.
    fn made(&self) -> impl Iterator<Item = (StrandId, Choice, Assumption)> + Clone {
        self.bundle.strands().flat_map(move |strand| {
            let instance = self.bundle.instance(strand);
            let choices = self.choices.of(instance.role, instance.height);
            choices.map(move |it| (strand, it, it.fresh.map(|atom| bind(atom, &instance.bindings))))
        })
    }

    /// Checks that no choice is lucky. `stated` has each assumption of the problem, with its image.
    pub fn check_luck(
        &self,
        assumptions: &Assumptions,
        stated: &[(Assumption, Assumption)],
    ) -> Checked {
        // With equations, a value is unique only in the sense of `uniq-gen`.
        let counts = |choice: &Choice| {
            !choice.is_notice
                && (choice.fresh.kind == Assumed::UniqGen || !self.bundle.protocol.is_equational())
        };
        for (strand, choice, fresh) in self.made().filter(|(_, choice, _)| counts(choice)) {
            let (trace, role) = (self.bundle.uses(strand), self.bundle.instance(strand).role);
            let is_lucky = (assumptions.starts(fresh)
                || assumptions.starts(Assumed::UniqGen.of(fresh.term)))
                && first_having(fresh, trace).is_some_and(|first| first < choice.index)
                && !(origin(fresh, trace).is_some() && self.is_own(strand, fresh.term, stated))
                && !self.is_tied(strand, (role, choice), fresh.term, true);
            Fault::Luck.unless(!is_lucky, || {
                let (node, value) = (strand.at(choice.index), self.bundle.show(fresh.term));
                format!("node {node} chooses {value}, which takes luck")
            })?;
        }
        Ok(())
    }

    fn is_own(&self, strand: StrandId, value: Term, stated: &[(Assumption, Assumption)]) -> bool {
        let is_value =
            |it: Assumption| it.is_uniqueness() && it.term.uninverted() == value.uninverted();
        let starts_here = |fresh: Assumption| {
            self.problem.strands.iter().zip(&self.images).any(|(source, &image)| {
                let role = self.problem.protocol.role(source.role);
                let trace = terms::uses(role, source);
                image == strand && origin(fresh, &trace).is_some()
            })
        };
        let mut asked = stated.iter().filter(|(_, image)| is_value(*image)).peekable();
        if asked.peek().is_some() {
            return asked.all(|&(fresh, _)| starts_here(fresh));
        }
        let instance = self.bundle.instance(strand);
        let due =
            self.bundle.role(strand).assumptions.iter().filter(|it| it.height <= instance.height);
        due.into_iter().any(|it| is_value(it.assumption.map(|term| bind(term, &instance.bindings))))
    }

    /// Checks that no run makes up the `secret` of `unguessable` under another name than the `written` one.
    pub fn check_password(&self, written: Term, secret: Term) -> Checked {
        let name = written.uninverted().var().map(Var::name);
        let is_lucky = |&(strand, choice, fresh): &(StrandId, Choice, Assumption)| {
            !choice.is_notice
                && choice.made_up.is_some_and(|var| Some(var.name()) != name)
                && fresh.term.uninverted() == secret.uninverted()
                && !self.is_tied(
                    strand,
                    (self.bundle.instance(strand).role, choice),
                    fresh.term,
                    false,
                )
        };
        self.made().find(is_lucky).map_or(Ok(()), |(strand, choice, _)| {
            let (node, value) = (strand.at(choice.index), self.bundle.show(secret));
            Err(Fault::Coincidence
                .because(format!("node {node} makes up {value}, which is the secret")))
        })
    }

    /// Checks what a claim takes for granted of the variables that runs make up.
    pub fn check_made_up(&self, assumptions: &Assumptions) -> Checked {
        for (strand, choice, fresh) in self.made() {
            let is_safe_key = fresh.kind == Assumed::UniqOrig
                && (choice.made_up.is_some() || choice.is_notice)
                && fresh.term.is_long_term()
                && (assumptions.contains(Assumed::PenNonOrig, fresh.term)
                    || !choice.is_notice && assumptions.contains(Assumed::NonOrig, fresh.term));
            let is_drawn = choice.made_up.is_some()
                && !choice.is_notice
                && assumptions.starts(fresh)
                && origin(fresh, self.bundle.uses(strand)).is_some();
            let is_repeated = self.made().any(|(on, other, value)| {
                (on, value.kind, value.term.uninverted())
                    == (strand, fresh.kind, fresh.term.uninverted())
                    && !other.is_notice
                    && other.made_up.is_some_and(|var| Some(var) != choice.made_up)
            });
            let other_half = fresh.map(Term::inverse);
            let is_anothers = choice.is_half_of_pair()
                && (assumptions.starts(fresh)
                    || choice.fresh.term.var().is_some()
                        && assumptions.contains(Assumed::PenNonOrig, fresh.term))
                && assumptions.starts(other_half)
                && origins(other_half, self.bundle).any(|start| start.strand != strand);
            let is_taken = is_safe_key
                || is_anothers
                || is_drawn && (fresh.term.is_long_term() || is_repeated);
            let run = (self.bundle.instance(strand).role, choice);
            Fault::Coincidence.unless(
                !is_taken || self.is_tied(strand, run, fresh.term, false),
                || {
                    let (node, value) = (strand.at(choice.index), self.bundle.show(fresh.term));
                    format!("node {node} makes up {value}, which is not new")
                },
            )?;
        }
        Ok(())
    }
}

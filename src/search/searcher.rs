//! What the steps of one search share, and what each of them yields.

use super::novelty::Novelty;
use super::transmissions::Transmissions;
use super::{Limit, Operation, Phases};
use crate::algebra::{Symbol, Unifier};
use crate::logic::Rules;
use crate::model::{Gap, RoleKind};
use crate::skeleton::{Context, Skeleton};

pub type Predicate<'a> = &'a (dyn Fn(&Skeleton) -> bool + Sync);

/// How much of the search its caller needs. By default, all of it.
#[derive(Clone, Copy, Default)]
pub struct Aim<'a> {
    /// Holds of a skeleton whose instances are of no interest.
    pub settled: Option<Predicate<'a>>,
    /// Holds of a shape after which no more are wanted.
    pub enough: Option<Predicate<'a>>,
    /// Whether any realized skeleton will do, minimal or not.
    pub is_eager: bool,
}

impl<'a> Aim<'a> {
    /// Stops at the first realized skeleton.
    pub fn any_shape() -> Self {
        Aim { enough: Some(&|_| true), settled: None, is_eager: true }
    }

    /// Looks for a `wanted` shape, which no instance of a `settled` skeleton is.
    pub fn until(wanted: Predicate<'a>, settled: Predicate<'a>) -> Self {
        Aim { enough: Some(wanted), settled: Some(settled), is_eager: false }
    }
}

/// What every step of one search consults.
pub(super) struct Searcher<'a> {
    pub context: &'a Context<'a>,
    pub aim: Aim<'a>,
    pub rules: Rules,
    pub novelty: Option<Novelty>,
    pub transmissions: Transmissions,
    pub phases: Phases,
}

impl Searcher<'_> {
    /// Whether a solution is one that no execution needs.
    pub fn is_needless(&self, step: &Successor) -> bool {
        step.skeleton.gap.is_none()
            && self.novelty.is_some_and(|it| it.is_lacking(self.context, &step.skeleton))
    }

    pub fn runs(&self, skeleton: &Skeleton) -> usize {
        let kinds = skeleton.strands.iter().map(|strand| self.context.role(strand.role).kind);
        kinds.filter(|&kind| kind == RoleKind::Regular).count()
    }
}

/// A skeleton, and how it came from its parent.
pub(super) struct Successor {
    pub skeleton: Skeleton,
    pub operation: Operation,
    pub rules: Vec<Symbol>,
}

impl Successor {
    pub fn new(skeleton: Skeleton, operation: Operation) -> Self {
        Successor { skeleton, operation, rules: Vec::new() }
    }

    /// The step that stands for any instances of `skeleton` that `unifier` gave up.
    pub fn missed_by(unifier: &Unifier, skeleton: &Skeleton) -> Option<Successor> {
        let missed = skeleton.missed_by(unifier)?;
        Some(Successor::new(missed.into_stated(), Operation::Hull))
    }
}

/// Steps to explore, and why there may be others.
#[derive(Default)]
pub(super) struct Successors {
    pub cases: Vec<Successor>,
    pub gap: Option<Gap>,
}

impl Successors {
    /// After an overflow, none of the cases is explored.
    pub fn of(cases: Vec<Successor>) -> Result<Successors, Limit> {
        let overflowed = cases.iter().any(|step| step.skeleton.gap == Some(Gap::Overflow));
        if overflowed { Err(Limit::Overflow) } else { Ok(cases.into()) }
    }

    pub fn absorb(&mut self, other: Successors) {
        self.cases.extend(other.cases);
        self.gap = self.gap.or(other.gap);
    }
}

impl From<Vec<Successor>> for Successors {
    fn from(mut cases: Vec<Successor>) -> Self {
        let gap = cases.iter().find_map(|step| step.skeleton.gap);
        cases.retain(|step| step.skeleton.gap.is_none());
        Successors { cases, gap }
    }
}

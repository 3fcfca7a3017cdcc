//! Read-only views into an analysis. Terms are given in the model's syntax.

use crate::algebra::{Sort, Store};
use crate::model::{Protocol, RoleId, StrandId};
use crate::skeleton::Skeleton;
use crate::syntax::{Location, Sexp};
use crate::verdict::{Answer, ClaimResult, ProblemResult, Verdict};

/// A `defskeleton` or `defgoal`, with the outcome of its search.
#[derive(Clone, Copy)]
pub struct ProblemView<'a>(pub(super) &'a ProblemResult, pub(super) &'a Store);

impl<'a> ProblemView<'a> {
    /// The name of its protocol.
    pub fn protocol(self) -> &'a str {
        self.0.search.problem.protocol.name.as_str()
    }

    /// Where it is posed.
    pub fn location(self) -> &'a Location {
        &self.0.search.problem.location
    }

    /// Whether the search finished. If not, there may be more shapes than it found.
    pub fn finished(self) -> bool {
        self.0.search.derivation.finished()
    }

    /// The limit that left the search unfinished, in words.
    pub fn limit(self) -> Option<String> {
        self.0.search.derivation.limit().map(|limit| limit.to_string())
    }

    /// The shapes that were found.
    pub fn shapes(self) -> impl Iterator<Item = Shape<'a>> {
        let (protocol, store) = (&*self.0.search.problem.protocol, self.1);
        let shapes = self.0.search.derivation.shapes();
        shapes.map(move |(_, vertex)| Shape { protocol, skeleton: &vertex.skeleton, store })
    }

    /// Its goals, in the model's order.
    pub fn goals(self) -> impl Iterator<Item = Question<'a>> {
        Question::of_goals(self.0, self.1)
    }
}

/// A goal or a claim, with its verdict.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    source: &'a Sexp,
    location: &'a Location,
    role: Option<&'a str>,
    protocol: &'a str,
    answer: &'a Answer,
    store: &'a Store,
}

impl<'a> Question<'a> {
    fn of_goals(result: &'a ProblemResult, store: &'a Store) -> impl Iterator<Item = Self> {
        result.search.problem.goals.iter().zip(&result.goals).map(|(goal, found)| Question {
            source: &goal.source,
            location: &goal.location,
            role: None,
            protocol: result.search.problem.protocol.name.as_str(),
            answer: &found.answer,
            store,
        })
    }

    pub(super) fn of_claim(result: &'a ClaimResult, store: &'a Store) -> Self {
        Question {
            source: &result.claim.source,
            location: &result.claim.location,
            role: Some(result.protocol.role(result.role).name.as_str()),
            protocol: result.protocol.name.as_str(),
            answer: &result.answer,
            store,
        }
    }

    /// The goal or claim as written, on one line.
    pub fn text(self) -> String {
        self.source.to_string()
    }

    /// Where it is written.
    pub fn location(self) -> &'a Location {
        self.location
    }

    /// The name of its protocol.
    pub fn protocol(self) -> &'a str {
        self.protocol
    }

    /// The role that makes the claim; none for a goal.
    pub fn role(self) -> Option<&'a str> {
        self.role
    }

    /// The answer.
    pub fn verdict(self) -> Verdict {
        self.answer.verdict()
    }

    /// Whether it holds, or is vacuous, by a proof that the checker accepted.
    pub fn is_checked(self) -> bool {
        self.answer.proof().is_some()
    }

    /// Unless it holds: what fails, what nothing can supply, or which limit was hit.
    pub fn reason(self) -> Option<&'a str> {
        self.answer.reason()
    }

    /// Why it may mean less than it seems to that this holds.
    pub fn warning(self) -> Option<&'a str> {
        self.answer.warning.as_deref()
    }

    /// The shape in which it fails, if it is violated.
    pub fn attack(self) -> Option<Shape<'a>> {
        let attack = self.answer.attack()?;
        Some(Shape {
            protocol: &attack.problem.protocol,
            skeleton: &attack.shape,
            store: self.store,
        })
    }
}

/// One of the essentially different executions.
#[derive(Clone, Copy)]
pub struct Shape<'a> {
    protocol: &'a Protocol,
    skeleton: &'a Skeleton,
    store: &'a Store,
}

impl<'a> Shape<'a> {
    /// The runs that take part, numbered from zero.
    pub fn strands(self) -> impl Iterator<Item = Strand<'a>> {
        self.skeleton.strand_ids().map(move |id| Strand { shape: self, id })
    }

    /// Pairs of a transmission and a reception that follows it, each as a strand and a position
    /// on it. With the order along each strand, they generate the ordering.
    pub fn ordering(self) -> impl Iterator<Item = [(usize, usize); 2]> {
        let edges = self.skeleton.edges.iter();
        edges.map(|&(from, to)| [from, to].map(|node| (node.strand.number(), node.index())))
    }
}

/// A run of a role, or a listener, in a shape.
#[derive(Clone, Copy)]
pub struct Strand<'a> {
    shape: Shape<'a>,
    id: StrandId,
}

impl<'a> Strand<'a> {
    fn parts(self) -> (&'a Protocol, &'a crate::skeleton::Strand) {
        (self.shape.protocol, self.shape.skeleton.strand(self.id))
    }

    /// The name of its role; none for a listener.
    pub fn role(self) -> Option<&'a str> {
        let (protocol, strand) = self.parts();
        (strand.role != RoleId::LISTENER).then(|| protocol.role(strand.role).name.as_str())
    }

    /// How many of the role's events take place.
    pub fn height(self) -> usize {
        self.parts().1.height()
    }

    /// Whether the problem itself states this strand.
    pub fn in_point_of_view(self) -> bool {
        self.shape.skeleton.point_of_view.contains(&self.id)
    }

    /// Each variable of the role that those events use, with its value.
    pub fn bindings(self) -> impl Iterator<Item = (&'a str, String)> {
        let bindings: Vec<_> = self.shape.store.enter(|| {
            let ((protocol, strand), names) = (self.parts(), self.shape.skeleton.names());
            let pairs = protocol.role(strand.role).params.iter().zip(&strand.bindings);
            let written = pairs.filter(|(var, _)| var.sort() != Sort::Pval);
            written.map(|(var, &value)| (var.name().as_str(), names.show(value))).collect()
        });
        bindings.into_iter()
    }
}

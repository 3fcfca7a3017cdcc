//! Generalization: from a realized skeleton toward a minimal one (Guttman, Def. 3.12).
//!
//! Each step proposes a skeleton with less in it. The proposal stands if, with the point of view
//! and the rules restored, it is still realized and the old skeleton is a proper instance of it.

use super::separation::separations;
use super::{Generalization, Operation, Predicate, Searcher, Successor};
use crate::logic::enforce_constraints;
use crate::model::{Assumed, Assumption, Edge, Node, StrandId};
use crate::skeleton::{Context, Preskeleton, Rivals, Scene, Skeleton};

/// Generalizes until no step applies or the result `is_known`. Gives nothing if `skeleton` is
/// already minimal.
pub(super) fn generalize(
    searcher: &Searcher,
    skeleton: &Skeleton,
    is_known: Predicate,
) -> Option<Successor> {
    let generalizer = Generalizer { searcher, context: searcher.context };
    let kinds = [
        Generalizer::delete_nodes,
        Generalizer::forget_assumptions,
        Generalizer::weaken_ordering,
        Generalizer::separate_variable,
    ];
    let mut general: Option<Skeleton> = None;
    let mut steps = Vec::new();
    // Each kind but the last goes on for as long as it can, so it need not be tried again at once.
    let mut exhausted = None;
    while !general.as_ref().is_some_and(is_known) {
        let current = general.as_ref().unwrap_or(skeleton);
        let mut untried = (0..kinds.len()).filter(|&kind| Some(kind) != exhausted);
        let Some((kind, (next, how))) =
            untried.find_map(|kind| Some((kind, kinds[kind](&generalizer, current)?)))
        else {
            break;
        };
        exhausted = Some(kind).filter(|&kind| kind + 1 < kinds.len());
        general = Some(next);
        steps.push(how);
    }
    Some(Successor::new(general?, Operation::Generalized(steps)))
}

struct Generalizer<'a> {
    searcher: &'a Searcher<'a>,
    context: &'a Context<'a>,
}

type Generalized = Option<(Skeleton, Generalization)>;

fn is_about_origination(assumption: &Assumption) -> bool {
    matches!(
        assumption.kind,
        Assumed::NonOrig | Assumed::PenNonOrig | Assumed::UniqOrig | Assumed::UniqGen
    )
}

/// Assumptions about a channel stay for as long as the channel does, as in CPSA.
fn is_about_channel(assumption: &Assumption) -> bool {
    matches!(assumption.kind, Assumed::Confidential | Assumed::Authentic)
}

impl Generalizer<'_> {
    fn delete_nodes(&self, skeleton: &Skeleton) -> Generalized {
        let mut smaller: Option<Skeleton> = None;
        let mut deleted = Vec::new();
        let mut from = 0;
        loop {
            let current = smaller.as_ref().unwrap_or(skeleton);
            let scene = Scene::new(self.context, current);
            // The newest strands go first, since they are what keeps the older ones needed.
            let count = current.strands.len();
            let mut ids =
                (0..count).map(|turn| (from + count - 1 - turn) % count).map(StrandId::new);
            let Some((node, next)) = ids.find_map(|id| self.shorten(current, &scene, id)) else {
                break;
            };
            from = node.strand.number();
            deleted.push(node);
            smaller = Some(next);
        }
        smaller.map(|skeleton| (skeleton, Generalization::Deleted(deleted)))
    }

    /// Deletes as much as it can from the end of one strand.
    fn shorten(
        &self,
        skeleton: &Skeleton,
        scene: &Scene,
        id: StrandId,
    ) -> Option<(Node, Skeleton)> {
        let stated = skeleton.point_of_view.iter().zip(&self.context.problem.strands);
        let floor = stated
            .filter(|&(&image, _)| image == id)
            .map(|(_, stated)| stated.height)
            .max()
            .unwrap_or(0);
        let trace = &skeleton.strand(id).trace;
        let mut cuts =
            (floor..trace.len()).filter(|&height| height == floor || trace[height - 1].is_send());
        cuts.find_map(|height| {
            let is_gone = |node: Node| node.strand == id && node.index() >= height;
            let gone = skeleton.order().set_of((height..trace.len()).map(|index| id.at(index)));
            let mut scene = scene.clone();
            scene.reveal(|atom| {
                skeleton.origins.iter().any(|&(fresh, node)| is_gone(node) && fresh.term == atom)
            });
            if self.context.halted() || !scene.stays_realized(&gone, |node| !is_gone(node)) {
                return None;
            }
            let mut heights: Vec<usize> =
                skeleton.strands.iter().map(|strand| strand.height()).collect();
            heights[id.number()] = height;
            let candidate = skeleton.restricted(self.context, &heights, |id| id);
            Some((id.at(height), self.accept(skeleton, candidate)?))
        })
    }

    /// Keeps only what the point of view, the roles and the rules assume.
    fn forget_assumptions(&self, skeleton: &Skeleton) -> Generalized {
        let mut candidate = (**skeleton).clone();
        candidate.assumptions.retain(is_about_channel);
        self.restore(&mut candidate);
        if candidate.assumptions.len() == skeleton.assumptions.len() {
            return None;
        }
        let weaker = self.accept(skeleton, candidate)?;
        let forgotten =
            skeleton.assumptions.iter().filter(|&&assumption| !weaker.assumes(assumption));
        let how = Generalization::Forgot(forgotten.map(|assumption| assumption.term).collect());
        Some((weaker, how))
    }

    fn weaken_ordering(&self, skeleton: &Skeleton) -> Generalized {
        let mut weaker: Option<Skeleton> = None;
        let (mut tried, mut removed): (Vec<Edge>, Vec<Edge>) = Default::default();
        loop {
            let current = weaker.as_ref().unwrap_or(skeleton);
            let scene = Scene::new(self.context, current);
            let untried: Vec<Edge> =
                current.edges.iter().copied().filter(|edge| !tried.contains(edge)).collect();
            let mut attempts = untried.into_iter().inspect(|&edge| tried.push(edge));
            let Some((edge, next)) =
                attempts.find_map(|edge| Some((edge, self.without_edge(current, &scene, edge)?)))
            else {
                break;
            };
            removed.push(edge);
            weaker = Some(next);
        }
        weaker.map(|skeleton| (skeleton, Generalization::Weakened(removed)))
    }

    fn without_edge(
        &self,
        skeleton: &Skeleton,
        scene: &Scene,
        (source, target): Edge,
    ) -> Option<Skeleton> {
        if self.context.halted()
            || !scene.stays_realized(&skeleton.order().set_of([source]), |node| node == target)
        {
            return None;
        }
        // The events of a critical section are ordered as one, so they are released as one.
        let together = |node: Node, other: Node| {
            let between = node.index().min(other.index())..=node.index().max(other.index());
            let events = || &skeleton.strand(node.strand).trace[between.clone()];
            node == other
                || node.strand == other.strand
                    && events()
                        .iter()
                        .all(|event| event.is_state() && event.direction == events()[0].direction)
        };
        let mut candidate = (**skeleton).clone();
        candidate.edges = skeleton
            .edges_where(|early, late| !(together(source, early) && together(target, late)));
        self.accept(skeleton, candidate)
    }

    fn separate_variable(&self, skeleton: &Skeleton) -> Generalized {
        separations(self.context, skeleton, &mut |var, mut candidate| {
            candidate.assumptions.retain(|a| !a.term.mentions(var));
            Some((self.accept(skeleton, candidate)?, Generalization::Separated(var.term())))
        })
    }

    /// Drops what the rules and the tests added, and puts back what the problem and the roles say.
    fn restore(&self, candidate: &mut Preskeleton) {
        let (context, problem) = (self.context, self.context.problem);
        candidate.assumptions.retain(|a| is_about_origination(a) || is_about_channel(a));
        candidate.origins.clear();
        for assumption in problem.premises() {
            candidate.assume(assumption.map(|term| candidate.value_of(context, term)));
        }
        for id in candidate.strand_ids() {
            let strand = candidate.strand(id).clone();
            candidate.inherit(context.role(strand.role), strand.height(), &strand.bindings, id);
        }
        for &(source, target) in &problem.precedes {
            let image = |node: Node| candidate.point_of_view[node.strand.number()].at(node.index());
            candidate.edges.push((image(source), image(target)));
        }
    }

    /// The skeleton that `candidate` comes to, if it is realized and more general than `old`.
    fn accept(&self, old: &Skeleton, mut candidate: Preskeleton) -> Option<Skeleton> {
        let context = self.context;
        let is_realized = |skeleton: &Skeleton| Scene::new(context, skeleton).is_realized();
        let improves =
            |new: &Skeleton| !new.is_isomorphic_to(context, old) && new.maps_into(context, old);
        self.restore(&mut candidate);
        candidate.image.clear();
        let candidate = candidate.sealed(context).filter(is_realized)?;
        if self.searcher.rules.is_empty() && context.problem.constraints.is_empty() {
            return Some(candidate).filter(improves);
        }
        let mut constrained = Vec::new();
        enforce_constraints(context, candidate.into_preskeleton(), &mut |richer| {
            richer.seal(context, Rivals::Merge, &mut |skeleton| constrained.push(skeleton));
        });
        let closed = constrained
            .into_iter()
            .flat_map(|s| self.searcher.rules.close(context, s, None))
            .flatten();
        closed
            .map(|closed| closed.skeleton)
            .find(|new| new.gap.is_none() && improves(new) && is_realized(new))
    }
}

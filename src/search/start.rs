//! The first skeletons of a search: the point of view, and each way in which its strands coincide.

use super::frontier::Frontier;
use super::tactic::Tactic;
use super::{Fate, Label, Operation, Searcher, Successor, Successors};
use crate::logic::enforce_constraints;
use crate::model::{Gap, StrandId};
use crate::skeleton::{Preskeleton, Rivals};

impl<'a> Frontier<'a> {
    pub fn begin(searcher: &'a Searcher<'a>, tactic: Tactic) -> Self {
        let mut frontier = Frontier::new(searcher, tactic);
        let first = frontier.start();
        frontier.collapse(first);
        frontier
    }

    /// Adds the problem, its hull and their closure under the rules, and gives the first label
    /// that awaits expansion.
    fn start(&mut self) -> Label {
        let context = self.searcher.context;
        let mut stated = Preskeleton::of_problem(context);
        stated.pin_origins(|stated, origin| !stated.may_move(context, origin));
        let mut hull = Vec::new();
        enforce_constraints(context, stated.clone(), &mut |richer| {
            richer.seal(context, Rivals::Merge, &mut |it| {
                hull.push(Successor::new(it, Operation::Hull))
            });
        });
        let Successors { cases: mut hull, gap } = hull.into();
        self.derivation.shortfall = gap.map(Into::into);
        let stated = stated.into_stated();
        let is_skeleton =
            matches!(&hull[..], [only] if only.skeleton.is_isomorphic_to(context, &stated));
        let root = if is_skeleton { hull.remove(0).skeleton } else { stated };
        self.record(None, Successor::new(root, Operation::Stated));
        if !is_skeleton {
            self.derivation.vertex_mut(0).fate = Fate::Preskeleton;
            hull.into_iter().for_each(|step| _ = self.record(Some(0), step));
        }
        let first = usize::from(!is_skeleton);
        (first..self.derivation.len()).for_each(|label| self.close(label));
        let overflow = gap.filter(|&gap| gap == Gap::Overflow).map(Into::into);
        if let Some(limit) = self.searcher.check().err().or(overflow) {
            self.derivation.vertex_mut(0).fate = Fate::Cut(limit);
        }
        first
    }

    fn close(&mut self, label: Label) {
        let skeleton = self.derivation.vertex(label).skeleton.clone();
        let closed = self.searcher.close(Successor::new(skeleton, Operation::Rules), None);
        match self.searcher.check().and(closed) {
            Ok(steps) if matches!(&steps.cases[..], [only] if only.rules.is_empty()) => {
                self.remember(label)
            }
            Ok(steps) => {
                self.derivation.vertex_mut(label).fate = Fate::NotClosed;
                self.adopt_all(label, steps, 0);
            }
            Err(limit) => self.derivation.vertex_mut(label).fate = Fate::Cut(limit),
        }
    }

    /// Adds every way in which strands of the point of view can be one and the same (Guttman,
    /// Thm. 6.5). After this, no step identifies two strands.
    fn collapse(&mut self, first: Label) {
        let (mut label, limit) = (first, self.searcher.context.settings.limit);
        while label < self.derivation.len() && self.derivation.len() <= limit {
            let vertex = self.derivation.vertex(label);
            let (ids, aim) = (vertex.skeleton.strand_ids(), self.searcher.aim);
            let is_settled = aim.enough.and(aim.settled).is_some_and(|it| it(&vertex.skeleton));
            for late in ids.clone().filter(|_| !is_settled) {
                for early in ids.clone().take_while(|&early| early < late) {
                    // Past the limit, whatever is still queued is cut, this skeleton included.
                    if self.derivation.vertex(label).fate == Fate::Queued
                        && self.derivation.len() <= limit
                    {
                        self.identify(label, late, early);
                    }
                }
            }
            label += 1;
        }
    }

    fn identify(&mut self, label: Label, late: StrandId, early: StrandId) {
        let (searcher, context) = (self.searcher, self.searcher.context);
        let skeleton = &self.derivation.vertex(label).skeleton;
        let (a, b) = (skeleton.strand(late), skeleton.strand(early));
        if !context.interchangeable(a.role, b.role, a.height().min(b.height())) {
            return;
        }
        let mut merged = Vec::new();
        skeleton.identify(context, late, early, &mut |one| {
            one.seal(context, Rivals::Merge, &mut |skeleton| {
                merged.push(Successor::new(skeleton, Operation::Collapsed(late, early)));
            });
        });
        let closed: Result<Vec<_>, _> =
            merged.into_iter().map(|it| searcher.close(it, None)).collect();
        match searcher.check().and(closed) {
            Ok(closed) => closed.into_iter().for_each(|steps| self.adopt_all(label, steps, 0)),
            Err(limit) => self.derivation.vertex_mut(label).fate = Fate::Cut(limit),
        }
    }
}

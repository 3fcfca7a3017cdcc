//! The reveals in a skeleton (docs/semantics.md).

use super::{Context, Preskeleton};
use crate::algebra::Term;
use crate::model::{Assumed, Kept, RoleKind, When, is_bound};

impl Preskeleton {
    /// Whether the problem allows `atom` to be revealed at this time.
    pub fn permits(&self, context: &Context, atom: Term, when: When) -> bool {
        let image = |term| self.value_of(context, term);
        context.problem.compromise.permits((atom, when), image, |kept| self.keeps(kept, atom))
    }

    /// Whether `atom` is that secret of one of the strands.
    pub fn keeps(&self, kept: Kept, atom: Term) -> bool {
        let mut runs = self
            .strands
            .iter()
            .filter(|strand| strand.role == kept.role && is_bound(kept.atom, &strand.bindings));
        runs.any(|run| kept.atom.instantiate(&run.bindings) == atom)
            && (kept.may_be_fresh || !self.assumes(Assumed::UniqOrig.of(atom)))
    }

    /// Orders each reveal no sooner than the problem allows, and says whether it allows them all.
    pub(super) fn order_reveals(&mut self, context: &Context) -> bool {
        let compromise = &context.problem.compromise;
        for id in self.strand_ids().take_while(|_| !compromise.reveals.is_empty()) {
            let RoleKind::Reveal(when) = context.role(self.strand(id).role).kind else { continue };
            let atom = self.strand(id).bindings[0];
            if !self.permits(context, atom, when) {
                return false;
            }
            let ends =
                self.point_of_view.iter().zip(&compromise.ends).map(|(run, &end)| run.at(end));
            self.edges.extend(ends.filter(|_| when == When::AfterRun).map(|end| (end, id.at(0))));
        }
        true
    }
}

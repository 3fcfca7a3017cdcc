//! Escape sets, and being found only within one (Guttman, Def. 5.1).
//!
//! Everything here is judged under a unifier that is still growing, so no term is built.

use smallvec::SmallVec;

use crate::algebra::{Class, Term, Unifier};

/// The encryptions and channel messages on the way down to some place in a message.
pub type Wrappers = SmallVec<[Term; 4]>;

pub fn is_wrapper(term: Term) -> bool {
    matches!(term.class(), Class::Function { opening: Some(_), .. } | Class::Frame)
}

#[derive(Clone, Copy)]
pub struct EscapeSet<'a> {
    pub critical: Term,
    pub members: &'a [Term],
}

impl EscapeSet<'_> {
    pub fn contains(&self, unifier: &Unifier, wrapper: Term) -> bool {
        self.members.iter().any(|&member| unifier.equates(member, wrapper))
    }

    /// What wraps the last place at which `message` has the critical term outside this set.
    pub fn exposure(&self, unifier: &Unifier, message: Term) -> Option<Wrappers> {
        let mut wrappers = Wrappers::new();
        self.is_exposed(unifier, unifier.apply(self.critical), message, &mut wrappers)
            .then_some(wrappers)
    }

    #[inline]
    fn is_exposed(
        &self,
        unifier: &Unifier,
        critical: Term,
        term: Term,
        wrappers: &mut Wrappers,
    ) -> bool {
        (term.mask().meets(unifier.touched()) || term.mask().covers(critical.mask()))
            && self.is_exposed_within(unifier, critical, term, wrappers)
    }

    fn is_exposed_within(
        &self,
        unifier: &Unifier,
        critical: Term,
        term: Term,
        wrappers: &mut Wrappers,
    ) -> bool {
        let term = unifier.resolve(term);
        if term == critical || term.var().is_none() && unifier.equates(term, critical) {
            return true;
        }
        let depth = wrappers.len();
        if !term
            .carried_args()
            .iter()
            .rev()
            .any(|&part| self.is_exposed(unifier, critical, part, wrappers))
        {
            return false;
        }
        if is_wrapper(term) {
            if self.contains(unifier, term) {
                wrappers.truncate(depth);
                return false;
            }
            wrappers.push(term);
        }
        true
    }

    /// Calls `then` under each most general way to make one of `wrappers` a member.
    pub fn cover(
        &self,
        unifier: &mut Unifier,
        wrappers: &[Term],
        then: &mut dyn FnMut(&mut Unifier),
    ) {
        for &wrapper in wrappers {
            for &member in self.members {
                unifier.unify(wrapper, member, then);
            }
        }
    }

    /// The critical term, and what surrounds it inside the members: the values of an
    /// indeterminate that could carry it out of the set.
    pub fn targets(&self) -> Vec<Term> {
        let mut targets = vec![self.critical];
        for member in self.members {
            member.each_carried(&mut |part| {
                if !targets.contains(&part)
                    && !self.members.contains(&part)
                    && part.carries(self.critical)
                {
                    targets.push(part);
                }
            });
        }
        targets
    }
}

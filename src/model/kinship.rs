//! When a run of one role is a run of another too, as claims see it (docs/semantics.md).
//!
//! It is if the other's whole trace begins its own, or up to the point where `clone` parted them.
//! That makes it a claimant, and has rules bind it. To be a partner it must also be a *branch* of
//! the same program, or a role that only begins alike could answer for the one that is asked about.

use super::{Atom, Protocol, Role, RoleId, RoleKind};
use crate::algebra::{Matcher, Term, Var};

/// Some first events of a role, read as those of another.
#[derive(Clone, Debug)]
pub struct Likeness {
    /// The other role, and how many of its events these are.
    pub role: RoleId,
    pub height: usize,
    /// For each parameter that the other role has by then, the number of the one that plays it.
    params: Vec<usize>,
    /// Whether the two roles use one name for different variables. They may then be two parties
    /// whose messages merely mirror each other.
    pub swaps_names: bool,
}

impl Likeness {
    /// The other role's bindings, as far as those of a run give them.
    pub fn bindings(&self, own: &[Term]) -> Vec<Term> {
        self.params.iter().map_while(|&number| own.get(number).copied()).collect()
    }

    /// The number of the parameter that plays the other role's with this number.
    pub fn param(&self, number: usize) -> Option<usize> {
        self.params.get(number).copied()
    }

    /// The other role as this one's role is in turn a `further` one.
    fn then(&self, further: &Likeness) -> Likeness {
        Likeness {
            role: further.role,
            height: self.height.min(further.height),
            params: further.params.iter().map_while(|&i| self.params.get(i).copied()).collect(),
            swaps_names: self.swaps_names || further.swaps_names,
        }
    }
}

impl Role {
    /// How many events the model gives it, which leaves out the notices of `leak-old`.
    pub fn length(&self) -> usize {
        self.trace.iter().take_while(|event| !event.is_notice()).count()
    }

    /// As `resp-commit` is named for `resp`.
    fn is_named_for(&self, other: &Role) -> bool {
        let suffix = self.name.as_str().strip_prefix(other.name.as_str());
        suffix.is_some_and(|suffix| suffix.starts_with(['-', '_', '+', '.', '/']))
    }
}

impl Protocol {
    /// The first `height` events of `own` as those of `other`, if they differ only in names.
    pub fn likeness(&self, own: RoleId, other: RoleId, height: usize) -> Option<Likeness> {
        let (mine, theirs) = (self.role(own), self.role(other));
        let events = || theirs.trace.iter().zip(&mine.trace).take(height);
        let is_alike = [mine, theirs].iter().all(|role| role.kind == RoleKind::Regular)
            && height <= mine.length().min(theirs.length())
            && events().all(|(a, b)| {
                a.direction == b.direction && a.message.outline() == b.message.outline()
            });
        let cheqs = || theirs.cheqs_within(height).zip(mine.cheqs_within(height));
        if !is_alike || theirs.cheqs_within(height).count() != mine.cheqs_within(height).count() {
            return None;
        }
        let mut best: Option<Likeness> = None;
        let mut matcher = Matcher::default();
        let _ = events().all(|(a, b)| matcher.require(a.message, b.message))
            && cheqs().all(|(a, b)| {
                a.index == b.index
                    && matcher.require(a.pattern, b.pattern)
                    && matcher.require(a.known, b.known)
            })
            && matcher.finish(&mut |matcher| {
                let Some(images) = renaming(theirs.params_at(height), matcher) else {
                    return false;
                };
                let has =
                    |role: &Role, var: &Var| role.params.iter().any(|p| p.name() == var.name());
                let swaps_names = theirs.params.iter().zip(&images).any(|(from, to)| {
                    from.name() != to.name() && (has(mine, from) || has(theirs, to))
                });
                let params = images.iter().map(|var| var.number()).collect();
                best = Some(Likeness { role: other, height, params, swaps_names });
                !swaps_names
            });
        best
    }

    /// A role, read as itself.
    pub fn identity(&self, role: RoleId) -> Likeness {
        let (height, params) = (self.role(role).trace.len(), self.role(role).params.len());
        Likeness { role, height, params: (0..params).collect(), swaps_names: false }
    }

    /// Each role of which a run of `role` is surely a run, its own first.
    pub fn roles_of(&self, role: RoleId) -> Vec<Likeness> {
        let kin = self.kin_of(role).into_iter().filter(|likeness| !likeness.swaps_names);
        [self.identity(role)].into_iter().chain(kin).collect()
    }

    /// Each role as which a run of `role` can be a partner, its own first.
    pub fn programs_of(&self, role: RoleId) -> Vec<Likeness> {
        let branches = self.closure(role, |own| {
            let mut kin = self.clones_of(own);
            kin.extend(self.beginnings_of(own).filter(|shorter| self.goes_on_from(own, shorter)));
            kin
        });
        [self.identity(role)].into_iter().chain(branches).collect()
    }

    /// A run of `role` as a partner that has `height` events of `other`.
    pub fn as_branch(&self, role: RoleId, other: RoleId, height: usize) -> Option<Likeness> {
        if role == other {
            return Some(self.identity(role));
        }
        self.likeness(role, other, height)?;
        self.programs_of(role).into_iter().find(|it| it.role == other && it.height >= height)
    }

    /// Whether each run that `atoms` name as one of some role is of that role or of a branch of it.
    /// `role_of` gives the role of a run, and nothing for the claimant.
    pub fn names_only_branches(
        &self,
        atoms: &[Atom],
        role_of: impl Fn(Term) -> Option<RoleId>,
    ) -> bool {
        atoms.iter().filter_map(|&atom| self.reach(atom)).all(|(named, run, height)| {
            role_of(run).is_none_or(|own| self.as_branch(own, named, height).is_some())
        })
    }

    /// A run of `role` as one of `other`, if it may be meant as one up to `height`.
    pub fn as_kin(&self, role: RoleId, other: RoleId, height: usize) -> Option<Likeness> {
        if role == other {
            return Some(self.identity(role));
        }
        self.likeness(role, other, height)?;
        self.kin_of(role).into_iter().find(|it| it.role == other && it.height >= height)
    }

    /// Each other role of which a run of `role` is a run, or may be meant as one, and how far.
    pub fn kin_of(&self, role: RoleId) -> Vec<Likeness> {
        self.closure(role, |own| self.beginnings_of(own).chain(self.clones_of(own)).collect())
    }

    /// The other roles that some chain of `next_of_kin` leads to, each by its best chain.
    fn closure(
        &self,
        role: RoleId,
        next_of_kin: impl Fn(RoleId) -> Vec<Likeness>,
    ) -> Vec<Likeness> {
        let mut kin: Vec<Likeness> = Vec::new();
        let mut open = next_of_kin(role);
        let rank = |it: &Likeness| (!it.swaps_names, it.height);
        while let Some(next) = open.pop() {
            if next.role == role
                || kin.iter().any(|it| it.role == next.role && rank(it) >= rank(&next))
            {
                continue;
            }
            open.extend(next_of_kin(next.role).iter().map(|further| next.then(further)));
            kin.retain(|it| it.role != next.role);
            kin.push(next);
        }
        kin
    }

    /// The shorter roles with whose whole trace `role` begins.
    fn beginnings_of(&self, role: RoleId) -> impl Iterator<Item = Likeness> {
        let length = self.role(role).length();
        let shorter = self.role_ids().filter(move |&other| self.role(other).length() < length);
        shorter.filter_map(move |other| self.likeness(role, other, self.role(other).length()))
    }

    /// Whether a longer role is evidently the same program: it is named for the shorter, and calls
    /// each variable what that does.
    fn goes_on_from(&self, role: RoleId, shorter: &Likeness) -> bool {
        let (own, other) = (self.role(role), self.role(shorter.role));
        let mut pairs = other.params.iter().zip(&shorter.params);
        own.is_named_for(other)
            && pairs.all(|(theirs, &mine)| theirs.name() == own.params[mine].name())
    }

    fn clones_of(&self, role: RoleId) -> Vec<Likeness> {
        let cloned = |from: RoleId, to: RoleId| {
            self.role(to).clone_of.filter(|&(original, _)| original == from).map(|it| it.1)
        };
        let likeness = |other: RoleId| {
            let height = cloned(other, role).or(cloned(role, other))?;
            Some(Likeness { swaps_names: false, ..self.likeness(role, other, height)? })
        };
        self.role_ids().filter(|&other| other != role).filter_map(likeness).collect()
    }
}

/// The images of `params`, if they are distinct variables of the same sorts.
fn renaming(params: &[Var], matcher: &Matcher) -> Option<Vec<Var>> {
    let mut images = Vec::new();
    for &param in params {
        let image = matcher.value(param)?.var()?;
        (image.sort() == param.sort() && !images.contains(&image)).then(|| images.push(image))?;
    }
    Some(images)
}

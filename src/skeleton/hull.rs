//! From a preskeleton to its skeletons: the hull (Guttman, section 3.4).
//!
//! A fresh value starts at one node at most, and every other strand meets it only afterwards.

use smallvec::SmallVec;

use super::choices::OpenChoice;
use super::{Context, Order, Preskeleton, Skeleton};
use crate::algebra::{Sort, Term, Unifier};
use crate::model::{Assumed, Assumption, Gap, Node, StrandId};

/// What to do about two strands that originate the same fresh value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rivals {
    /// Make them one strand.
    Merge,
    /// Give up. In a cohort, another member has them as one strand from the start.
    Reject,
}

enum Flaw {
    Fatal,
    Rivals(StrandId, StrandId),
}

impl Skeleton {
    /// Whether `unifier` identifies two fresh values that start at different nodes. No step that
    /// keeps strands apart can recover from that, so it need not be built.
    pub fn confuses_origins(&self, unifier: &Unifier) -> bool {
        let changed =
            self.origins.iter().filter(|(fresh, _)| fresh.term.mask().meets(unifier.touched()));
        changed.into_iter().any(|&(fresh, node)| {
            let image = unifier.apply(fresh.term);
            image != fresh.term
                && self.origins.iter().any(|&(other, at)| {
                    at != node && other.kind == fresh.kind && unifier.equates(other.term, image)
                })
        })
    }

    /// The hull of this skeleton with more assumptions.
    pub fn assuming(&self, context: &Context, assumptions: &[Assumption]) -> Vec<Skeleton> {
        let mut richer = self.parts.clone();
        assumptions.iter().for_each(|&assumption| richer.assume(assumption));
        let mut of_atoms = assumptions
            .iter()
            .filter(|a| !matches!(a.kind, Assumed::Fact | Assumed::GenState))
            .peekable();
        let of_numbers = |it: &Assumption| it.term.args().iter().any(|arg| arg.sort() == Sort::Nat);
        if of_atoms.peek().is_none() && !assumptions.iter().any(of_numbers) {
            return vec![Skeleton::new(richer, self.order.clone())];
        }
        let mut hull = Vec::new();
        if of_atoms.all(|assumption| assumption.term.is_atom()) {
            richer.seal(context, Rivals::Merge, &mut |skeleton| hull.push(skeleton));
        }
        hull
    }
}

impl Preskeleton {
    /// Calls `then` with each skeleton in the hull: usually one, or none if the assumptions fail.
    pub fn seal(self, context: &Context, rivals: Rivals, then: &mut dyn FnMut(Skeleton)) {
        if self.gap.is_some() {
            return then(self.into_stated());
        }
        if self.is_oversized() {
            return then(self.with_gap(Gap::Overflow).into_stated());
        }
        if let Some((atom, exponents)) = self.broken_absence() {
            let mut unifier = self.unifier();
            unifier.remove_factor(atom, &exponents, &mut |unifier| {
                if !context.halted() {
                    self.substituted(unifier).seal(context, rivals, then);
                }
            });
            return self.missed_by(&unifier).into_iter().for_each(|it| then(it.into_stated()));
        }
        if self.assumed(Assumed::NonOrig).any(|atom| self.carries(atom)) {
            return;
        }
        let Some(bounds) = self.bounds().filter(|_| !context.watch.is_out_of_memory()) else {
            return;
        };
        if let Some((a, b)) = bounds.equation() {
            return self.equate(a, b, &mut |equal| equal.seal(context, rivals, then));
        }
        if let Some(choice) = self.open_choice(context) {
            return self.seal_choosing(context, rivals, choice, then);
        }
        if context.settings.deoriginate
            && let Some(origin) = self.unforced_origin()
        {
            return self.seal_deoriginating(context, rivals, origin, then);
        }
        self.seal_checked(context, rivals, then);
    }

    fn seal_checked(mut self, context: &Context, rivals: Rivals, then: &mut dyn FnMut(Skeleton)) {
        if !self.order_reveals(context) {
            return;
        }
        match self.order_after_origins() {
            Ok(()) => {
                let heights = self.strands.iter().map(|strand| strand.height());
                if let Some(order) = Order::close(heights, &mut self.edges) {
                    let skeleton = Skeleton::new(self, order);
                    context.watch.charge(skeleton.footprint());
                    then(skeleton);
                }
            }
            Err(Flaw::Rivals(a, b)) if rivals == Rivals::Merge => {
                self.identify(context, b, a, &mut |merged| merged.seal(context, rivals, then));
            }
            Err(_) => {}
        }
    }

    /// The skeleton that this is, if sealing it takes no unification.
    pub fn sealed(self, context: &Context) -> Option<Skeleton> {
        let mut found = None;
        if !self.is_oversized()
            && self.broken_absence().is_none()
            && !self.assumed(Assumed::NonOrig).any(|a| self.carries(a))
            && self.bounds().is_some_and(|bounds| bounds.equation().is_none())
            && self.is_admissible(context)
        {
            self.seal_checked(context, Rivals::Reject, &mut |skeleton| found = Some(skeleton));
        }
        found
    }

    /// This preskeleton with its ordering closed and nothing checked, for showing it.
    pub fn into_stated(mut self) -> Skeleton {
        self.pin_origins(|_, _| true);
        let heights = || self.strands.iter().map(|strand| strand.height());
        let mut edges = self.edges.clone();
        let order = Order::close(heights(), &mut edges)
            .or_else(|| Order::close(heights(), &mut Vec::new()))
            .expect("strands alone have no cycle");
        self.edges = edges;
        Skeleton::new(self, order)
    }

    /// Records each point of origination that `is_firm` picks, so that it must be preserved.
    pub fn pin_origins(&mut self, is_firm: impl Fn(&Self, (Assumption, Node)) -> bool) {
        let mut origins = std::mem::take(&mut self.origins);
        for &fresh in &self.assumptions {
            for (node, _) in self.first_appearances(fresh).filter(|&(_, sent)| sent) {
                if !origins.contains(&(fresh, node)) && is_firm(self, (fresh, node)) {
                    origins.push((fresh, node));
                }
            }
        }
        self.origins = origins;
    }

    pub(super) fn carries(&self, atom: Term) -> bool {
        self.strands.iter().any(|strand| strand.first_carrying(atom).is_some())
    }

    /// The first node of each strand to have a fresh value, and whether the value starts there.
    fn first_appearances(&self, fresh: Assumption) -> impl Iterator<Item = (Node, bool)> {
        let strands = if fresh.is_uniqueness() { &self.strands[..] } else { &[] };
        strands.iter().enumerate().filter_map(move |(number, strand)| {
            let index = strand.first_having(fresh)?;
            let event = strand.trace[index];
            // A run that only used the value, as a key say, does not originate it by finishing.
            let is_notice = event.is_send() && event.is_notice();
            let may_start = event.is_send() && !strand.is_reveal;
            (!is_notice).then_some((StrandId::new(number).at(index), may_start))
        })
    }

    /// Finds where each fresh value starts, and orders its other appearances after that.
    fn order_after_origins(&mut self) -> Result<(), Flaw> {
        let mut origins = Vec::with_capacity(self.origins.len());
        let mut edges: SmallVec<[_; 32]> = SmallVec::new();
        for &fresh in self.assumptions.iter().filter(|it| it.is_uniqueness()) {
            if fresh.kind == Assumed::UniqGen && fresh.term.is_static_exponent() {
                return Err(Flaw::Fatal);
            }
            let mut origin: Option<Node> = None;
            let mut receptions: SmallVec<[Node; 16]> = SmallVec::new();
            for (node, sent) in self.first_appearances(fresh) {
                match origin {
                    Some(other) if sent => return Err(Flaw::Rivals(other.strand, node.strand)),
                    _ if sent => origin = Some(node),
                    _ => receptions.push(node),
                }
            }
            let Some(origin) = origin else { continue };
            if fresh.kind == Assumed::UniqGen {
                self.check_known_only_to(origin.strand, fresh.term)?;
                receptions.retain(|node| self.must_contain(*node, fresh.term));
            }
            receptions.iter().for_each(|&reception| edges.push((origin, reception)));
            origins.push((fresh, origin));
        }
        if !self.origins.iter().all(|pinned| origins.contains(pinned)) {
            return Err(Flaw::Fatal);
        }
        self.origins = origins;
        self.edges.extend_from_slice(&edges);
        Ok(())
    }

    /// Only the strand that generates a value can send it without having been given it.
    fn check_known_only_to(&self, owner: StrandId, value: Term) -> Result<(), Flaw> {
        let inverse = Some(value.inverse()).filter(|&inverse| inverse != value);
        let forms = [Some(value), inverse].into_iter().flatten();
        let mut starts = forms.flat_map(|form| self.first_appearances(Assumed::UniqOrig.of(form)));
        if starts.any(|(node, sent)| sent && node.strand != owner) {
            Err(Flaw::Fatal)
        } else {
            Ok(())
        }
    }

    /// Whether `atom` appears at `node` in every instance too. An `expt` variable beside it in an
    /// exponent could cancel it, unless the atom is absent from that variable.
    fn must_contain(&self, node: Node, atom: Term) -> bool {
        if atom.sort() != Sort::Rndx {
            return true;
        }
        let cannot_cancel = |other: Term| {
            other.sort() == Sort::Rndx || self.assumes(Assumed::Absent.of(Term::pair(atom, other)))
        };
        self.event(node).message.any_subterm(atom.mask(), &mut |term| {
            term.power_of(atom) != 0 && term.factors().all(cannot_cancel)
        })
    }

    /// An atom that is a factor of an exponent from which it should be absent, with all of those.
    fn broken_absence(&self) -> Option<(Term, Vec<Term>)> {
        let pairs = || self.assumed(Assumed::Absent).map(|pair| (pair.args()[0], pair.args()[1]));
        let (atom, _) = pairs().find(|&(atom, exponent)| exponent.power_of(atom) != 0)?;
        let exponents = pairs().filter(|&(other, _)| other == atom);
        Some((atom, exponents.map(|(_, exponent)| exponent).collect()))
    }

    /// Either an equation ties the choice, or the value starts there, if it may.
    fn seal_choosing(
        mut self,
        context: &Context,
        rivals: Rivals,
        OpenChoice { strand, value, ties, origin }: OpenChoice,
        then: &mut dyn FnMut(Skeleton),
    ) {
        for tie in ties {
            let equations = tie.equations(&self.strand(strand).trace, value);
            let mut unifier = self.unifier();
            unifier.unify_all(equations, &mut |unifier| {
                unifier.ground(&tie.params);
                self.substituted(unifier).seal(context, rivals, then);
            });
            self.missed_by(&unifier).into_iter().for_each(|it| then(it.into_stated()));
        }
        if let Some(origin) = origin {
            self.origins.push(origin);
            self.seal(context, rivals, then);
        }
    }

    /// A point of origination that neither a role nor an earlier skeleton insists on.
    fn unforced_origin(&self) -> Option<(Assumption, Node)> {
        let uniques = self.assumptions.iter().filter(|fresh| fresh.kind == Assumed::UniqOrig);
        uniques
            .flat_map(|&fresh| {
                self.first_appearances(fresh).filter(|a| a.1).map(move |a| (fresh, a.0))
            })
            .find(|origin| !self.origins.contains(origin))
    }

    /// Either the value does originate there, or by luck the strand had it earlier.
    fn seal_deoriginating(
        mut self,
        context: &Context,
        rivals: Rivals,
        (fresh, node): (Assumption, Node),
        then: &mut dyn FnMut(Skeleton),
    ) {
        let mut wrappings = vec![fresh.term];
        for (_, event) in self.events().filter(|(_, event)| event.is_send()) {
            event.message.payload().each_carried(&mut |part| {
                if part.decryption_key().is_some()
                    && part.carries(fresh.term)
                    && !wrappings.contains(&part)
                {
                    wrappings.push(part);
                }
            });
        }
        for event in &self.strand(node.strand).trace[..node.index()] {
            event.message.each_carried(&mut |part| {
                let forms = if part.is_indeterminate() { &wrappings[..] } else { &wrappings[..1] };
                for &form in forms {
                    self.equate(part, form, &mut |lucky| lucky.seal(context, rivals, then));
                }
            });
        }
        self.origins.push((fresh, node));
        self.seal(context, rivals, then);
    }
}

//! The steps for exclusive or (docs/proofs.md, "Sums").
//!
//! A *generator* is what the adversary gets otherwise than by adding, and could not have added up: a term
//! that it builds, guesses or extracts. So the generators are independent, and each term that it has is
//! the sum of just one set of them. A `Combination` takes such a sum apart, one generator at a time.

use super::basis::Basis;
use super::case::{Case, Contradiction, Timeline};
use super::constraints::{Cases, Constraints, Way};
use super::facts::Moment::{Event, Knows};
use super::facts::{Combination, Fact, Family, Moment, Pivot, each_component, is_rigid};
use super::proof::Refusal;
use crate::algebra::{Class, Elimination, Symbol, Term};

impl Constraints {
    /// The cases of `learn` in which the adversary adds `term` up. Some generator then has it as a summand.
    pub fn added_up(&self, basis: &Basis, term: Term) -> Cases {
        if !basis.protocol.signature.has_sums || self.facts.contains(&Fact::Generator(term, true)) {
            return Ok(Vec::new());
        }
        let pivot = Pivot { summand: term, combination: Combination::new(term, term) };
        self.clone()
            .with([Fact::Learned(term, None), Fact::Generator(term, false)])
            .generated(basis, pivot)
    }

    /// `pivot`: a summand of what is left of a combination is a generator, is a summand of one that was
    /// extracted as a sum, or cancels with another summand.
    ///
    /// Sound, since a summand of a sum of generators is a summand of one of them.
    pub fn pivot(&self, basis: &Basis, combination: Combination, summand: Term) -> Cases {
        if combination
            .rest
            .summands()
            .any(|it| it.is_indeterminate() || it.class() == Class::Product)
        {
            return Err(Refusal::Inapplicable);
        }
        let mut rest = self.clone();
        rest.facts.retain(|fact| *fact != Fact::Combination(combination));
        let mut cases = vec![rest.by(Way::Generator).with([
            Fact::Combination(combination.without(summand)),
            Fact::Generator(summand, true),
            Fact::Earlier(Knows(summand), Knows(combination.goal)),
        ])];
        cases.extend(rest.generated(basis, Pivot { summand, combination })?);
        for other in combination.rest.summands().filter(|&other| other != summand) {
            cases.extend(self.by(Way::Cancelled).equate(vec![(summand, other)])?);
        }
        Ok(cases)
    }

    fn generated(&self, basis: &Basis, pivot: Pivot) -> Cases {
        self.deduced(basis, basis.deductions.as_ref().ok_or(Refusal::Inapplicable)?, pivot.target())
    }

    /// `pick`: a summand of `sum` is one of those written, or a summand of one of its variables.
    pub fn pick(&self, summand: Term, sum: Term) -> Cases {
        let (mut rest, mut cases) = (self.clone(), Vec::new());
        rest.facts.retain(|fact| *fact != Fact::Summand(summand, sum));
        for (number, written) in sum.summands().enumerate() {
            let case = rest.by(Way::Numbered(number));
            match written.is_indeterminate() {
                true => cases.push(case.with([Fact::Summand(summand, written)])),
                false => cases.extend(case.equate(vec![(summand, written)])?),
            }
        }
        Ok(cases)
    }

    /// `rename`: `sum` is called by a new variable, in place of one of its own. Every execution that
    /// meets the case has a value for that.
    pub fn rename(&self, sum: Term, variable: Term) -> Cases {
        let mut case = self.by(Way::Only);
        let name = case.fresh(&Vec::from_iter(variable.var()));
        match name.first().filter(|_| sum.free_summands().any(|free| free == variable)) {
            Some(&name) => case.replace(variable, sum.xor(variable).xor(name)),
            None => Err(Refusal::Inapplicable),
        }
    }

    fn replace(&self, variable: Term, value: Term) -> Cases {
        let (mut unifier, mut cases) = (self.unifier(), Vec::new());
        unifier.assign(variable.var().ok_or(Refusal::Inapplicable)?, value, &mut |it| {
            cases.push(self.substituted(it))
        });
        unifier.check()?;
        cases.into_iter().collect()
    }

    /// `invert`: the key of an encryption that is opened is its own inverse, or is half of a key pair.
    pub fn invert(&self, basis: &Basis, encryption: Term, content: Term) -> Cases {
        let key = encryption.args()[1];
        let mut own = self
            .by(Way::Numbered(0))
            .with([Fact::OwnInverse(key), Fact::Earlier(Knows(key), Knows(content))]);
        own.facts.retain(|fact| *fact != Fact::Opens(encryption, content));
        let mut cases = vec![own];
        for &sort in basis.protocol.signature.sorts.values().filter(|sort| sort.is_asymmetric()) {
            let mut case = self.by(Way::Numbered(1));
            let half = case.supply.fresh(sort, Symbol::new("k")).term();
            cases.extend(case.equate(vec![(key, half)])?);
        }
        Ok(cases)
    }

    pub fn combinations(&self) -> impl Iterator<Item = Combination> {
        self.facts
            .iter()
            .filter_map(|fact| if let Fact::Combination(it) = fact { Some(*it) } else { None })
    }

    /// Fails if what is said of generators cannot be true.
    pub fn respect_generators(&self, timeline: &Timeline) -> Result<(), Contradiction> {
        for &fact in &self.facts {
            match fact {
                Fact::Generator(term, true)
                    if self.facts.contains(&Fact::Generator(term, false)) =>
                {
                    return Err(Contradiction::NotFirst(term));
                }
                Fact::Lacking(term, node) if timeline.has_before(term, Event(node)) => {
                    return Err(Contradiction::NotFirst(term));
                }
                Fact::Combination(combination) if is_dependent(combination) => {
                    return Err(Contradiction::Dependent(combination.whole()));
                }
                Fact::Shortest(family, first) => {
                    let is_shorter = |it: Combination| {
                        it.whole() == first && it.rest != first && family.has(it.rest)
                    };
                    if self.combinations().any(is_shorter) {
                        return Err(Contradiction::NotFirst(first));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// Whether some of the generators used add up to zero, or to the rest.
fn is_dependent(Combination { rest, used, .. }: Combination) -> bool {
    let mut rows = Elimination::default();
    let mut vectors = used.args().iter().copied().chain((!rest.is_zero()).then_some(rest));
    vectors.any(|vector| rows.insert(0, vector, |_| true).is_some())
}

impl Timeline {
    /// Whether the adversary is sure to have all of `term` before the moment.
    pub fn has_before(&self, term: Term, moment: Moment) -> bool {
        let mut has = true;
        each_component(term, &mut |part| has &= self.is_earlier(Knows(part), moment));
        has
    }
}

impl Case {
    /// `add`: the adversary has the sum of some terms that it knows, and of what is left `of` a
    /// combination. It has that before whatever comes after them all.
    ///
    /// Sound, since the generators of a sum are among those of its addends.
    pub fn add(&self, addends: &[Term], of: Option<Combination>) -> Option<Vec<Fact>> {
        if !addends.iter().all(|&it| it.class() != Class::Frame && self.knows(it)) {
            return None;
        }
        let sum = Term::sum(addends.iter().copied().chain(of.map(|it| it.rest)));
        let is_later = |&moment: &Moment| {
            let mut goal = of.iter().map(|it| Knows(it.goal));
            addends.iter().all(|&addend| self.timeline.has_before(addend, moment))
                && goal.all(|goal| goal == moment || self.timeline.is_earlier(goal, moment))
        };
        // Two places may be one moment, so none is said to come before another.
        let terms =
            self.timeline.known().iter().filter(|&&it| is_rigid(it) && it.class() != Class::Frame);
        let moments = self.given.fixed_moments().chain(terms.map(|&it| Knows(it)));
        Some(self.placed(sum, moments.filter(is_later)))
    }

    /// That the adversary can add up `sum` before these moments.
    fn placed(&self, sum: Term, later: impl Iterator<Item = Moment>) -> Vec<Fact> {
        let place = Combination::place(sum);
        let is_new = !self.timeline.known().contains(&place);
        let new = [Fact::Exposed(place), Fact::Combination(Combination::new(sum, place))];
        let edges = later.filter(|&moment| !self.timeline.is_earlier(Knows(place), moment));
        new.into_iter()
            .filter(|_| is_new)
            .chain(edges.map(|moment| Fact::Earlier(Knows(place), moment)))
            .collect()
    }

    /// `shortest`: of the terms of a `family` that the adversary can add up, one is `first`, and what is
    /// left of `combination` is of that family.
    ///
    /// Sound, since sets of generators are well ordered by the last one in which they differ. The first
    /// is had no later than the other, and any part of its set is less.
    pub fn shortest(&self, combination: Combination, family: Family, first: Term) -> Vec<Fact> {
        let later = self
            .given
            .fixed_moments()
            .filter(|&event| self.timeline.is_earlier(Knows(combination.goal), event));
        [self.placed(first, later), vec![Fact::Shortest(family, first)]].concat()
    }
}

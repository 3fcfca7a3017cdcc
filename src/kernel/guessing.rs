//! What the adversary has with and without a guess (docs/proofs.md, "Guessing").
//!
//! The schedule of `unguessable` goes on *offline*: after the last event the adversary is given the
//! secret, and deduces what it can but for decrypting. A term that is deduced only then is *lacked*.

use super::basis::Basis;
use super::case::{Contradiction, Timeline};
use super::constraints::{Cases, Constraints, Way};
use super::facts::Moment::{Knows, Offline};
use super::facts::{Fact, each_component, has_component};
use super::proof::Refusal;
use crate::algebra::{Class, Op, Sort, Symbol, Term};
use crate::model::{Assumed, Event, Operator};

impl Constraints {
    /// The components of all that the facts say it has without a guess.
    pub fn had(&self) -> Vec<Term> {
        let is_heard = |event: &Event| {
            event.message.channel().is_none_or(|channel| {
                !event.is_state()
                    && self.facts.contains(&Fact::Lacks(Assumed::Confidential.of(channel)))
            })
        };
        let heard = self.events().map(|it| it.1).filter(is_heard).map(|it| it.message.payload());
        let stated = self.facts.iter().filter_map(|fact| match *fact {
            Fact::Had(term) | Fact::Guessed(term) | Fact::Revealed(term, _) => Some(term),
            _ => None,
        });
        let mut had = Vec::new();
        heard.chain(stated).for_each(|term| each_component(term, &mut |part| had.push(part)));
        had
    }

    pub fn lacked(&self) -> impl Iterator<Item = Term> {
        self.facts
            .iter()
            .filter_map(|it| if let Fact::Lacked(term) = it { Some(*term) } else { None })
    }

    /// Fails if a term that is lacked is had, or one is deduced in the way that it is not.
    pub fn respect_guess(&self, timeline: &Timeline) -> Result<(), Contradiction> {
        let had = self.had();
        for &fact in &self.facts {
            match fact {
                Fact::Lacked(term) if is_had(term, &had, timeline) => {
                    return Err(Contradiction::Had(term));
                }
                Fact::Deduced(it)
                    if it
                        .redex
                        .is_some_and(|by| self.facts.contains(&Fact::Otherwise(it.result, by))) =>
                {
                    return Err(Contradiction::SameWay(it.result));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The cases of `learn` in which `atom` is the guess. Also those in which it is a hash that the
    /// adversary builds, since to start with an atom is here to have it without a guess.
    pub fn offline(&self, basis: &Basis, atom: Term) -> Cases {
        let mut cases = Vec::new();
        let Some(premises) = basis.premises.as_ref().filter(|it| it.password.is_some()) else {
            return Ok(cases);
        };
        if premises.may_guess(atom) {
            let mut start = self.by(Way::Offline).with([Fact::Earlier(Offline, Knows(atom))]);
            start.values.push(atom);
            for mut case in start.any_claimant(basis, premises)? {
                let (claimant, atom) = (case.values.pop(), case.values.pop());
                let password = claimant.and_then(|it| case.password(basis, it));
                cases.extend(case.equate(vec![password.zip(atom).ok_or(Refusal::Inapplicable)?])?);
            }
        }
        if atom.sort() == Sort::Rndx && atom.var().is_some() && !basis.scalars.is_empty() {
            let mut case = self.clone();
            let hashed = case.supply.fresh(Sort::Mesg, Symbol::new("x")).term();
            case.facts.retain(|fact| *fact != Fact::Learned(atom, None));
            for &(name, _) in
                basis.protocol.signature.operators.values().filter(|it| it.1 == Operator::Hash)
            {
                let scalar = Term::app(Op::Scalar, &[Term::app(Op::Hash(name), &[hashed])]);
                cases.extend(case.equate(vec![(atom, scalar)])?);
            }
        }
        Ok(cases)
    }

    /// Each list of terms from which the case shows that `term` can be deduced. A product comes
    /// first as its factors.
    pub fn premises_of(&self, term: Term) -> Vec<Vec<Term>> {
        let mut ways = Vec::new();
        for &fact in &self.facts {
            match fact {
                Fact::Deduced(it) if has_component(it.result, term) => {
                    ways.push(it.premises.args().to_vec())
                }
                Fact::Combination(it) if it.whole() == term || has_component(it.whole(), term) => {
                    let rest = (!it.rest.is_zero()).then_some(it.rest);
                    ways.push(it.used.args().iter().copied().chain(rest).collect());
                }
                _ => {}
            }
        }
        match term.class() {
            _ if term.sort() == Sort::Expt => ways.insert(0, term.factors().collect()),
            Class::Tuple | Class::Frame => ways.push(term.args().to_vec()),
            Class::Sum => {
                let (variables, others): (Vec<_>, Vec<_>) =
                    term.summands().partition(|it| it.is_indeterminate());
                ways.extend(
                    (!variables.is_empty()).then(|| [variables, vec![Term::sum(others)]].concat()),
                );
            }
            Class::Variable | Class::Function { .. } | Class::Key | Class::Element => {}
            Class::Product | Class::Number => {}
        }
        ways
    }

    /// `lack`: which is the first of the `premises` of `term` that is lacked too.
    ///
    /// Sound, since the adversary would otherwise deduce the term without a guess. It has an exponent
    /// if it has each atom that stays in it, and that is a written one or comes from a variable.
    pub fn lack(&self, term: Term, premises: &[Term]) -> Vec<Constraints> {
        let is_product = term.sort() == Sort::Expt && premises.iter().copied().eq(term.factors());
        let case = |(number, &premise): (usize, &Term)| {
            let mut case = self.by(Way::Numbered(number));
            if !is_product {
                let earlier = premises[..number].iter().map(|&it| Fact::Had(it));
                return case.with(earlier).with([Fact::Lacked(premise)]);
            }
            let atom = match premise.is_atom() {
                true => premise,
                false => case.supply.fresh(Sort::Rndx, Symbol::new("w")).term(),
            };
            case.with([Fact::Factor(atom, term), Fact::Lacked(atom)])
        };
        premises.iter().enumerate().map(case).collect()
    }
}

/// Whether the adversary is sure to have `term` without a guess, or each term if it is a list.
fn is_had(term: Term, had: &[Term], timeline: &Timeline) -> bool {
    let has = |part: Term| is_had(part, had, timeline);
    had.contains(&term)
        || timeline.is_earlier(Knows(term), Offline)
        || match term.class() {
            Class::Tuple | Class::Frame | Class::Sum | Class::Function { is_public: true, .. } => {
                term.args().iter().copied().all(has)
            }
            Class::Element => term.args()[0].is_static_exponent() || has(term.args()[0]),
            Class::Product => term.factors().all(has),
            Class::Number => true,
            Class::Variable => term.sort() == Sort::Nat,
            Class::Function { is_public: false, .. } | Class::Key => false,
        }
}

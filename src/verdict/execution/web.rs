//! The adversary web (Guttman, Def. 3.3) that yields a term in the fewest moves.
//!
//! A term costs one move more than its premises together. Extraction is repeated until no term
//! gets cheaper; since every premise is cheaper than its result, following the cheapest moves
//! back never goes in a circle.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::algebra::{Class, Op, Term};
use crate::model::{Action, Move};

#[derive(Clone, Copy)]
struct Way {
    cost: usize,
    action: Action,
}

impl Way {
    fn new(action: Action, premises: impl IntoIterator<Item = Option<Way>>) -> Option<Way> {
        let add = |sum: usize, premise: Option<Way>| Some(sum.saturating_add(premise?.cost));
        Some(Way { cost: premises.into_iter().try_fold(1, add)?, action })
    }
}

pub struct Web<'a> {
    secrets: &'a FxHashSet<Term>,
    /// The cheapest way to extract each term from what was heard.
    extracted: IndexMap<Term, Way, FxBuildHasher>,
}

impl<'a> Web<'a> {
    /// `heard` gives each message with the position of the step that sent it.
    pub fn new(secrets: &'a FxHashSet<Term>, heard: impl Iterator<Item = (usize, Term)>) -> Self {
        let mut web = Web { secrets, extracted: IndexMap::default() };
        for (position, message) in heard {
            web.offer(message, Way::new(Action::Heard(position), []));
        }
        while web.extract() {}
        web
    }

    /// Takes everything apart once more, and says whether anything became cheaper.
    fn extract(&mut self) -> bool {
        let mut improved = false;
        let mut next = 0;
        while let Some((&whole, &way)) = self.extracted.get_index(next) {
            let taking_apart = match (whole.class(), whole.decryption_key()) {
                (Class::Tuple, _) => Way::new(Action::Split { tuple: whole }, [Some(way)]),
                (_, Some(key)) => {
                    let action = Action::Decrypted { encryption: whole, key };
                    Way::new(action, [Some(way), self.cheapest(key)])
                }
                _ => None,
            };
            for &part in whole.carried_args() {
                improved |= self.offer(part, taking_apart);
            }
            next += 1;
        }
        improved
    }

    fn offer(&mut self, term: Term, way: Option<Way>) -> bool {
        let is_better = |new: &Way| self.extracted.get(&term).is_none_or(|old| new.cost < old.cost);
        way.filter(is_better).map(|way| self.extracted.insert(term, way)).is_some()
    }

    fn cheapest(&self, term: Term) -> Option<Way> {
        let ways = [self.extracted.get(&term).copied(), self.make(term)];
        ways.into_iter().flatten().min_by_key(|way| way.cost)
    }

    /// The cheapest way to `term` whose last move does not take anything apart.
    fn make(&self, term: Term) -> Option<Way> {
        let from = |action| {
            let premises = Move { result: term, action }.premises();
            Way::new(action, premises.into_iter().map(|premise| self.cheapest(premise)))
        };
        let generator = Term::exp(Term::one());
        match term.class() {
            _ if term == generator || term == Term::one() => from(Action::Public),
            _ if matches!(term.op(), Some(Op::Tag(_))) => from(Action::Public),
            Class::Number => from(Action::Public),
            Class::Tuple | Class::Function { is_public: true, .. } => from(Action::Built),
            Class::Element if term.args()[0].is_static_exponent() => from(Action::Public),
            Class::Element => {
                let target = term.args();
                let held = self.extracted.iter().filter(|(held, _)| held.op() == Some(Op::Exp));
                let bases = held.map(|(&base, &way)| (base, Some(way)));
                let raise = |(base, way): (Term, Option<Way>)| {
                    let exponent = target[0].over(base.args()[0]);
                    Way::new(Action::Raised { base, exponent }, [way, self.cheapest(exponent)])
                };
                let public = (generator, Way::new(Action::Public, []));
                let owned = target[0].factors().filter(|factor| factor.is_static_exponent());
                let published = owned.map(|factor| (Term::exp(factor), public.1));
                bases.chain([public]).chain(published).filter_map(raise).min_by_key(|way| way.cost)
            }
            Class::Product if term.is_oversized() => None,
            Class::Product => from(Action::Multiplied),
            Class::Function { .. } => None,
            _ if self.secrets.contains(&term) => None,
            Class::Variable | Class::Key | Class::Frame => from(Action::Guessed),
        }
    }

    /// The moves that yield `term`, each after its premises. None is repeated or unused.
    pub fn derive(&self, term: Term) -> Option<Vec<Move>> {
        let mut moves = Vec::new();
        self.append(term, &mut moves)?;
        Some(moves)
    }

    fn append(&self, result: Term, moves: &mut Vec<Move>) -> Option<()> {
        if moves.iter().all(|made| made.result != result) {
            let last = Move { result, action: self.cheapest(result)?.action };
            last.premises().into_iter().try_for_each(|premise| self.append(premise, moves))?;
            moves.push(last);
        }
        Some(())
    }
}

//! The adversary web (Guttman, Def. 3.3) that yields a term in the fewest moves.
//!
//! A term costs one move more than its premises together. Extraction is repeated until no term
//! gets cheaper; since every premise is cheaper than its result, following the cheapest moves
//! back never goes in a circle.
//!
//! With equations, the adversary also applies functions. Those that take something apart are applied
//! to what it holds, and those that could go on making new terms for ever only to reach a goal.

mod sums;
mod verifiers;

use std::cell::{Cell, RefCell};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::algebra::{Class, Elimination, Matcher, Op, Sort, Symbol, Term, Theory, Var, Variant};
use crate::model::{Action, Move};

/// How often all functions are applied to what is held.
const ROUNDS: usize = 12;
/// How many values are tried for one variant in one round, or for one message.
const EFFORT: usize = 3_000;
/// How many functions in a row are applied only to reach a goal.
const MOST_GOALS: usize = 8;
/// How many elements in a row are made only for the exponent of another.
const MOST_RAISED: usize = 4;
/// The most terms that are held.
const MOST_HELD: usize = 600;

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

#[derive(Default)]
struct Sums {
    held: Vec<Term>,
    /// Those, numbered, without the summands that the adversary has alone.
    rows: Elimination,
    /// The cheapest way so far to each sum that was asked for. With these, no cost ever rises.
    made: RefCell<FxHashMap<Term, Way>>,
}

pub struct Web<'a> {
    secrets: &'a FxHashSet<Term>,
    /// The cheapest way to extract each term from what was heard.
    extracted: IndexMap<Term, Way, FxBuildHasher>,
    /// Those of the public functions.
    variants: Vec<Variant>,
    /// The terms for which a function is being sought, outermost first.
    goals: RefCell<Vec<Term>>,
    /// Likewise, the elements for which an exponent is.
    raised: RefCell<Vec<Term>>,
    /// The tags that the equations ask for, and one more.
    tags: Vec<Term>,
    effort: Cell<usize>,
    /// Without equations, the cheapest way so far to each large term that was asked for.
    built: RefCell<FxHashMap<Term, Option<Way>>>,
    sums: Sums,
}

impl<'a> Web<'a> {
    /// `heard` gives each message with the position of the step that sent it. Only in so many rounds are
    /// the functions applied that make terms `grow`.
    pub fn new(
        (secrets, theory): (&'a FxHashSet<Term>, Option<&'static Theory>),
        heard: impl Iterator<Item = (usize, Term)>,
        grow: usize,
    ) -> Self {
        let variants = theory.into_iter().flat_map(Theory::variants);
        let variants: Vec<_> = variants.filter(|variant| variant.function.is_public).collect();
        let mut tags = vec![Term::tag(Symbol::new("anything"))];
        for arg in variants.iter().flat_map(|variant| &variant.args).filter(|_| grow > 1) {
            arg.each_subterm(&mut |part| {
                tags.extend(
                    (matches!(part.op(), Some(Op::Tag(_))) && !tags.contains(&part))
                        .then_some(part),
                );
            });
        }
        let (extracted, goals, raised, effort, built, sums) = Default::default();
        let mut web =
            Web { secrets, extracted, variants, goals, raised, tags, effort, built, sums };
        for (position, message) in heard {
            web.offer(message, Way::new(Action::Heard(position), []));
        }
        web.saturate(grow);
        web
    }

    fn saturate(&mut self, grow: usize) {
        for round in 0..ROUNDS {
            self.effort.set(EFFORT);
            while self.extract() || self.eliminate() {}
            if !self.apply_functions(round < grow) {
                break;
            }
        }
    }

    /// What each function makes of what is held.
    fn applications(&self, may_grow: bool) -> Vec<(Term, Option<Way>)> {
        let mut found = Vec::new();
        for variant in &self.variants {
            self.effort.set(EFFORT);
            self.solve(&variant.args, &mut Matcher::default(), &mut |matcher| {
                let (result, way) = self.applied(variant, matcher);
                let args = variant.args.iter().map(|&arg| matcher.apply(arg));
                let grows = args.into_iter().all(|arg| result.is_larger_than(arg.size()));
                found.extend((may_grow || !grows).then_some((result, way)));
                found.len() > MOST_HELD
            });
        }
        found
    }

    /// Applies each function to what is held, and says whether anything became cheaper.
    fn apply_functions(&mut self, may_grow: bool) -> bool {
        let mut found = self.applications(may_grow);
        found.truncate(MOST_HELD.saturating_sub(self.extracted.len()));
        self.effort.set(EFFORT);
        // What the adversary can build as cheaply is better told so.
        found.retain(|(result, way)| {
            way.is_some_and(|way| self.build(*result).is_none_or(|built| way.cost < built.cost))
        });
        found.into_iter().fold(false, |improved, (result, way)| self.offer(result, way) | improved)
    }

    fn applied(&self, variant: &Variant, matcher: &Matcher) -> (Term, Option<Way>) {
        let args: Vec<Term> = variant.args.iter().map(|&arg| matcher.apply(arg)).collect();
        let premises = args.iter().map(|&arg| self.cheapest(arg));
        let way = Way::new(Action::applying(variant.function, &args), premises);
        (Term::app(Op::Function(variant.function), &args), way)
    }

    /// Offers ways to give values to the variables of `wanted`, so that the adversary may have them
    /// all. Each is held or built, and a variable that nothing else settles gets a public value.
    fn solve(
        &self,
        wanted: &[Term],
        matcher: &mut Matcher,
        accept: &mut dyn FnMut(&Matcher) -> bool,
    ) -> bool {
        if self.effort.replace(self.effort.get().saturating_sub(1)) == 0 {
            return false;
        }
        let open = wanted.iter().copied().filter(|&pattern| !matcher.binds_all(pattern));
        let Some(next) = open.min_by_key(|pattern| pattern.uninverted().var().is_some()) else {
            return accept(matcher);
        };
        let mut held = self.extracted.keys().filter(|_| !next.is_indeterminate());
        held.any(|&term| matcher.each_match(next, term, &mut |it| self.solve(wanted, it, accept)))
            || next.is_buildable() && {
                let others = wanted.iter().copied().filter(|&it| it != next);
                self.solve(&Vec::from_iter(others.chain(next.args().to_vec())), matcher, accept)
            }
            || !next.is_buildable() && (next.is_atom() || next.var().is_some()) && {
                let var = next.vars().find(|&var| matcher.value(var).is_none());
                var.is_some_and(|var| {
                    self.any_values(var).into_iter().any(|value| {
                        matcher.scope(|matcher| {
                            matcher.bind(var, value);
                            self.solve(wanted, matcher, accept)
                        })
                    })
                })
            }
    }

    /// Some values of that sort which the adversary has, if the run has one.
    fn any_values(&self, var: Var) -> Vec<Term> {
        let had = self.extracted.keys().flat_map(|term| term.vars()).map(Var::term);
        let mut had = had.filter(|&it| it.sort() == var.sort() && self.build(it).is_some());
        match var.sort() {
            Sort::Nat => vec![Term::number(0)],
            Sort::Mesg => self.tags.clone(),
            _ => vec![had.next().unwrap_or(var.term())],
        }
    }

    /// The cheapest way to `goal` whose last move applies an equation with a result of its form.
    fn rewrite_to(&self, goal: Term) -> Option<Way> {
        let mut best: Option<Way> = None;
        if self.effort.get() > 0
            && self.goals.borrow().len() < MOST_GOALS
            && !self.goals.borrow().contains(&goal)
        {
            self.goals.borrow_mut().push(goal);
            for variant in self.variants.iter().filter(|it| !it.is_extraction()) {
                Matcher::default().each_match(variant.result, goal, &mut |matcher| {
                    self.solve(&variant.args, matcher, &mut |matcher| {
                        let (result, way) = self.applied(variant, matcher);
                        best = best.or(way.filter(|_| result == goal));
                        best.is_some()
                    })
                });
            }
            self.goals.borrow_mut().pop();
        }
        best
    }

    /// Takes everything apart once more, and says whether anything became cheaper.
    fn extract(&mut self) -> bool {
        let mut improved = false;
        let mut next = 0;
        while let Some((&whole, &way)) = self.extracted.get_index(next) {
            let taking_apart = self.taking_apart(whole, way);
            for &part in whole.carried_args() {
                improved |= self.offer(part, taking_apart);
            }
            next += 1;
        }
        improved
    }

    /// The way to the parts of `whole`, given the `way` to that.
    fn taking_apart(&self, whole: Term, way: Way) -> Option<Way> {
        match (whole.class(), whole.decryption_key()) {
            (Class::Tuple, _) => Way::new(Action::Split { tuple: whole }, [Some(way)]),
            (_, Some(key)) => {
                let action = Action::Decrypted { encryption: whole, key };
                Way::new(action, [Some(way), self.cheapest(key)])
            }
            _ => None,
        }
    }

    fn offer(&mut self, term: Term, way: Option<Way>) -> bool {
        let is_better = |new: &Way| self.extracted.get(&term).is_none_or(|old| new.cost < old.cost);
        let Some(way) = way.filter(is_better) else { return false };
        self.extracted.insert(term, way);
        self.built.get_mut().clear();
        true
    }

    fn cheapest(&self, term: Term) -> Option<Way> {
        let is_free = || {
            self.variants.is_empty() && self.sums.held.is_empty() && self.raised.borrow().is_empty()
        };
        if !term.is_large() || term.may_reduce() || !is_free() {
            return self.cheapest_anew(term);
        }
        let known = self.built.borrow().get(&term).copied();
        known.unwrap_or_else(|| {
            let way = self.cheapest_anew(term);
            self.built.borrow_mut().insert(term, way);
            way
        })
    }

    fn cheapest_anew(&self, term: Term) -> Option<Way> {
        let ways = [self.extracted.get(&term).copied(), self.build(term)];
        ways.into_iter().flatten().min_by_key(|way| way.cost).or_else(|| self.rewrite_to(term))
    }

    /// The cheapest way to `term` whose last move takes nothing apart, and uses no equation.
    fn build(&self, term: Term) -> Option<Way> {
        let from = |action| {
            let premises = Move { result: term, action }.premises();
            Way::new(action, premises.into_iter().map(|premise| self.cheapest(premise)))
        };
        let generator = Term::exp(Term::one());
        match term.class() {
            _ if term == generator || term == Term::one() => from(Action::Public),
            _ if matches!(term.op(), Some(Op::Tag(_))) => from(Action::Public),
            Class::Number => from(Action::Public),
            Class::Sum if term.is_zero() => from(Action::Public),
            Class::Sum => self.add_up(term),
            Class::Tuple | Class::Function { is_public: true, .. } => from(Action::Built),
            Class::Element if term.args()[0].is_static_exponent() => from(Action::Public),
            // An exponent may be the hash of an element, even of this one.
            Class::Element
                if self.raised.borrow().len() >= MOST_RAISED
                    || self.raised.borrow().contains(&term) =>
            {
                None
            }
            Class::Element => {
                self.raised.borrow_mut().push(term);
                let way = self.raisings(term).min_by_key(|way| way.cost);
                self.raised.borrow_mut().pop();
                way
            }
            Class::Product if term.is_oversized() => None,
            Class::Product => from(Action::Multiplied),
            Class::Function { .. } => None,
            _ if self.secrets.contains(&term) || term.var().is_some_and(Var::is_parameter) => None,
            Class::Variable | Class::Key | Class::Frame => from(Action::Guessed),
        }
    }

    /// Each way to `element` from one that is held, public, or hashed into the group.
    fn raisings(&self, element: Term) -> impl Iterator<Item = Way> {
        let (target, public) = (element.args()[0], Way::new(Action::Public, []));
        let held = self.extracted.iter().filter(|(held, _)| held.op() == Some(Op::Exp));
        let held = held.map(|(&base, &way)| (base, Some(way)));
        let owned = target.factors().filter(|factor| factor.is_static_exponent());
        let published =
            [Term::one()].into_iter().chain(owned).map(move |it| (Term::exp(it), public));
        let hashed =
            target.factors().filter(move |&it| it != target && it.hashed_to_group().is_some());
        let hashed = hashed.map(Term::exp).map(|base| (base, self.rewrite_to(base)));
        held.chain(published).chain(hashed).filter_map(move |(base, way)| {
            let exponent = target.over(base.args()[0]);
            Way::new(Action::Raised { base, exponent }, [way, self.cheapest(exponent)])
        })
    }

    /// The moves that yield `term`, each after its premises. None is repeated or unused.
    pub fn derive(&self, term: Term) -> Option<Vec<Move>> {
        let mut moves = Vec::new();
        self.append(term, &mut moves)?;
        Some(moves)
    }

    fn append(&self, result: Term, moves: &mut Vec<Move>) -> Option<()> {
        if moves.iter().all(|made| made.result != result) {
            self.effort.set(EFFORT);
            let last = Move { result, action: self.cheapest(result)?.action };
            // What is sought as a goal was found without itself, and its premises must be too.
            let is_goal = matches!(last.action, Action::Rewritten { .. })
                && !self.extracted.contains_key(&result);
            self.goals.borrow_mut().extend(is_goal.then_some(result));
            let found = last.premises().into_iter().try_for_each(|it| self.append(it, moves));
            self.goals.borrow_mut().pop_if(|_| is_goal);
            found?;
            moves.push(last);
        }
        Some(())
    }
}

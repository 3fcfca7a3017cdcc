//! Walks over a term: its variables, its ingredients (Guttman, Def. 2.3), and substitution.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::node::Summary;
use super::{Args, Class, Kind, Op, Term, Var, VarMask, mix};

const LARGE: u32 = 32;
/// For how many large terms a walk makes room at once.
const ROOM: usize = 56;

/// The images of some large terms under one substitution.
pub(super) type Images = RefCell<FxHashMap<Term, Term>>;

impl Term {
    /// The arguments that can be extracted, given keys: not keys, and nothing hashed or raised.
    #[inline(always)]
    pub fn carried_args(self) -> Args {
        match self.class() {
            Class::Tuple => self.args(),
            Class::Function { opening: Some(_), .. } => self.args().slice(..1),
            Class::Function { .. } if self.is_cipher() => self.args().slice(..1),
            Class::Frame if self.channel().is_some() => self.args().slice(1..),
            _ => Args::default(),
        }
    }

    #[inline]
    fn is_cipher(self) -> bool {
        matches!(self.kind(), Kind::App(Op::Function(function), _) if function.is_cipher)
    }

    /// Whether `part` is an ingredient of this term.
    #[inline]
    pub fn carries(self, part: Term) -> bool {
        self == part || self.mask().covers(part.mask()) && self.carries_within(part)
    }

    fn carries_within(self, part: Term) -> bool {
        self.carried_args().iter().any(|arg| arg.carries(part))
    }

    /// As `carries`, for an atom, and quicker on a term that is asked often.
    pub fn carries_atom(self, atom: Term) -> bool {
        self.mask().covers(atom.mask()) && self.carried_atoms().any(|other| other == atom)
    }

    /// The parts of this term once all tuples are taken apart.
    pub fn components(self) -> Vec<Term> {
        match self.class() {
            Class::Tuple => self.args().iter().flat_map(|part| part.components()).collect(),
            _ => vec![self],
        }
    }

    /// Visits every ingredient, outermost first.
    pub fn each_carried(self, visit: &mut impl FnMut(Term)) {
        visit(self);
        for arg in self.carried_args() {
            arg.each_carried(visit);
        }
    }

    /// The encryptions and hashes that it carries, outermost first.
    pub fn sealed_parts(self) -> Vec<Term> {
        let mut parts = Vec::new();
        self.each_carried(&mut |part| parts.extend(part.encryption_key().map(|_| part)));
        parts
    }

    /// Whether a walk should remember it. A key schedule has few subterms, but each in many places.
    #[inline]
    pub fn is_large(self) -> bool {
        self.node().weight.load() > LARGE
    }

    /// Whether a walk has been here before. It notes only the terms that are large.
    #[inline]
    pub fn is_repeat(self, seen: &mut FxHashSet<Term>) -> bool {
        self.is_large() && {
            seen.reserve(if seen.is_empty() { ROOM } else { 0 });
            !seen.insert(self)
        }
    }

    /// Visits every subterm, outermost first, though perhaps not in each of its places. A product is
    /// not taken apart.
    pub fn each_subterm(self, visit: &mut impl FnMut(Term)) {
        self.any_subterm(VarMask::default(), &mut |term| {
            visit(term);
            false
        });
    }

    /// As `each_subterm`, until `is_it`. It skips those that lack some of these variables.
    pub fn any_subterm(self, having: VarMask, is_it: &mut impl FnMut(Term) -> bool) -> bool {
        fn walk(
            term: Term,
            having: VarMask,
            seen: &mut FxHashSet<Term>,
            is_it: &mut impl FnMut(Term) -> bool,
        ) -> bool {
            term.mask().covers(having)
                && !term.is_repeat(seen)
                && (is_it(term) || term.args().iter().any(|&arg| walk(arg, having, seen, is_it)))
        }
        walk(self, having, &mut FxHashSet::default(), is_it)
    }

    /// Visits every long-term key, those in products too, once or more.
    pub fn each_long_term(self, visit: &mut impl FnMut(Term)) {
        fn walk(term: Term, seen: &mut FxHashSet<Term>, visit: &mut impl FnMut(Term)) {
            match term.kind() {
                _ if term.is_long_term() => visit(term),
                _ if term.is_repeat(seen) => {}
                Kind::Product(_) => term.factors().for_each(|factor| walk(factor, seen, visit)),
                _ => term.args().iter().for_each(|&arg| walk(arg, seen, visit)),
            }
        }
        walk(self, &mut FxHashSet::default(), visit);
    }

    /// Whether `part` appears anywhere in this term, keys and exponents included.
    pub fn contains(self, part: Term) -> bool {
        match part.var() {
            Some(var) => self.mentions(var),
            None => self.any_subterm(part.mask(), &mut |term| {
                term == part
                    || term.class() == Class::Product && term.factors().any(|it| it.contains(part))
            }),
        }
    }

    /// Whether it has more than this many symbols when written out.
    pub fn is_larger_than(self, most: usize) -> bool {
        let weight = self.node().weight.load();
        weight == u32::MAX || weight as usize > most
    }

    /// How many symbols it has when written out. A product counts as one.
    pub fn size(self) -> usize {
        1 + self.args().iter().map(|arg| arg.size()).sum::<usize>()
    }

    /// Whether it has fewer symbols than `other`, and no variable more often.
    pub fn is_always_smaller_than(self, other: Term) -> bool {
        self.size() < other.size() && self.repeats_no_more_than(other)
    }

    pub fn repeats_no_more_than(self, other: Term) -> bool {
        fn count(whole: Term, var: Term) -> usize {
            usize::from(whole == var) + whole.args().iter().map(|&it| count(it, var)).sum::<usize>()
        }
        self.vars().all(|var| count(self, var.term()) <= count(other, var.term()))
    }

    pub fn mentions(self, var: Var) -> bool {
        self.mask().meets(var.term().mask()) && self.vars().any(|other| other == var)
    }

    /// The distinct variables, from left to right.
    pub fn vars(self) -> impl Iterator<Item = Var> + Clone {
        self.summary().occurrences.iter().map(|(var, _)| var.load())
    }

    /// The distinct variables, each with a hash of the places where it stands. Places that an
    /// isomorphism need not keep (within an exponent that `is_open`) count for zero.
    pub fn occurrences(self) -> impl Iterator<Item = (Var, u64)> + Clone {
        self.summary().occurrences.iter().map(|(var, place)| (var.load(), place.load()))
    }

    fn carried_atoms(self) -> impl Iterator<Item = Term> {
        self.summary().carried_atoms.iter().map(|atom| atom.load())
    }

    fn summary(self) -> &'static Summary {
        self.summary_or(|| self.summarize())
    }

    #[cold]
    fn summarize(self) -> Summary {
        let mut occurrences: SmallVec<[(Var, u64); 16]> = SmallVec::new();
        let mut note = |var: Var, place: u64| match occurrences.iter_mut().find(|o| o.0 == var) {
            Some((_, sum)) => *sum = sum.wrapping_add(place),
            None => occurrences.push((var, place)),
        };
        match self.kind() {
            Kind::App(op, args) => {
                for (position, arg) in args.iter().enumerate() {
                    let step = match op {
                        Op::Invk | Op::Bltk | Op::Xor => 1,
                        _ => mix(self.outline(), position as u64) | 1,
                    };
                    for (var, place) in arg.occurrences() {
                        note(var, place.wrapping_mul(step));
                    }
                }
            }
            _ => {
                for (factor, power) in self.powers() {
                    let place = if self.is_open() { 0 } else { mix(power as u64, 13) | 1 };
                    match factor.is_scalar() {
                        true => factor.vars().for_each(|var| note(var, place)),
                        false => note(factor.factor_variable(), place),
                    }
                }
            }
        }
        let mut carried_atoms: SmallVec<[Term; 16]> = SmallVec::new();
        carried_atoms.extend(self.is_atom().then_some(self));
        for arg in self.carried_args() {
            for atom in arg.carried_atoms() {
                if !carried_atoms.contains(&atom) {
                    carried_atoms.push(atom);
                }
            }
        }
        Summary {
            occurrences: occurrences.iter().map(|&(var, sum)| (var.into(), sum.into())).collect(),
            carried_atoms: carried_atoms.iter().map(|&atom| atom.into()).collect(),
        }
    }

    /// Replaces each variable by its image, which is asked for in each place. Variables outside `touched` must be their own.
    #[inline]
    pub fn substitute(self, touched: VarMask, image: &mut impl FnMut(Var) -> Term) -> Term {
        self.substitute_with(touched, image, None)
    }

    /// As `substitute`. With `known`, a variable must have one image, in those too.
    #[inline(always)]
    pub(super) fn substitute_with(
        self,
        touched: VarMask,
        image: &mut impl FnMut(Var) -> Term,
        known: Option<&Images>,
    ) -> Term {
        match known {
            _ if !self.mask().meets(touched) => self,
            Some(known) if self.is_large() => self.recall(touched, image, known),
            _ => self.rebuild(touched, image, None),
        }
    }

    #[inline(never)]
    fn recall(self, touched: VarMask, image: &mut impl FnMut(Var) -> Term, known: &Images) -> Term {
        if let Some(&found) = known.borrow().get(&self) {
            return found;
        }
        let made = self.rebuild(touched, image, Some(known));
        let mut known = known.borrow_mut();
        let room = if known.is_empty() { ROOM } else { 0 };
        known.reserve(room);
        known.insert(self, made);
        made
    }

    fn rebuild(
        self,
        touched: VarMask,
        image: &mut impl FnMut(Var) -> Term,
        known: Option<&Images>,
    ) -> Term {
        match self.kind() {
            Kind::Var(var) => image(var),
            Kind::Product(powers) => {
                let factors: SmallVec<[_; 8]> = powers
                    .iter()
                    .map(|(it, power)| (it.substitute_with(touched, image, known), power))
                    .collect();
                Term::product(factors)
            }
            Kind::App(op, args) if args.len() == 2 => {
                let (first, second) = (args[0], args[1]);
                let new = [
                    first.substitute_with(touched, image, known),
                    second.substitute_with(touched, image, known),
                ];
                if new == [first, second] { self } else { Term::reapp(op, &new) }
            }
            Kind::App(op, args) if args.len() == 1 => {
                let new = args[0].substitute_with(touched, image, known);
                if new == args[0] { self } else { Term::reapp(op, &[new]) }
            }
            Kind::App(op, args) => {
                let new: SmallVec<[Term; 6]> =
                    args.iter().map(|arg| arg.substitute_with(touched, image, known)).collect();
                if args.are(&new) { self } else { Term::reapp(op, &new) }
            }
        }
    }

    /// Replaces each parameter by the binding with its number.
    pub fn instantiate(self, bindings: &[Term]) -> Term {
        let mut image =
            |var: Var| if var.is_parameter() { bindings[var.number()] } else { var.term() };
        self.substitute_with(VarMask::PARAMETERS, &mut image, Some(&Images::default()))
    }
}

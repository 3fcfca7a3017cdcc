//! Walks over a term: its variables, its ingredients (Guttman, Def. 2.3), and substitution.

use smallvec::SmallVec;

use super::node::Summary;
use super::{Args, Class, Kind, Op, Term, Var, VarMask, mix};

impl Term {
    /// The arguments that can be extracted, given keys: not keys, and nothing hashed or raised.
    #[inline]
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

    /// Visits every subterm, outermost first. A product is not taken apart.
    pub fn each_subterm(self, visit: &mut impl FnMut(Term)) {
        visit(self);
        for arg in self.args() {
            arg.each_subterm(visit);
        }
    }

    /// Visits every long-term key, those in products too, once for each place.
    pub fn each_long_term(self, visit: &mut impl FnMut(Term)) {
        match self.kind() {
            _ if self.is_long_term() => visit(self),
            Kind::Product(_) => self.factors().for_each(|factor| factor.each_long_term(visit)),
            _ => self.args().iter().for_each(|arg| arg.each_long_term(visit)),
        }
    }

    /// Whether `part` appears anywhere in this term, keys and exponents included.
    pub fn contains(self, part: Term) -> bool {
        match part.var() {
            Some(var) => self.mentions(var),
            None => {
                self == part
                    || self.mask().covers(part.mask())
                        && (self.args().iter().any(|arg| arg.contains(part))
                            || self.class() == Class::Product
                                && self.factors().any(|factor| factor.contains(part)))
            }
        }
    }

    /// Whether it has more than this many symbols when written out. No more than those are visited.
    pub fn is_larger_than(self, most: usize) -> bool {
        fn spend(term: Term, allowance: usize) -> Option<usize> {
            let hashes = term.factors().filter(|&it| it.is_scalar() && it != term);
            term.args()
                .iter()
                .copied()
                .chain(hashes)
                .try_fold(allowance.checked_sub(1)?, |left, arg| spend(arg, left))
        }
        spend(self, most).is_none()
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

    /// Replaces each variable by its image. Variables outside `touched` must be their own.
    #[inline]
    pub fn substitute(self, touched: VarMask, image: &mut impl FnMut(Var) -> Term) -> Term {
        if self.mask().meets(touched) { self.rebuild(touched, image) } else { self }
    }

    fn rebuild(self, touched: VarMask, image: &mut impl FnMut(Var) -> Term) -> Term {
        match self.kind() {
            Kind::Var(var) => image(var),
            Kind::Product(powers) => {
                let factors: SmallVec<[_; 8]> = powers
                    .iter()
                    .map(|(it, power)| (it.substitute(touched, image), power))
                    .collect();
                Term::product(factors)
            }
            Kind::App(op, args) if args.len() == 2 => {
                let (first, second) = (args[0], args[1]);
                let new = [first.substitute(touched, image), second.substitute(touched, image)];
                if new == [first, second] { self } else { Term::reapp(op, &new) }
            }
            Kind::App(op, args) if args.len() == 1 => {
                let new = args[0].substitute(touched, image);
                if new == args[0] { self } else { Term::reapp(op, &[new]) }
            }
            Kind::App(op, args) => {
                let new: SmallVec<[Term; 6]> =
                    args.iter().map(|arg| arg.substitute(touched, image)).collect();
                if args.are(&new) { self } else { Term::reapp(op, &new) }
            }
        }
    }

    /// Replaces each parameter by the binding with its number.
    pub fn instantiate(self, bindings: &[Term]) -> Term {
        self.substitute(VarMask::PARAMETERS, &mut |var| {
            if var.is_parameter() { bindings[var.number()] } else { var.term() }
        })
    }
}

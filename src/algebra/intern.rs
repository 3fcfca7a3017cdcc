//! The one node for each term: found in the current store by its hash, or else made there.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::node::{Body, Traits};
use super::owner::Owner;
use super::spares::Vocabulary;
use super::store::find_or_make;
use super::{Kind, Op, Sort, Symbol, Term, VarMask};

static SORTS: Vocabulary<Sort> = Vocabulary::new();
static OPERATORS: Vocabulary<Op> = Vocabulary::new();

/// Combines two hashes; the order matters.
pub fn mix(a: u64, b: u64) -> u64 {
    let wide = u128::from(a ^ 0x9e37_79b9_7f4a_7c15) * u128::from(b ^ 0xc2b2_ae3d_27d4_eb4f);
    (wide >> 64) as u64 ^ wide as u64
}

pub fn variable(slot: u32, sort: Sort, name: Symbol) -> Term {
    let hash = mix(FxBuildHasher.hash_one((slot, sort, name)), 7);
    let is_same = |term: Term| {
        matches!(&term.node().body, Body::Var { slot: a, name: b }
            if a.load() == slot && b.load() == name && term.sort() == sort)
    };
    let make = |owner| {
        let (outline, mask) = (outline_of_sort(sort), VarMask::of_slot(slot));
        let contour = if sort == Sort::Mesg { 0 } else { contour_of_sort(sort) };
        let traits = Traits { hash, outline, contour, mask, sort: SORTS.entry(sort) };
        Term::allocate(owner, Body::Var { slot: slot.into(), name: name.into() }, traits)
    };
    find_or_make(hash, is_same, || false, make)
}

pub fn application(op: Op, args: &[Term]) -> Term {
    apply(&op, || OPERATORS.entry(op), args)
}

/// As `application`, for the operator of another term.
#[inline]
pub fn reapplication(op: &'static Op, args: &[Term]) -> Term {
    apply(op, || op, args)
}

#[inline(always)]
fn apply(op: &Op, lasting: impl FnOnce() -> &'static Op, args: &[Term]) -> Term {
    let of_op = FxBuildHasher.hash_one(op);
    let hash = args.iter().fold(of_op, |hash, arg| mix(hash, arg.node().hash.load()));
    let is_same = |term: Term| matches!(term.kind(), Kind::App(o, a) if a.are(args) && o == op);
    let make = |owner| {
        let links = match *args {
            [first, second] => [first.link(), second.link()].into(),
            _ => args.iter().map(|arg| arg.link()).collect(),
        };
        let sort = sort_of_application(op, args);
        let may_reduce = *op == Op::Xor || matches!(op, Op::Function(it) if it.is_defined);
        let contour = match sort {
            Sort::Mesg if may_reduce => 0,
            Sort::Mesg if args.iter().any(|arg| arg.contour() == 0) => 0,
            Sort::Mesg => args.iter().fold(of_op, |hash, arg| mix(hash, arg.contour())) | 1,
            _ => contour_of_sort(*sort),
        };
        let own = if may_reduce { VarMask::REDUCIBLE } else { VarMask::default() };
        let (outline, mask) = (outline_of_application(*op, args), own | mask(args.iter()));
        let traits = Traits { hash, outline, contour, mask, sort };
        Term::allocate(owner, Body::App(lasting().into(), links), traits)
    };
    find_or_make(hash, is_same, || matches!(op, Op::Strand(_) | Op::Index(_)), make)
}

pub fn product(powers: &[(Term, i32)]) -> Term {
    let hash = mix(FxBuildHasher.hash_one(powers), 11);
    let is_same = |term: Term| matches!(term.kind(), Kind::Product(other) if other.iter().eq(powers.iter().copied()));
    let make = |owner| {
        let cells = powers.iter().map(|&(factor, power)| (factor.as_part().into(), power.into()));
        let mask = mask(powers.iter().map(|(factor, _)| factor));
        let traits = of_product(hash, outline_of_product(powers), mask);
        Term::allocate(owner, Body::Product(cells.collect()), traits)
    };
    find_or_make(hash, is_same, || powers.is_empty(), make)
}

/// What stands for every exponent that is out of range. It has no factors, but is not `(one)`.
pub fn oversized() -> Term {
    let hash = mix(0, 17);
    let make = |owner: Owner| {
        Term::allocate(
            owner,
            Body::Product(Box::default()),
            of_product(hash, hash, VarMask::OVERSIZED),
        )
    };
    find_or_make(hash, |term| term.mask() == VarMask::OVERSIZED, || true, make)
}

fn of_product(hash: u64, outline: u64, mask: VarMask) -> Traits {
    Traits { hash, outline, contour: contour_of_sort(Sort::Expt), mask, sort: &Sort::Expt }
}

fn sort_of_application(op: &Op, args: &[Term]) -> &'static Sort {
    match op {
        Op::Pubk(_) => &Sort::Akey,
        Op::Invk => args[0].node().sort.load(),
        Op::Ltk | Op::Bltk => &Sort::Skey,
        Op::Dhk(_) | Op::Scalar => &Sort::Rndx,
        Op::Number(_) | Op::Plus(_) => &Sort::Nat,
        Op::Strand(_) => &Sort::Strd,
        Op::Index(_) => &Sort::Indx,
        _ => &Sort::Mesg,
    }
}

fn contour_of_sort(sort: Sort) -> u64 {
    outline_of_sort(if sort == Sort::Rndx { Sort::Expt } else { sort }) | 1
}

fn mask<'a>(parts: impl Iterator<Item = &'a Term>) -> VarMask {
    parts.fold(VarMask::default(), |mask, part| mask | part.mask())
}

fn outline_of_sort(sort: Sort) -> u64 {
    mix(FxBuildHasher.hash_one(sort), 1)
}

fn outline_of_application(op: Op, args: &[Term]) -> u64 {
    match op {
        Op::Invk if args[0].var().is_some() => args[0].outline(),
        Op::Strand(_) => outline_of_sort(Sort::Strd),
        Op::Xor => args.iter().fold(19, |sum: u64, arg| sum.wrapping_add(mix(arg.outline(), 23))),
        _ => args.iter().fold(FxBuildHasher.hash_one(op), |hash, arg| mix(hash, arg.outline())),
    }
}

fn outline_of_product(powers: &[(Term, i32)]) -> u64 {
    if powers.iter().any(|(factor, _)| factor.sort() == Sort::Expt) {
        return outline_of_sort(Sort::Expt);
    }
    powers.iter().fold(3, |sum: u64, &(_, power)| sum.wrapping_add(mix(power as u64, 5)))
}

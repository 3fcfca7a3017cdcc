//! How a term lies in memory, and the views through which it is read.
//!
//! A node is made of cells, so that it can hold another term once its store has ended. While the
//! store lasts, nothing in it changes but for the summary, which is set once.

use std::ops::Index;
use std::slice::SliceIndex;
use std::sync::OnceLock;
use std::{fmt, iter, ptr, slice};

use crossbeam_utils::atomic::AtomicCell;
use smallvec::SmallVec;

use super::owner::Owner;
use super::spares::{Reusable, Spares};
use super::{Op, Sort, Symbol, VarMask};

/// A handle to a term. It means nothing outside the store that made it.
#[derive(Clone, Copy)]
pub struct Term(&'static Node);

/// A term that is known to be a variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Var(pub(super) Term);

#[derive(Clone, Copy)]
pub enum Kind {
    Var(Var),
    App(&'static Op, Args),
    /// An exponent other than a lone factor: nonzero powers, in the order of their factors.
    Product(Powers),
}

pub(super) struct Node {
    pub body: Body,
    pub hash: AtomicCell<u64>,
    pub outline: AtomicCell<u64>,
    pub contour: AtomicCell<u64>,
    pub mask: AtomicCell<VarMask>,
    /// How many symbols it has when written out, with those of the hashes in its exponents.
    pub weight: AtomicCell<u32>,
    pub sort: AtomicCell<&'static Sort>,
    pub owner: AtomicCell<Owner>,
    summary: AtomicCell<Option<&'static Summary>>,
    /// The handle to this node, kept here so that arguments can be lent as a slice lends them.
    handle: OnceLock<Term>,
}

pub(super) enum Body {
    Var { slot: AtomicCell<u32>, name: AtomicCell<Symbol> },
    App(AtomicCell<&'static Op>, SmallVec<[Link; 2]>),
    Product(Box<[Power]>),
}

impl Body {
    fn weight(&self) -> u32 {
        let add = |sum: u32, part: Term| sum.saturating_add(part.0.weight.load());
        match self {
            Body::Var { .. } => 1,
            Body::App(_, args) => args.iter().map(|arg| *arg.load()).fold(1, add),
            Body::Product(powers) => {
                powers.iter().map(|power| power.0.load()).filter(|it| it.is_scalar()).fold(1, add)
            }
        }
    }
}

/// What is worked out about a term when it is made.
pub(super) struct Traits {
    pub hash: u64,
    pub outline: u64,
    pub contour: u64,
    pub mask: VarMask,
    pub sort: &'static Sort,
}

type Link = AtomicCell<&'static Term>;
type Power = (AtomicCell<Term>, AtomicCell<i32>);

/// What is asked of a message again and again, computed once for each distinct term.
pub(super) struct Summary {
    pub occurrences: Box<[(AtomicCell<Var>, AtomicCell<u64>)]>,
    pub carried_atoms: Box<[AtomicCell<Term>]>,
}

const _: () = assert!(AtomicCell::<Term>::is_lock_free() && Link::is_lock_free());

static NODES: Spares<Node> = Spares::new();
static SUMMARIES: Spares<Summary> = Spares::new();

/// How many nodes and summaries have been allocated for stores that end.
#[cfg(test)]
pub fn allocated() -> usize {
    NODES.allocated() + SUMMARIES.allocated()
}

fn place<T: Reusable>(spares: &Spares<T>, owner: Owner, contents: T) -> &'static T {
    if owner.never_ends() { Box::leak(Box::new(contents)) } else { spares.place(contents) }
}

impl Term {
    pub(super) fn allocate(owner: Owner, body: Body, traits: Traits) -> Term {
        let Traits { hash, outline, contour, mask, sort } = traits;
        let node = Node {
            weight: body.weight().into(),
            body,
            hash: hash.into(),
            outline: outline.into(),
            contour: contour.into(),
            mask: mask.into(),
            sort: sort.into(),
            owner: owner.into(),
            summary: AtomicCell::new(None),
            handle: OnceLock::new(),
        };
        Term(place(&NODES, owner, node))
    }

    /// Lets the nodes of `terms`, which will never be read again, hold other terms.
    pub(super) fn release(terms: &[Term]) {
        terms.iter().for_each(|term| term.0.owner.store(Owner::NOBODY));
        SUMMARIES.give_back(terms.iter().filter_map(|term| term.0.summary.take()));
        NODES.give_back(terms.iter().map(|term| term.0));
    }

    #[inline(always)]
    pub(super) fn node(self) -> &'static Node {
        debug_assert!(self.0.owner.load().is_at_hand(), "a term is used outside its store");
        self.0
    }

    pub(super) fn owner(self) -> Owner {
        self.0.owner.load()
    }

    /// This term, to be made part of another. The check is made in every build.
    pub(super) fn as_part(self) -> Term {
        assert!(self.0.owner.load().is_at_hand(), "a term is used outside its store");
        self
    }

    pub(super) fn link(self) -> Link {
        AtomicCell::new(self.as_part().0.handle.get_or_init(|| self))
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        match &self.node().body {
            Body::Var { .. } => Kind::Var(Var(self)),
            Body::App(op, args) => Kind::App(op.load(), Args(args)),
            Body::Product(powers) => Kind::Product(Powers(powers)),
        }
    }

    #[inline]
    pub(super) fn summary_or(self, make: impl FnOnce() -> Summary) -> &'static Summary {
        self.node().summary.load().unwrap_or_else(|| self.set_summary(make()))
    }

    #[cold]
    fn set_summary(self, summary: Summary) -> &'static Summary {
        let summary = place(&SUMMARIES, self.0.owner.load(), summary);
        let Err(Some(earlier)) = self.0.summary.compare_exchange(None, Some(summary)) else {
            return summary;
        };
        SUMMARIES.give_back([summary]);
        earlier
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self.0, other.0)
    }
}

impl Eq for Term {}

/// The hash is structural, so no order of iteration depends on addresses.
impl std::hash::Hash for Term {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_u64(self.node().hash.load());
    }
}

impl PartialEq for Summary {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self, other)
    }
}

impl Eq for Summary {}

fn copy<T: Copy>((to, from): (&AtomicCell<T>, &AtomicCell<T>)) {
    to.store(from.load());
}

fn copy_pairs<A: Copy, B: Copy>(
    to: &[(AtomicCell<A>, AtomicCell<B>)],
    from: &[(AtomicCell<A>, AtomicCell<B>)],
) {
    for (to, from) in to.iter().zip(from) {
        copy((&to.0, &from.0));
        copy((&to.1, &from.1));
    }
}

impl Reusable for Node {
    fn layout(&self) -> (usize, usize) {
        match &self.body {
            Body::Var { .. } => (0, 0),
            Body::App(_, args) => (1, args.len()),
            Body::Product(powers) => (2, powers.len()),
        }
    }

    fn overwrite(&self, contents: &Node) {
        let Node { body, hash, outline, contour, mask, weight, sort, owner, summary, handle: _ } =
            contents;
        match (&self.body, body) {
            (Body::Var { slot, name }, Body::Var { slot: new_slot, name: new_name }) => {
                copy((slot, new_slot));
                copy((name, new_name));
            }
            (Body::App(op, args), Body::App(new_op, new_args)) => {
                copy((op, new_op));
                args.iter().zip(new_args).for_each(copy);
            }
            (Body::Product(powers), Body::Product(new)) => copy_pairs(powers, new),
            _ => unreachable!("the layouts are the same"),
        }
        copy((&self.hash, hash));
        copy((&self.outline, outline));
        copy((&self.contour, contour));
        copy((&self.mask, mask));
        copy((&self.weight, weight));
        copy((&self.sort, sort));
        copy((&self.summary, summary));
        copy((&self.owner, owner));
    }
}

impl Reusable for Summary {
    fn layout(&self) -> (usize, usize) {
        (self.occurrences.len(), self.carried_atoms.len())
    }

    fn overwrite(&self, Summary { occurrences, carried_atoms }: &Summary) {
        copy_pairs(&self.occurrences, occurrences);
        self.carried_atoms.iter().zip(carried_atoms).for_each(copy);
    }
}

/// The arguments of an application, read as a slice is. `gather` gives a real one.
#[derive(Clone, Copy, Default)]
pub struct Args(&'static [Link]);

impl Args {
    pub fn len(self) -> usize {
        self.0.len()
    }

    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(self) -> ArgsIter {
        ArgsIter(self.0.iter())
    }

    pub fn first(self) -> Option<&'static Term> {
        self.iter().next()
    }

    pub fn last(self) -> Option<&'static Term> {
        self.iter().next_back()
    }

    pub fn contains(self, term: &Term) -> bool {
        self.iter().any(|arg| arg == term)
    }

    #[inline]
    pub fn slice(self, range: impl SliceIndex<[Link], Output = [Link]>) -> Args {
        Args(&self.0[range])
    }

    /// A copy, to match against a pattern or to pass as a slice.
    pub fn gather(self) -> SmallVec<[Term; 6]> {
        self.iter().copied().collect()
    }

    pub fn to_vec(self) -> Vec<Term> {
        self.iter().copied().collect()
    }

    #[inline]
    pub fn are(self, terms: &[Term]) -> bool {
        self.len() == terms.len() && self.0.iter().zip(terms).all(|(a, b)| a.load() == b)
    }
}

impl Index<usize> for Args {
    type Output = Term;

    #[inline]
    fn index(&self, position: usize) -> &Term {
        self.0[position].load()
    }
}

impl IntoIterator for Args {
    type Item = &'static Term;
    type IntoIter = ArgsIter;

    fn into_iter(self) -> ArgsIter {
        self.iter()
    }
}

#[derive(Clone)]
pub struct ArgsIter(slice::Iter<'static, Link>);

impl Iterator for ArgsIter {
    type Item = &'static Term;

    #[inline]
    fn next(&mut self) -> Option<&'static Term> {
        self.0.next().map(Link::load)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl DoubleEndedIterator for ArgsIter {
    #[inline]
    fn next_back(&mut self) -> Option<&'static Term> {
        self.0.next_back().map(Link::load)
    }
}

impl ExactSizeIterator for ArgsIter {}

impl iter::FusedIterator for ArgsIter {}

/// The factors of a product, each with its power.
#[derive(Clone, Copy, Default)]
pub struct Powers(&'static [Power]);

impl Powers {
    pub fn iter(self) -> impl ExactSizeIterator<Item = (Term, i32)> + Clone {
        self.0.iter().map(|(factor, power)| (factor.load(), power.load()))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind() {
            Kind::Var(var) => var.fmt(f),
            Kind::App(op, args) => write!(f, "{op:?}{:?}", args.to_vec()),
            Kind::Product(powers) => write!(f, "Product{:?}", Vec::from_iter(powers.iter())),
        }
    }
}

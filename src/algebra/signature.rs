//! The sorts, the operators, and what the adversary can do with each operator.

use std::hash::{Hash, Hasher};
use std::ptr;

use super::Symbol;

/// `Rndx` is below `Expt`, and every sort is below `Mesg`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Mesg,
    Name,
    Text,
    Data,
    Skey,
    Akey,
    /// A sort of atoms declared with `lang`.
    Atom(Symbol),
    /// A sort of asymmetric keys declared with `lang`.
    Asymmetric(Symbol),
    Rndx,
    Expt,
    Nat,
    Chan,
    Locn,
    /// The point at which a value was stored, which tells equal values apart.
    Pval,
    Strd,
    Indx,
}

impl Sort {
    pub fn name(self) -> &'static str {
        match self {
            Sort::Mesg => "mesg",
            Sort::Name => "name",
            Sort::Text => "text",
            Sort::Data => "data",
            Sort::Skey => "skey",
            Sort::Akey => "akey",
            Sort::Atom(name) | Sort::Asymmetric(name) => name.as_str(),
            Sort::Rndx => "rndx",
            Sort::Expt => "expt",
            Sort::Nat => "nat",
            Sort::Chan => "chan",
            Sort::Locn => "locn",
            Sort::Pval => "pval",
            Sort::Strd => "strd",
            Sort::Indx => "indx",
        }
    }

    pub fn is_asymmetric(self) -> bool {
        matches!(self, Sort::Akey | Sort::Asymmetric(_))
    }

    pub fn is_exponent(self) -> bool {
        matches!(self, Sort::Rndx | Sort::Expt)
    }
}

/// Which key opens an encryption.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Opening {
    Inverse,
    /// As for a `senc` operator, even if a `mesg` variable brings it one half of a key pair.
    SameKey,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Tag(Symbol),
    /// `cat` of two terms; longer concatenations nest to the right.
    Pair,
    /// A tuple operator declared with `lang`.
    Tuple(Symbol),
    /// Plaintext and key, under `enc` or an operator like it.
    Enc(Symbol, Opening),
    Hash(Symbol),
    /// The public key of a name, with its label if any.
    Pubk(Option<Symbol>),
    Invk,
    Ltk,
    Bltk,
    /// The generator raised to an exponent. `(gen)` has the exponent `(one)`.
    Exp,
    /// A channel or location, and the message on it. Only at the top of an event.
    Channel,
    /// A key that the adversary never has. It guards the notices behind `leak-old`.
    Private,
    /// A predicate applied to its arguments. Only at the top of a fact.
    Fact(Symbol),
    /// A strand, as an argument of a fact or the value of a `strd` variable.
    Strand(u32),
    /// A position on a strand, likewise.
    Index(u32),
    /// The static exponent of a name, with its label if any. The generator raised to it is public.
    Dhk(Option<Symbol>),
    Number(u64),
    /// A variable of sort `nat`, and this much more, which is not 0.
    Plus(u64),
    /// A function declared with `lang`.
    Function(&'static Function),
    /// A hash that serves as an exponent, or the private function that is the logarithm of a hash into
    /// the group. The adversary has the one exactly when it has the other.
    Scalar,
    /// Exclusive or, of two summands or more in a fixed order. With none it is `(zero)`.
    Xor,
}

/// What the adversary can do with a term, going by its top. Both engines and both checkers read
/// this, each with an algorithm of its own. The kernel matches on it with no wildcard, so a new
/// class does not compile until it has been given a meaning there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Variable,
    /// It is known exactly when each of its arguments is.
    Tuple,
    /// It obeys no equation but those of its theory, and a term in normal form is no instance of
    /// those. If it `is_public`, the adversary builds it from its arguments. If it
    /// has an `opening`, its first argument comes out for whoever has the key to its second.
    Function {
        is_public: bool,
        opening: Option<Opening>,
    },
    /// An atom, which the adversary has unless something assumes it secret.
    Key,
    /// A member of the group, which the adversary raises to any exponent that it knows.
    Element,
    /// An exponent other than a lone factor, which the adversary multiplies out of its factors.
    Product,
    /// An exclusive or, which the adversary adds up from what it has. An instance may be of any class.
    Sum,
    /// A natural number, which everybody knows.
    Number,
    /// No message: a channel with its payload, a fact, a strand or an index.
    Frame,
}

impl Op {
    #[inline]
    pub fn class(self) -> Class {
        match self {
            Op::Pair | Op::Tuple(_) | Op::Scalar => Class::Tuple,
            Op::Function(it) => Class::Function { is_public: it.is_public, opening: None },
            Op::Enc(_, opening) => Class::Function { is_public: true, opening: Some(opening) },
            Op::Hash(_) | Op::Tag(_) => Class::Function { is_public: true, opening: None },
            Op::Private => Class::Function { is_public: false, opening: None },
            Op::Pubk(_) | Op::Invk | Op::Ltk | Op::Bltk | Op::Dhk(_) => Class::Key,
            Op::Exp => Class::Element,
            Op::Xor => Class::Sum,
            Op::Number(_) | Op::Plus(_) => Class::Number,
            Op::Channel | Op::Fact(_) | Op::Strand(_) | Op::Index(_) => Class::Frame,
        }
    }
}

/// An operator that the model declares. It holds its theory, which `theory` puts to work.
#[derive(Clone, Copy)]
pub struct Function {
    pub name: Symbol,
    pub arity: usize,
    pub is_public: bool,
    /// Whether it heads an equation.
    pub is_defined: bool,
    /// Whether it is an ideal cipher, whose plaintext is carried.
    pub is_cipher: bool,
    pub(super) theory: &'static Theory,
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.arity, self.is_public) == (other.name, other.arity, other.is_public)
            && ptr::eq(self.theory, other.theory)
    }
}

impl Eq for Function {}

/// No order of iteration may depend on an address.
impl Hash for Function {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl std::fmt::Debug for Function {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.name.fmt(f)
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Theory {
    pub(super) equations: Vec<Rule>,
    pub(super) variants: Vec<Rule>,
    /// Each cipher with its inverse.
    pub(super) ciphers: Vec<[Symbol; 2]>,
    /// The arguments out of which an equation can bring a term, each as a free operator and a position.
    pub(super) open: Vec<(Op, usize)>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Rule {
    pub(super) name: Symbol,
    pub(super) vars: Vec<(Sort, Symbol)>,
    pub(super) head: &'static Function,
    pub(super) args: Vec<Pattern>,
    pub(super) result: Pattern,
}

/// A term that belongs to no store. Its operators are free.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Pattern {
    Variable(usize, Sort),
    Application(Op, Vec<Pattern>),
}

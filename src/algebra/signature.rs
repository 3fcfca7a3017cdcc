//! The sorts and the operators.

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
}

//! The sorts and operators that a protocol's terms may use. `Op::class` says what the adversary can
//! do with each.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Algebra;
use crate::algebra::{FREE, Function, Op, Opening, Sort, Stamp, Symbol, Term, Theory};

#[derive(Debug)]
pub struct Signature {
    pub algebra: Algebra,
    pub sorts: IndexMap<&'static str, Sort, FxBuildHasher>,
    pub operators: IndexMap<&'static str, (Symbol, Operator), FxBuildHasher>,
    /// The sorts besides `name` whose atoms have key pairs.
    pub owners: Vec<Sort>,
    /// Whether a sort or an operator that it lacks stands for itself, as when the protocol is
    /// unknown. Such terms can be compared, but not reasoned about.
    pub is_open: bool,
    /// The equations, if the protocol is *equational*: it declares a function or a cipher, has a sum, a hash
    /// as an exponent or into the group, or has a `cheq` that binds a variable. Only the prover analyzes such a protocol.
    pub theory: Option<&'static Theory>,
    pub has_sums: bool,
    pub has_group_hash: bool,
    /// The store of the terms that are read with it.
    pub stamp: Stamp,
}

impl Signature {
    /// The hash into the group. Its value is the generator raised to a private function of its argument.
    pub const GROUP_HASH: &str = "hash-to-group";
    pub const GROUP_LOG: &str = "group-log";

    /// The function with this name.
    pub fn function(&self, name: &str) -> Option<&'static Function> {
        let (arity, is_public) = match self.operators.get(name) {
            Some(&(_, Operator::Function { arity, is_public })) => (arity, is_public),
            Some((_, Operator::Cipher)) => (2, true),
            None if self.has_group_hash && name == Self::GROUP_HASH => (1, true),
            _ => return None,
        };
        Some(self.theory.unwrap_or(&FREE).function(Symbol::new(name), arity, is_public))
    }

    /// The logarithm of the hash of `term` into the group.
    pub fn group_log(&self, term: Term) -> Option<Term> {
        let theory = self.has_group_hash.then_some(self.theory.unwrap_or(&FREE))?;
        let log = theory.function(Symbol::new(Self::GROUP_LOG), 1, false);
        Some(Term::app(Op::Scalar, &[Term::app(Op::Function(log), &[term])]))
    }

    /// Each cipher with its inverse.
    pub fn ciphers(&self) -> impl Iterator<Item = [Symbol; 2]> {
        let ciphers = self.operators.values().filter(|it| it.1 == Operator::Cipher);
        ciphers.map(|&(name, _)| [name, Signature::inverse_of(name)])
    }

    /// The name of the function that deciphers.
    pub fn inverse_of(cipher: Symbol) -> Symbol {
        Symbol::new(&format!("{cipher}-inverse"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Enc(Keyed),
    Hash,
    Tuple(usize),
    Function {
        arity: usize,
        is_public: bool,
    },
    /// A public function of a plaintext and a key, which its inverse undoes both ways round.
    Cipher,
}

/// The keys that an operator like `enc` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyed {
    Any,
    Symmetric,
    Public,
    Private,
}

impl Keyed {
    pub fn opening(self) -> Opening {
        if self == Keyed::Symmetric { Opening::SameKey } else { Opening::Inverse }
    }
}

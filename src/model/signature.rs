//! The sorts and operators that a protocol's terms may use. `Op::class` says what the adversary can
//! do with each.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Algebra;
use crate::algebra::{FREE, Function, Opening, Sort, Stamp, Symbol, Theory};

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
    /// The equations, if the protocol is *equational*: it declares a function, has a sum or a hash
    /// as an exponent, or has a `cheq` that binds a variable. Only the prover analyzes such a protocol.
    pub theory: Option<&'static Theory>,
    pub has_sums: bool,
    /// The store of the terms that are read with it.
    pub stamp: Stamp,
}

impl Signature {
    /// The declared function with this name.
    pub fn function(&self, name: &str) -> Option<&'static Function> {
        let &(name, Operator::Function { arity, is_public }) = self.operators.get(name)? else {
            return None;
        };
        Some(self.theory.unwrap_or(&FREE).function(name, arity, is_public))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Enc(Keyed),
    Hash,
    Tuple(usize),
    Function { arity: usize, is_public: bool },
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

//! The sorts and operators that a protocol's terms may use. `Op::class` says what the adversary can
//! do with each.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Algebra;
use crate::algebra::{Opening, Sort, Stamp, Symbol};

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
    /// The store of the terms that are read with it.
    pub stamp: Stamp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Enc(Keyed),
    Hash,
    Tuple(usize),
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

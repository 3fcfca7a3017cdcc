//! Sorts and variables.
//!
//! There are two disjoint families of variables. *Parameters* belong to a role or a formula;
//! the others belong to a skeleton. A role can therefore be unified with a skeleton without
//! being renamed first.

use std::fmt;
use std::ops::{BitOr, BitOrAssign};

use super::{Kind, Symbol, Term, intern};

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

    /// Whether a variable of this sort can stand for `term`.
    pub fn admits(self, term: Term) -> bool {
        match self {
            Sort::Mesg => term.channel().is_none(),
            Sort::Expt => term.sort().is_exponent(),
            _ => self == term.sort(),
        }
    }
}

/// What identifies a variable. Within one skeleton, role or formula the slot alone does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct VarInfo {
    pub(super) slot: u32,
    pub(super) sort: Sort,
    pub(super) name: Symbol,
}

impl VarInfo {
    pub(super) fn mask(self) -> VarMask {
        let number = self.slot / 2;
        VarMask(1 << if self.slot % 2 == 1 { 56 + number % 8 } else { number % 56 })
    }
}

/// A term that is known to be a variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Var(pub(super) Term);

impl Var {
    /// A variable of a skeleton. `name` is a hint for printing.
    pub fn new(number: usize, sort: Sort, name: Symbol) -> Self {
        Var(intern::variable(VarInfo { slot: 2 * number as u32, sort, name }))
    }

    /// A variable of a role or of a formula.
    pub fn parameter(number: usize, sort: Sort, name: Symbol) -> Self {
        Var(intern::variable(VarInfo { slot: 2 * number as u32 + 1, sort, name }))
    }

    fn info(self) -> &'static VarInfo {
        match self.0.kind() {
            Kind::Var(info) => info,
            _ => unreachable!("a Var wraps a variable"),
        }
    }

    pub fn term(self) -> Term {
        self.0
    }

    pub fn number(self) -> usize {
        self.slot() / 2
    }

    /// A dense index that keeps parameters apart from the variables of skeletons.
    pub fn slot(self) -> usize {
        self.info().slot as usize
    }

    pub fn is_parameter(self) -> bool {
        self.slot() % 2 == 1
    }

    pub fn sort(self) -> Sort {
        self.info().sort
    }

    pub fn name(self) -> Symbol {
        self.info().name
    }

    /// Unification keeps the older of two variables, so that the analyst's names survive.
    pub(super) fn age(self) -> (bool, usize) {
        (self.is_parameter(), self.slot())
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mark = if self.is_parameter() { '?' } else { '#' };
        write!(f, "{}{mark}{}", self.name(), self.number())
    }
}

/// A one-word over-approximation of a set of variables, which lets a walk skip whole terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VarMask(u64);

impl VarMask {
    pub const ALL: VarMask = VarMask(u64::MAX);
    pub const PARAMETERS: VarMask = VarMask(0xff << 56);

    pub fn meets(self, other: VarMask) -> bool {
        self.0 & other.0 != 0
    }

    pub fn covers(self, other: VarMask) -> bool {
        self.0 & other.0 == other.0
    }
}

impl BitOr for VarMask {
    type Output = VarMask;

    fn bitor(self, other: VarMask) -> VarMask {
        VarMask(self.0 | other.0)
    }
}

impl BitOrAssign for VarMask {
    fn bitor_assign(&mut self, other: VarMask) {
        self.0 |= other.0;
    }
}

/// Hands out the variables that a skeleton has not used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct VarSupply(usize);

impl VarSupply {
    /// A supply for a skeleton whose variables are all numbered below `count`.
    pub fn after(count: usize) -> Self {
        VarSupply(count)
    }

    /// Every variable handed out so far has a lower number than this.
    pub fn used(self) -> usize {
        self.0
    }

    pub fn fresh(&mut self, sort: Sort, name: Symbol) -> Var {
        self.0 += 1;
        Var::new(self.0 - 1, sort, name)
    }

    /// A new variable with the sort and name of `model`.
    pub fn copy_of(&mut self, model: Var) -> Var {
        self.fresh(model.sort(), model.name())
    }
}

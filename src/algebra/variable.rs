//! Variables.
//!
//! There are two disjoint families of them. *Parameters* belong to a role or a formula; the others
//! belong to a skeleton. A role can therefore be unified with a skeleton without being renamed
//! first. Within one skeleton, role or formula, a variable's slot alone identifies it.

use std::fmt;

use super::node::Body;
use super::{Sort, Symbol, Term, Var, intern};

impl Sort {
    /// Whether a variable of this sort can stand for `term`.
    pub fn admits(self, term: Term) -> bool {
        match self {
            Sort::Mesg => term.channel().is_none(),
            Sort::Expt => term.sort().is_exponent(),
            _ => self == term.sort(),
        }
    }
}

impl Var {
    /// A variable of a skeleton. `name` is a hint for printing.
    pub fn new(number: usize, sort: Sort, name: Symbol) -> Self {
        Var(intern::variable(2 * number as u32, sort, name))
    }

    /// A variable of a role or of a formula.
    pub fn parameter(number: usize, sort: Sort, name: Symbol) -> Self {
        Var(intern::variable(2 * number as u32 + 1, sort, name))
    }

    pub fn term(self) -> Term {
        self.0
    }

    pub fn number(self) -> usize {
        self.slot() / 2
    }

    /// A dense index that keeps parameters apart from the variables of skeletons.
    pub fn slot(self) -> usize {
        let Body::Var { slot, .. } = &self.0.node().body else { unreachable!() };
        slot.load() as usize
    }

    pub fn is_parameter(self) -> bool {
        self.slot() % 2 == 1
    }

    pub fn sort(self) -> Sort {
        self.0.sort()
    }

    pub fn name(self) -> Symbol {
        let Body::Var { name, .. } = &self.0.node().body else { unreachable!() };
        name.load()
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

//! What a test costs: a guess at how much searching its solutions lead to.

use super::tactic::Jump;
use super::{Operation, Successor};
use crate::model::{Assumed, Gap};
use crate::skeleton::Skeleton;

/// The cost of a solution that adds no strand. A test with only that one is as good as solved.
pub const PLAIN: usize = 2;
const STRAND: usize = 3;
/// Nearly any element that a role sends can be a precursor, so this case hides several.
const PRECURSOR: usize = 10;
const UNAFFORDABLE: usize = 1 << 20;

impl Jump {
    /// What a test must cost less than, to go ahead of one with this `price`.
    pub fn budget(self, price: usize) -> usize {
        match self {
            Jump::Never => 0,
            Jump::FarCheaper => (price * 3 / 5).max(STRAND).min(price),
            Jump::Cheaper => price,
        }
    }
}

/// The cost of these solutions of a test of `parent`. A role costs more each time that it is added,
/// so a test that only ever calls for one more run loses its turn.
pub(super) fn cost(parent: &Skeleton, steps: &[Successor]) -> usize {
    let precursors = |it: &Skeleton| it.assumed(Assumed::Precursor).count();
    let of_step = |step: &Successor| match step.operation {
        _ if step.skeleton.gap == Some(Gap::Overflow) => UNAFFORDABLE,
        Operation::AddedStrand { role, .. } => {
            STRAND + parent.strands.iter().filter(|it| it.role == role).count()
        }
        Operation::AddedListener(_) if precursors(&step.skeleton) > precursors(parent) => PRECURSOR,
        Operation::AddedListener(_) => STRAND,
        _ => PLAIN,
    };
    steps.iter().map(of_step).sum()
}

//! What a term contains, in one word.

use std::ops::{BitOr, BitOrAssign};

/// A one-word over-approximation of a set of variables, which lets a walk skip whole terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VarMask(u64);

impl VarMask {
    pub const ALL: VarMask = VarMask(!(VarMask::OVERSIZED.0 | VarMask::REDUCIBLE.0));
    pub const PARAMETERS: VarMask = VarMask(0xff << 56);
    /// Stands for no variable, but for an exponent that left its range.
    pub(super) const OVERSIZED: VarMask = VarMask(1 << 55);
    /// Likewise, for a sum or a function that heads an equation.
    pub(super) const REDUCIBLE: VarMask = VarMask(1 << 54);

    pub(super) fn of_slot(slot: u32) -> VarMask {
        let number = slot / 2;
        VarMask(1 << if slot % 2 == 1 { 56 + number % 8 } else { number % 54 })
    }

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

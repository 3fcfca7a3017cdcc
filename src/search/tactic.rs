//! Which test to solve.
//!
//! Any will do, since each cohort covers every execution. But one order of tests may end in a few
//! steps where another goes on for ever, and no order is best for every problem.

use crate::model::Settings;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tactic {
    pub nonces_first: bool,
    pub oldest_strand_first: bool,
    pub last_event_first: bool,
    pub jump: Jump,
}

/// Which tests go ahead of their turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Jump {
    Never,
    /// Keeping near to one order lets branches meet again, so a small saving is not worth it.
    FarCheaper,
    Cheaper,
}

impl Tactic {
    /// CPSA's order, to which the bounds of existing models were tuned.
    pub fn stated(settings: &Settings) -> Self {
        Tactic {
            nonces_first: settings.check_nonces,
            oldest_strand_first: settings.try_old_strands,
            last_event_first: settings.reverse_nodes,
            jump: Jump::Never,
        }
    }

    pub fn cautious(self) -> Self {
        Tactic { jump: Jump::FarCheaper, ..self }
    }

    /// One that is unlikely to stall where this one does.
    pub fn contrary(self) -> Self {
        Tactic {
            nonces_first: !self.nonces_first,
            oldest_strand_first: !self.oldest_strand_first,
            jump: Jump::Cheaper,
            ..self
        }
    }
}

//! The ways in which a model can be read. docs/semantics.md defines each.

use super::RoleId;

/// What a search is for, which decides what counts as an execution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// The shapes of a skeleton, as CPSA gives them.
    Shapes,
    /// The verdict on a goal.
    Goal,
    /// The same, if goals told roles apart as claims do.
    GoalByName,
    /// The verdict on a claim of this role.
    Claim(RoleId),
}

impl Reading {
    /// Whether a strand is a run of the roles that its own is kin to, and not of all that it fits.
    pub fn goes_by_name(self) -> bool {
        matches!(self, Reading::GoalByName | Reading::Claim(_))
    }
}

/// The options that change which executions there are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Regime {
    pub passive: bool,
    pub deoriginate: bool,
}

/// A fault to put into the analysis, so that a test can show that it would be noticed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sabotage {
    /// A cohort of several lacks its last member.
    LostMember,
    /// A new run is thinned away if any other is of its role.
    EagerThinning,
    /// A cohort has no contractions.
    Contraction,
    /// A cohort has no displacements.
    Displacement,
    /// A listener is a run of each role that it resembles.
    ListenerIsRun,
    /// A run of a longer role, or of a clone, is neither claimant nor partner.
    NoKin,
    /// In a claim, a role's statements bind every role that begins alike.
    StatementsSpread,
    /// The origin of a value is fixed before any equation can move it.
    EarlyOrigins,
    /// One event precedes another only by way of a transmission and a reception.
    CausalOrder,
    /// A claim assumes that no role sends its long-term keys.
    KeysNeverSent,
    /// In a claim, a fresh value may equal another, or a long-term key.
    FreshValuesCoincide,
    /// A lucky execution decides a verdict if the search comes upon it.
    LuckCounts,
    /// A goal whose runs cannot occur holds.
    VacuousHolds,
    /// A passive adversary takes nothing from a channel to a plain reception.
    ChannelsSealed,
    /// A cohort has no reveals.
    NoReveals,
    /// No group element turns out to be a static public key.
    NoStaticContraction,
}

//! The ways in which a model can be read. docs/semantics.md defines each.

use super::RoleId;

/// What a search counts as an execution. Shapes are CPSA's, and verdicts follow the written meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    /// No run happens to choose a unique value that starts elsewhere.
    pub excludes_luck: bool,
    /// Any event can precede any other, and not just a transmission a reception.
    pub orders_freely: bool,
    /// Two location variables of one transition may be equal.
    pub aliases_locations: bool,
    /// Strands with one trace are still different if their bindings are.
    pub compares_bindings: bool,
    /// A strand is a run of the roles that its own is kin to, and not of all that it fits.
    pub goes_by_name: bool,
    /// The role whose claim is judged.
    pub claiming: Option<RoleId>,
}

impl Reading {
    pub const SHAPES: Reading = Reading {
        excludes_luck: false,
        orders_freely: false,
        aliases_locations: false,
        compares_bindings: false,
        goes_by_name: false,
        claiming: None,
    };
    pub const GOAL: Reading = Reading {
        excludes_luck: true,
        orders_freely: true,
        aliases_locations: true,
        compares_bindings: true,
        ..Reading::SHAPES
    };

    pub fn claim(role: RoleId) -> Reading {
        Reading { goes_by_name: true, claiming: Some(role), ..Reading::GOAL }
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

//! The options of an analysis, which a herald and the command line both set.

use std::time::Duration;

use super::{Regime, Sabotage};
use crate::syntax::limits;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algebra {
    #[default]
    Basic,
    DiffieHellman,
}

impl Algebra {
    pub fn name(self) -> &'static str {
        match self {
            Algebra::Basic => "basic",
            Algebra::DiffieHellman => "diffie-hellman",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        [Algebra::Basic, Algebra::DiffieHellman].into_iter().find(|algebra| algebra.name() == name)
    }
}

/// What a typed variable of SPDL can stand for: Scyther's `--match`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Typing {
    /// An atom of its type.
    #[default]
    Typed,
    /// Any atom.
    Atoms,
    /// Any term.
    Untyped,
}

impl Typing {
    pub fn numbered(number: u8) -> Option<Self> {
        [Typing::Typed, Typing::Atoms, Typing::Untyped].get(usize::from(number)).copied()
    }
}

/// The options that change how SPDL is read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SpdlOptions {
    /// Read SPDL whatever the file is called.
    pub is_asked: bool,
    pub typing: Option<Typing>,
    /// `PROTOCOL` or `PROTOCOL,LABEL`: the claims to keep.
    pub filter: Option<String>,
    /// The function that is exclusive or.
    pub xor: Option<String>,
    pub auto_claims: bool,
}

/// The `bound` under which every execution of this many runs is explored. With 0, there is none
/// that a search could reach.
fn bound_for_runs(runs: usize) -> usize {
    if runs == 0 { limits::MEMBERS } else { runs + 1 }
}

/// Options for an analysis. What is left unset comes from the herald, or else the default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The most skeletons that one search may make (2,000).
    pub limit: Option<usize>,
    /// A skeleton with this many strands is not explored further (12).
    pub bound: Option<usize>,
    /// The most steps from the point of view to a skeleton; 0, the default, means no limit.
    pub depth: Option<usize>,
    /// The width of lines in S-expression output (72).
    pub margin: Option<usize>,
    pub(crate) algebra: Option<Algebra>,
    /// Read models as CPSA 3 does.
    pub(crate) cpsa3: bool,
    /// Stands for a `bound`, and also keeps attacks to this many runs. 0 lifts the bound.
    pub(crate) max_runs: Option<usize>,
    pub(crate) spdl: SpdlOptions,
    /// The number of threads; by default, one for each core. No result depends on it.
    pub jobs: Option<usize>,
    /// The time allowed to each problem or claim.
    pub timeout: Option<Duration>,
    /// The size in mebibytes short of which a search is stopped. By default it is what the machine
    /// has available. A lower limit on the process or its control group holds in either case.
    pub memory: Option<usize>,
    /// Print the model with its macros expanded, in place of analyzing it.
    pub(crate) expand: bool,
    /// Neither recognize skeletons seen before nor generalize realized ones.
    pub no_iso_check: bool,
    /// Prefer nonce tests to encryption tests.
    pub check_nonces: bool,
    /// Look for a test on the oldest strands first.
    pub try_old_strands: bool,
    /// Look for a test at the end of a strand first.
    pub reverse_nodes: bool,
    /// End a branch as soon as it satisfies every goal.
    pub goals_sat: bool,
    /// The adversary only listens: every reception is a regular transmission.
    pub passive: bool,
    /// A value that a role chooses may, by luck, be a secret that it received.
    pub deoriginate: bool,
    /// A verdict of `Holds` that has no checked proof becomes `Unknown`.
    pub require_checked: bool,
    /// Neither make nor check proofs, unless they are required.
    pub no_proofs: bool,
    /// Measure the time that each phase of a search takes.
    pub(crate) stats: bool,
    /// Judge each goal by its shapes alone, as CPSA does.
    pub(crate) as_cpsa: bool,
}

impl Options {
    /// These options, with what they leave open taken from the herald's and the defaults.
    pub(crate) fn over(&self, herald: &Options) -> Settings {
        let nearest = if self.bound.or(self.max_runs).is_some() { self } else { herald };
        Settings {
            limit: self.limit.or(herald.limit).unwrap_or(2000),
            bound: nearest.bound.or(nearest.max_runs.map(bound_for_runs)).unwrap_or(12),
            max_runs: nearest.max_runs.filter(|&runs| runs > 0),
            depth: self.depth.or(herald.depth).filter(|&depth| depth > 0),
            margin: self.margin.or(herald.margin).unwrap_or(72),
            timeout: self.timeout.or(herald.timeout),
            memory: self.memory,
            expand: self.expand || herald.expand,
            no_iso_check: self.no_iso_check || herald.no_iso_check,
            check_nonces: self.check_nonces || herald.check_nonces,
            try_old_strands: self.try_old_strands || herald.try_old_strands,
            reverse_nodes: self.reverse_nodes || herald.reverse_nodes,
            goals_sat: self.goals_sat || herald.goals_sat,
            passive: self.passive || herald.passive,
            deoriginate: self.deoriginate || herald.deoriginate,
            require_checked: self.require_checked,
            no_proofs: self.as_cpsa || self.no_proofs && !self.require_checked,
            stats: self.stats,
            as_cpsa: self.as_cpsa,
            #[cfg(test)]
            sabotage: None,
        }
    }
}

/// `Options` with everything decided.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    pub limit: usize,
    pub bound: usize,
    /// The most runs that an attack on a claim may have.
    pub max_runs: Option<usize>,
    pub depth: Option<usize>,
    pub margin: usize,
    pub timeout: Option<Duration>,
    pub memory: Option<usize>,
    pub expand: bool,
    pub no_iso_check: bool,
    pub check_nonces: bool,
    pub try_old_strands: bool,
    pub reverse_nodes: bool,
    pub goals_sat: bool,
    pub passive: bool,
    pub deoriginate: bool,
    pub require_checked: bool,
    pub no_proofs: bool,
    pub stats: bool,
    pub as_cpsa: bool,
    #[cfg(test)]
    pub sabotage: Option<Sabotage>,
}

impl Settings {
    pub fn regime(&self) -> Regime {
        Regime { passive: self.passive, deoriginate: self.deoriginate }
    }

    #[cfg(test)]
    pub fn has(&self, fault: Sabotage) -> bool {
        self.sabotage == Some(fault)
    }

    #[cfg(not(test))]
    pub fn has(&self, _: Sabotage) -> bool {
        false
    }
}

impl Default for Settings {
    fn default() -> Self {
        Options::default().over(&Options::default())
    }
}

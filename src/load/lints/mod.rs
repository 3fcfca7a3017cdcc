//! Warnings about slips that leave a model legal but change what it says. Each lint compares what
//! was written with what it came to mean, and changes neither.

mod formulas;
mod operators;
mod programs;
mod receptions;
mod summands;
mod unused;

pub use self::unused::NOTHING_TO_ANALYZE;
use rustc_hash::FxHashSet;

use super::check::Checked;
use crate::syntax::Diagnostic;

const LINTS: [fn(&Checked) -> Vec<Diagnostic>; 15] = [
    unused::ignored,
    operators::named_like_arithmetic,
    unused::uncompared_stores,
    formulas::impossible_atoms,
    formulas::generated_locations,
    formulas::short_strands,
    formulas::late_bindings,
    receptions::unsupplied,
    programs::uncomputable,
    programs::second_origins,
    summands::atoms_in_sums,
    unused::nothing_to_analyze,
    unused::assumptions,
    unused::bindings,
    unused::variables,
];

/// The warnings by file and position, each once.
pub fn lint(checked: &Checked) -> Vec<Diagnostic> {
    let mut all: Vec<Diagnostic> = LINTS.iter().flat_map(|lint| lint(checked)).collect();
    let mut seen = FxHashSet::default();
    all.retain(|warning| seen.insert((warning.location(), warning.message().to_owned())));
    all.sort_by_cached_key(Diagnostic::location);
    all
}

//! `--stats`: how large the searches were, and where the time went.

use std::time::Duration;

use crate::search::{Derivation, Phase};
use crate::verdict::Analysis;

/// The time that passed in each stage of the command.
pub struct Stages {
    pub loading: Duration,
    pub searching: Duration,
    pub writing: Duration,
}

/// A claim counts with the one search that its verdict rests on.
pub fn table(analyses: &[Analysis], stages: &Stages) -> String {
    let searches: Vec<&Derivation> = analyses.iter().flat_map(Analysis::derivations).collect();
    let total = |size: fn(&Derivation) -> usize| searches.iter().map(|it| size(it)).sum::<usize>();
    let number = |name: &str, number: usize| format!("{name:24}{number:>10}\n");
    let time =
        |name: &str, time: Duration| format!("{name:24}{:>10.3} ms\n", time.as_secs_f64() * 1000.0);
    let phases = Phase::ALL.map(|phase| {
        let spent = searches.iter().map(|search| search.phases.spent(phase)).sum();
        time(&format!("  {}", phase.name()), spent)
    });
    [
        number("searches", searches.len()),
        number("skeletons", total(Derivation::len)),
        number("shapes", total(|search| search.shapes().count())),
        time("loading", stages.loading),
        time("searching", stages.searching),
        phases.concat(),
        time("writing", stages.writing),
    ]
    .concat()
}

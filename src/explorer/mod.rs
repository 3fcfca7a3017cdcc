//! A second opinion on the search and the verdicts, for the tests.
//!
//! The search works backward from receptions, and claims to have covered every execution. The
//! explorer works forward: it runs every cast of up to three runs. Whatever they can do must extend
//! a shape (`shapes`), and must not violate a goal or claim that is said to hold (`verdicts`). It
//! shares its handling of terms with `replay`, and nothing with the search. The `laws` compare
//! verdicts with each other, and so reach executions of any size. With equations, `concrete` plays
//! executions at random instead, and `dictionary` tries guesses on them.

mod cast;
mod chase;
mod concrete;
mod cover;
mod dictionary;
mod form;
mod forward;
pub mod generate;
mod laws;
mod meets;
mod network;
mod orders;
mod question;
mod reveals;
mod schedule;
mod shapes;
mod tests;
mod verdicts;

use std::fmt::Write;

use crate::model::{Protocol, Run};

/// A run, as evidence of a disagreement.
fn show(protocol: &Protocol, run: &Run) -> String {
    let (names, mut text) = (run.names(), String::new());
    for (number, strand) in run.strands.iter().enumerate() {
        let trace: String = (strand.trace(protocol))
            .map(|event| format!(" ({} {})", event.keyword(), names.show(event.message)))
            .collect();
        _ = writeln!(text, "  {number} {}{trace}", protocol.role(strand.role).name);
    }
    let edges: String = run.precedes.iter().map(|(m, n)| format!(" ({m} {n})")).collect();
    let assumed =
        run.assumptions.iter().map(|a| format!(" ({} {})", a.kind.key(), names.show(a.term)));
    let view: Vec<_> = run.point_of_view.iter().map(|strand| strand.number()).collect();
    format!("{text}  view {view:?} (precedes{edges}){}\n", assumed.collect::<String>())
}

//! Regression: the record of what an analysis found, and the comparison of two records by meaning.
//!
//! A record holds traces, not bindings, and needs no protocol to be read. It can therefore be
//! compared with the analysis of a model that has been edited since.

mod compare;
pub mod corpus;
mod diagram;
pub mod junit;
mod meaning;
mod read;
mod record;
mod write;

pub use compare::{Difference, compare};
pub use read::{is_record, read};
pub use record::Record;
pub use write::write;

use self::record::{HEADER, RecordedProblem, RecordedVerdict, VERSION};
use crate::report::json;
use crate::verdict::Analysis;

/// The text of the record of `analysis`.
pub fn record_of(analysis: &Analysis) -> String {
    write(&analysis.model, &json::describe(analysis, false))
}

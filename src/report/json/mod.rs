//! Results as JSON. A document carries its models, so that it can be checked where they are absent.

mod describe;
pub mod proofs;
pub mod schema;

use std::io::{self, Write};

pub use describe::{
    also_assumes, assumptions, claim, describe, of_goal, parameters, source, status,
};

use crate::verdict::Analysis;

pub const GENERATOR: &str = concat!("shapes ", env!("CARGO_PKG_VERSION"));

/// Writes one document for all the `analyses`. With `executions`, every shape has its execution.
pub fn write(analyses: &[Analysis], executions: bool, out: &mut dyn Write) -> io::Result<()> {
    let document = schema::Document {
        version: schema::VERSION,
        generator: GENERATOR.into(),
        models: analyses.iter().map(|analysis| describe(analysis, executions)).collect(),
    };
    let mut text = serde_json::to_vec_pretty(&document)?;
    text.push(b'\n');
    out.write_all(&text)
}

//! Goals and claims to verdicts; a shape to a step-by-step execution.

pub mod execution;

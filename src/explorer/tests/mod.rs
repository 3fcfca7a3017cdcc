//! The comparisons, on a seeded sample and on any seeds, and the proof that they can fail.

mod equations;
mod faults;
mod loops;
mod proofs;
mod shapes;
mod small;
mod steps;
mod verdicts;

/// How many disagreements of one sweep are cut down and shown.
const SHOWN: usize = 8;

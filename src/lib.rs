//! An analyzer of cryptographic protocols.
#![allow(dead_code, unused_imports)]

mod syntax;

mod algebra;

mod model;

mod load;

mod skeleton;

mod logic;

mod search;

mod verdict;

mod replay;

mod report;

#[doc(hidden)]
pub mod cli;

#[cfg(test)]
mod explorer;

//! Bytes to S-expressions with spans; includes; macros; pretty-printing.

mod sexp;

pub use sexp::{Location, Sexp};

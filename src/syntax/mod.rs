//! Bytes to S-expressions with spans; includes; macros; pretty-printing.

mod balance;
mod decode;
mod diagnostic;
mod files;
mod format;
mod include;
mod layout;
mod lenient;
mod letters;
mod lexer;
pub mod limits;
mod macros;
mod reader;
mod sexp;
mod span;
mod theories;

pub use decode::{decode, encode_like, line_end};
pub use diagnostic::{Diagnostic, Result};
pub use files::{Files, Unsaved, canonical, read_bytes};
pub use format::format;
pub use include::{Forms, read_model};
pub use layout::break_lines;
pub use lenient::read_leniently;
pub use letters::{is_blank, is_quote};
pub use reader::read_text;
pub use sexp::{Sexp, Value};
pub use span::{Location, Position, Span};

#[cfg(test)]
mod tests;

//! Saying that two runs have different values for a variable.

use crate::algebra::{Symbol, Term};
use crate::notation::Notation;

/// Each value as it is to be shown. The first that is not called as the variable is gets its name:
/// `b = b-0` and `b`, or `b` and `b = b-0`.
pub fn contrast(variable: Symbol, values: [Term; 2], notation: &Notation) -> [String; 2] {
    // Two values may differ only where a brief form leaves something out.
    let brief = values.map(|value| notation.brief(value));
    match if brief[0] == brief[1] { values.map(|value| notation.item(value)) } else { brief } {
        [first, second] if first == variable.as_str() => [first, format!("{variable} = {second}")],
        [first, second] => [format!("{variable} = {first}"), second],
    }
}

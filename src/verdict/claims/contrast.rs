//! Saying that two runs have different values for a variable.

use crate::algebra::{Names, Symbol, Term};

/// Each value as it is to be shown. The first that is not called as the variable is gets its name:
/// `b = b-0` and `b`, or `b` and `b = b-0`.
pub fn contrast(variable: Symbol, values: [Term; 2], names: &Names) -> [String; 2] {
    match values.map(|value| names.show(value)) {
        [first, second] if first == variable.as_str() => [first, format!("{variable} = {second}")],
        [first, second] => [format!("{variable} = {first}"), second],
    }
}

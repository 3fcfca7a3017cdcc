//! Names that promise equations which a function of the model does not have.

use crate::syntax::{Diagnostic, Span};

const XOR: &str = "exclusive or";
const OPERATIONS: [(&str, &[&str]); 3] = [
    ("addition", &["add", "addition", "plus", "sum", "minus", "sub", "subtract"]),
    ("multiplication", &["mul", "mult", "multiply", "multiplication", "times", "prod", "product"]),
    ("exponentiation", &["exp", "expo", "exponent", "exponentiation", "pow", "power"]),
];
/// What may stand before or after the name of an operation, as in `modexp` and `point-add`.
const QUALIFIERS: [&str; 9] = ["", "mod", "ec", "ecc", "point", "scalar", "dh", "fn", "op"];

/// A warning, if a function with no equations is named like an operation that has some.
pub fn warning(name: &str, at: &Span, is_spdl: bool) -> Option<Diagnostic> {
    let operation = operation(name)?;
    let remedy = match operation {
        XOR if is_spdl => format!("`--xor {name}` makes it a true one"),
        XOR => "the built-in `(xor ...)` is a true one, as `--xor NAME` is for SPDL".into(),
        _ => "if there can be none, give it another name".into(),
    };
    let warning = at.warning(format!("`{name}` has no equations, so it is not {operation}"));
    Some(warning.with_help(format!(
        "no attack that cancels or reorders its arguments will be found; {remedy}"
    )))
}

fn operation(name: &str) -> Option<&'static str> {
    let lower = name.to_lowercase();
    let words: Vec<&str> = lower.split(|letter: char| !letter.is_alphabetic()).collect();
    let joined = words.concat();
    if words.iter().any(|word| ["eor", "oplus"].contains(word))
        || joined.contains("xor")
        || joined.contains("exclusiveor")
        || ["^", "⊕"].contains(&name)
    {
        return Some(XOR);
    }
    let is_named = |stem: &&str| {
        let rest = joined.strip_prefix(stem).into_iter().chain(joined.strip_suffix(stem));
        rest.into_iter().any(|rest| QUALIFIERS.contains(&rest))
    };
    match name {
        "+" | "-" => Some("addition"),
        "*" => Some("multiplication"),
        "**" => Some("exponentiation"),
        _ => OPERATIONS.iter().find(|(_, stems)| stems.iter().any(is_named)).map(|found| found.0),
    }
}

//! The errors that readers and the checker have in common, and how messages show things.

use crate::algebra::{Names, Term};
use crate::syntax::{Diagnostic, Result, Sexp, Span, limits};

/// The error for a form that does not follow `usage`.
pub fn malformed(form: &Sexp, usage: &str) -> Diagnostic {
    let message = match form.head() {
        Some(keyword) if usage.starts_with(&format!("({keyword}")) => {
            format!("malformed `{keyword}`")
        }
        _ => format!("expected `{usage}`"),
    };
    form.error(message).with_help(format!("write `{usage}`"))
}

/// The arguments of a form that takes a fixed number of them.
pub fn args<'a, const N: usize>(form: &'a Sexp, usage: &str) -> Result<&'a [Sexp; N]> {
    form.args().try_into().map_err(|_| malformed(form, usage))
}

/// A number in `low..=high`, which is described as `what`.
pub fn number_in(item: &Sexp, what: &str, low: usize, high: usize) -> Result<usize> {
    let number = item.number().and_then(|number| usize::try_from(number).ok());
    number.filter(|number| (low..=high).contains(number)).ok_or_else(|| {
        let help = format!("write a number from {low} to {high}");
        item.error(format!("`{}` is not {what}", brief(item))).with_help(help)
    })
}

/// Refuses one more of something when there are `count` already and that is the limit.
pub fn check_room(count: usize, at: &Span, what: &str) -> Result<()> {
    if count < limits::MEMBERS {
        return Ok(());
    }
    Err(at.error(format!("more {what} than the limit of {}", limits::MEMBERS)))
}

/// The error for a name that is none of those `known`, with the one that was probably meant.
pub fn unknown<'a>(
    what: &str,
    name: &Sexp,
    known: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    let written = name.symbol().or(name.text()).map_or_else(|| brief(name), str::to_owned);
    let known: Vec<&str> = known.into_iter().filter(|name| !name.is_empty()).collect();
    let error = name.error(format!("unknown {what} `{written}`"));
    let spelled_out =
        || known.iter().copied().find(|word| word.len() > 2 && written.starts_with(word));
    match closest(&written, known.iter().copied()).or_else(spelled_out) {
        Some(meant) => error.suggesting(meant),
        None if known.is_empty() => error,
        None => error.with_help(format!("expected one of {}", listed(known))),
    }
}

/// The known word that `written` is a slip for: one edit away, or two if it is long.
pub fn closest<'a>(written: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let plain = |word: &str| word.to_lowercase().replace('_', "-");
    let allowed = match written.len() {
        0..=1 | 100.. => 0,
        2..=6 => 1,
        _ => 2,
    };
    let near = known.into_iter().filter(|word| word.len().abs_diff(written.len()) <= allowed);
    let scored = near.map(|word| (strsim::osa_distance(&plain(written), &plain(word)), word));
    let best = scored.filter(|&(edits, _)| edits <= allowed).min_by_key(|&(edits, _)| edits);
    best.map(|(_, word)| word)
}

/// Words in backquotes, with commas between.
pub fn listed(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let quoted: Vec<String> =
        words.into_iter().map(|word| format!("`{}`", word.as_ref())).collect();
    shortened(quoted.join(", "), 300)
}

/// An item as a message shows it.
pub fn brief(item: &Sexp) -> String {
    shortened(item.to_string(), 60)
}

/// A term as a message shows it.
pub fn show(term: Term) -> String {
    shortened(Names::default().show(term), 60)
}

fn shortened(mut text: String, most: usize) -> String {
    if let Some((cut, _)) = text.char_indices().nth(most) {
        text.replace_range(cut.., "...");
    }
    text
}

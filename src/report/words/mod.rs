//! What the reports say, apart from how each one lays it out.
//!
//! Scripts look for the word "holds", so no sentence here has it.

pub mod cast;
pub mod diagnosis;
pub mod differences;
mod goals;
mod lemmas;
mod moves;
pub mod narration;
pub mod outcome;
pub mod proof;
pub mod questions;
pub mod steps;

use unicode_width::UnicodeWidthChar;

pub use crate::notation::{count, printable, series, width};

/// Breaks `text` into lines no wider than `room`: at a space where it can, and outside brackets
/// rather than within them.
pub fn wrap(text: &str, room: usize) -> Vec<String> {
    broken(text, |rest, _| line_end(rest, room))
}

/// As `wrap`, with one room for the first line and one for the others. No word is cut, so that a
/// path or a name can still be copied.
pub fn fill(text: &str, rooms: [usize; 2]) -> Vec<String> {
    broken(text, |rest, number| {
        let end = line_end(rest, rooms[number.min(1)])?;
        rest[end..].find(' ').map(|more| end + more)
    })
}

fn broken(text: &str, line_end: impl Fn(&str, usize) -> Option<usize>) -> Vec<String> {
    let text = printable(text);
    let (mut rest, mut lines) = (&text[..], Vec::new());
    while let Some(end) = line_end(rest, lines.len()) {
        lines.push(rest[..end].trim_end().to_owned());
        rest = rest[end..].trim_start_matches(' ');
    }
    lines.push(rest.to_owned());
    lines
}

/// Where the first line of `text` should end, unless all of it fits.
fn line_end(text: &str, room: usize) -> Option<usize> {
    let (mut used, mut depth, mut spaces) = (0, 0_isize, Vec::new());
    for (position, c) in text.char_indices() {
        match c {
            '(' | '{' | '[' => depth += 1,
            ')' | '}' | ']' => depth -= 1,
            // A citation stays with its term.
            ' ' if position > 0 => {
                let ties = 2 * depth + isize::from(text[position..].starts_with(" ("));
                spaces.push((used >= room / 2, -ties, position));
            }
            _ => {}
        }
        used += c.width().unwrap_or(0);
        if used > room && position > 0 {
            return Some(spaces.into_iter().max().map_or(position, |(.., space)| space));
        }
    }
    None
}

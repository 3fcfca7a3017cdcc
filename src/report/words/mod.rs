//! What the reports say, apart from how each one lays it out.
//!
//! Scripts look for the word "holds", so no sentence here has it.

pub mod cast;
pub mod diagnosis;
pub mod differences;
pub mod narration;
pub mod outcome;
pub mod questions;
pub mod steps;

use std::borrow::Cow;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// `text` with an escape for each character that would steer a terminal, reorder what follows
/// it, or be illegal in XML.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let escape = |c: char| if is_unsafe(c) { c.escape_default().to_string() } else { c.into() };
    Cow::Owned(text.chars().map(escape).collect())
}

/// The number of cells that `text` takes in a fixed-width font.
pub fn width(text: &str) -> usize {
    text.width()
}

/// Breaks `text` into lines no wider than `room`, between words where it can.
pub fn wrap(text: &str, room: usize) -> Vec<String> {
    let (mut lines, mut line, mut used) = (Vec::new(), String::new(), 0);
    for word in printable(text).split_inclusive(' ') {
        let mut needed = width(word.trim_end());
        for c in word.chars() {
            let cells = c.width().unwrap_or(0);
            if c != ' ' && used > 0 && used + needed.max(cells) > room {
                lines.push(line.trim_end().to_owned());
                (line, used) = (String::new(), 0);
            }
            line.push(c);
            (used, needed) = (used + cells, 0);
        }
    }
    lines.push(line);
    lines
}

/// `1 shape`, `2 shapes`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `a`, `a and b`, `a, b and c`.
pub fn series(items: &[String]) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [most @ .., last] => format!("{} and {last}", most.join(", ")),
    }
}

//! Finds where a missing or extra parenthesis most likely belongs.
//!
//! The reader notices only at the end of a form or of the file. Two kinds of evidence come
//! earlier: a keyword in a form that cannot hold it, which is sure but may come late, and
//! indentation that disagrees with the nesting, which is prompt but may be mere sloppiness.

use super::lexer::{Lexer, Token};
use super::{Diagnostic, Span};

/// A file with more clues than this is laid out in no way that they could explain.
const MOST_CLUES: usize = 100_000;

/// A list, by its opening parenthesis.
#[derive(Clone, Copy)]
struct List<'a> {
    start: usize,
    column: usize,
    starts_line: bool,
    head: &'a str,
}

/// An item that seems not to belong where the parentheses put it.
#[derive(Clone, Copy)]
struct Clue<'a> {
    start: usize,
    parent: Option<List<'a>>,
    /// The last closing parenthesis before it.
    last_close: usize,
}

#[derive(Default)]
struct Clues<'a> {
    misplaced: Vec<Clue<'a>>,
    /// Items no further right than the list that holds them.
    outdented: Vec<Clue<'a>>,
    /// Items further right than the list just closed.
    indented: Vec<Clue<'a>>,
    /// Where the forms that belong at the top level start.
    definitions: Vec<usize>,
}

/// The error for a file in which the top-level form at `outermost` never ends.
pub fn unclosed(lexer: Lexer, outermost: usize) -> Diagnostic {
    let file = lexer.file();
    let clues = gather(lexer, usize::MAX);
    let sure = clues.misplaced.iter().find(|clue| clue.start > outermost);
    let from = sure.and_then(|clue| clue.parent).map_or(outermost, |list| list.start);
    let until = sure.map_or(usize::MAX, |clue| clue.start);
    let clue = clues.outdented.iter().find(|clue| from < clue.start && clue.start < until).or(sure);
    let start = clue.and_then(|clue| clue.parent).map_or(outermost, |list| list.start);
    let error = Diagnostic::error(&character(file, start), "this parenthesis is never closed");
    match clue.map(|clue| character(file, clue.start)) {
        Some(next) => error
            .with_related(&next, "this does not seem to belong inside it")
            .with_help(format!("add `)` before line {}", next.location().line)),
        None => error.with_help("add `)` at the end of the form"),
    }
}

/// The error for a file in which the parenthesis at `stray` closes nothing.
pub fn extra(lexer: Lexer, stray: usize) -> Diagnostic {
    let file = lexer.file();
    let clues = gather(lexer, stray);
    let from = clues.definitions.last().copied().unwrap_or(0);
    let within = |clue: &&Clue| clue.last_close > from;
    let sure = clues.misplaced.iter().find(within);
    let until = sure.map_or(stray, |clue| clue.start);
    let prompt = clues.indented.iter().find(|clue| within(clue) && clue.start < until);
    match prompt.or(sure) {
        Some(clue) => {
            let message = "an extra parenthesis closes a form too early";
            Diagnostic::error(&character(file, clue.last_close), message)
                .with_related(&character(file, stray), "so this one has nothing to close")
        }
        None => Diagnostic::error(&character(file, stray), "this parenthesis has nothing to close"),
    }
    .with_help("remove one `)`, or add the `(` that it should match")
}

fn character(file: &Span, start: usize) -> Span {
    let length = file.file_text()[start..].chars().next().map_or(0, char::len_utf8);
    file.at(start..start + length)
}

fn gather(mut lexer: Lexer<'_>, until: usize) -> Clues<'_> {
    let text = lexer.file().file_text();
    let mut clues = Clues::default();
    let mut open: Vec<List> = Vec::new();
    let (mut just_closed, mut last_close) = (None::<List>, 0);
    let (mut previous, mut column) = (0, 0);
    while let Ok(Some((token, range))) = lexer.token() {
        let start = range.start;
        let found = clues.misplaced.len() + clues.outdented.len() + clues.indented.len();
        if start >= until || found > MOST_CLUES {
            break;
        }
        if matches!(token, Token::Remark) {
            continue;
        }
        let passed = &text[previous..start];
        let starts_line = previous == 0 && open.is_empty() || passed.contains('\n');
        (previous, column) = (start, passed.chars().fold(column, advance));
        if matches!(token, Token::Close) {
            (just_closed, last_close) = (open.pop(), start);
            continue;
        }
        let clue = Clue { start, parent: open.last().copied(), last_close };
        let sibling = just_closed.take().filter(|list| list.starts_line);
        if starts_line && clue.parent.is_some_and(|parent| column <= parent.column) {
            clues.outdented.push(clue);
        } else if starts_line && sibling.is_some_and(|sibling| column > sibling.column) {
            clues.indented.push(clue);
        }
        if matches!(token, Token::Open) {
            let mut words =
                text[range.end..].split(|c: char| c.is_whitespace() || "()".contains(c));
            let list = List { start, column, starts_line, head: words.next().unwrap_or_default() };
            if is_misplaced(list, &open) {
                clues.misplaced.push(clue);
            } else if open.is_empty() && homes(list.head) == TOP_LEVEL {
                clues.definitions.push(start);
            }
            open.push(list);
        }
    }
    clues
}

/// The column after `letter`, with tab stops at every eighth.
fn advance(column: usize, letter: char) -> usize {
    match letter {
        '\n' => 0,
        '\t' => column + 8 - column % 8,
        _ => column + 1,
    }
}

const TOP_LEVEL: &[&str] = &[""];

/// The forms that can hold a keyword, if it is one with a fixed place.
fn homes(keyword: &str) -> &'static [&'static str] {
    match keyword {
        "defprotocol" | "defprot" | "defskeleton" | "defgoal" | "defmacro" | "herald"
        | "include" => TOP_LEVEL,
        "defrole" | "defrule" | "deflemma" | "defequation" => &["defprotocol", "defprot"],
        "vars" => &["defrole", "defskeleton", "defprot"],
        "trace" | "claims" => &["defrole", "assume"],
        "send" | "recv" | "stor" => &["trace"],
        "defstrand" | "defstrandmax" | "deflistener" | "precedes" => &["defskeleton"],
        "non-orig" | "pen-non-orig" | "uniq-orig" | "uniq-gen" => {
            &["defrole", "defskeleton", "assume", "secret", "agree", "injective-agree"]
        }
        "implies" => &["forall"],
        _ => &[],
    }
}

fn is_misplaced(list: List, open: &[List]) -> bool {
    let homes = homes(list.head);
    let parent = open.last().map(|parent| parent.head);
    // A macro's body, a comment and a skeleton's printed traces may hold any keyword.
    let is_free = |list: &List| matches!(list.head, "defmacro" | "comment" | "traces" | "^");
    match parent {
        _ if homes.is_empty() => false,
        None => homes != TOP_LEVEL,
        Some(_) if homes == TOP_LEVEL && list.column == 0 => true,
        Some(parent) => !homes.contains(&parent) && !open.iter().any(is_free),
    }
}

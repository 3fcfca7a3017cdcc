//! Tokens to S-expressions.

use super::lexer::{Lexer, Token};
use super::{Diagnostic, Result, Sexp, Span, balance, limits};

/// The forms of a file.
pub fn read(file: &Span) -> Result<Vec<Sexp>> {
    // `(comment this; that)` only balances if the semicolon is prose, so that reading comes second.
    read_with(Lexer::new(file, false))
        .or_else(|error| read_with(Lexer::new(file, true)).map_err(|_| error))
}

/// The forms of `text` as they stand: no macro is expanded and no file included.
pub fn read_text(name: &str, text: &str) -> Result<Vec<Sexp>> {
    read(&Span::of_file(name, super::decode::decode(text.as_bytes())))
}

fn read_with(start: Lexer) -> Result<Vec<Sexp>> {
    let (file, mut lexer) = (start.file(), start.clone());
    let mut items = Vec::new();
    // For each open list: where it starts in the text, and among the items.
    let mut open: Vec<(usize, usize)> = Vec::new();
    while let Some((token, range)) = lexer.token()? {
        match token {
            Token::Atom(value) => items.push(Sexp::new(value, file.at(range))),
            Token::Open if open.len() == limits::NESTING => return Err(too_deep(&file.at(range))),
            Token::Open => open.push((range.start, items.len())),
            Token::Close => {
                let Some((from, first)) = open.pop() else {
                    return Err(balance::extra(start, range.start));
                };
                let list = Sexp::list(items.drain(first..), file.at(from..range.end));
                items.push(list);
            }
        }
    }
    match open.first() {
        Some(&(outermost, _)) => Err(balance::unclosed(start, outermost)),
        None => Ok(items),
    }
}

pub fn too_deep(span: &Span) -> Diagnostic {
    Diagnostic::error(span, format!("lists nest deeper than the limit of {}", limits::NESTING))
}

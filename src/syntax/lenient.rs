//! Reading a text that is being typed. Nothing is refused: what cannot be a word is skipped, and a
//! list that is never closed ends where the next line starts with a parenthesis.

use super::lexer::{Lexer, Token};
use super::{Sexp, Span, limits, reader};

pub fn read_leniently(file: &Span) -> Vec<Sexp> {
    let written = reader::read(file, limits::ITEMS);
    if written.errors.is_empty() {
        return written.forms;
    }
    let (text, mut lexer) = (file.file_text(), Lexer::new(file, false));
    let mut lists = Lists { file, items: Vec::new(), open: Vec::new() };
    for _ in 0..2 * limits::ITEMS {
        let start = lexer.position();
        match lexer.token() {
            Ok(None) => break,
            Ok(Some((Token::Remark, _))) => {}
            Ok(Some((Token::Atom(value), at))) => lists.items.push(Sexp::new(value, file.at(at))),
            Ok(Some((Token::Close, at))) => lists.close(at.end),
            Ok(Some((Token::Open, at))) => {
                if text[..at.start].ends_with('\n') || lists.open.len() == limits::NESTING {
                    lists.close_all(at.start);
                }
                lists.open.push((at.start, lists.items.len()));
            }
            Err(_) => {
                let from = lexer.position().max(start + 1).min(text.len());
                let next = (from..text.len()).find(|&at| text.is_char_boundary(at));
                lexer = lexer.restarted(next.unwrap_or(text.len()));
            }
        }
    }
    lists.close_all(text.len());
    lists.items
}

struct Lists<'a> {
    file: &'a Span,
    items: Vec<Sexp>,
    /// For each open list: where it starts in the text, and among the items.
    open: Vec<(usize, usize)>,
}

impl Lists<'_> {
    fn close(&mut self, end: usize) {
        if let Some((start, first)) = self.open.pop() {
            let list = Sexp::list(self.items.drain(first..), self.file.at(start..end));
            self.items.push(list);
        }
    }

    fn close_all(&mut self, end: usize) {
        (0..self.open.len()).for_each(|_| self.close(end));
    }
}

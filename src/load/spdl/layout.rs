//! The layout of `shapes fmt`: a line for each statement, indented by its blocks. Within a
//! statement the author's spaces and line breaks stay.

use super::grammar;
use super::tokens::{self, Piece, Token, TokenKind};
use crate::syntax::{Diagnostic, Result, Span, limits};

const INDENT: &str = "  ";
/// Each word may come with marks, blanks and a remark.
const MOST_PIECES: usize = 8 * limits::ITEMS;

/// The text of a whole `file`, laid out. It is read back, and refused unless it says the same. What
/// it includes is not looked at.
pub fn format(file: &Span) -> Result<String> {
    let pieces: Vec<(Piece, Span)> = tokens::pieces(file).take(MOST_PIECES + 1).collect();
    if let Some((_, at)) = pieces.get(MOST_PIECES) {
        return Err(at.error(format!("more words and lists than the limit of {}", limits::ITEMS)));
    }
    if let [first, others @ ..] = &faults(&pieces)[..] {
        return Err(first.clone().with_others(others));
    }
    let (mut page, mut blank) = (Page::default(), "");
    for (piece, at) in &pieces {
        match piece {
            Piece::Blank => blank = at.text(),
            Piece::Token(kind) => page.token(*kind, at.text(), std::mem::take(&mut blank)),
            _ => page.remark(at, std::mem::take(&mut blank)),
        }
    }
    let text = if page.text.is_empty() { page.text } else { page.text + "\n" };
    let copy = Span::of_file(file.file_name(), text.clone());
    let (mut new, old) = (said(tokens::pieces(&copy)), said(pieces.into_iter()));
    let mut old = old.map(|(words, at)| (Some(words), at)).chain([(None, file.at(0..0))]);
    match old.find(|(words, _)| *words != new.next().map(|(words, _)| words)) {
        None => Ok(text),
        Some((_, at)) => Err(at.error("laying this out would change how it is read")),
    }
}

/// Each token and remark, but for the indentation of a remark's lines.
fn said(pieces: impl Iterator<Item = (Piece, Span)>) -> impl Iterator<Item = (String, Span)> {
    let lines = |at: &Span| at.text().lines().map(str::trim).collect::<Vec<_>>().join("\n");
    pieces.filter(|(piece, _)| !matches!(piece, Piece::Blank)).map(move |(_, at)| (lines(&at), at))
}

fn faults(pieces: &[(Piece, Span)]) -> Vec<Diagnostic> {
    let (mut tokens, mut errors) = (Vec::<Token>::new(), Vec::new());
    let mut after_include = false;
    for (piece, at) in pieces {
        match piece {
            Piece::Blank | Piece::Remark => continue,
            Piece::Fault(error) if errors.len() < limits::ERRORS => errors.push(error.clone()),
            Piece::Fault(_) => break,
            Piece::Token(TokenKind::Mark(';')) if after_include => {}
            Piece::Token(TokenKind::Text)
                if tokens.last().and_then(Token::word) == Some("include") =>
            {
                tokens.pop();
            }
            Piece::Token(kind) => tokens.push(Token { kind: *kind, at: at.clone() }),
        }
        after_include = matches!(piece, Piece::Token(TokenKind::Text))
            && tokens.last().is_none_or(|last| last.kind != TokenKind::Text);
    }
    if errors.is_empty() {
        grammar::parse(&tokens, &mut errors);
    }
    errors
}

#[derive(Default)]
struct Page {
    text: String,
    blocks: usize,
    /// The brackets that are open in the statement.
    brackets: usize,
    place: Place,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Place {
    #[default]
    Between,
    Statement,
    /// The statement is a protocol or a role, and its brace is yet to come.
    Heading,
}

impl Page {
    fn token(&mut self, kind: TokenKind, text: &str, blank: &str) {
        let opens = kind == TokenKind::Mark('{') && self.place == Place::Heading;
        let closes = kind == TokenKind::Mark('}') && self.brackets == 0;
        self.blocks = self.blocks.saturating_sub(usize::from(closes));
        self.brackets = self.brackets.saturating_sub(usize::from(matches!(text, ")" | "}")));
        let is_first = self.place == Place::Between && text != ";";
        let extra = if is_first || opens || text == ";" { 0 } else { self.brackets.max(1) };
        self.skip(blank, is_first && !self.text.ends_with("*/"), self.blocks + extra);
        self.text.push_str(text);
        self.blocks += usize::from(opens);
        self.brackets += usize::from(!opens && matches!(text, "(" | "{"));
        self.place = match text {
            // An `option` or an `include` needs no semicolon.
            _ if opens || closes || text == ";" || kind == TokenKind::Text => Place::Between,
            "protocol" | "symmetric-role" | "role" | "singular" if is_first => Place::Heading,
            _ if is_first => Place::Statement,
            _ => self.place,
        };
    }

    fn remark(&mut self, at: &Span, blank: &str) {
        let within = if self.place == Place::Statement { self.brackets.max(1) } else { 0 };
        let text = at.text().trim_end_matches([' ', '\t']);
        if text.contains('\n') && blank.contains('\n') {
            // Its later lines stay where they are, so its first does too.
            self.skip(blank, false, 0);
            self.text.push_str(blank.rsplit('\n').next().unwrap_or_default());
        } else {
            let is_directive = text.starts_with('#') && !at.is_indented();
            self.skip(blank, false, if is_directive { 0 } else { self.blocks + within });
        }
        self.text.push_str(text);
    }

    fn skip(&mut self, blank: &str, starts_line: bool, depth: usize) {
        match blank.matches('\n').count().max(usize::from(starts_line)) {
            _ if self.text.is_empty() => {}
            0 => self.text.push_str(blank),
            ends => self.text += &("\n".repeat(ends.min(2)) + &INDENT.repeat(depth)),
        }
    }
}

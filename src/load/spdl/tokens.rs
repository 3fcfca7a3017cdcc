//! Bytes to tokens, with those of each included file in place of its `include`.

use std::ops::Range;
use std::path::{Path, PathBuf};

use winnow::combinator::{alt, dispatch, empty, opt, peek, preceded, terminated};
use winnow::error::EmptyError;
use winnow::stream::Location;
use winnow::token::{any, one_of, rest, take_till, take_until, take_while};
use winnow::{LocatingSlice, Parser};

use crate::syntax::{Diagnostic, Files, Result, Span, is_blank, is_quote, limits};

/// A name is copied wherever it is used, so its length multiplies the size of a model.
const LONGEST_NAME: usize = 255;

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub at: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word,
    /// A string, quotes included.
    Text,
    Mark(char),
}

impl Token {
    pub fn word(&self) -> Option<&str> {
        (self.kind == TokenKind::Word).then(|| self.at.text())
    }
}

/// What a string says.
pub fn unquoted(text: &Span) -> &str {
    text.text().trim_matches(is_quote)
}

#[derive(Default)]
pub struct Tokens {
    pub tokens: Vec<Token>,
    /// The start of the main file.
    pub start: Span,
    pub includes: Vec<PathBuf>,
    pub remarks: Vec<Span>,
    pub errors: Vec<Diagnostic>,
}

pub fn read(name: &str, bytes: &[u8], dir: Option<&Path>) -> Tokens {
    let mut reader = Reader::default();
    let folders = std::env::var("SCYTHERDIR").unwrap_or_default();
    let folders = folders.split([':', ';', '\n']).filter(|folder| !folder.is_empty());
    reader.files.library = folders.map(PathBuf::from).collect();
    let outcome = reader.files.decode(name, bytes).and_then(|file| {
        reader.read.start = file.at(0..0);
        reader.file(&file, dir)
    });
    if let Err(error) = outcome {
        reader.read.tokens.clear();
        reader.read.errors.push(error);
    }
    Tokens { includes: reader.files.includes, ..reader.read }
}

#[derive(Clone)]
enum Lexeme {
    Token(TokenKind),
    Blank,
    Remark(Range<usize>),
    Unclosed(&'static str),
    Stray(char),
}

type Text<'a> = LocatingSlice<&'a str>;

fn is_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "^-!'".contains(letter)
}

fn lexeme(text: &mut Text) -> winnow::Result<Lexeme, EmptyError> {
    let line = || take_till(0.., '\n').span().map(Lexeme::Remark);
    let block = terminated(take_until(0.., "*/").span(), "*/").map(Lexeme::Remark);
    let string = take_till(0.., |letter| letter == '\n' || is_quote(letter));
    let closed = |quote: Option<char>| match quote {
        Some(_) => Lexeme::Token(TokenKind::Text),
        None => Lexeme::Unclosed("string"),
    };
    alt((
        take_while(1.., is_blank).value(Lexeme::Blank),
        (opt('@'), take_while(1.., is_letter)).value(Lexeme::Token(TokenKind::Word)),
        preceded(alt(("//", "#")), line()),
        preceded("/*", alt((block, rest.value(Lexeme::Unclosed("comment"))))),
        preceded((one_of(is_quote), string), opt(one_of(is_quote))).map(closed),
        dispatch! {any;
            mark @ ('(' | ')' | '{' | '}' | ',' | ';' | ':' | '=' | '_' | '.') => {
                empty.value(Lexeme::Token(TokenKind::Mark(mark)))
            },
            other => peek(empty).value(Lexeme::Stray(other)),
        },
    ))
    .parse_next(text)
}

/// A part of one file, for those who need its text and not its meaning.
pub enum Piece {
    Token(TokenKind),
    Blank,
    Remark,
    Fault(Diagnostic),
}

/// All of a file, in order, with no `include` followed.
pub fn pieces(file: &Span) -> impl Iterator<Item = (Piece, Span)> {
    let mut text = LocatingSlice::new(file.text());
    std::iter::from_fn(move || {
        let (lexeme, range) = lexeme.with_span().parse_next(&mut text).ok()?;
        let at = file.at(range);
        let piece = match lexeme {
            Lexeme::Token(kind) => Piece::Token(kind),
            Lexeme::Blank => Piece::Blank,
            Lexeme::Remark(_) => Piece::Remark,
            Lexeme::Unclosed(what) => Piece::Fault(unclosed(what, &at)),
            Lexeme::Stray(letter) => Piece::Fault(stray(letter, &at)),
        };
        Some((piece, at))
    })
}

#[derive(Default)]
struct Reader {
    files: Files,
    read: Tokens,
    /// The words and brackets so far.
    items: usize,
}

impl Reader {
    /// An error that is returned ends the reading.
    fn file(&mut self, file: &Span, dir: Option<&Path>) -> Result<()> {
        let mut text = LocatingSlice::new(file.text());
        let mut after_include = false;
        while let Ok((lexeme, range)) = lexeme.with_span().parse_next(&mut text) {
            let at = file.at(range);
            match lexeme {
                Lexeme::Blank => continue,
                Lexeme::Remark(range) => {
                    let room = limits::ITEMS - self.read.remarks.len();
                    self.read.remarks.extend(lines(file, range).take(room));
                }
                Lexeme::Token(TokenKind::Mark(';')) if after_include => {}
                Lexeme::Token(TokenKind::Text) if self.last_word() == Some("include") => {
                    self.read.tokens.pop();
                    self.include(&at, dir)?;
                    after_include = true;
                    continue;
                }
                Lexeme::Token(kind) => self.push(Token { kind, at })?,
                Lexeme::Unclosed(what) => self.read.errors.push(unclosed(what, &at)),
                Lexeme::Stray(letter) => self.read.errors.push(stray(letter, &at)),
            }
            after_include = false;
            if self.read.errors.len() >= limits::ERRORS {
                let here = text.current_token_start();
                return Err(file.at(here..here).error("too many faults to read on"));
            }
        }
        Ok(())
    }

    fn last_word(&self) -> Option<&str> {
        self.read.tokens.last()?.word()
    }

    fn push(&mut self, token: Token) -> Result<()> {
        self.items +=
            usize::from(matches!(token.kind, TokenKind::Word | TokenKind::Mark('(' | '{')));
        if self.items > limits::ITEMS || self.read.tokens.len() > 4 * limits::ITEMS {
            let limit = limits::ITEMS;
            return Err(token.at.error(format!("more words and lists than the limit of {limit}")));
        }
        if token.word().is_some_and(|word| word.len() > LONGEST_NAME) {
            let message = format!("this name is longer than the limit of {LONGEST_NAME} letters");
            return Err(token.at.error(message));
        }
        self.read.tokens.push(token);
        Ok(())
    }

    fn include(&mut self, name: &Span, dir: Option<&Path>) -> Result<()> {
        let (file, path) = self.files.enter((unquoted(name), name), name, dir)?;
        self.file(&file, path.parent())?;
        self.files.leave();
        Ok(())
    }
}

/// The lines of a remark, without the stars down its side or the marks that `cpp` leaves.
fn lines(file: &Span, remark: Range<usize>) -> impl Iterator<Item = Span> {
    let (text, mut next) = (file.text(), remark.start);
    let is_block = text[remark.clone()].contains('\n');
    text[remark.clone()].split('\n').filter_map(move |line| {
        let (start, end) = (next, next + line.len());
        next = end + 1;
        let said = line.trim_start().strip_prefix('*').filter(|_| is_block).unwrap_or(line);
        let is_edge =
            is_block && said.trim().is_empty() && (start == remark.start || end == remark.end);
        let is_mark = text[..start].ends_with('#') && is_line_mark(line);
        (!is_edge && !is_mark).then(|| file.at(end - said.len()..end))
    })
}

/// Whether this, after a `#`, is what `cpp` writes: a line's number, its file, and some flags.
fn is_line_mark(line: &str) -> bool {
    let is_numbers = |text: &str| text.split_whitespace().all(|it| it.parse::<u32>().is_ok());
    matches!(line.split('"').collect::<Vec<_>>()[..], [number, _, flags]
        if !number.trim().is_empty() && is_numbers(number) && is_numbers(flags))
}

fn unclosed(what: &str, at: &Span) -> Diagnostic {
    at.error(format!("this {what} is never closed"))
}

fn stray(letter: char, at: &Span) -> Diagnostic {
    let shown = match letter {
        '!'..='~' => format!("`{letter}`"),
        _ => format!("U+{:04X}", u32::from(letter)),
    };
    at.error(format!("unexpected character {shown}")).with_help(match letter {
        '[' | ']' | '<' | '>' => "write a tuple as `(a, b)` and an encryption as `{m}k`",
        '\u{2010}'..='\u{2015}' | '\u{2212}' => "this is a typographic dash: write `-`",
        '‘' | '’' | '′' => "this is a typographic prime: write `'`",
        _ if letter.is_control() || letter == char::REPLACEMENT_CHARACTER => {
            "this does not look like a text file; save the model as UTF-8"
        }
        _ => "a name is made of ASCII letters, digits and `^-!'`",
    })
}

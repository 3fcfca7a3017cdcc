//! Text to tokens.
//!
//! Within `(comment ...)` people write prose, so there any word that is neither a symbol nor a
//! number is read as a string. The form can then be printed so that CPSA's tools read it.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::letters::{is_blank, is_quote, unescape, word_length};
use super::{Diagnostic, Result, Span, Value};

const USUAL_WORDS: usize = 100;
const MOST_WORDS: usize = 1 << 16;

pub enum Token {
    Open,
    Close,
    Atom(Value),
    /// From a semicolon to the end of its line.
    Remark,
}

#[derive(Clone)]
pub struct Lexer<'a> {
    file: &'a Span,
    text: &'a str,
    next: usize,
    depth: usize,
    after_open: bool,
    /// The depth of the outermost open `comment` form.
    comment_depth: Option<usize>,
    /// Whether a semicolon within a `comment` form is punctuation, not the start of a remark.
    prose_semicolons: bool,
    /// Models repeat few words many times, so each is allocated once.
    words: FxHashMap<&'a str, Arc<str>>,
}

impl<'a> Lexer<'a> {
    pub fn new(file: &'a Span, prose_semicolons: bool) -> Self {
        let text = file.file_text();
        let (next, depth, after_open, comment_depth) = (0, 0, false, None);
        Lexer {
            file,
            text,
            next,
            depth,
            after_open,
            comment_depth,
            prose_semicolons,
            words: FxHashMap::with_capacity_and_hasher(USUAL_WORDS, FxBuildHasher),
        }
    }

    /// A lexer like this one that starts afresh at `next`, outside any list.
    pub fn restarted(&self, next: usize) -> Self {
        Lexer { next, ..Lexer::new(self.file, self.prose_semicolons) }
    }

    pub fn file(&self) -> &'a Span {
        self.file
    }

    pub fn position(&self) -> usize {
        self.next
    }

    fn in_comment(&self) -> bool {
        self.comment_depth.is_some()
    }

    fn starts_remark(&self, letter: char) -> bool {
        letter == ';' && !(self.prose_semicolons && self.in_comment())
    }

    /// The next token and where it is.
    pub fn token(&mut self) -> Result<Option<(Token, Range<usize>)>> {
        let Some(first) = self.skip_blanks() else { return Ok(None) };
        let start = self.next;
        let token = match first {
            '(' => {
                self.next += 1;
                self.depth += 1;
                Token::Open
            }
            ')' => {
                self.next += 1;
                self.comment_depth = self.comment_depth.filter(|&depth| depth < self.depth);
                self.depth = self.depth.saturating_sub(1);
                Token::Close
            }
            _ if self.starts_remark(first) => {
                self.next += self.text[start..].find('\n').unwrap_or(self.text.len() - start);
                return Ok(Some((Token::Remark, start..self.next)));
            }
            _ if is_quote(first) => Token::Atom(self.string(first)?),
            _ => Token::Atom(self.word()?),
        };
        self.after_open = first == '(';
        Ok(Some((token, start..self.next)))
    }

    /// Moves to the next token and gives its first character.
    fn skip_blanks(&mut self) -> Option<char> {
        let bytes = self.text.as_bytes();
        while let Some(b' ' | b'\n') = bytes.get(self.next) {
            self.next += 1;
        }
        if let byte @ b'!'..=b'~' = *bytes.get(self.next)? {
            return Some(byte.into());
        }
        let rest = self.text[self.next..].trim_start_matches(is_blank);
        self.next = self.text.len() - rest.len();
        rest.chars().next()
    }

    fn word(&mut self) -> Result<Value> {
        let (start, rest) = (self.next, &self.text[self.next..]);
        let length = word_length(rest);
        let word = &rest[..length];
        let stray = rest[length..].chars().next().filter(|&letter| match letter {
            ' ' | '(' | ')' => false,
            _ if is_quote(letter) => length == 0 || self.closing_quote(start + length).is_none(),
            _ => !is_blank(letter) && !self.starts_remark(letter),
        });
        let digits = word.strip_prefix(['+', '-']).unwrap_or(word);
        let is_numeric = digits.starts_with(|letter: char| letter.is_ascii_digit());
        self.next += length;
        match (stray, is_numeric.then(|| word.parse())) {
            (None, None) => {
                if self.after_open && word == "comment" {
                    self.comment_depth.get_or_insert(self.depth);
                }
                if self.words.len() == MOST_WORDS {
                    self.words.clear();
                }
                Ok(Value::Symbol(self.words.entry(word).or_insert_with(|| word.into()).clone()))
            }
            (None, Some(Ok(number))) => Ok(Value::Number(number)),
            _ if self.in_comment() => Ok(self.prose(start)),
            (Some(letter), _) if is_quote(letter) => Err(self.unclosed_string(self.next)),
            (Some(letter), _) => Err(self.stray_character(letter)),
            (None, Some(Err(_))) if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                Ok(Value::Number(if word.starts_with('-') { i64::MIN } else { i64::MAX }))
            }
            (None, Some(Err(_))) => {
                let message = format!("`{word}` starts like a number but is not one");
                Err(Diagnostic::error(&self.file.at(start..self.next), message)
                    .with_help("start a name with a letter, or put it in quotes to make a tag"))
            }
        }
    }

    /// The rest of a word of prose.
    fn prose(&mut self, start: usize) -> Value {
        let rest = &self.text[start..];
        let ends =
            |letter| matches!(letter, '(' | ')') || is_blank(letter) || self.starts_remark(letter);
        self.next = start + rest.find(ends).unwrap_or(rest.len());
        Value::Text(self.text[start..self.next].replace(char::is_control, " ").into())
    }

    fn string(&mut self, opening: char) -> Result<Value> {
        let Some(closing) = self.closing_quote(self.next) else {
            let in_prose = self.in_comment();
            return if in_prose { self.word() } else { Err(self.unclosed_string(self.next)) };
        };
        let written = &self.text[self.next + opening.len_utf8()..closing.start];
        self.next = closing.end;
        Ok(Value::Text(unescape(written, self.in_comment()).into()))
    }

    /// The quote that ends the string opened at `start`. Only in prose may it be on a later line,
    /// and then it must end a word, within the same top-level form.
    fn closing_quote(&self, start: usize) -> Option<Range<usize>> {
        let mut letters = self.text[start..].char_indices().map(|(at, c)| (start + at, c));
        let is_straight = letters.next()?.1 == '"';
        let (mut curly, mut wrapped) = (None, false);
        while let Some((at, letter)) = letters.next() {
            let (found, after) = (at..at + letter.len_utf8(), &self.text[at + letter.len_utf8()..]);
            match letter {
                '\\' if after.starts_with(['"', '\\']) => drop(letters.next()),
                '\n' if curly.is_some() || !self.in_comment() || after.starts_with('(') => break,
                '\n' => wrapped = true,
                _ if !is_quote(letter) => {}
                // Curly quotes are text within straight ones, unless nothing else can end them.
                _ if is_straight && letter != '"' => curly = Some(found),
                _ if wrapped && !after.starts_with(|next| next == ')' || is_blank(next)) => break,
                _ => return Some(found),
            }
        }
        curly
    }

    fn unclosed_string(&self, start: usize) -> Diagnostic {
        let length = self.text[start..].find('\n').unwrap_or(self.text.len() - start);
        Diagnostic::error(&self.file.at(start..start + length), "this string is never closed")
            .with_help("end it with `\"` on the same line")
    }

    fn stray_character(&self, letter: char) -> Diagnostic {
        let help = match letter {
            ',' => "separate items with spaces alone",
            '[' | ']' | '{' | '}' => "use round parentheses; encryption is `(enc TERM... KEY)`",
            '\'' | '`' | '‘' | '’' | '′' => {
                "quote a tag with `\"`; for a primed name write `x-prime`"
            }
            '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{ad}' => {
                "this is a typographic dash, as pasted from a paper: write `-`"
            }
            '#' => "start a remark with `;`",
            '\u{1b}' => "this is a terminal's colour code; save the text without colours",
            _ if letter.is_control() || letter == char::REPLACEMENT_CHARACTER => {
                "this does not look like a text file; save the model as UTF-8"
            }
            _ => "a name is made of letters, digits and `+-*/<=>!?:$%_&~^`",
        };
        let shown = match letter {
            '!'..='~' => format!("`{letter}`"),
            _ => format!("U+{:04X}", u32::from(letter)),
        };
        let span = self.file.at(self.next..self.next + letter.len_utf8());
        let error =
            Diagnostic::error(&span, format!("unexpected character {shown}")).with_help(help);
        match letter {
            ',' => error.replacing(" "),
            '#' => error.replacing(";"),
            '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{ad}' => error.replacing("-"),
            _ => error,
        }
    }
}

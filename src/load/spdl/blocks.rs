//! The statements of a file, a protocol or a role. A fault costs only the statement that it is in.

use winnow::Parser;
use winnow::combinator::{delimited, opt};
use winnow::stream::{Stream, TokenSlice};

use super::grammar::{
    Error, Expected, Input, KEYWORDS, Parsed, mark, name, names, simple, since, word,
};
use super::tokens::{Token, TokenKind};
use super::tree::{Construct, Name, Statement};
use crate::load::faults::closest;
use crate::syntax::{Diagnostic, Span, limits};

/// What a list of statements is the body of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    File,
    Protocol,
    Role,
}

pub fn parse(tokens: &[Token], errors: &mut Vec<Diagnostic>) -> Vec<Statement> {
    Blocks { input: TokenSlice::new(tokens), errors }.body(Level::File)
}

struct Blocks<'a, 'e> {
    input: Input<'a>,
    errors: &'e mut Vec<Diagnostic>,
}

impl Blocks<'_, '_> {
    /// Stops before the closing brace, or before a block that cannot be in this one.
    fn body(&mut self, level: Level) -> Vec<Statement> {
        let mut body = Vec::new();
        while let Some(first) = self.input.peek_token().filter(|_| self.has_room()) {
            let opens = match first.word() {
                Some("protocol" | "symmetric-role") => Some(Level::Protocol),
                Some("role" | "singular") => Some(Level::Role),
                _ => None,
            };
            let is_closed = first.kind == TokenKind::Mark('}') && level != Level::File;
            if is_closed || opens.is_some_and(|inner| inner <= level) {
                break;
            }
            let (start, before) = (self.input.checkpoint(), self.input.len());
            let parsed = match opens {
                Some(inner) => self.block(inner),
                None => self.line(),
            };
            match parsed {
                Ok(kind) => body.push(Statement { kind, at: since(&first.at, &self.input) }),
                Err(error) => {
                    self.report(error);
                    let taken = before - self.input.len();
                    self.input.reset(&start);
                    self.skip(taken.max(1));
                }
            }
        }
        body
    }

    fn has_room(&self) -> bool {
        self.errors.len() < limits::ERRORS
    }

    fn line(&mut self) -> Parsed<Construct> {
        let kind = simple(&mut self.input)?;
        match mark(';').parse_next(&mut self.input) {
            Err(_) if matches!(kind, Construct::Option(_)) => {}
            Err(error) if self.is_at_statement() => self.report(error),
            ending => drop(ending?),
        }
        Ok(kind)
    }

    fn block(&mut self, level: Level) -> Parsed<Construct> {
        let (is_singular, name, roles) = self.heading(level).or_else(|error| {
            // The body is still worth reading, if it can be found.
            let mut before = self.input.iter().take_while(|it| it.kind != TokenKind::Mark(';'));
            let Some(brace) = before.position(|it| it.kind == TokenKind::Mark('{')) else {
                return Err(error);
            };
            self.report(error);
            self.input.next_slice(brace + 1);
            Ok(Default::default())
        })?;
        let body = self.body(level);
        if (mark('}'), opt(mark(';'))).parse_next(&mut self.input).is_err() && self.has_room() {
            let error = self.here().error(format!("`{}` lacks its closing `}}`", name.text()));
            self.errors.push(error.with_help("add `}` before this"));
        }
        Ok(match level {
            Level::Role => Construct::Role { name, is_singular, body },
            _ => Construct::Protocol { name, roles, body },
        })
    }

    fn heading(&mut self, level: Level) -> Parsed<(bool, Name, Vec<Name>)> {
        if level == Level::Role {
            let heading = (opt(word("singular")), word("role"), name, mark('{'));
            return heading
                .map(|it| (it.0.is_some(), it.2, Vec::new()))
                .parse_next(&mut self.input);
        }
        let roles = delimited(mark('('), names, mark(')'));
        let heading = (opt(word("symmetric-role")), word("protocol"), name, roles, mark('{'));
        heading.map(|it| (false, it.2, it.3)).parse_next(&mut self.input)
    }

    fn is_at_statement(&self) -> bool {
        self.input.peek_token().is_none_or(|it| {
            it.kind == TokenKind::Mark('}')
                || it.word().is_some_and(|word| KEYWORDS.contains(&word))
        })
    }

    /// Passes over a faulty statement, of which this many tokens were `taken`.
    fn skip(&mut self, taken: usize) {
        let mut braces = 0;
        for count in 0.. {
            let is_within = braces > 0 && self.input.first().is_some_and(|it| it.word().is_none());
            let ends_block = self.input.first().is_some_and(|it| it.kind == TokenKind::Mark('}'));
            let starts_line = self.input.first().is_some_and(|it| !it.at.follows_code());
            if count >= taken && self.is_at_statement() && !is_within && (ends_block || starts_line)
            {
                return;
            }
            match self.input.next_token().map(|it| it.kind) {
                None | Some(TokenKind::Mark(';')) => return,
                Some(TokenKind::Mark('{')) => braces += 1,
                Some(TokenKind::Mark('}')) => braces -= 1,
                _ => {}
            }
        }
    }

    /// The next token, or else the last.
    fn here(&self) -> Span {
        let token = self.input.peek_token().or(self.input.previous_tokens().next());
        token.map(|it| it.at.clone()).unwrap_or_default()
    }

    fn report(&mut self, error: Error) {
        let expected = error.into_inner().ok().and_then(|it| it.context().next().copied());
        let (at, next) = (self.here(), self.input.peek_token());
        let found = next.map_or("the end of the file".into(), |it| format!("`{}`", it.at.text()));
        let error = match expected.unwrap_or(Expected::Statement) {
            Expected::Mark(';') if self.is_at_statement() => {
                let last = self.input.previous_tokens().next().map_or(&at, |it| &it.at);
                last.error("expected `;` after this").replacing(format!("{};", last.text()))
            }
            Expected::Mark(mark) => at.error(format!("expected `{mark}`, found {found}")),
            Expected::Closing(mark) => at.error(format!("expected `,` or `{mark}`, found {found}")),
            Expected::Thing(thing) => at.error(format!("expected {thing}, found {found}")),
            Expected::Statement => {
                at.error(format!("expected a declaration or an event, found {found}"))
            }
            Expected::Shallower => {
                at.error(format!("terms nest deeper than the limit of {}", limits::NESTING))
            }
        };
        let meant = next.and_then(Token::word).and_then(|word| closest(word, KEYWORDS));
        self.errors.push(match (expected, next.map(|it| it.kind), meant) {
            (_, Some(TokenKind::Mark('_')), _) => {
                error.with_help("a name cannot have `_`; write `-`")
            }
            (Some(Expected::Thing("a name")), _, Some("secret")) => {
                error.with_help("that is a keyword; the claim is `Secret`")
            }
            (Some(Expected::Statement), _, Some(meant)) => error.suggesting(meant),
            _ => error,
        });
    }
}

//! The grammar of terms, and of the statements that have no body.

use winnow::Parser;
use winnow::combinator::{alt, cut_err, delimited, fail, opt, preceded, separated};
use winnow::error::{ContextError, ErrMode};
use winnow::stream::{Stream, TokenSlice};
use winnow::token::any;

use super::tokens::{Token, TokenKind};
use super::tree::{Construct, Declaration, Form, Keyword, Name, Statement, Term, Verb};
use crate::load::faults::closest;
use crate::syntax::{Diagnostic, Span, limits};

pub type Input<'a> = TokenSlice<'a, Token>;
pub type Error = ErrMode<ContextError<Expected>>;
pub type Parsed<T> = Result<T, Error>;

#[derive(Clone, Copy, Debug)]
pub enum Expected {
    Mark(char),
    /// More of a list, or this bracket.
    Closing(char),
    Thing(&'static str),
    Statement,
    Shallower,
}

#[rustfmt::skip]
pub const KEYWORDS: [&str; 26] = [
    "protocol", "role", "singular", "send", "recv", "read", "claim", "match", "not", "const", "fresh",
    "var", "secret", "hashfunction", "function", "usertype", "macro", "inversekeys",
    "inversekeyfunctions", "compromised", "untrusted", "option", "run", "knows", "include",
    "symmetric-role",
];

pub fn mark<'a>(wanted: char) -> impl Parser<Input<'a>, &'a Token, Error> {
    any.verify(move |it: &&Token| it.kind == TokenKind::Mark(wanted))
        .context(Expected::Mark(wanted))
}

fn closing<'a>(wanted: char) -> impl Parser<Input<'a>, &'a Token, Error> {
    let bracket = any.verify(move |it: &&Token| it.kind == TokenKind::Mark(wanted));
    cut_err(bracket).context(Expected::Closing(wanted))
}

pub fn word<'a>(wanted: &'static str) -> impl Parser<Input<'a>, &'a Token, Error> {
    any.verify(move |it: &&Token| it.word() == Some(wanted)).context(Expected::Thing(wanted))
}

pub fn name(input: &mut Input) -> Parsed<Name> {
    let is_name = |it: &&Token| it.word().is_some_and(|word| !KEYWORDS.contains(&word));
    let name = any.verify(is_name).map(|it: &Token| it.at.clone());
    cut_err(name).context(Expected::Thing("a name")).parse_next(input)
}

pub fn names(input: &mut Input) -> Parsed<Vec<Name>> {
    separated(1.., name, mark(',')).parse_next(input)
}

/// From `start` to the last token that was taken.
pub fn since(start: &Span, input: &Input) -> Span {
    input.previous_tokens().next().map_or_else(|| start.clone(), |last| start.through(&last.at))
}

fn terms<'a>(depth: usize) -> impl Parser<Input<'a>, Vec<Term>, Error> {
    separated(1.., cut_err(move |input: &mut Input<'a>| term(input, depth)), mark(','))
}

fn bracketed<'a>(depth: usize) -> impl Parser<Input<'a>, Vec<Term>, Error> {
    delimited(mark('('), terms(depth), closing(')'))
}

fn term(input: &mut Input, depth: usize) -> Parsed<Term> {
    if depth > limits::NESTING {
        return fail.context(Expected::Shallower).parse_next(input);
    }
    let first = input.peek_token();
    let form = match first.map(|it| it.kind) {
        Some(TokenKind::Mark('(')) => Form::Tuple(bracketed(depth + 1).parse_next(input)?),
        Some(TokenKind::Mark('{')) => {
            let parts = delimited(mark('{'), terms(depth + 1), closing('}')).parse_next(input)?;
            Form::Encryption(parts, Box::new(term(input, depth + 1)?))
        }
        Some(TokenKind::Word) => match (name, opt(bracketed(depth + 1))).parse_next(input)? {
            (function, Some(arguments)) => Form::Call(function, arguments),
            (_, None) => Form::Name,
        },
        _ => return fail.context(Expected::Thing("a term")).parse_next(input),
    };
    Ok(Term { form, at: first.map(|it| since(&it.at, input)).unwrap_or_default() })
}

fn two_terms(input: &mut Input) -> Parsed<[Term; 2]> {
    let one = |input: &mut Input| term(input, 1);
    (mark('('), one, mark(','), one, mark(')')).map(|(_, a, _, b, _)| [a, b]).parse_next(input)
}

fn event(input: &mut Input, verb: Verb) -> Parsed<Construct> {
    let label = any.verify_map(|it: &Token| it.word().map(|_| it.at.clone()));
    let label = opt(preceded(mark('_'), cut_err(label).context(Expected::Thing("a label"))));
    (label, bracketed(1))
        .map(|(label, terms)| Construct::Event { verb, label, terms })
        .parse_next(input)
}

fn declaration(input: &mut Input) -> Parsed<Construct> {
    let keyword = alt((
        word("const").value(Keyword::Const),
        word("fresh").value(Keyword::Fresh),
        word("var").value(Keyword::Var),
        alt((word("hashfunction"), word("function"))).value(Keyword::Hashfunction),
    ));
    let parts = (opt(word("secret")), opt(keyword), names, opt(preceded(mark(':'), names)));
    let declaration = parts.map(|(secret, keyword, names, types)| Declaration {
        keyword: keyword.unwrap_or(Keyword::Const),
        is_secret: secret.is_some(),
        names,
        types: types.unwrap_or_default(),
    });
    declaration.map(Construct::Declaration).parse_next(input)
}

/// A statement that has no body, up to its semicolon.
pub fn simple(input: &mut Input) -> Parsed<Construct> {
    let start = input.checkpoint();
    let text = any.verify_map(|it: &Token| (it.kind == TokenKind::Text).then(|| it.at.clone()));
    match input.next_token().and_then(Token::word).unwrap_or_default() {
        "send" => event(input, Verb::Send),
        "recv" | "read" => event(input, Verb::Recv),
        "claim" => event(input, Verb::Claim),
        "match" => two_terms(input).map(|sides| Construct::Match { sides, is_negated: false }),
        "not" => preceded(word("match"), two_terms)
            .map(|sides| Construct::Match { sides, is_negated: true })
            .parse_next(input),
        "usertype" => names(input).map(Construct::Usertype),
        "macro" => {
            (name, mark('='), terms(1)).map(|it| Construct::Macro(it.0, it.2)).parse_next(input)
        }
        keyword @ ("inversekeys" | "inversekeyfunctions") => two_terms(input)
            .map(|halves| Construct::Inverses { halves, are_functions: keyword != "inversekeys" }),
        "compromised" => terms(1).map(Construct::Compromised).parse_next(input),
        "untrusted" => terms(1).map(Construct::Untrusted).parse_next(input),
        "knows" => terms(1).map(|_| Construct::Idle("knows")).parse_next(input),
        "run" => {
            (name, mark('.'), name, bracketed(1)).map(|_| Construct::Idle("run")).parse_next(input)
        }
        "option" => {
            text.context(Expected::Thing("a string")).map(Construct::Option).parse_next(input)
        }
        "include" => fail.context(Expected::Thing("a file's name in quotes")).parse_next(input),
        "const" | "fresh" | "var" | "secret" | "hashfunction" | "function" => {
            input.reset(&start);
            declaration(input)
        }
        _ => {
            input.reset(&start);
            fail.context(Expected::Statement).parse_next(input)
        }
    }
}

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

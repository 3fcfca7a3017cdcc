//! Errors and warnings about a model: what is wrong, where, and what to write instead.

use std::fmt;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Location, Span, is_quote};

pub type Result<T> = std::result::Result<T, Diagnostic>;

/// The most of a line that is rendered on either side of a mistake.
const LINE_BYTES: usize = 1 << 16;

/// An error or a warning about a model. It displays as `FILE:LINE:COLUMN: message`.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    is_error: bool,
    message: String,
    span: Option<Span>,
    /// A second place, and what it has to do with the first.
    related: Option<(Span, String)>,
    help: Option<String>,
    /// What the help says to write in place of the span.
    replacement: Option<String>,
    /// Further errors of the same model, which are rendered after this one.
    others: Vec<Diagnostic>,
}

impl Diagnostic {
    fn new(is_error: bool, span: Option<Span>, message: String) -> Self {
        Diagnostic(Box::new(Details {
            is_error,
            message: escaped(message),
            span,
            related: None,
            help: None,
            replacement: None,
            others: Vec::new(),
        }))
    }

    pub(crate) fn error(span: &Span, message: impl Into<String>) -> Self {
        Diagnostic::new(true, Some(span.clone()), message.into())
    }

    pub(crate) fn warning(span: &Span, message: impl Into<String>) -> Self {
        Diagnostic::new(false, Some(span.clone()), message.into())
    }

    /// An error about a whole file, which `message` must name.
    pub(crate) fn unplaced(message: impl Into<String>) -> Self {
        Diagnostic::new(true, None, message.into())
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        (self.0.help, self.0.replacement) = (Some(escaped(help.into())), None);
        self
    }

    /// Says that the help comes to writing `text` in place of the span.
    pub(crate) fn replacing(mut self, text: impl Into<String>) -> Self {
        self.0.replacement = Some(text.into());
        self
    }

    /// Suggests the word that was probably meant where the span is.
    pub(crate) fn suggesting(self, meant: &str) -> Self {
        let written = self.span().map_or("", Span::text);
        let is_word = !written.is_empty() && !written.contains(['(', '{', ',']);
        let text =
            if written.starts_with(is_quote) { format!("\"{meant}\"") } else { meant.into() };
        let helped = self.with_help(format!("did you mean `{meant}`?"));
        if is_word { helped.replacing(text) } else { helped }
    }

    /// Puts a suggestion, if there is one, before the help.
    pub(crate) fn perhaps_meaning(mut self, meant: Option<&str>) -> Self {
        let Some(meant) = meant else { return self };
        let otherwise = self.0.help.take().map(|help| format!(" If not, {help}"));
        let mut helped = self.suggesting(meant);
        helped.0.help.get_or_insert_default().extend(otherwise);
        helped
    }

    pub(crate) fn with_related(mut self, span: &Span, note: impl Into<String>) -> Self {
        self.0.related = Some((span.clone(), note.into()));
        self
    }

    pub(crate) fn with_others(mut self, others: &[Diagnostic]) -> Self {
        self.0.others.extend_from_slice(others);
        self
    }

    /// The same as a warning, for a command that can do its job in spite of it.
    pub(crate) fn tolerated(mut self) -> Self {
        self.0.is_error = false;
        self
    }

    /// Places an error about a whole file at the form that asked for the file.
    pub(crate) fn or_at(mut self, span: &Span) -> Self {
        self.0.span.get_or_insert_with(|| span.clone());
        self
    }

    /// This and each of the further errors, by itself.
    pub(crate) fn apart(mut self) -> Vec<Diagnostic> {
        let others = std::mem::take(&mut self.0.others);
        std::iter::once(self).chain(others.into_iter().flat_map(Diagnostic::apart)).collect()
    }

    pub(crate) fn is_error(&self) -> bool {
        self.0.is_error
    }

    pub(crate) fn span(&self) -> Option<&Span> {
        self.0.span.as_ref()
    }

    pub(crate) fn related(&self) -> Option<(&Span, &str)> {
        self.0.related.as_ref().map(|(span, note)| (span, note.as_str()))
    }

    pub(crate) fn replacement(&self) -> Option<&str> {
        self.0.replacement.as_deref()
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to write instead.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Where the mistake is, unless it concerns a whole file.
    pub fn location(&self) -> Option<Location> {
        self.0.span.as_ref().map(Span::location)
    }

    /// The message, the line with a pointer at the mistake, and the help; with no final newline.
    pub fn render(&self, colour: bool) -> String {
        let details = &*self.0;
        let level = if details.is_error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(details.message.as_str()));
        if let Some(span) = details.span.as_ref().filter(|span| is_far_along(span)) {
            group = group.element(origin(span));
        } else if let Some(span) = &details.span {
            group = group.element(snippet(span, AnnotationKind::Primary, None));
            let call = span.call().map(|call| (call, "in this macro call"));
            let related = details.related.as_ref().map(|(span, note)| (span, note.as_str()));
            for (span, note) in call.into_iter().chain(related).filter(|it| !is_far_along(it.0)) {
                group = group.element(snippet(span, AnnotationKind::Context, Some(note)));
            }
        }
        if let Some(help) = &details.help {
            group = group.element(Level::HELP.message(help.as_str()));
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let others = details.others.iter().map(|other| format!("\n\n{}", other.render(colour)));
        renderer.render(&[group]) + &others.collect::<String>()
    }
}

/// A message may quote a tag, whose control characters must not reach a terminal, or a word that
/// fills the file.
fn escaped(mut text: String) -> String {
    if let Some((cut, _)) = text.char_indices().nth(LINE_BYTES) {
        text.truncate(cut);
        text.push_str("...");
        text.shrink_to_fit();
    }
    if !text.contains(char::is_control) {
        return text;
    }
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    text.chars().map(escape).collect()
}

impl Span {
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self, message)
    }

    pub fn warning(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(self, message)
    }
}

fn is_far_along(span: &Span) -> bool {
    span.range().start - span.line().1.start > LINE_BYTES
}

/// The place of `span`, without its line.
fn origin(span: &Span) -> Origin<'_> {
    let Location { line, column, .. } = span.location();
    Origin::path(span.file_name()).line(line).char_column(column)
}

/// The first line of `span`, underlined.
fn snippet<'a>(
    span: &'a Span,
    kind: AnnotationKind,
    note: Option<&'a str>,
) -> Snippet<'a, Annotation<'a>> {
    let (number, line) = span.line();
    let (text, start) = (span.file_text(), span.range().start);
    // Laying out a line takes many times its size, and only the part near the mark is shown.
    let end = (line.end.min(start + LINE_BYTES)..).find(|&at| text.is_char_boundary(at));
    let line = line.start..end.unwrap_or(line.end);
    let marked = start - line.start..span.range().end.min(line.end) - line.start;
    Snippet::source(&text[line])
        .path(span.file_name())
        .line_start(number)
        .annotation(kind.span(marked).label(note))
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(span) = &self.span {
            write!(f, "{}: ", span.location())?;
        }
        f.write_str(&self.message)?;
        if let Some(call) = self.span.as_ref().and_then(Span::call) {
            write!(f, " (in the macro call at {})", call.location())?;
        }
        self.help.iter().try_for_each(|help| write!(f, "; {help}"))
    }
}

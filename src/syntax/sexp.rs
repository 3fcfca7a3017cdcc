//! S-expressions.

use std::fmt::{self, Write};
use std::sync::Arc;

use super::{Diagnostic, Location, Span};

/// An S-expression. It is cheap to clone, and displays on one line in a form that reads back.
#[derive(Clone)]
pub struct Sexp {
    value: Value,
    span: Span,
}

#[derive(Clone)]
pub enum Value {
    Symbol(Arc<str>),
    /// A quoted string, without its quotes and escapes.
    Text(Arc<str>),
    /// One that is too large is the nearest that fits, and still displays as it was written.
    Number(i64),
    List {
        items: Arc<[Sexp]>,
        depth: u16,
        size: u32,
    },
}

impl Sexp {
    pub fn new(value: Value, span: Span) -> Self {
        Sexp { value, span }
    }

    pub fn list(items: impl IntoIterator<Item = Sexp>, span: Span) -> Self {
        let items: Arc<[Sexp]> = items.into_iter().collect();
        let (mut depth, mut size) = (0, 1);
        for item in items.iter() {
            (depth, size) = (depth.max(item.depth()), item.size().saturating_add(size));
        }
        let (depth, size) = (depth as u16 + 1, size.try_into().unwrap_or(u32::MAX));
        Sexp { value: Value::List { items, depth, size }, span }
    }

    /// A list that stands where this was written.
    pub fn with_items(&self, items: impl IntoIterator<Item = Sexp>) -> Self {
        Sexp::list(items, self.span.clone())
    }

    /// A symbol that stands where this was written.
    pub fn with_symbol(&self, name: &str) -> Self {
        Sexp::new(Value::Symbol(name.into()), self.span.clone())
    }

    /// The list `(head items...)`, standing where this was written.
    pub fn with_form(&self, head: &str, items: impl IntoIterator<Item = Sexp>) -> Self {
        self.with_items(std::iter::once(self.with_symbol(head)).chain(items))
    }

    pub fn value(&self) -> &Value {
        &self.value
    }

    pub fn span(&self) -> &Span {
        &self.span
    }

    /// Where the analyst wrote this, or wrote the macro call that made it.
    pub fn location(&self) -> Location {
        self.span.outer_location()
    }

    /// How deeply lists nest here.
    pub fn depth(&self) -> usize {
        match self.value {
            Value::List { depth, .. } => depth.into(),
            _ => 0,
        }
    }

    /// The number of items here, at any depth. A long word counts as several.
    pub fn size(&self) -> usize {
        match &self.value {
            Value::List { size, .. } => *size as usize,
            Value::Symbol(word) | Value::Text(word) => 1 + word.len() / 64,
            Value::Number(_) => 1,
        }
    }

    pub fn symbol(&self) -> Option<&str> {
        match &self.value {
            Value::Symbol(name) => Some(name),
            _ => None,
        }
    }

    pub fn text(&self) -> Option<&str> {
        match &self.value {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn number(&self) -> Option<i64> {
        match self.value {
            Value::Number(number) => Some(number),
            _ => None,
        }
    }

    pub fn is_list(&self) -> bool {
        self.depth() > 0
    }

    /// The items of a list; none for anything else.
    pub fn items(&self) -> &[Sexp] {
        match &self.value {
            Value::List { items, .. } => items,
            _ => &[],
        }
    }

    /// The symbol that starts a list.
    pub fn head(&self) -> Option<&str> {
        self.items().first()?.symbol()
    }

    /// The items of a list after the first.
    pub fn args(&self) -> &[Sexp] {
        self.items().get(1..).unwrap_or_default()
    }

    /// Whether this is a list that starts with `keyword`.
    pub fn is(&self, keyword: &str) -> bool {
        self.head() == Some(keyword)
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(&self.span, message)
    }

    pub fn warning(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(&self.span, message)
    }
}

impl Default for Sexp {
    fn default() -> Self {
        Sexp::list([], Span::default())
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            Value::Symbol(name) => f.write_str(name),
            Value::Number(i64::MIN | i64::MAX) => {
                f.write_str(&self.span.file_text()[self.span.range()])
            }
            Value::Number(number) => write!(f, "{number}"),
            Value::Text(text) if text.contains(['"', '\\']) => {
                write!(f, "\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
            }
            Value::Text(text) => write!(f, "\"{text}\""),
            Value::List { items, .. } => {
                f.write_char('(')?;
                for (position, item) in items.iter().enumerate() {
                    if position > 0 {
                        f.write_char(' ')?;
                    }
                    fmt::Display::fmt(item, f)?;
                }
                f.write_char(')')
            }
        }
    }
}

impl fmt::Debug for Sexp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

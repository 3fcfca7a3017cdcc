//! Where things were written.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A place in a model, as people name it. Lines and columns count from one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location {
    /// The file, as it was named when read.
    pub file: String,
    /// The line.
    pub line: usize,
    /// The column, in characters.
    pub column: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// The decoded text of one file, with every line ended by a line feed.
#[derive(Default)]
struct File {
    name: String,
    text: String,
    /// If so, columns can be found without counting characters.
    is_ascii: bool,
    line_starts: OnceLock<Vec<u32>>,
}

/// A file, as read directly or through a macro call.
#[derive(Default)]
struct Origin {
    file: Arc<File>,
    call: Option<Span>,
    /// What to call the stretch, if it is all that a macro made.
    name: Option<Box<str>>,
}

/// Identifies where something starts, whichever macro calls led there. The file is told by its
/// address, so positions are only to be compared, and only while the model is being loaded.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Position(usize, u32);

/// A stretch of a file.
#[derive(Clone, Default)]
pub struct Span {
    origin: Arc<Origin>,
    start: u32,
    end: u32,
}

impl Span {
    /// The whole of a file, which must be within the limit on size.
    pub fn of_file(name: &str, text: String) -> Span {
        let (end, is_ascii) = (text.len() as u32, text.is_ascii());
        let file =
            Arc::new(File { name: name.to_owned(), text, is_ascii, line_starts: OnceLock::new() });
        Span { origin: Arc::new(Origin { file, call: None, name: None }), start: 0, end }
    }

    /// Another stretch of the same file, reached in the same way.
    pub fn at(&self, range: Range<usize>) -> Span {
        let origin = match self.origin.name {
            None => self.origin.clone(),
            Some(_) => self.renamed(None),
        };
        Span { origin, start: range.start as u32, end: range.end as u32 }
    }

    fn renamed(&self, name: Option<Box<str>>) -> Arc<Origin> {
        Arc::new(Origin { file: self.origin.file.clone(), call: self.origin.call.clone(), name })
    }

    /// This stretch, as the whole of what a macro made.
    pub fn made_by(&self, name: &str) -> Span {
        Span { origin: self.renamed(Some(name.into())), ..*self }
    }

    /// What to call this, if a macro made it.
    pub fn macro_name(&self) -> Option<&str> {
        self.origin.name.as_deref()
    }

    /// From here to the end of `last`, if that is later in the same file and macro call.
    pub fn through(&self, last: &Span) -> Span {
        let is_later = Arc::ptr_eq(&self.origin, &last.origin) && last.end > self.end;
        self.at(self.range().start..if is_later { last } else { self }.range().end)
    }

    /// This stretch of a macro's body, as reached from `call`. Only the outermost call is kept.
    pub fn called_from(&self, call: &Span) -> Span {
        let call = Some(call.call().unwrap_or(call).clone());
        Span {
            origin: Arc::new(Origin { file: self.origin.file.clone(), call, name: None }),
            ..*self
        }
    }

    /// The macro call that produced what is written here.
    pub fn call(&self) -> Option<&Span> {
        self.origin.call.as_ref()
    }

    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn file_name(&self) -> &str {
        &self.origin.file.name
    }

    pub(super) fn file_text(&self) -> &str {
        &self.origin.file.text
    }

    /// The number and the extent of the line on which this starts.
    pub fn line(&self) -> (usize, Range<usize>) {
        let text = self.file_text();
        let starts = self.origin.file.line_starts.get_or_init(|| {
            let later = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(later).collect()
        });
        let number = starts.partition_point(|&start| start <= self.start);
        let end = starts.get(number).map_or(text.len(), |&next| next as usize - 1);
        (number, starts[number - 1] as usize..end)
    }

    /// What is written here.
    pub fn text(&self) -> &str {
        &self.file_text()[self.range()]
    }

    /// All that is written before this in its file.
    pub fn before(&self) -> &str {
        &self.file_text()[..self.range().start]
    }

    /// Whether `other` lies within this.
    pub fn covers(&self, other: &Span) -> bool {
        self.start <= other.start && other.end <= self.end && self.file_name() == other.file_name()
    }

    /// The outermost macro call that produced this, or else itself.
    pub fn outer(&self) -> Span {
        self.call().unwrap_or(self).clone()
    }

    /// Whether a word or a closing bracket comes earlier on this line.
    pub fn follows_code(&self) -> bool {
        let before = &self.file_text()[self.line().1.start..self.range().start];
        before.contains(|letter: char| letter.is_alphanumeric() || ")}".contains(letter))
    }

    /// Whether the line on which this starts begins with a space or a tab.
    pub fn is_indented(&self) -> bool {
        self.file_text()[self.line().1].starts_with([' ', '\t'])
    }

    /// Whether the line after the one on which this ends is blank.
    pub fn precedes_blank_line(&self) -> bool {
        let next = self.file_text()[self.range().end..].split('\n').nth(1);
        next.is_some_and(|line| line.trim().is_empty())
    }

    pub fn position(&self) -> Position {
        Position(Arc::as_ptr(&self.origin.file).addr(), self.start)
    }

    pub fn location(&self) -> Location {
        let (line, extent) = self.line();
        let before = &self.file_text()[extent.start..self.range().start];
        let column =
            1 + if self.origin.file.is_ascii { before.len() } else { before.chars().count() };
        Location { file: self.file_name().to_owned(), line, column }
    }

    /// The location of the outermost macro call that produced this, or else its own.
    pub fn outer_location(&self) -> Location {
        self.call().unwrap_or(self).location()
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.location())
    }
}

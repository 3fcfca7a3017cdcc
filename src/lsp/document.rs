//! An open file, and what is known of its present text.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::analyst::Findings;
use super::places;
use crate::editor::{Note, Review, Source, Subject};
use crate::load;
use crate::syntax::{self, Diagnostic, canonical};

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    /// What spans call it.
    pub name: String,
    /// Canonical, if it is a file.
    pub path: Option<PathBuf>,
    directory: Option<PathBuf>,
    /// Made plain.
    pub text: Arc<str>,
    pub line_end: &'static str,
    /// Whether an edit could not be read, so that `text` may not be the editor's.
    pub is_lost: bool,
    /// Dropped whenever the text or an included one changes, so that nothing stale can be shown.
    pub knowledge: Option<Knowledge>,
}

impl Document {
    pub fn new(TextDocumentItem { uri, language_id, version, text }: TextDocumentItem) -> Self {
        let given = places::path_of(&uri);
        let name = given.as_ref().map_or(uri.as_str().into(), |path| path.display().to_string());
        let is_unmarked = language_id == "spdl" && !load::is_spdl(&name);
        Document {
            uri,
            version,
            name: if is_unmarked { name + ".spdl" } else { name },
            path: given.as_deref().map(canonical),
            directory: given.as_deref().and_then(Path::parent).map(Into::into),
            text: places::plain(&text).into(),
            line_end: syntax::line_end(&text),
            is_lost: false,
            knowledge: None,
        }
    }

    pub fn apply(&mut self, change: &TextDocumentContentChangeEvent) {
        let Some(range) = change.range else {
            self.line_end = syntax::line_end(&change.text);
            self.text = places::plain(&change.text).into();
            self.is_lost = false;
            return;
        };
        let [start, end] = [range.start, range.end].map(|it| places::offset(&self.text, it));
        let (before, after) = (&self.text[..start], &self.text[end.max(start)..]);
        self.text = [before, &places::plain(&change.text), after].concat().into();
    }

    pub fn source(&self) -> Source<'_> {
        Source { name: &self.name, text: &self.text, directory: self.directory.as_deref() }
    }

    pub fn includes(&self, other: &Document) -> bool {
        let mut includes = self.knowledge.iter().flat_map(|it| &it.includes);
        includes.any(|path| Some(path) == other.path.as_ref())
    }

    /// Whether it includes `other`, or would if that were there.
    pub fn seeks(&self, other: &Document) -> bool {
        let mut sought = self.knowledge.iter().flat_map(|it| &it.sought);
        sought.any(|(_, stamp)| Some(&stamp.0) == other.path.as_ref())
    }
}

/// Where a path leads. If a file is there, when it was last written, and its size.
type Stamp = (PathBuf, Option<(SystemTime, u64)>);

fn stamp(path: &Path) -> Stamp {
    let file = path.metadata().ok().filter(|file| file.is_file());
    (canonical(path), file.and_then(|file| Some((file.modified().ok()?, file.len()))))
}

/// How far the analysis has come.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Fresh,
    /// A short analysis left some questions open.
    Brief,
    Done,
}

pub struct Knowledge {
    pub faults: Vec<Diagnostic>,
    pub notes: Vec<Note>,
    pub subject: Option<Subject>,
    pub stage: Stage,
    includes: Vec<PathBuf>,
    /// Each place at which an include was sought, found there or not.
    sought: Vec<(PathBuf, Stamp)>,
}

impl Knowledge {
    pub fn new(Review { faults, includes, subject }: Review, sought: &[PathBuf]) -> Self {
        Knowledge {
            faults,
            notes: subject.as_ref().map(Subject::questions).unwrap_or_default(),
            stage: if subject.is_some() { Stage::Fresh } else { Stage::Done },
            subject,
            includes: includes.iter().map(|path| canonical(path)).collect(),
            sought: sought.iter().map(|path| (path.clone(), stamp(path))).collect(),
        }
    }

    /// Whether an included file has changed on the disk, or a nearer one has appeared.
    pub fn is_outdated(&self) -> bool {
        self.sought.iter().any(|(path, then)| stamp(path) != *then)
    }

    /// Takes in an analysis. What it leaves open stays pending, unless it `is_last`.
    pub fn learn(&mut self, findings: Findings, is_last: bool) {
        let notes = findings.unwrap_or_else(|failure| {
            self.faults.push(Diagnostic::unplaced(failure));
            Vec::new()
        });
        let is_done = is_last || !notes.iter().any(Note::is_open);
        let shown =
            |note: Note| if is_done || !note.is_open() { note } else { Note::pending(note.at) };
        self.notes = notes.into_iter().map(shown).collect();
        self.stage = if is_done { Stage::Done } else { Stage::Brief };
        self.subject.take_if(|_| is_done);
    }
}

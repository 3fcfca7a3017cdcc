//! The open documents. One that another includes is a part of that model, not a model of its own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use indexmap::IndexMap;
use lsp_types::{Location, Position, TextDocumentItem, Uri};

use super::analyst::BUG;
use super::document::{Document, Knowledge};
use super::places;
use crate::editor::{self, Index, Note, Review};
use crate::model::Options;
use crate::syntax::{Diagnostic, Span, Unsaved, canonical};

#[derive(Default)]
pub struct Workspace {
    /// By their URIs, with the one last edited at the end.
    pub documents: IndexMap<String, Document>,
}

impl Workspace {
    /// Adds a new or edited document.
    pub fn insert(&mut self, mut document: Document) {
        self.forget_includers(&document);
        document.knowledge = None;
        self.documents.insert(document.uri.as_str().into(), document);
    }

    pub fn remove(&mut self, uri: &Uri) -> Option<Document> {
        self.documents.shift_remove(uri.as_str()).inspect(|it| self.forget_includers(it))
    }

    fn forget_includers(&mut self, part: &Document) {
        let includers = self.documents.values_mut().filter(|it| it.seeks(part));
        includers.for_each(|it| it.knowledge = None);
    }

    /// Notes that the editor's text of a file is unknown, until it sends the whole of it again.
    pub fn lose(&mut self, uri: Uri) {
        let unread =
            || Document::new(TextDocumentItem::new(uri.clone(), String::new(), 0, String::new()));
        let mut document = self.remove(&uri).unwrap_or_else(unread);
        document.is_lost = true;
        self.insert(document);
    }

    /// The document, if its text is the editor's.
    pub fn known(&self, uri: &Uri) -> Option<&Document> {
        self.documents.get(uri.as_str()).filter(|document| !document.is_lost)
    }

    /// Loads each document of which nothing is known, and says whether there was one.
    pub fn review(&mut self, options: &Options) -> bool {
        for document in self.documents.values_mut() {
            document.knowledge.take_if(|knowledge| knowledge.is_outdated());
        }
        let lost = self.documents.values().filter(|document| document.is_lost);
        let lost: Vec<_> = lost.filter_map(|document| document.path.clone()).collect();
        let (unsaved, mut is_any) = (self.unsaved(), false);
        for document in self.documents.values_mut().filter(|it| it.knowledge.is_none()) {
            let review = || unsaved.clone().enter(|| Review::of(document.source(), options));
            let failed = |_| {
                (
                    Review { faults: vec![Diagnostic::unplaced(BUG)], ..Review::default() },
                    Vec::new(),
                )
            };
            let (mut review, sought) =
                catch_unwind(AssertUnwindSafe(review)).unwrap_or_else(failed);
            if document.is_lost
                || review.includes.iter().any(|path| lost.contains(&canonical(path)))
            {
                review = Review { includes: review.includes, ..Review::default() };
            }
            (document.knowledge, is_any) = (Some(Knowledge::new(review, &sought)), true);
        }
        is_any
    }

    fn unsaved(&self) -> Unsaved {
        let files =
            self.documents.values().filter_map(|it| Some((it.path.clone()?, it.text.clone())));
        Unsaved(files.collect())
    }

    /// The documents that are whole models. Two that include each other both are.
    pub fn models(&self) -> impl DoubleEndedIterator<Item = (&Document, &Knowledge)> {
        let is_part = |part: &Document| {
            self.documents.values().any(|it| it.includes(part) && !part.includes(it))
        };
        let whole = self.documents.values().filter(move |it| !is_part(it));
        whole.filter_map(|it| Some((it, it.knowledge.as_ref()?)))
    }

    /// The file of a span, by the URI that the client has for it if it is open.
    pub fn uri(&self, span: &Span) -> Option<Uri> {
        let (name, mut open) = (span.file_name(), self.documents.values());
        let found = open.clone().find(|it| it.name == name).or_else(|| {
            let path = canonical(Path::new(name));
            open.find(|it| it.path.as_ref() == Some(&path))
        });
        found.map(|it| it.uri.clone()).or_else(|| places::uri_of(Path::new(name)))
    }

    pub fn locate(&self, span: &Span) -> Option<Location> {
        Some(Location::new(self.uri(span)?, places::range(span)))
    }

    pub fn index(&self, model: &Document) -> Index {
        self.unsaved().enter(|| editor::index(model.source())).0
    }

    /// The names of the model that a document belongs to, and a position in it.
    pub fn look(&self, uri: &Uri, position: Position) -> Option<(Index, Span)> {
        let document = self.known(uri)?;
        let whole = self.models().map(|it| it.0).rfind(|it| it.includes(document));
        let index = self.index(whole.unwrap_or(document));
        let file = index.files.iter().find(|file| self.uri(file).as_ref() == Some(uri))?;
        let offset = places::offset(file.text(), position);
        let cursor = file.at(offset..offset);
        Some((index, cursor))
    }

    /// The notes on a line of a document.
    pub fn notes_on(&self, uri: &Uri, line: u32) -> Vec<&Note> {
        let is_here = |note: &&Note| {
            let range = places::range(&note.at);
            (range.start.line..=range.end.line).contains(&line)
                && self.uri(&note.at).as_ref() == Some(uri)
        };
        self.models().flat_map(|it| &it.1.notes).filter(is_here).collect()
    }

    /// The notes at a position, or else those on its line.
    pub fn notes_near(&self, uri: &Uri, position: Position) -> Vec<&Note> {
        let mut notes = self.notes_on(uri, position.line);
        let is_here = |note: &&Note| {
            let range = places::range(&note.at);
            (range.start..range.end).contains(&position)
        };
        if notes.iter().any(is_here) {
            notes.retain(is_here);
        }
        notes
    }
}

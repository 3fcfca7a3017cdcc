//! Faults and verdicts as diagnostics, which every editor shows in place.

use std::collections::BTreeMap;

use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity as Severity, Location,
    PublishDiagnosticsParams, Range, Uri,
};

use super::document::Document;
use super::places;
use super::settings::Settings;
use super::workspace::Workspace;
use crate::editor::{Entity, Note, Standing};
use crate::syntax::{self, Span};
use crate::verdict::Verdict;

/// What the client has been told of each file, by its URI.
#[derive(Default)]
pub struct Board(BTreeMap<String, PublishDiagnosticsParams>);

impl Board {
    /// What must be published for the client to show `workspace`.
    pub fn update(
        &mut self,
        workspace: &Workspace,
        settings: &Settings,
    ) -> Vec<PublishDiagnosticsParams> {
        let mut next = Board::default();
        for document in workspace.documents.values() {
            next.file(&document.uri).version = Some(document.version);
        }
        for (model, knowledge) in workspace.models() {
            let faults = knowledge.faults.iter().flat_map(|it| of_fault(workspace, model, it));
            let notes = knowledge.notes.iter().filter_map(|it| of_note(workspace, model, it));
            for (uri, diagnostic) in faults.chain(notes) {
                let listed = &mut next.file(&uri).diagnostics;
                listed.extend((!listed.contains(&diagnostic)).then_some(diagnostic));
            }
        }
        let old = std::mem::replace(self, next).0;
        let gone = old.iter().filter(|(key, _)| !self.0.contains_key(*key));
        let gone =
            gone.map(|(_, it)| PublishDiagnosticsParams::new(it.uri.clone(), Vec::new(), None));
        let changed = self.0.iter().filter(|&(key, it)| old.get(key) != Some(it));
        let declared = |mut params: PublishDiagnosticsParams| {
            params.version = params.version.filter(|_| settings.has_versions);
            for diagnostic in &mut params.diagnostics {
                diagnostic.related_information.take_if(|_| !settings.has_related_information);
            }
            params
        };
        gone.chain(changed.map(|it| it.1.clone())).map(declared).collect()
    }

    fn file(&mut self, uri: &Uri) -> &mut PublishDiagnosticsParams {
        let empty = || PublishDiagnosticsParams::new(uri.clone(), Vec::new(), None);
        self.0.entry(uri.as_str().into()).or_insert_with(empty)
    }
}

fn diagnostic(range: Range, severity: Severity, message: String) -> Diagnostic {
    let (severity, source) = (Some(severity), Some("shapes".into()));
    Diagnostic { range, severity, source, message, ..Diagnostic::default() }
}

/// A form of many lines is marked on its first.
fn marked(span: &Span) -> Range {
    let start = span.range().start;
    places::range(&span.at(start..start + span.text().lines().next().map_or(0, str::len)))
}

/// A fault is shown where it is, and at the macro call that led there. If neither is in the
/// model's own file, an error is also shown at the `include`.
fn of_fault(
    workspace: &Workspace,
    model: &Document,
    fault: &syntax::Diagnostic,
) -> Vec<(Uri, Diagnostic)> {
    let severity = if fault.is_error() { Severity::ERROR } else { Severity::WARNING };
    let help = fault.help().map(|help| format!("; {help}"));
    let message = format!("{}{}", fault.message(), help.unwrap_or_default());
    let Some(span) = fault.span() else {
        return vec![(model.uri.clone(), diagnostic(Range::default(), severity, message))];
    };
    let related = |span: &Span, note: &str| {
        let location: Location = workspace.locate(span)?;
        Some(DiagnosticRelatedInformation { location, message: note.into() })
    };
    let at = |place: &Span, message: String, related: Option<DiagnosticRelatedInformation>| {
        let related_information = related.map(|it| vec![it]);
        let shown =
            Diagnostic { related_information, ..diagnostic(marked(place), severity, message) };
        Some((workspace.uri(place)?, shown))
    };
    let second = fault.related().and_then(|(span, note)| related(span, note));
    let mut shown = Vec::from_iter(at(span, message.clone(), second));
    if let Some(call) = span.call() {
        shown.extend(at(call, format!("in this macro: {message}"), related(span, "here")));
    }
    if fault.is_error() && shown.iter().all(|(uri, _)| *uri != model.uri) {
        let message = format!("{}: {message}", span.location());
        shown.extend(
            inclusion(workspace, model, span)
                .and_then(|it| at(&it, message, related(span, "here"))),
        );
    }
    shown
}

/// The `include` of `model` that leads to `span`.
fn inclusion(workspace: &Workspace, model: &Document, span: &Span) -> Option<Span> {
    let index = workspace.index(model);
    let mut last = None;
    for include in index.definitions.iter().filter(|it| it.kind == Entity::Include) {
        if include.at.file_name() == model.name {
            last = Some(include.whole.clone());
        }
        if index.targets(&include.at).iter().any(|file| file.file_name() == span.file_name()) {
            break;
        }
    }
    last
}

fn of_note(workspace: &Workspace, model: &Document, note: &Note) -> Option<(Uri, Diagnostic)> {
    let severity = match note.standing {
        Standing::Judged(Verdict::Violated) => Severity::ERROR,
        Standing::Judged(Verdict::Holds) | Standing::Searched { is_finished: true } => {
            Severity::INFORMATION
        }
        Standing::Judged(_) | Standing::Searched { .. } => Severity::WARNING,
        Standing::Pending => Severity::HINT,
    };
    let uri = workspace.uri(&note.at)?;
    let whole =
        if uri == model.uri { String::new() } else { format!(" (as part of {})", model.name) };
    Some((uri, diagnostic(marked(&note.at), severity, format!("{}{whole}", note.headline))))
}

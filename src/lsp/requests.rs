//! The answers to requests that change nothing.

use std::collections::HashMap;

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, Command, CompletionItem,
    CompletionItemKind, DocumentSymbol, DocumentSymbolResponse, Hover, HoverContents, Location,
    MarkupContent, MarkupKind, Position, SymbolInformation, SymbolKind,
    TextDocumentPositionParams as Place, TextEdit, Uri, WorkspaceEdit,
};
use serde_json::json;

use super::places;
use super::settings::Settings;
use super::workspace::Workspace;
use crate::editor::{Definition, Entity, Index, Standing};
use crate::load;
use crate::syntax::{Diagnostic, Files};

pub const DIAGRAM: &str = "shapes.diagram";

pub fn hover(workspace: &Workspace, place: &Place, has_markdown: bool) -> Option<Hover> {
    let (uri, position) = (&place.text_document.uri, place.position);
    let (index, cursor) = workspace.look(uri, position)?;
    let verbatim = |text: &str| {
        let longest = text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(longest.max(2) + 1);
        if has_markdown { format!("{fence}text\n{text}\n{fence}") } else { text.into() }
    };
    let glosses = index.glosses(&cursor).into_iter();
    let glosses = glosses.map(|it| {
        let meaning = if has_markdown && it.has_names { escaped(&it.meaning) } else { it.meaning };
        format!("{}\n{meaning}", verbatim(&it.code))
    });
    let notes = workspace.notes_near(uri, position).into_iter();
    let accounts =
        notes.filter(|it| it.standing != Standing::Pending).map(|it| verbatim(&it.account));
    let value = glosses.chain(accounts).collect::<Vec<_>>().join("\n\n");
    let kind = if has_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    let contents =
        (!value.is_empty()).then_some(HoverContents::Markup(MarkupContent { kind, value }))?;
    Some(Hover { contents, range: None })
}

/// `text` as Markdown that shows just that.
fn escaped(text: &str) -> String {
    let is_markup = |letter: char| r"\`*_[]<>&~|#!$:@".contains(letter);
    text.chars()
        .flat_map(|letter| is_markup(letter).then_some('\\').into_iter().chain([letter]))
        .collect()
}

pub fn definition(workspace: &Workspace, place: &Place) -> Option<Vec<Location>> {
    let (index, cursor) = workspace.look(&place.text_document.uri, place.position)?;
    Some(index.targets(&cursor).iter().filter_map(|it| workspace.locate(it)).collect())
}

pub fn completion(workspace: &Workspace, place: &Place) -> Option<Vec<CompletionItem>> {
    let (index, cursor) = workspace.look(&place.text_document.uri, place.position)?;
    // Editors differ on whether a hyphen is part of a word, so each item says what it replaces.
    let range = places::range(&index.typed(&cursor));
    let items = index.offers(&cursor).into_iter().map(|offer| CompletionItem {
        kind: Some(match offer.kind {
            None => CompletionItemKind::KEYWORD,
            Some(Entity::Variable) => CompletionItemKind::VARIABLE,
            Some(Entity::Protocol) => CompletionItemKind::MODULE,
            Some(Entity::Role) => CompletionItemKind::CLASS,
            Some(_) => CompletionItemKind::FUNCTION,
        }),
        text_edit: Some(TextEdit::new(range, offer.word.clone()).into()),
        ..CompletionItem::new_simple(offer.word, offer.detail)
    });
    Some(items.collect())
}

#[expect(deprecated, reason = "the field must be named to be left out")]
pub fn outline(
    workspace: &Workspace,
    uri: &Uri,
    settings: &Settings,
) -> Option<DocumentSymbolResponse> {
    let (index, start) = workspace.look(uri, Position::default())?;
    let is_listed = |it: &Definition| {
        it.at.file_name() == start.file_name() && it.kind != Entity::Variable && !it.name.is_empty()
    };
    if settings.nests_symbols {
        return Some(DocumentSymbolResponse::Nested(symbols(&index, is_listed, settings)));
    }
    let flat = index.definitions.iter().filter(|it| is_listed(it)).map(|it| SymbolInformation {
        name: it.name.clone(),
        kind: symbol_kind(it.kind, settings),
        tags: None,
        deprecated: None,
        location: Location::new(uri.clone(), places::range(&it.whole)),
        container_name: it.parent.map(|parent| index.definitions[parent].name.clone()),
    });
    Some(DocumentSymbolResponse::Flat(flat.collect()))
}

/// A definition comes before its parts, so going backwards finds each complete.
#[expect(deprecated, reason = "the field must be named to be left out")]
fn symbols(
    index: &Index,
    is_listed: impl Fn(&Definition) -> bool,
    settings: &Settings,
) -> Vec<DocumentSymbol> {
    let mut parts: HashMap<Option<usize>, Vec<DocumentSymbol>> = HashMap::new();
    let in_order = |parts: Vec<DocumentSymbol>| parts.into_iter().rev().collect();
    for (number, it) in index.definitions.iter().enumerate().rev().filter(|it| is_listed(it.1)) {
        let symbol = DocumentSymbol {
            name: it.name.clone(),
            detail: Some(it.kind.noun().into()),
            kind: symbol_kind(it.kind, settings),
            tags: None,
            deprecated: None,
            range: places::range(&it.whole),
            selection_range: places::range(&it.at),
            children: parts.remove(&Some(number)).map(in_order),
        };
        parts.entry(it.parent).or_default().push(symbol);
    }
    parts.remove(&None).map(in_order).unwrap_or_default()
}

fn symbol_kind(kind: Entity, settings: &Settings) -> SymbolKind {
    match kind {
        Entity::Protocol => SymbolKind::MODULE,
        Entity::Role => SymbolKind::CLASS,
        Entity::Variable => SymbolKind::VARIABLE,
        Entity::Macro => SymbolKind::FUNCTION,
        Entity::Declared => SymbolKind::CONSTANT,
        Entity::Rule => SymbolKind::PROPERTY,
        Entity::Question if settings.has_events => SymbolKind::EVENT,
        Entity::Question => SymbolKind::METHOD,
        Entity::Include => SymbolKind::FILE,
    }
}

/// No edit, if the text has a fault of syntax: the diagnostics show that already.
pub fn formatting(workspace: &Workspace, uri: &Uri) -> Option<Vec<TextEdit>> {
    // U+FFFD stands for what could not be decoded, which an edit would replace.
    let document =
        workspace.known(uri).filter(|it| !it.text.contains(char::REPLACEMENT_CHARACTER))?;
    let file = Files::default().decode(&document.name, document.text.as_bytes()).ok()?;
    let text = load::format(&file, load::is_spdl(&document.name)).ok()?;
    // Only the lines from the first change to the last are replaced, so that the cursor stays.
    let (old, new) = (file.text().split_inclusive('\n'), text.split_inclusive('\n'));
    let shared = |(old, new): (&str, &str)| (old == new).then_some(old.len());
    let start: usize = old.zip(new).map_while(shared).sum();
    let (old, new) = (&file.text()[start..], &text[start..]);
    let ends = old.split_inclusive('\n').rev().zip(new.split_inclusive('\n').rev());
    let end: usize = ends.map_while(shared).sum();
    let range = places::range(&file.at(start..start + old.len() - end));
    let edit = TextEdit::new(range, new[..new.len() - end].replace('\n', document.line_end));
    Some(Vec::from_iter((old != new).then_some(edit)))
}

pub fn actions(
    workspace: &Workspace,
    params: &CodeActionParams,
    settings: &Settings,
) -> Vec<CodeActionOrCommand> {
    let (uri, range) = (&params.text_document.uri, params.range);
    let mut actions = Vec::new();
    let only = params.context.only.as_deref().unwrap_or_default();
    let wants_all = only.is_empty() || only.contains(&CodeActionKind::EMPTY);
    let wants_fixes = wants_all || only.contains(&CodeActionKind::QUICKFIX);
    let faults = workspace.models().flat_map(|it| &it.1.faults).filter(|_| wants_fixes);
    for fix in faults.filter_map(|fault| quick_fix(workspace, fault, params)) {
        let is_preferred = settings.has_preferred_actions.then_some(true);
        let fix = CodeAction { is_preferred, ..fix }.into();
        actions.extend((!actions.contains(&fix)).then_some(fix));
    }
    if wants_all {
        let drawn =
            workspace.notes_near(uri, range.start).into_iter().filter(|it| it.diagram.is_some());
        actions.extend(drawn.map(|note| {
            let what = match note.standing {
                Standing::Judged(_) => "attack",
                _ => "shapes",
            };
            let arguments = vec![json!(uri), json!(places::range(&note.at).start)];
            Command::new(format!("Open the diagram of the {what}"), DIAGRAM.into(), Some(arguments))
                .into()
        }));
    }
    actions
}

/// The edit that a fault suggests, if the fault is shown on the lines that are asked about.
#[expect(clippy::mutable_key_type, reason = "the protocol's own type is keyed by URI")]
fn quick_fix(
    workspace: &Workspace,
    fault: &Diagnostic,
    params: &CodeActionParams,
) -> Option<CodeAction> {
    let (span, text) = (fault.span()?, fault.replacement()?);
    let mut shown = [span].into_iter().chain(span.call()).filter_map(|it| workspace.locate(it));
    shown.find(|Location { uri, range }| {
        *uri == params.text_document.uri
            && range.start.line <= params.range.end.line
            && params.range.start.line <= range.end.line
    })?;
    let Location { uri, range } = workspace.locate(span)?;
    let changes = HashMap::from([(uri, vec![TextEdit::new(range, text.into())])]);
    Some(CodeAction {
        title: format!("Replace `{}` with `{text}`", span.text()),
        kind: Some(CodeActionKind::QUICKFIX),
        edit: Some(WorkspaceEdit::new(changes)),
        ..CodeAction::default()
    })
}

//! The course of a session, and what each message does.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    DidChangeTextDocumentParams, DidOpenTextDocumentParams, ExecuteCommandParams, MessageType,
    Position, TextDocumentIdentifier, Uri,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::analyst::{Analyst, BUG, Event, Findings};
use super::diagnostics::Board;
use super::document::{Document, Stage};
use super::settings::Settings;
use super::workspace::Workspace;
use super::{places, requests};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Continue,
    EndInOrder,
    EndAbruptly,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    New,
    Serving,
    ShutDown,
}

type Refusal = (ErrorCode, String);

pub struct Server {
    phase: Phase,
    settings: Settings,
    workspace: Workspace,
    analyst: Analyst,
    board: Board,
    outbox: Vec<Message>,
    /// Where diagrams are written. It goes with the server.
    folder: Option<TempDir>,
    diagrams: i32,
}

impl Server {
    pub fn new(sender: Sender<Event>) -> Self {
        Server {
            phase: Phase::New,
            settings: Settings::default(),
            workspace: Workspace::default(),
            analyst: Analyst::new(sender),
            board: Board::default(),
            outbox: Vec::new(),
            folder: None,
            diagrams: 0,
        }
    }

    /// Takes the messages that are to be sent.
    pub fn outbox(&mut self) -> Vec<Message> {
        std::mem::take(&mut self.outbox)
    }

    pub fn take(&mut self, event: Event) -> Flow {
        let end = if self.phase == Phase::ShutDown { Flow::EndInOrder } else { Flow::EndAbruptly };
        match event {
            Event::Closed => return end,
            Event::Message(Message::Notification(it)) if it.method == "exit" => return end,
            Event::Message(Message::Notification(it)) if self.phase == Phase::Serving => {
                if let Err((_, reason)) = self.notified(it) {
                    self.lose_track(&reason);
                }
            }
            Event::Message(Message::Request(Request { id, method, params })) => {
                let answer = catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)));
                let answer = answer.unwrap_or_else(|_| Err((ErrorCode::InternalError, BUG.into())));
                self.outbox.push(Message::Response(match answer {
                    Ok(result) => Response::new_ok(id, result),
                    Err((code, message)) => Response::new_err(id, code as i32, message),
                }));
            }
            Event::Message(_) => {}
            Event::Garbled => self.lose_track("it is not JSON-RPC"),
            Event::Analyzed(findings) => self.analyzed(findings),
        }
        Flow::Continue
    }

    /// Brings the client up to date, and starts the analysis that is most wanted.
    pub fn settle(&mut self) {
        if self.phase != Phase::Serving {
            return;
        }
        self.review();
        for params in self.board.update(&self.workspace) {
            self.notify("textDocument/publishDiagnostics", params);
        }
        let waiting = self.workspace.models().rev().filter(|it| it.1.stage != Stage::Done);
        if let Some((document, knowledge)) = waiting.min_by_key(|it| it.1.stage)
            && let Some(subject) = knowledge.subject.clone().filter(|_| self.analyst.is_idle())
        {
            let glance = self.settings.glance().filter(|_| knowledge.stage == Stage::Fresh);
            let options = glance.unwrap_or_else(|| self.settings.options.clone());
            self.analyst.start(document.uri.as_str().into(), subject, options);
        }
    }

    /// Whatever has changed comes before the analysis under way, which may be of its old text.
    fn review(&mut self) {
        if self.workspace.review(&self.settings.options) {
            self.analyst.cancel();
        }
    }

    fn analyzed(&mut self, findings: Findings) {
        let document = self.analyst.finish().and_then(|key| self.workspace.documents.get_mut(&key));
        if let Some(knowledge) = document.and_then(|it| it.knowledge.as_mut()) {
            let is_last = knowledge.stage == Stage::Glanced || self.settings.glance().is_none();
            knowledge.learn(findings, is_last);
        }
    }

    /// What could not be read may have been an edit, so no verdict is known to be current.
    fn lose_track(&mut self, reason: &str) {
        self.analyst.cancel();
        self.review();
        for knowledge in self.workspace.documents.values_mut().flat_map(|it| &mut it.knowledge) {
            knowledge.learn(Ok(Vec::new()), true);
        }
        let message =
            format!("shapes cannot read a message: {reason}. Verdicts return with the next edit.");
        self.notify(
            "window/showMessage",
            json!({ "type": MessageType::ERROR, "message": message }),
        );
    }

    fn notify(&mut self, method: &str, params: impl Serialize) {
        self.outbox.push(Notification::new(method.into(), params).into());
    }

    fn notified(&mut self, Notification { method, params }: Notification) -> Result<(), Refusal> {
        match &*method {
            "textDocument/didOpen" => {
                let params: DidOpenTextDocumentParams = read(params)?;
                self.workspace.insert(Document::new(params.text_document));
            }
            "textDocument/didChange" => {
                let params: DidChangeTextDocumentParams = read(params)?;
                if let Some(mut document) = self.workspace.remove(&params.text_document.uri) {
                    params.content_changes.iter().for_each(|change| document.apply(change));
                    document.version = params.text_document.version;
                    self.workspace.insert(document);
                }
            }
            "textDocument/didClose" => {
                self.workspace.remove(&uri(params)?);
                self.analyst.cancel();
            }
            // The file may be one that an `include` could not find.
            "textDocument/didSave" => {
                self.workspace.forget(|it| it.faults.iter().any(|fault| fault.is_error()));
            }
            _ => {}
        }
        Ok(())
    }

    fn answer(&mut self, method: &str, params: Value) -> Result<Value, Refusal> {
        match (self.phase, method) {
            (Phase::New, "initialize") => return self.initialize(&params),
            (Phase::New, _) => {
                return Err((ErrorCode::ServerNotInitialized, "initialize first".into()));
            }
            (Phase::ShutDown, _) | (_, "initialize") => {
                return Err((ErrorCode::InvalidRequest, format!("too late for {method}")));
            }
            (Phase::Serving, _) => self.review(),
        }
        let (workspace, settings) = (&self.workspace, &self.settings);
        Ok(match method {
            "textDocument/hover" => {
                json!(requests::hover(workspace, &read(params)?, settings.has_markdown))
            }
            "textDocument/definition" => json!(requests::definition(workspace, &read(params)?)),
            "textDocument/completion" => json!(requests::completion(workspace, &read(params)?)),
            "textDocument/documentSymbol" => {
                json!(requests::outline(workspace, &uri(params)?, settings.nests_symbols))
            }
            "textDocument/formatting" => json!(requests::formatting(workspace, &uri(params)?)),
            "textDocument/codeAction" => json!(requests::actions(workspace, &read(params)?)),
            "workspace/executeCommand" => json!(self.open_diagram(read(params)?)?),
            "shutdown" => {
                self.phase = Phase::ShutDown;
                self.analyst.cancel();
                Value::Null
            }
            _ => return Err((ErrorCode::MethodNotFound, format!("{method} is not supported"))),
        })
    }

    fn initialize(&mut self, params: &Value) -> Result<Value, Refusal> {
        self.settings =
            Settings::new(params).map_err(|reason| (ErrorCode::InvalidParams, reason))?;
        self.phase = Phase::Serving;
        Ok(json!({
            "serverInfo": { "name": "shapes", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "textDocumentSync": {
                    "openClose": true,
                    "change": lsp_types::TextDocumentSyncKind::FULL,
                    "save": { "includeText": false },
                },
                "hoverProvider": true,
                "definitionProvider": true,
                "completionProvider": { "triggerCharacters": ["("] },
                "documentSymbolProvider": true,
                "documentFormattingProvider": true,
                "codeActionProvider": true,
                "executeCommandProvider": { "commands": [requests::DIAGRAM] },
            },
        }))
    }

    /// Writes the diagram at a position to a file, and has the client show it.
    fn open_diagram(&mut self, params: ExecuteCommandParams) -> Result<Uri, Refusal> {
        if params.command != requests::DIAGRAM {
            return Err((ErrorCode::InvalidParams, format!("unknown command {}", params.command)));
        }
        let (uri, position): (Uri, Position) = read(params.arguments.into())?;
        let failed = |reason: &str| (ErrorCode::RequestFailed, reason.to_owned());
        let notes = self.workspace.notes_near(&uri, position);
        let diagram = notes.iter().find_map(|note| note.diagram.as_ref());
        let diagram = diagram.ok_or_else(|| failed("there is no attack or shape here"))?;
        self.diagrams += 1;
        let mut write = || {
            let new = || tempfile::Builder::new().prefix("shapes-").tempdir();
            let folder = self.folder.take().map_or_else(new, Ok)?;
            let path =
                self.folder.insert(folder).path().join(format!("diagram-{}.svg", self.diagrams));
            std::fs::write(&path, diagram).map(|()| path)
        };
        let path =
            write().map_err(|error| failed(&format!("cannot write the diagram: {error}")))?;
        let file = places::uri_of(&path).ok_or_else(|| failed("the diagram has no URI"))?;
        if self.settings.shows_documents {
            let params = json!({ "uri": file, "external": true });
            let request = Request::new(self.diagrams.into(), "window/showDocument".into(), params);
            self.outbox.push(request.into());
        } else {
            let message = format!("The diagram is in {}", path.display());
            self.notify(
                "window/showMessage",
                json!({ "type": MessageType::INFO, "message": message }),
            );
        }
        Ok(file)
    }
}

fn read<T: DeserializeOwned>(params: Value) -> Result<T, Refusal> {
    serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

fn uri(mut params: Value) -> Result<Uri, Refusal> {
    let document = params.get_mut("textDocument").map(Value::take).unwrap_or_default();
    read::<TextDocumentIdentifier>(document).map(|it| it.uri)
}

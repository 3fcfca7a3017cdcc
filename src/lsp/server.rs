//! The course of a session, and what each message does.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::{
    DidChangeTextDocumentParams, DidOpenTextDocumentParams, ExecuteCommandParams, MessageType,
    Position, TextDocumentIdentifier, Uri,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::analyst::{Analyst, BUG, Event, Findings};
use super::diagnostics::Board;
use super::document::{Document, Stage};
use super::settings::Settings;
use super::wire::Spellings;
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
    outbox: Vec<Value>,
    spellings: Spellings,
    /// The client's process, if it was seen to run. One in another namespace cannot be watched.
    client: Option<i32>,
    /// Where diagrams are written. It goes with the server.
    folder: Option<TempDir>,
    /// Each diagram so far. A request to show one has its number.
    diagrams: Vec<PathBuf>,
}

impl Server {
    pub fn new(sender: Sender<Event>, client: Option<i32>) -> Self {
        Server {
            phase: Phase::New,
            settings: Settings::default(),
            workspace: Workspace::default(),
            analyst: Analyst::new(sender),
            board: Board::default(),
            outbox: Vec::new(),
            folder: None,
            diagrams: Vec::new(),
            spellings: Spellings::default(),
            client: client.filter(|&process| is_running(process)),
        }
    }

    /// Takes the messages that are to be sent.
    pub fn outbox(&mut self) -> Vec<Value> {
        for message in &mut self.outbox {
            message["jsonrpc"] = "2.0".into();
            self.spellings.send(message, false);
        }
        std::mem::take(&mut self.outbox)
    }

    pub fn is_orphaned(&self) -> bool {
        self.client.is_some_and(|process| !is_running(process))
    }

    pub fn take(&mut self, event: Event) -> Flow {
        let end = if self.phase == Phase::ShutDown { Flow::EndInOrder } else { Flow::EndAbruptly };
        match event {
            Event::Closed => return end,
            Event::Message(message) if message["method"] == "exit" && message["id"].is_null() => {
                return end;
            }
            Event::Message(message) => self.receive(message),
            Event::Garbled(reason) => {
                self.refuse(&Value::Null, (ErrorCode::ParseError, reason.clone()));
                self.lose_track(None, &reason);
            }
            Event::Analyzed(findings) => self.analyzed(findings),
        }
        Flow::Continue
    }

    fn receive(&mut self, mut message: Value) {
        self.spellings.receive(&mut message, false);
        let has = |field: &str| message.get(field).is_some();
        let is_well_formed = match has("method") {
            true => {
                message["method"].is_string()
                    && (!has("id") || RequestId::deserialize(&message["id"]).is_ok())
            }
            false => has("result") || has("error"),
        };
        let (id, edited) = (
            message["id"].clone(),
            message["params"]["textDocument"]["uri"].as_str().map(String::from),
        );
        if !is_well_formed {
            let id = if RequestId::deserialize(&id).is_ok() { id } else { Value::Null };
            self.refuse(&id, (ErrorCode::InvalidRequest, "this is no JSON-RPC message".into()));
            if id.is_null() {
                self.lose_track(edited.as_deref(), "it is not JSON-RPC");
            }
            return;
        }
        match serde_json::from_value(message) {
            Ok(Message::Notification(notification)) if self.phase == Phase::Serving => {
                if let Err((_, reason)) = self.notified(notification) {
                    self.lose_track(edited.as_deref(), &reason);
                }
            }
            Ok(Message::Request(Request { method, params, .. })) => {
                let answer = catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)));
                match answer.unwrap_or_else(|_| Err((ErrorCode::InternalError, BUG.into()))) {
                    Ok(result) => self.outbox.push(json!({ "id": id, "result": result })),
                    Err(refusal) => self.refuse(&id, refusal),
                }
            }
            Ok(Message::Response(response)) => self.shown(&response),
            // A notification out of its time, or a faulty response, asks for nothing.
            Ok(Message::Notification(_)) | Err(_) => {}
        }
    }

    fn refuse(&mut self, id: &Value, (code, message): Refusal) {
        self.outbox.push(json!({ "id": id, "error": { "code": code as i32, "message": message } }));
    }

    /// If the client could not show a diagram, its user still learns where that is.
    fn shown(&mut self, response: &Response) {
        let is_shown = response.response_result.as_ref().is_ok_and(|it| it["success"] == true);
        let mut numbered = self.diagrams.iter().zip(1..);
        let diagram = numbered.find(|&(_, number)| response.id == RequestId::from(number));
        if let (Some((path, _)), false) = (diagram, is_shown) {
            self.tell_path(&path.clone());
        }
    }

    fn tell_path(&mut self, diagram: &Path) {
        let message = format!("The diagram is in {}", diagram.display());
        self.notify("window/showMessage", json!({ "type": MessageType::INFO, "message": message }));
    }

    /// Brings the client up to date, and starts the analysis that is most wanted.
    pub fn settle(&mut self) {
        if self.phase != Phase::Serving {
            return;
        }
        self.review();
        for params in self.board.update(&self.workspace, &self.settings) {
            self.notify("textDocument/publishDiagnostics", params);
        }
        let waiting = self.workspace.models().rev().filter(|it| it.1.stage != Stage::Done);
        if let Some((document, knowledge)) = waiting.min_by_key(|it| it.1.stage)
            && let Some(subject) = knowledge.subject.clone().filter(|_| self.analyst.is_idle())
        {
            let brief = self.settings.brief().filter(|_| knowledge.stage == Stage::Fresh);
            let options = brief.unwrap_or_else(|| self.settings.options.clone());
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
            let is_last = knowledge.stage == Stage::Brief || self.settings.brief().is_none();
            knowledge.learn(findings, is_last);
        }
    }

    /// What could not be read may have been an edit, of the file with this URI or else of any.
    fn lose_track(&mut self, uri: Option<&str>, reason: &str) {
        self.analyst.cancel();
        match uri.and_then(|uri| uri.parse().ok()) {
            Some(uri) => self.workspace.lose(uri),
            None => {
                let open: Vec<Uri> =
                    self.workspace.documents.values().map(|it| it.uri.clone()).collect();
                open.into_iter().for_each(|uri| self.workspace.lose(uri));
            }
        }
        let message = format!(
            "shapes cannot read a message: {reason}. A file's verdicts return with its next edit."
        );
        self.notify(
            "window/showMessage",
            json!({ "type": MessageType::ERROR, "message": message }),
        );
    }

    fn notify(&mut self, method: &str, params: impl Serialize) {
        self.outbox.push(json!({ "method": method, "params": params }));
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
                json!(requests::outline(workspace, &uri(params)?, settings))
            }
            "textDocument/formatting" => json!(requests::formatting(workspace, &uri(params)?)),
            "textDocument/codeAction" => {
                json!(requests::actions(workspace, &read(params)?, settings))
            }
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
        let process = params["processId"].as_i64().and_then(|process| process.try_into().ok());
        self.client = self.client.or(process.filter(|&process| is_running(process)));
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
        let number = self.diagrams.len() + 1;
        let mut write = || {
            let new = || tempfile::Builder::new().prefix("shapes-").tempdir();
            let folder = self.folder.take().map_or_else(new, Ok)?;
            let path = self.folder.insert(folder).path().join(format!("diagram-{number}.svg"));
            std::fs::write(&path, diagram).map(|()| path)
        };
        let path =
            write().map_err(|error| failed(&format!("cannot write the diagram: {error}")))?;
        let file = places::uri_of(&path).ok_or_else(|| failed("the diagram has no URI"))?;
        if self.settings.shows_documents {
            let params = json!({ "uri": file, "external": true });
            self.outbox
                .push(json!({ "id": number, "method": "window/showDocument", "params": params }));
        } else {
            self.tell_path(&path);
        }
        self.diagrams.push(path);
        Ok(file)
    }
}

#[cfg(target_os = "linux")]
fn is_running(process: i32) -> bool {
    use rustix::process::{Pid, test_kill_process};

    let process = Pid::from_raw(process.max(0));
    process.is_some_and(|process| test_kill_process(process) != Err(rustix::io::Errno::SRCH))
}

/// Elsewhere no process is watched, and the server ends with its input.
#[cfg(not(target_os = "linux"))]
fn is_running(_: i32) -> bool {
    false
}

fn read<T: DeserializeOwned>(params: Value) -> Result<T, Refusal> {
    serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

fn uri(mut params: Value) -> Result<Uri, Refusal> {
    let document = params.get_mut("textDocument").map(Value::take).unwrap_or_default();
    read::<TextDocumentIdentifier>(document).map(|it| it.uri)
}

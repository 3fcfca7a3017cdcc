//! `shapes lsp`, by its messages and in Neovim.

mod conformance;
mod faults;
mod names;
mod neovim;
mod session;
mod verdicts;

use std::collections::BTreeMap;
use std::io::BufReader;
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value, json};

use super::{BINARY, Folder};

/// Only so that a server that hangs fails its test.
const PATIENCE: Duration = Duration::from_secs(120);

const SPDL: &str = "hashfunction h;
macro reply = h(n, B);
protocol greet(A, B) {
  role A {
    fresh n: Nonce;
    send_1(A, B, {n, A}pk(B));
    recv_2(B, A, reply);
    claim_a1(A, Secret, n);
  }
  role B {
    var n: Nonce;
    recv_1(A, B, {n, A}pk(B));
    send_2(B, A, reply);
    claim_b1(B, Secret, n);
  }
}
";

struct Client {
    folder: Folder,
    server: Child,
    inbox: Receiver<Message>,
    /// The version and text of each open file.
    open: BTreeMap<String, (i64, String)>,
    /// The latest diagnostics of each URI, and every message but those and responses.
    shown: BTreeMap<String, Value>,
    told: Vec<Message>,
}

impl Client {
    fn spawn(files: &[(&str, &str)]) -> Client {
        let folder = Folder::with(files);
        let mut command = folder.command(BINARY, "lsp");
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, inbox)) =
            (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            // The answer to a garbled message has no number, and is no `Message`.
            let messages = std::iter::from_fn(|| Message::read(&mut output).transpose());
            messages.flatten().try_for_each(|message| sender.send(message))
        });
        Client {
            folder,
            server,
            inbox,
            open: BTreeMap::new(),
            shown: BTreeMap::new(),
            told: Vec::new(),
        }
    }

    fn with_options(files: &[(&str, &str)], options: Value) -> Client {
        let mut client = Client::spawn(files);
        let capabilities = json!({
            "window": { "showDocument": { "support": true } },
            "textDocument": {
                "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
                "publishDiagnostics": { "versionSupport": true, "relatedInformation": true },
            },
        });
        client.ask(
            "initialize",
            json!({ "capabilities": capabilities, "initializationOptions": options }),
        );
        client.tell("initialized", json!({}));
        client
    }

    /// With time enough for any question that has an answer.
    fn new(files: &[(&str, &str)]) -> Client {
        Client::with_options(files, json!({ "timeout": 1000, "jobs": 1 }))
    }

    fn uri(&self, name: &str) -> String {
        let path = self.folder.path(name).display().to_string();
        format!("file://{}", path.replace(' ', "%20").replace('é', "%C3%A9"))
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn tell(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.into(), params));
    }

    fn receive(&mut self) -> Option<Result<Value, ResponseError>> {
        match self.inbox.recv_timeout(PATIENCE).expect("the server answers") {
            Message::Response(response) => return Some(response.response_result),
            Message::Notification(it) if it.method == "textDocument/publishDiagnostics" => {
                self.shown.insert(it.params["uri"].as_str().unwrap().into(), it.params);
            }
            other => self.told.push(other),
        }
        None
    }

    fn try_ask(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        self.send(Request::new(1.into(), method.into(), params));
        std::iter::repeat_with(|| self.receive()).flatten().next().unwrap()
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.try_ask(method, params).unwrap()
    }

    /// Opens a file with this text, or changes it to that.
    fn write(&mut self, name: &str, text: &str) {
        let (uri, version) = (self.uri(name), self.open.get(name).map_or(1, |it| it.0 + 1));
        self.open.insert(name.into(), (version, text.into()));
        if version == 1 {
            let document = json!({ "uri": uri, "version": 1, "languageId": "", "text": text });
            self.tell("textDocument/didOpen", json!({ "textDocument": document }));
        } else {
            let document = json!({ "uri": uri, "version": version });
            let params = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
            self.tell("textDocument/didChange", params);
        }
    }

    /// The diagnostics of the present version of a file, each as `LINE:COLUMN message`, once they
    /// are as `wanted`.
    fn wait(&mut self, name: &str, wanted: impl Fn(&[String]) -> bool) -> Vec<String> {
        let version = json!(self.open.get(name).map(|it| it.0));
        loop {
            if let Some(shown) =
                self.shown.get(&self.uri(name)).filter(|it| it["version"] == version)
            {
                let line = |it: &Value| {
                    format!("{} {}", place(&it["range"]), it["message"].as_str().unwrap())
                };
                let lines: Vec<String> =
                    shown["diagnostics"].as_array().unwrap().iter().map(line).collect();
                if wanted(&lines) {
                    return lines;
                }
            }
            self.receive();
        }
    }

    fn settled(&mut self, name: &str) -> Vec<String> {
        self.wait(name, |lines| lines.iter().all(|line| !line.contains("analyzing")))
    }

    /// The position of the `|` in `marked`, whose text occurs in the file.
    fn at(&self, name: &str, marked: &str) -> Value {
        let text = &self.open[name].1;
        let start = text.find(&marked.replace('|', "")).unwrap_or_else(|| panic!("no {marked}"));
        let before = &text[..start + marked.find('|').unwrap()];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": column });
        json!({
            "textDocument": { "uri": self.uri(name) },
            "position": position,
            "range": { "start": position, "end": position },
            "context": { "diagnostics": [], "triggerKind": 1 },
        })
    }

    fn ask_at(&mut self, method: &str, name: &str, marked: &str) -> Value {
        self.ask(&format!("textDocument/{method}"), self.at(name, marked))
    }

    fn hover(&mut self, name: &str, marked: &str) -> String {
        self.ask_at("hover", name, marked)["contents"]["value"].as_str().unwrap_or_default().into()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        let _ = self.server.wait();
    }
}

/// Where a range starts, counting from zero.
fn place(range: &Value) -> String {
    format!("{}:{}", range["start"]["line"], range["start"]["character"])
}

fn applied(text: &str, edit: &Value) -> String {
    let offset = |position: &Value| {
        let lines = text.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize);
        let start: usize = lines.map(str::len).sum();
        let units =
            text[start..].encode_utf16().take(position["character"].as_u64().unwrap() as usize);
        start + String::from_utf16(&units.collect::<Vec<_>>()).unwrap().len()
    };
    let (start, end) = (offset(&edit["range"]["start"]), offset(&edit["range"]["end"]));
    [&text[..start], edit["newText"].as_str().unwrap(), &text[end..]].concat()
}

#[track_caller]
fn assert_start(lines: &[String], starts: &[&str]) {
    let fit = lines.iter().zip(starts).all(|(line, start)| line.starts_with(start));
    assert!(fit && lines.len() == starts.len(), "{lines:#?}");
}

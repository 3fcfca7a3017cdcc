//! Clients that are odd, faulty or plain, over bare bytes.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::{BINARY, Folder};

const SEALED: &str = "(defprotocol *p* basic (defrole r (vars (n text) (k skey))
  (trace (send (sealed))) (uniq-orig n) (claims (secret n (non-orig k)))))";
const SAFE: &str = "(defmacro (sealed) (enc n k))";

struct Bare {
    folder: Folder,
    server: Child,
    output: BufReader<ChildStdout>,
}

impl Bare {
    fn start(files: &[(&str, &str)], arguments: &str, params: Value) -> Bare {
        let folder = Folder::with(files);
        let mut command = folder.command(BINARY, &format!("lsp {arguments}"));
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let mut client = Bare { folder, server, output };
        client.ask("initialize", params);
        client
    }

    fn new(files: &[(&str, &str)], text_document: Value) -> Bare {
        Bare::start(files, "", json!({ "capabilities": { "textDocument": text_document } }))
    }

    fn send(&mut self, body: &str) {
        let input = self.server.stdin.as_mut().unwrap();
        write!(input, "content-length:  {} \r\nContent-Type: x\r\n\r\n{body}", body.len()).unwrap();
    }

    /// The first message that is `wanted`, and all before it.
    fn until(&mut self, wanted: impl Fn(&Value) -> bool) -> Vec<Value> {
        let mut seen: Vec<Value> = Vec::new();
        while !seen.last().is_some_and(&wanted) {
            let mut header = String::new();
            (0..2).for_each(|_| _ = self.output.read_line(&mut header));
            let mut body =
                vec![0; header.split_once(':').expect("a message").1.trim().parse().unwrap()];
            self.output.read_exact(&mut body).unwrap();
            seen.push(serde_json::from_slice(&body).unwrap());
        }
        seen
    }

    fn says(&mut self, words: &str) -> Value {
        self.until(|message| message["params"].to_string().contains(words)).pop().unwrap()
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.send(&json!({ "id": "asked", "method": method, "params": params }).to_string());
        self.until(|message| message["id"] == "asked").pop().unwrap()["result"].take()
    }

    fn open(&mut self, name: &str, text: &str) -> Value {
        let uri = format!("file://{}", self.folder.path(name).display());
        let document = json!({ "uri": uri, "version": 1, "languageId": "", "text": text });
        let params = json!({ "textDocument": document });
        self.send(&json!({ "method": "textDocument/didOpen", "params": params }).to_string());
        json!({ "uri": uri })
    }
}

impl Drop for Bare {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

#[test]
fn a_nearer_include_takes_over() {
    let mut client = Bare::new(&[("keys.sexp", SAFE), ("models/other", "")], json!({}));
    client.open("models/m.sexp", &format!("(include \"keys.sexp\") {SEALED}"));
    client.says("holds");
    client.folder.write("models/keys.sexp", "(defmacro (sealed) (cat n (enc n k)))");
    client.says("violated");
}

#[test]
fn an_unescaped_uri_is_answered_as_it_was_spelled() {
    let mut client = Bare::new(&[], json!({}));
    let document = client.open("draft [1] 100%.sexp", &format!("{SAFE}{SEALED}"));
    assert_eq!(client.says("holds")["params"]["uri"], document["uri"]);
}

#[test]
fn half_a_surrogate_pair_does_not_lose_an_edit() {
    let mut client = Bare::new(&[], json!({}));
    let document = client.open("m.sexp", &format!("{SAFE}{SEALED}"));
    client.says("holds");
    let text = format!("(defmacro (sealed) (cat n (enc n k))){SEALED}; HALF");
    let params = json!({
        "textDocument": { "uri": document["uri"], "version": 2 }, "contentChanges": [{ "text": text }]
    });
    let change = json!({ "method": "textDocument/didChange", "params": params });
    client.send(&change.to_string().replace("HALF", "\\ud83d"));
    client.says("violated");
}

#[test]
fn a_text_that_missed_an_edit_is_neither_judged_nor_formatted() {
    let mut client = Bare::new(&[("keys.sexp", SAFE)], json!({}));
    let document = client.open("m.sexp", &format!("(include \"keys.sexp\") {SEALED}"));
    client.says("holds");
    let params = json!({ "textDocument": document, "contentChanges": 7 });
    client.send(&json!({ "method": "textDocument/didChange", "params": params }).to_string());
    client.until(|message| message["params"]["diagnostics"] == json!([]));
    client.folder.write("keys.sexp", &format!("{SAFE} "));
    let asked = json!({ "textDocument": document });
    assert_eq!(client.ask("textDocument/formatting", asked), Value::Null);
    let other = client.open("other.sexp", &format!("{SAFE}{SEALED}"));
    assert_eq!(client.says("holds")["params"]["uri"], other["uri"]);
}

#[test]
fn a_malformed_request_gets_an_error() {
    let mut client = Bare::new(&[], json!({}));
    let cases = [
        ("{", json!(null), -32700),
        (r#"{"id": 4, "method": 5}"#, json!(4), -32600),
        (r#"{"id": 5}"#, json!(5), -32600),
        (r#"{"id": [], "method": "shutdown"}"#, json!(null), -32600),
    ];
    for (body, id, code) in cases {
        client.send(body);
        let answer = client.until(|message| message.get("error").is_some()).pop().unwrap();
        assert_eq!((&answer["id"], &answer["error"]["code"]), (&id, &json!(code)), "{body}");
    }
}

#[test]
fn names_and_control_characters_are_escaped() {
    let hover = |formats: Value| {
        let mut client = Bare::new(&[], json!({ "hover": { "contentFormat": formats } }));
        let document = client.open("m.sexp", &format!("{SEALED}{SAFE}"));
        let place = json!({ "textDocument": document, "position": { "line": 0, "character": 32 } });
        client.ask("textDocument/hover", place)["contents"]["value"].as_str().unwrap().to_owned()
    };
    assert!(hover(json!(["markdown", "plaintext"])).ends_with(r"protocol \*p\*."));
    assert!(hover(json!(["plaintext", "markdown"])).ends_with("protocol *p*."));
    let mut client = Bare::new(&[], json!({}));
    client.open(
        "m.sexp",
        "(defprotocol p basic (defrole r (vars (n text)) (trace (send n))
        (claims (ensures z \"\u{1b}[31mno\" (false)))))",
    );
    assert!(!client.says("violated").to_string().contains("\\u001b"));
}

#[test]
fn a_plain_client_gets_only_what_it_declared_and_asked_for() {
    let mut client = Bare::new(&[], json!({}));
    let text = "(defmacro (bad) (enc n kk))
        (defprotocol p basic (defrole r (vars (n text) (k skey)) (trace (send (cat k (bad))))))
        (defskeleton p (vars) (defstrand r 1))";
    let document = client.open("m.sexp", text);
    let published = client.says("in this macro").to_string();
    assert!(!published.contains("relatedInformation") && !published.contains("version"));
    let symbols = client.ask("textDocument/documentSymbol", json!({ "textDocument": document }));
    assert!(symbols.as_array().unwrap().iter().all(|it| it["kind"].as_u64() <= Some(18)));
    let mut actions = |only: &str| {
        let place = json!({ "line": 0, "character": 0 });
        let (range, context) =
            (json!({ "start": place, "end": place }), json!({ "diagnostics": [], "only": [only] }));
        client.ask(
            "textDocument/codeAction",
            json!({ "textDocument": document, "range": range, "context": context }),
        )
    };
    assert_eq!(actions("refactor"), json!([]));
    let fixes = actions("quickfix");
    assert_eq!((&fixes[0]["kind"], &fixes[0]["isPreferred"]), (&json!("quickfix"), &Value::Null));
}

#[test]
fn a_diagram_that_the_client_fails_to_show_is_named() {
    let capabilities = json!({ "window": { "showDocument": { "support": true } } });
    let mut client = Bare::start(&[], "", json!({ "capabilities": capabilities }));
    let document = client
        .open("m.sexp", &SEALED.replace("(sealed)", "(cat n k)").replace(" (non-orig k)", ""));
    client.says("violated");
    let arguments = json!([document["uri"], { "line": 1, "character": 50 }]);
    client.ask(
        "workspace/executeCommand",
        json!({ "command": "shapes.diagram", "arguments": arguments }),
    );
    client.send(r#"{"id": 1, "result": {"success": false}}"#);
    client.says("The diagram is in");
}

#[test]
#[cfg(target_os = "linux")]
fn the_server_ends_with_its_client() {
    for by_flag in [false, true] {
        let mut editor = Command::new("sleep").arg("600").spawn().unwrap();
        let (flag, id) = match by_flag {
            true => (format!("--clientProcessId={}", editor.id()), None),
            false => (String::new(), Some(editor.id())),
        };
        let mut client = Bare::start(&[], &flag, json!({ "processId": id, "capabilities": {} }));
        editor.kill().and_then(|()| editor.wait()).unwrap();
        // `wait` would close its input, which ends any server.
        let _input = client.server.stdin.take();
        assert_eq!(client.server.wait().unwrap().code(), Some(1));
    }
}

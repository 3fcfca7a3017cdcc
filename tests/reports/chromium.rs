//! Headless Chromium, driven through the DevTools protocol on a pipe.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

/// Only so that a browser that hangs fails the test instead of stalling it.
const PATIENCE: Duration = Duration::from_secs(180);

/// Chromium reads commands on descriptor 3 and answers on 4.
const LAUNCH: &str = r#"browser=$(command -v chromium || command -v chromium-browser) &&
    exec "$browser" "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#;

const FLAGS: [&str; 9] = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
];

pub struct Page {
    browser: Child,
    messages: Receiver<Value>,
    session: Option<Value>,
    calls: u64,
    /// Every event so far.
    events: Vec<Value>,
    dir: TempDir,
}

impl Page {
    pub fn open(html: &str) -> Page {
        let dir = tempfile::tempdir().unwrap();
        let is_root = dir.path().metadata().unwrap().uid() == 0;
        let mut browser = Command::new("sh")
            .args(["-c", LAUNCH, "sh"])
            .args(FLAGS)
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", dir.path().join("profile").display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (sender, messages) = channel();
        let answers = BufReader::new(browser.stdout.take().unwrap()).split(0).map_while(Result::ok);
        std::thread::spawn(move || {
            answers
                .map(|bytes| serde_json::from_slice(&bytes).unwrap())
                .try_for_each(|m| sender.send(m))
        });
        let mut page = Page { browser, messages, session: None, calls: 0, events: Vec::new(), dir };
        page.load(html);
        page
    }

    fn load(&mut self, html: &str) {
        let file = self.dir.path().join("report.html");
        std::fs::write(&file, html).unwrap();
        let target = self.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attach = json!({ "targetId": target["targetId"], "flatten": true });
        self.session = Some(self.call("Target.attachToTarget", attach)["sessionId"].take());
        for domain in ["Page", "Runtime", "Network"] {
            self.call(&format!("{domain}.enable"), json!({}));
        }
        self.call("Page.navigate", json!({ "url": format!("file://{}", file.display()) }));
        while self.eval("location.protocol + document.readyState") != "file:complete" {
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut request = json!({ "id": self.calls, "method": method, "params": params });
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        let pipe = self.browser.stdin.as_mut().unwrap();
        pipe.write_all(format!("{request}\0").as_bytes()).expect("chromium is on PATH");
        loop {
            let mut message =
                self.messages.recv_timeout(PATIENCE).expect("chromium is on PATH and answers");
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    pub fn eval(&mut self, expression: &str) -> Value {
        let params =
            json!({ "expression": expression, "returnByValue": true, "awaitPromise": true });
        let mut answer = self.call("Runtime.evaluate", params);
        assert!(answer["exceptionDetails"].is_null(), "{expression}: {answer}");
        answer["result"]["value"].take()
    }

    /// Presses each key, and lets the page handle what that queued.
    pub fn press(&mut self, keys: &[&str]) {
        for &key in keys {
            let text = if key == "Enter" { "\r" } else { "" };
            for kind in ["keyDown", "keyUp"] {
                self.call(
                    "Input.dispatchKeyEvent",
                    json!({ "type": kind, "key": key, "text": text }),
                );
            }
            self.eval("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))");
        }
    }

    /// Asserts that no script failed, and that the page asked for nothing but itself.
    pub fn finish(self) {
        let events =
            |method: &'static str| self.events.iter().filter(move |e| e["method"] == method);
        assert_eq!(events("Runtime.exceptionThrown").next(), None);
        assert_eq!(events("Network.requestWillBeSent").count(), 1);
    }
}

impl Drop for Page {
    /// Chromium exits when its pipe closes.
    fn drop(&mut self) {
        drop(self.browser.stdin.take());
        let _ = self.browser.wait();
    }
}

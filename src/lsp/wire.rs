//! Messages as bytes. What a client sends is read leniently, and what it is sent is safe to show.

use std::collections::HashMap;
use std::fmt::Write as _;
use std::io::{self, BufRead, Read, Write};

use lsp_types::Uri;
use serde_json::Value;

use crate::notation::printable;

/// The fields that an editor shows to its user.
const SHOWN: [&str; 7] = ["message", "value", "title", "label", "detail", "name", "containerName"];

/// The next message, or why it is none. Nothing at the end of the input.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Result<Value, String>>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        // After a wrong length, the rest of a body stands before the next header.
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match line.rsplit_once("content-length:") {
            Some((_, value)) => (length, has_header) = (value.trim().parse::<u64>().ok(), true),
            None if line.trim().is_empty() && has_header => break,
            None => has_header |= !line.trim().is_empty(),
        }
    }
    let Some(length) = length else { return Ok(Some(Err("it has no Content-Length".into()))) };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    let body = String::from_utf8_lossy(&body);
    let parsed = serde_json::from_str(&body).or_else(|_| serde_json::from_str(&paired(&body)));
    Ok(Some(parsed.map_err(|error| format!("it is not JSON: {error}"))))
}

/// `json` with U+FFFD for each half of a surrogate pair that stands alone. No position moves.
fn paired(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some((before, escape)) = rest.find('\\').map(|at| rest.split_at(at)) {
        let (length, is_whole) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (12, true),
            (Some(unit), _) => (6, !(0xD800..0xE000).contains(&unit)),
            (None, _) => (if escape[1..].starts_with('\\') { 2 } else { 1 }, true),
        };
        mended += before;
        mended += if is_whole { &escape[..length] } else { "\u{fffd}" };
        rest = &escape[length..];
    }
    mended + rest
}

pub fn write(message: &Value, output: &mut impl Write) -> io::Result<()> {
    let body = message.to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}

/// The URIs that a client spells against the rules, each by the spelling that stands for it here.
#[derive(Default)]
pub struct Spellings(HashMap<String, String>);

impl Spellings {
    /// Escapes what the client left unescaped in each URI of a message.
    pub fn receive(&mut self, value: &mut Value, is_uri: bool) {
        match value {
            Value::String(uri) if is_uri && uri.parse::<Uri>().is_err() => {
                let strict = escaped(uri);
                self.0.insert(strict.clone(), std::mem::replace(uri, strict));
            }
            Value::Array(items) => items.iter_mut().for_each(|item| self.receive(item, is_uri)),
            Value::Object(fields) => {
                for (key, field) in fields {
                    self.receive(field, key == "uri" || key == "arguments");
                }
            }
            _ => {}
        }
    }

    /// Gives each URI the client's own spelling, and escapes the control characters of what is shown.
    pub fn send(&self, value: &mut Value, is_shown: bool) {
        match value {
            Value::String(text) if is_shown => {
                let line =
                    |line: &str| line.split('\t').map(printable).collect::<Vec<_>>().join("\t");
                *text = text.split('\n').map(line).collect::<Vec<_>>().join("\n");
            }
            Value::String(text) => *text = self.own(std::mem::take(text)),
            Value::Array(items) => items.iter_mut().for_each(|item| self.send(item, false)),
            Value::Object(fields) => {
                for (key, mut field) in std::mem::take(fields) {
                    self.send(&mut field, SHOWN.contains(&&*key));
                    fields.insert(self.own(key), field);
                }
            }
            _ => {}
        }
    }

    fn own(&self, text: String) -> String {
        self.0.get(&text).cloned().unwrap_or(text)
    }
}

fn escaped(uri: &str) -> String {
    let (bytes, mut strict) = (uri.as_bytes(), String::new());
    for (at, &byte) in bytes.iter().enumerate() {
        let is_escape =
            || bytes.get(at + 1..at + 3).is_some_and(|it| it.iter().all(u8::is_ascii_hexdigit));
        if byte.is_ascii_alphanumeric() || b"/-._~:".contains(&byte) || byte == b'%' && is_escape()
        {
            strict.push(byte.into());
        } else {
            _ = write!(strict, "%{byte:02X}");
        }
    }
    strict
}

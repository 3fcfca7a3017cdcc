//! The server lasts, whatever it is sent and for however long.

use std::io::Write;

use serde_json::json;

use super::{Client, SPDL, assert_start};
use crate::edited;

const SMALL: &str = "(defmacro (boxed m) (enc m \"é𝔸\" (pubk b))) ; é
(defprotocol p basic
  (defrole r (vars (b name) (NONCE text)) (trace (send (boxed NONCE))) (uniq-orig NONCE)
    (claims (secret NONCE) (secret NONCE (drop (privk b))))))";

#[test]
fn a_session_has_a_start_and_an_end() {
    let mut client = Client::spawn(&[]);
    assert_eq!(client.try_ask("shutdown", json!(null)).unwrap_err().code, -32002);
    let misspelled = json!({ "initializationOptions": { "timeot": 1 } });
    assert!(client.try_ask("initialize", misspelled).unwrap_err().message.contains("timeot"));
    client.ask("initialize", json!({ "capabilities": {} }));
    assert_eq!(client.try_ask("textDocument/rename", json!({})).unwrap_err().code, -32601);
    assert_eq!(client.try_ask("textDocument/hover", json!(3)).unwrap_err().code, -32602);
    client.ask("shutdown", json!(null));
    client.tell("exit", json!(null));
    assert_eq!(client.server.wait().unwrap().code(), Some(0));
    let mut client = Client::new(&[]);
    client.tell("exit", json!(null));
    assert_eq!(client.server.wait().unwrap().code(), Some(1));
}

#[test]
fn an_unreadable_message_takes_the_verdicts_away_until_the_next_edit() {
    let mut client = Client::new(&[]);
    client.write("m.sexp", SMALL);
    assert_start(&client.settled("m.sexp"), &["3:12 holds", "3:27 violated"]);
    client.server.stdin.as_mut().unwrap().write_all(b"Content-Length: 3\r\n\r\n{{{").unwrap();
    client.wait("m.sexp", <[String]>::is_empty);
    client.write("m.sexp", SMALL);
    assert_eq!(client.settled("m.sexp").len(), 2);
}

#[test]
fn no_half_typed_text_stops_the_server() {
    let mut client = Client::new(&[]);
    for (name, model) in [("m.sexp", SMALL), ("m.spdl", SPDL)] {
        for (cut, letter) in model.char_indices() {
            let (before, after) = (&model[..cut], &model[cut + letter.len_utf8()..]);
            for text in [before.to_owned(), format!("{before}{after}")] {
                client.write(name, &text);
                for method in [
                    "hover",
                    "completion",
                    "definition",
                    "documentSymbol",
                    "formatting",
                    "codeAction",
                ] {
                    client.ask_at(method, name, &format!("{before}|"));
                }
                let lines = client.settled(name);
                assert!(lines.iter().all(|line| !line.contains("internal error")), "{text}");
            }
        }
    }
}

/// Each edit brings a name, and so terms, that no other has.
#[test]
#[cfg(target_os = "linux")]
fn memory_is_level_over_a_thousand_edits() {
    let mut client = Client::new(&[]);
    let mut kibibytes_after = |edits: std::ops::Range<usize>| {
        for edit in edits {
            let layers = "(hash NONCE ".repeat(8) + "NONCE" + &")".repeat(8);
            let model = edited(SMALL, "(boxed NONCE)", &format!("(cat (boxed NONCE) {layers})"));
            client.write("m.sexp", &model.replace("NONCE", &format!("n{edit}")));
            assert!(client.settled("m.sexp")[1].contains(&format!("learns n{edit}")));
        }
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", client.server.id())).unwrap();
        let size = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
        size.trim_end_matches("kB").trim().parse::<usize>().unwrap()
    };
    let (early, late) = (kibibytes_after(0..200), kibibytes_after(200..1000));
    println!("{early} KiB after 200 edits, {late} KiB after 1,000");
    assert!(late < early + 1024, "{early} KiB grew to {late} KiB");
}

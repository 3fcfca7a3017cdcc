//! Errors, warnings, their fixes, and formatting.

use serde_json::json;

use super::{Client, SPDL, applied, assert_start};
use crate::{FLAWED, edited};

#[test]
fn several_faults_are_shown_at_once() {
    let mut client = Client::new(&[]);
    let model = edited(FLAWED, "(uniq-orig na)", "(uniq-orig nc)");
    client.write("m.sexp", &edited(&model, "(uniq-orig nb)", "(uniq-orig nd)"));
    assert_start(&client.settled("m.sexp"), &["20:15 undeclared", "30:15 undeclared"]);
    let model = edited(FLAWED, "(secret na)", "(secret nc)");
    client.write("m.sexp", &edited(&model, "agree init", "agree inti"));
    assert_start(&client.settled("m.sexp"), &["22:14 no variable", "33:23 unknown role"]);
    client.write("m.spdl", &edited(SPDL, "Nonce;", "Nonce"));
    assert_start(&client.settled("m.spdl"), &["4:13 expected `;`", "10:11 expected `;`"]);
}

#[test]
fn a_quick_fix_mends_the_text_whatever_its_letters_and_line_ends() {
    let sexp = edited(FLAWED, "  (non-orig", "  (comment \"𝔸 é\") (non-orig");
    let spdl = edited(SPDL, "    send_1", "/* 𝔸 é */ send_1");
    let slips = [
        ("m.sexp", &sexp, "(non-orig", "(non-or|gi"),
        ("m.sexp", &sexp, "(non-orig", "(non|–orig"),
        ("m.sexp", &sexp, "(defstrand resp", "(defstrand re|ps"),
        ("m.sexp", &sexp, "(secret nb", "(secret n|bb"),
        ("m.spdl", &spdl, "var n: Nonce", "var n: No|nec"),
        ("m.spdl", &spdl, "send_1", "sn|ed_1"),
        ("m.spdl", &spdl, "fresh n: Nonce;", "fresh n: No|nce"),
    ];
    let mut client = Client::new(&[]);
    for (name, model, right, wrong) in slips {
        let model = format!("\u{feff}{}", model.replace('\n', "\r\n"));
        let faulty = edited(&model, right, &wrong.replace('|', ""));
        client.write(name, &faulty);
        let action = client.ask_at("codeAction", name, wrong)[0].clone();
        assert_eq!(
            applied(&faulty, &action["edit"]["changes"][client.uri(name)][0]),
            model,
            "{wrong}"
        );
    }
}

#[test]
fn a_fault_in_an_included_file_is_shown_there_and_where_it_comes_in() {
    let mut client =
        Client::new(&[("a.sexp", ""), ("lib.sexp", "; é\r\n(defmacro (reply) (hash 𝔸 nc))")]);
    let includes = "(include \"a.sexp\") (include \"lib.sexp\")";
    client.write(
        "m.sexp",
        &format!("{includes}{}", edited(FLAWED, "(enc na nb (pubk a))", "(reply)")),
    );
    assert_start(
        &client.settled("m.sexp"),
        &["18:12 in this macro: undeclared", "28:12 in this macro"],
    );
    assert_start(&client.settled("lib.sexp"), &["1:24 undeclared variable `𝔸`"]);
    client.write("lib.sexp", "(defmacro (reply) 𝔸 , )");
    assert_start(&client.settled("lib.sexp"), &["0:21 unexpected character"]);
    let lines = client.wait("m.sexp", |lines| lines.len() == 1);
    assert!(
        lines[0].starts_with("0:19 ") && lines[0].contains("lib.sexp:1:21: unexpected"),
        "{lines:?}"
    );
}

#[test]
fn formatting_keeps_the_line_ends_and_leaves_a_faulty_text() {
    let mut client = Client::new(&[]);
    for (name, model) in [("m.sexp", FLAWED), ("m.spdl", SPDL)] {
        let (model, params) =
            (model.replace('\n', "\r\n"), json!({ "textDocument": { "uri": client.uri(name) } }));
        let untidy = edited(&model, "\n    ", "\n");
        client.write(name, &untidy);
        assert_eq!(
            applied(&untidy, &client.ask("textDocument/formatting", params.clone())[0]),
            model
        );
        client.write(name, &model);
        assert_eq!(client.ask("textDocument/formatting", params.clone()), json!([]));
        client.write(name, &format!("{untidy}("));
        assert_eq!(client.ask("textDocument/formatting", params), json!(null));
    }
}

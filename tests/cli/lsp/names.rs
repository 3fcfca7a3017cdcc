//! Definitions, hover, completion and the outline.

use serde_json::Value;

use super::{Client, SPDL, applied, place};
use crate::edited;

const MODEL: &str = "(include \"lib.sexp\")
(defmacro (sealed m) (enc m n (key)))
(defprotocol p basic
  (defrole a (vars (n text) (k skey)) (trace (send (sealed k))))
  (defrole b (vars (k skey) (n text)) (trace (recv (sealed n)))
    (claims (agree a n))))
(defskeleton p (vars (n text)) (defstrand b 1 (n n)))
(defgoal p (forall ((z strd) (n text)) (implies (p \"a\" \"n\" z n) (false))))
";
const LIBRARY: (&str, &str) = ("lib.sexp", "\n(defmacro (key) k)");

fn targets(client: &mut Client, name: &str, marked: &str) -> String {
    let found = client.ask_at("definition", name, marked);
    let show = |it: &Value| {
        let file = it["uri"].as_str().unwrap().rsplit('/').next().unwrap();
        format!("{}{}", if file == name { "" } else { file }, place(&it["range"]))
    };
    found.as_array().unwrap().iter().map(show).collect::<Vec<_>>().join(" ")
}

fn offers(client: &mut Client, name: &str, marked: &str) -> Vec<String> {
    let items = client.ask_at("completion", name, marked);
    items.as_array().unwrap().iter().map(|it| it["label"].as_str().unwrap().into()).collect()
}

#[test]
fn each_name_leads_to_its_own_definition_even_in_a_half_typed_model() {
    let mut client = Client::new(&[LIBRARY]);
    for model in [MODEL, &edited(MODEL, "(agree a n))))", "(agree a n , (")] {
        client.write("m.sexp", model);
        for (marked, expected) in [
            ("(sealed |k)", "3:29"),
            ("(sealed |n)", "4:29"),
            ("(send (sea|led", "1:11"),
            ("(enc |m", "1:18"),
            ("(enc m |n", "3:20 4:29"),
            ("(k|ey)", "lib.sexp1:11"),
            ("\"li|b", "lib.sexp0:0"),
            ("(agree |a", "3:11"),
            ("(defskeleton |p", "2:13"),
            ("(defstrand |b", "4:11"),
            ("(|n n)", "4:29"),
            ("(n |n)", "6:22"),
            ("(p \"|a\"", "3:11"),
            ("\"a\" \"|n\"", "3:20"),
            ("z |n)", "7:30"),
            ("(tr|ace", ""),
        ] {
            assert_eq!(targets(&mut client, "m.sexp", marked), expected, "{marked}");
        }
    }
    client.write(LIBRARY.0, LIBRARY.1);
    assert_eq!(targets(&mut client, LIBRARY.0, "(key) |k"), "m.sexp3:29 m.sexp4:20");
}

#[test]
fn spdl_names_lead_to_their_definitions() {
    let mut client = Client::new(&[]);
    for model in [SPDL, &edited(SPDL, "claim_a1(A, Secret, n);", "claim_a1(A, {")] {
        client.write("m.spdl", model);
        for (marked, expected) in [
            ("send_1(A, B, {|n", "4:10"),
            ("recv_1(A, B, {|n", "10:8"),
            ("recv_1(|A", "3:7"),
            ("recv_2(B, A, re|ply", "1:6"),
            ("= |h(", "0:13"),
            ("= h(|n", "4:10 10:8"),
        ] {
            assert_eq!(targets(&mut client, "m.spdl", marked), expected, "{marked}");
        }
    }
}

#[test]
fn hover_explains_names_and_keywords() {
    let mut client = Client::new(&[LIBRARY]);
    client.write("m.sexp", MODEL);
    client.write("m.spdl", SPDL);
    assert_eq!(client.hover("m.sexp", "(sealed |k)"), "k: skey\nA variable of the role a.");
    assert_eq!(client.hover("m.sexp", "(k|ey)"), "(defmacro (key) k)\nA macro.");
    assert_eq!(client.hover("m.sexp", "(se|nd"), "(send TERM)\nA transmission.");
    assert_eq!(client.hover("m.spdl", "{|n, A"), "n: fresh Nonce\nA variable of the role A.");
    assert!(client.hover("m.spdl", "recv_1(|A").starts_with("role A {\n  fresh n"));
}

#[test]
fn completion_offers_what_fits() {
    let mut client = Client::new(&[LIBRARY]);
    client.write("m.sexp", MODEL);
    assert_eq!(offers(&mut client, "m.sexp", "(sealed |k)"), ["k", "n"]);
    assert_eq!(offers(&mut client, "m.sexp", "(defstrand |b"), ["a", "b", "n"]);
    assert!(offers(&mut client, "m.sexp", "(n t|ext)").contains(&"mesg".into()));
    let typed = edited(MODEL, "(agree a n))))", "(injective-a");
    client.write("m.sexp", &typed);
    let words = offers(&mut client, "m.sexp", "(injective-a|");
    assert!(words.contains(&"forward-secret".into()) && !words.contains(&"send".into()));
    let position = words.iter().position(|it| it == "injective-agree").unwrap();
    let edit = &client.ask_at("completion", "m.sexp", "(injective-a|")[position]["textEdit"];
    assert!(applied(&typed, edit).contains("(claims (injective-agree\n"));
    client.write("m.spdl", &edited(SPDL, "var n", "var m, n"));
    assert!(offers(&mut client, "m.spdl", "send_2(|").contains(&"m".into()));
    assert!(!offers(&mut client, "m.spdl", "send_1(|").contains(&"m".into()));
}

fn outline(symbols: &Value) -> String {
    let show = |it: &Value| match it.get("children") {
        Some(children) => format!("{} [{}]", it["name"].as_str().unwrap(), outline(children)),
        None => it["name"].as_str().unwrap().into(),
    };
    symbols.as_array().unwrap().iter().map(show).collect::<Vec<_>>().join("; ")
}

#[test]
fn the_outline_has_the_definitions_of_one_file() {
    let mut client = Client::new(&[LIBRARY]);
    client.write("m.sexp", MODEL);
    client.write("m.spdl", SPDL);
    assert_eq!(
        outline(&client.ask_at("documentSymbol", "m.sexp", "|")),
        "lib.sexp; sealed; p [a; b [agree a n]]; skeleton of p; goal of p"
    );
    assert_eq!(
        outline(&client.ask_at("documentSymbol", "m.spdl", "|")),
        "h; reply; greet [A [claim_a1(A,Secret,n)]; B [claim_b1(B,Secret,n)]]"
    );
}

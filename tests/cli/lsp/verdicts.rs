//! Verdicts in place.

use lsp_server::Message;
use serde_json::json;

use super::{Client, SPDL, assert_start};
use crate::{ENDLESS, FLAWED, edited};

const LOWE: [&str; 2] = ["(enc na nb (pubk a))", "(enc na nb b (pubk a))"];

#[test]
fn each_question_has_its_verdict_and_an_attack_has_words_and_a_diagram() {
    let mut client = Client::new(&[]);
    client.write("m.sexp", FLAWED);
    let expected = [
        "37:0 Finished",
        "22:6 holds",
        "23:6 holds",
        "32:6 violated: the adversary learns nb",
        "33:6 violated",
    ];
    assert_start(&client.settled("m.sexp"), &expected);
    assert!(client.hover("m.sexp", "(sec|ret nb)").contains("the adversary decrypts"));
    assert!(client.hover("m.sexp", "(defske|leton").contains("meant to talk to someone else"));
    assert_eq!(client.ask_at("codeAction", "m.sexp", "(sec|ret na)"), json!([]));
    let command = client.ask_at("codeAction", "m.sexp", "(sec|ret nb)")[0].clone();
    let file = client.ask("workspace/executeCommand", command);
    let picture = std::fs::read_to_string(&file.as_str().unwrap()["file://".len()..]).unwrap();
    assert!(picture.starts_with("<svg") && picture.contains("attack on resp: secret nb"));
    assert!(matches!(&client.told[..], [Message::Request(it)] if it.params["uri"] == file));
}

#[test]
fn spdl_and_cpsa_3_get_verdicts_too() {
    let mut client = Client::new(&[]);
    client.write("m.spdl", SPDL);
    assert_start(&client.settled("m.spdl"), &["7:4 holds", "13:4 violated"]);
    let old = "(defprotocol p basic (defrole r (vars (n text)) (trace (init n) (send n))))
(defskeleton p (vars) (defstrand r 2))";
    client.write("old.scm", old);
    assert_start(&client.settled("old.scm"), &["1:0 Finished"]);
}

#[test]
fn no_version_is_shown_with_the_verdicts_of_another() {
    let mut client = Client::new(&[]);
    let fixed = edited(FLAWED, LOWE[0], LOWE[1]);
    for round in 0..6 {
        // The first edit of each pair is left while it is being analyzed.
        let (passing, text) = if round % 2 == 0 { (FLAWED, &*fixed) } else { (&*fixed, FLAWED) };
        client.write("m.sexp", passing);
        client.wait("m.sexp", |_| true);
        client.write("m.sexp", text);
        let stale = if round % 2 == 0 { "32:6 violated" } else { "32:6 holds" };
        client.wait("m.sexp", |lines| {
            assert!(lines.iter().all(|line| !line.starts_with(stale)), "{lines:?}");
            lines.iter().all(|line| !line.contains("analyzing"))
        });
    }
    client.write("m.sexp", &format!("{FLAWED}("));
    assert_start(&client.settled("m.sexp"), &["41:0 "]);
    assert!(!client.hover("m.sexp", "(sec|ret nb)").contains("violated"));
}

fn endless() -> String {
    format!("(herald h (limit 100000000) (bound 100000)){ENDLESS}")
}

#[test]
fn an_endless_search_holds_up_nothing_and_an_edit_ends_it() {
    let mut client = Client::new(&[]);
    client.write("m.sexp", &endless());
    let lines = client.wait("m.sexp", |lines| lines.iter().any(|it| it.contains("Finished")));
    assert_start(&lines, &["4:0 analyzing", "5:0 Finished"]);
    assert!(client.hover("m.sexp", "(defstrand li|nk").contains("A role of the protocol chain"));
    client.write("other.spdl", SPDL);
    assert_eq!(client.settled("other.spdl").len(), 2);
    client.write("m.sexp", FLAWED);
    assert_eq!(client.settled("m.sexp").len(), 5);
}

#[test]
fn a_search_is_stopped_by_time_and_by_memory() {
    // Any relay can feed any other, so the search grows quickly.
    let relay = |n| {
        format!(
            "(defrole r{n} (vars (x y text) (k skey)) (non-orig k)
                   (trace (recv (cat \"{n}\" (enc x k))) (send (enc y k))))"
        )
    };
    let relays: String = (0..6).map(relay).collect();
    let wide = format!(
        "(herald h (limit 100000000) (bound 100000)) (defprotocol p basic {relays})
         (defskeleton p (vars) (defstrand r0 1))"
    );
    let limits =
        [(json!({ "timeout": 0.05 }), "time"), (json!({ "memory": 1, "timeout": 1000 }), "memory")];
    for (options, cause) in limits {
        let mut client = Client::with_options(&[], options);
        client.write("m.sexp", &wide);
        let lines = client.settled("m.sexp");
        assert!(
            lines.iter().any(|it| it.contains("Unfinished") && it.contains(cause)),
            "{lines:?}"
        );
    }
}

#[test]
fn verdicts_follow_an_included_file_in_the_editor_and_on_the_disk() {
    let [weak, strong] = LOWE.map(|reply| format!("(defmacro (reply) {reply})"));
    let model = format!("(include \"é b/lib.sexp\"){}", edited(FLAWED, LOWE[0], "(reply)"));
    let mut client = Client::new(&[("é b/lib.sexp", &weak)]);
    let says = |verdict: &'static str| {
        move |lines: &[String]| lines.iter().any(|it| it.starts_with(verdict))
    };
    client.write("m.sexp", &model);
    client.wait("m.sexp", says("32:6 violated"));
    client.write("é b/lib.sexp", &strong);
    client.wait("m.sexp", says("32:6 holds"));
    assert_start(&client.settled("é b/lib.sexp"), &[]);
    client.tell(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": client.uri("é b/lib.sexp") } }),
    );
    client.wait("m.sexp", says("32:6 violated"));
    client.folder.write("é b/lib.sexp", &strong);
    client.wait("m.sexp", says("32:6 holds"));
}

//! Models as people write and save them: mistakes, limits, encodings and lints, through the binary.

use std::fs;

use assert_cmd::cargo::cargo_bin_cmd;

const MODEL: &str = r#"; Café handshake, after Müller’s notes
(herald "Café handshake")
(comment Müller's 2nd draft, see [4].)
(defprotocol cafe basic
  (defrole guest
    (vars (h name) (n text))
    (trace
      (send (enc "hello" n (pubk h)))
      (recv (enc "welcome" n (privk h))))
    (uniq-orig n))
  (defrole host
    (vars (h name) (n text))
    (trace
      (recv (enc "hello" n (pubk h)))
      (send (enc "welcome" n (privk h))))))

(defskeleton cafe
  (vars (h name))
  (defstrand guest 2 (h h))
  (non-orig (privk h)))
"#;

#[derive(Debug, PartialEq)]
struct Outcome {
    status: Option<i32>,
    out: String,
    err: String,
}

/// Analyzes `m.sexp`, in a directory that holds these files.
fn analyze_among(files: &[(&str, &[u8])]) -> Outcome {
    let dir = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        fs::write(dir.path().join(name), bytes).unwrap();
    }
    let output = cargo_bin_cmd!("shapes").current_dir(&dir).arg("m.sexp").output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Outcome { status: output.status.code(), out, err }
}

fn analyze(model: impl AsRef<[u8]>) -> Outcome {
    analyze_among(&[("m.sexp", model.as_ref())])
}

fn edited(from: &str, to: &str) -> String {
    assert!(MODEL.contains(from), "the model has no `{from}`");
    MODEL.replacen(from, to, 1)
}

#[track_caller]
fn assert_mentions(outcome: &Outcome, expected: &[&str]) {
    for text in expected {
        assert!(outcome.err.contains(text), "no `{text}` in:\n{}", outcome.err);
    }
}

#[track_caller]
fn assert_refused(outcome: Outcome, expected: &[&str]) {
    assert_eq!((outcome.status, outcome.out.as_str()), (Some(2), ""), "{}", outcome.err);
    assert_mentions(&outcome, expected);
}

#[track_caller]
fn assert_warned(model: String, expected: &[&str]) {
    let outcome = analyze(model);
    assert_eq!(outcome.status, Some(0), "{}", outcome.err);
    assert_mentions(&outcome, &["warning: "]);
    assert_mentions(&outcome, expected);
}

#[test]
fn however_a_model_is_saved_the_result_is_the_same() {
    let clean = analyze(MODEL);
    assert_eq!((clean.status, clean.err.as_str()), (Some(0), ""));
    assert!(clean.out.contains("Café handshake") && clean.out.contains("host"), "{}", clean.out);
    let windows = MODEL.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    let variants: [(&str, Vec<u8>); 11] = [
        ("CRLF", windows.clone().into()),
        ("CR", MODEL.replace('\n', "\r").into()),
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("unmarked UTF-16", windows.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(&windows).0.into()),
        ("tabs", MODEL.replace("  ", "\t").into()),
        ("no final newline", MODEL.trim_end().into()),
        ("non-breaking spaces", MODEL.replace(' ', "\u{a0}").into()),
        ("curly quotes", edited("\"hello\"", "“hello”").into()),
    ];
    for (name, bytes) in variants {
        assert_eq!(analyze(bytes), clean, "{name}");
    }
}

#[test]
fn an_error_shows_the_line_the_place_and_the_fix() {
    let expected = "\
error: unknown operator or macro `pubkey`
 --> m.sexp:8:29
  |
8 |       (send (enc \"hello\" n (pubkey h)))
  |                             ^^^^^^
  |
  = help: did you mean `pubk`?
";
    assert_refused(analyze(edited("(pubk h)", "(pubkey h)")), &[expected]);
}

#[test]
fn unbalanced_parentheses_are_reported_where_they_belong() {
    assert_refused(analyze(edited("(pubk h)))", "(pubk h))")), &["m.sexp:8:7", "never closed"]);
    assert_refused(analyze(edited("(uniq-orig n))", "(uniq-orig n)")), &["m.sexp:5:3", "line 11"]);
    assert_refused(analyze(edited("(pubk h)))", "(pubk h))))")), &["m.sexp:8:38", "extra"]);
}

#[test]
fn ill_formed_models_are_refused() {
    assert_refused(analyze(edited("(n text)", "(n mesg)")), &["m.sexp:8:7", "not acquired"]);
    assert_refused(analyze(edited("guest 2", "guest 3")), &["m.sexp:19:20", "from 1 to 2"]);
    assert_refused(analyze(edited("(trace", "(trace (obsv)")), &["malformed", "(obsv STATE)"]);
    assert_refused(analyze(edited("non-orig", "non–orig")), &["m.sexp:20:7", "typographic dash"]);
    assert_refused(analyze(b"\x7fELF\x02\x01\x01\x00\x00\xff"), &["not look like a text file"]);
    assert_refused(analyze_among(&[]), &["cannot read m.sexp"]);
}

#[test]
fn an_error_in_an_included_macro_names_both_files() {
    let model = edited("(enc \"hello\" n (pubk h))", "(hello n)");
    let model = model.replace("(defprotocol", "(include \"lib\") (defprotocol");
    let library = b"\n(defmacro (hello x) (enc x (pubk host)))";
    let outcome = analyze_among(&[("m.sexp", model.as_bytes()), ("lib", library)]);
    assert_refused(outcome, &["undeclared variable `host`", "lib:2:34", "m.sexp:8:13"]);
}

#[test]
fn a_model_past_a_limit_is_refused() {
    assert_refused(analyze("(".repeat(100_000)), &["deeper than the limit of 200"]);
    let long = format!("\"hello\" {}", "n ".repeat(50_000));
    assert_refused(analyze(edited("\"hello\" n", &long)), &["deeper than the limit of 400"]);
    assert_refused(analyze("(defmacro (m) (m)) (m)"), &["limit of 1000 steps"]);
    let doubling = format!("(defmacro (d x) (cat x x)) {}a{}", "(d ".repeat(50), ")".repeat(50));
    assert_refused(analyze(doubling), &["limit of 250000 items"]);
    assert_refused(analyze("(include \"m.sexp\")"), &["include cycle"]);
    assert_refused(analyze(vec![b' '; (64 << 20) + 1]), &["limit of 64 MiB"]);
}

#[test]
fn a_model_at_the_limits_is_analyzed() {
    let deep = format!("{}\"hello\"{}{}", "(hash ".repeat(190), " n".repeat(200), ")".repeat(190));
    let outcome = analyze(MODEL.replace("\"hello\"", &deep));
    assert_eq!((outcome.status, outcome.err.as_str()), (Some(0), ""));
    assert!(outcome.out.contains("host"));
}

#[test]
fn slips_draw_a_warning_and_the_analysis_goes_on() {
    assert_warned(edited("non-orig", "non-orgi"), &["m.sexp:20:4", "did you mean `non-orig`"]);
    assert_warned(edited("(uniq-orig n)", "(neq (n n))"), &["CPSA 3", "(facts (neq X Y))"]);
    assert_warned(
        edited("(n text)", "(n spare text)"),
        &["m.sexp:6:23", "unused variable `spare`"],
    );
    assert_warned(edited("\"welcome\"", "\"Welcome\""), &["m.sexp:9:7", "no role sends"]);
    let nested = edited("(privk h))))))", "(privk h)))))") + ")";
    let outcome = analyze(nested);
    assert_eq!(outcome.status, Some(3), "{}", outcome.err);
    assert_mentions(&outcome, &["warning: ", "inside a `defprotocol`", "nothing to analyze"]);
    let rule = "(defrole decoy (vars (h name) (n text)) (trace (recv (enc \"hello\" n (pubk h)))))
        (defrule safe (forall ((z strd)) (implies (p \"host\" z 1) (fact hosting z))))
        (defrole host";
    assert_warned(edited("(defrole host", rule), &["also applies to role `decoy`", "height 2"]);
}

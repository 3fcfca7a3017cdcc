//! `shapes fmt`.

use std::fs;

use super::convert::shared_models;
use super::{FLAWED, Folder, edited};

const UNTIDY: &str = "\n\n;; Grüße   \n(herald   \"h\"(bound 8))(comment  it's   ; fine\n  prose)
(defprotocol p basic (defrole r   ; the sender
(vars (a name)\t(n text))\n\n\n
; first
(trace (send (cat a
n)) (recv ( hash n )) ; last
)
)) (defskeleton p (vars) (defstrand r 2))";

const TIDY: &str = ";; Grüße
(herald \"h\" (bound 8))
(comment  it's   ; fine
  prose)

(defprotocol p basic
  (defrole r   ; the sender
    (vars (a name) (n text))

    ; first
    (trace
      (send (cat a
                 n))
      (recv (hash n)) ; last
      )))

(defskeleton p (vars) (defstrand r 2))
";

fn formatted(name: &str, bytes: &[u8]) -> Vec<u8> {
    let folder = Folder::with(&[]);
    fs::write(folder.path(name), bytes).unwrap();
    folder.shapes(&format!("fmt {name}")).exits(0);
    folder.shapes(&format!("fmt --check {name}")).exits(0);
    fs::read(folder.path(name)).unwrap()
}

fn text(name: &str, model: &str) -> String {
    String::from_utf8(formatted(name, model.as_bytes())).unwrap()
}

#[test]
fn a_model_is_laid_out_with_every_remark() {
    assert_eq!(text("m.sexp", UNTIDY), TIDY);
    assert_eq!(text("m.sexp", ""), "");
    assert_eq!(text("m.sexp", "(comment this; that)( a )"), "(comment this; that)\n(a)\n");
}

#[test]
fn a_model_on_one_line_gets_a_line_for_each_clause() {
    let protocol = FLAWED.split("\n\n").find(|it| it.starts_with("(defprotocol")).unwrap();
    let line = protocol.split_whitespace().collect::<Vec<_>>().join(" ");
    let laid_out = text("m.sexp", &line);
    assert!(laid_out.contains("\n    (trace\n      (send (enc na a (pubk b)))\n"), "{laid_out}");
    let long = text("m.sexp", &format!("(defmacro (m) (enc {}k))", "(hash a b c) ".repeat(30)));
    assert!(long.lines().all(|line| line.len() <= 88) && long.lines().count() < 10, "{long}");
}

#[test]
fn spdl_gets_a_line_for_each_statement() {
    let untidy =
        "include \"absent.h\";\n/* a\n * b */\nprotocol p(I,R) { role I {\tfresh n: Nonce; // new
send_1(I,R, {n,\nI}pk(R));\n\n\n# end\n} };";
    let tidy = "include \"absent.h\";\n/* a\n * b */\nprotocol p(I,R) {
  role I {
    fresh n: Nonce; // new
    send_1(I,R, {n,
        I}pk(R));

# end
  }
};
";
    assert_eq!(text("m.spdl", untidy), tidy);
}

#[test]
fn the_encoding_and_the_line_ends_are_kept() {
    let savers: [fn(&str) -> Vec<u8>; 7] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.chars().map(|letter| letter as u8).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| {
            let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        },
        |text| format!("\u{feff}{text}").chars().flat_map(|it| (it as u32).to_le_bytes()).collect(),
    ];
    for save in savers {
        assert_eq!(formatted("m.sexp", &save(UNTIDY)), save(TIDY));
    }
}

#[test]
fn a_check_lists_what_would_change_and_changes_nothing() {
    let untidy = edited(TIDY, "    (vars", "(vars");
    let folder = Folder::with(&[("d/a.sexp", TIDY), ("d/b.sexp", &untidy), ("d/notes.txt", "( ")]);
    assert_eq!(folder.shapes("fmt --check d").exits(1).out, "d/b.sexp:8: not laid out\n");
    assert_eq!(folder.read("d/b.sexp"), untidy);
    let input = fs::File::open(folder.path("d/b.sexp")).unwrap();
    let piped = folder.command(super::BINARY, "fmt").stdin(input).output().unwrap();
    assert_eq!(piped.stdout, TIDY.as_bytes());
}

#[test]
fn a_file_that_cannot_be_read_is_left_and_the_others_are_done() {
    let faulty: [(&str, &[u8], &str); 4] = [
        ("a.sexp", b"(a   (b)", "never closed"),
        ("b.spdl", b"protocol p(I) {  role I { send_1(I, ; } }", "expected a term"),
        ("c.sexp", b"; \xe9\n;  \xc3\xa9\n( a )", "two encodings"),
        ("d.sexp", b"\xff\xfe;\0\0\xd8\n\0(\0 \0)\0", "damaged"),
    ];
    for (name, bytes, complaint) in faulty {
        let folder = Folder::with(&[("z.sexp", UNTIDY)]);
        fs::write(folder.path(name), bytes).unwrap();
        folder.shapes(&format!("fmt {name} z.sexp")).exits(2).complains(complaint);
        assert_eq!(fs::read(folder.path(name)).unwrap(), bytes);
        assert_eq!(folder.read("z.sexp"), TIDY);
    }
}

#[test]
#[ignore = "needs SHAPES_CONFORMANCE"]
fn conformance_models_keep_their_meaning_and_their_remarks() {
    let models = shared_models("SHAPES_CONFORMANCE");
    assert!(models.len() > 100);
    let folder = Folder::with(&[]);
    let copy = |path: &std::path::Path| folder.path(path.to_str().unwrap().trim_start_matches('/'));
    for (path, _) in &models {
        fs::create_dir_all(copy(path).parent().unwrap()).unwrap();
        fs::write(copy(path), fs::read(path).unwrap()).unwrap();
    }
    let expand =
        |path| folder.command(super::BINARY, "-e").arg(copy(path)).output().unwrap().stdout;
    let before: Vec<_> = models.iter().map(|(path, _)| expand(path)).collect();
    assert!(before.iter().filter(|forms| !forms.is_empty()).count() > 100);
    folder.shapes("fmt --check .").exits(1);
    folder.shapes("fmt .").exits(0);
    folder.shapes("fmt --check .").exits(0);
    for ((path, text), before) in models.iter().zip(before) {
        assert!(expand(path) == before, "{}", path.display());
        let after = String::from_utf8_lossy(&fs::read(copy(path)).unwrap()).into_owned();
        let ink = |text: &str| text.split_whitespace().collect::<String>();
        assert!(ink(&after) == ink(text), "{}", path.display());
    }
}

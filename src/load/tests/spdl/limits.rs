//! Past each limit a model is refused, and up to it nothing overflows a test thread's stack.

use std::fs;

use super::{model, try_load};
use crate::load::load_file;
use crate::syntax::limits::{NESTING, TERM_DEPTH};

#[track_caller]
fn passes_limit(text: &str, message: &str) {
    let error = try_load(text).expect_err("the model must be refused");
    assert!(error.message().contains(message), "no `{message}` in {error}");
    assert!(error.location().is_some());
}

fn sending(declarations: &str, term: &str) -> String {
    model(declarations, &format!("send_!1(A, B, {term});"))
}

#[test]
fn nesting() {
    let sealed = |depth: usize| sending("", &("{".repeat(depth) + "n" + &"}A".repeat(depth)));
    try_load(&sealed(NESTING - 4)).unwrap();
    passes_limit(&sealed(NESTING - 3), "deeper than the limit of 200");
    passes_limit(&sealed(50_000), "deeper than the limit of 200");
    passes_limit(&sending("", &("{n}".repeat(50_000) + "A")), "deeper than the limit of 200");
    passes_limit(&sending("", &"(".repeat(100_000)), "deeper than the limit of 200");
}

#[test]
fn long_tuples() {
    let tuple = |parts: usize, last: &str| format!("({}{last})", "n, ".repeat(parts));
    try_load(&sending("", &tuple(TERM_DEPTH - 1, "n"))).unwrap();
    passes_limit(&sending("", &tuple(100_000, "n")), "deeper than the limit of 400");
    passes_limit(&sending("", &tuple(300, &tuple(300, "n"))), "deeper than the limit of 400");
    let wide = format!("macro row = {};", tuple(299, "n"));
    let claim = format!("claim(A, Commit, B{});", ", row".repeat(90));
    passes_limit(&model(&wide, &claim), "deeper than the limit of 400");
}

#[test]
fn macros_and_matches_that_explode() {
    let doubling: String = (1..60).map(|n| format!("macro m{n} = m{0}, m{0};", n - 1)).collect();
    passes_limit(&sending(&format!("macro m0 = n; {doubling}"), "m59"), "limit of 250000 items");
    passes_limit(&sending(&"macro n = n;".repeat(5000), "n"), "deeper than the limit of 200");
    let matches = (1..60).map(|n| format!("var x{n}; match(x{n}, (x{0}, x{0}));", n - 1));
    let body = format!("var x0; match(x0, n); {} send_!1(A, B, x59);", matches.collect::<String>());
    try_load(&model("", &body)).unwrap();
}

#[test]
fn too_much_of_anything() {
    let numbered =
        |count: usize, item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<String>();
    passes_limit(&"a ".repeat(250_001), "limit of 250000");
    passes_limit(&format!("const {};", "a".repeat(256)), "limit of 255 letters");
    passes_limit(&model("", &numbered(1001, &|n| format!("var x{n};"))), "more variables");
    passes_limit(&model("", &"send(A, B, n);".repeat(1001)), "more events");
    passes_limit(&numbered(1001, &|n| format!("protocol p{n}(A) {{ }}")), "more protocols");
    let protocol = |n| format!("protocol p{n}(A, B) {{ role A {{ claim(A, Weakagree); }} }}");
    passes_limit(&numbered(1000, &protocol), "limit of 250000 items");
}

#[test]
fn includes_nest_and_may_not_form_a_cycle() {
    let dir = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(dir.path().join(name), text).unwrap();
    fs::create_dir(dir.path().join("lib")).unwrap();
    write("m.spdl", &model("include \"lib/types.h\";", "include \"lib/body.h\""));
    write("lib/types.h", "usertype Key; include \"hash.h\";");
    write("lib/hash.h", "hashfunction h;");
    write("lib/body.h", "fresh key: Key;\nsend_!1(A, B, h(key));");
    let load = || load_file(&dir.path().join("m.spdl"));
    assert_eq!(load().unwrap().includes.len(), 3);
    write("lib/hash.h", "");
    let place = load().unwrap_err().location().unwrap();
    assert!(place.file.ends_with("body.h") && place.line == 2, "{place}");
    write("lib/hash.h", "include \"types.h\";");
    assert!(load().unwrap_err().message().contains("include cycle"));
}

#[test]
fn every_encoding_and_line_ending_is_read() {
    let text = sending("// déjà vu\noption “--match=1”;\n\u{a0}# then", "n");
    let savers: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
        |text| format!("\u{feff}{text}\u{1a}").replace('\n', "\r").into(),
    ];
    let forms = |bytes: &[u8]| {
        let model = crate::load::load("m.spdl", bytes, None, &Default::default()).unwrap().model;
        (model.forms[0].to_string(), model.protocols[0].roles[1].claims[0].location.line)
    };
    savers.iter().for_each(|save| assert_eq!(forms(&save(&text)), forms(text.as_bytes())));
}

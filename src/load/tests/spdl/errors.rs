//! Each fault is placed and explained, and costs only its statement.

use super::super::{MARK, assert_says};
use super::{model, try_load};
use crate::load::spdl::read;

#[rustfmt::skip]
const FAULTS: [(&str, &str, &str, &str); 36] = [
    ("hashfunction h;", "var f; send_!1(A, B, h(n), ‸h); recv_!2(B, A, f, {n}f);", "as a key", ""),
    ("", "send_!1(A, B, ‸[n]);", "unexpected character `[`", "`{m}k`"),
    ("", "fresh my‸_nonce;", "expected `;`", "cannot have `_`"),
    ("", "‸snd_1(A, B, n);", "expected a declaration or an event", "`send`"),
    ("", "send_!1(A, B, {n, A ‸pk(B));", "expected `,` or `}`", ""),
    ("", "send_!1(A, B, n‸)", "expected `;` after this", ""),
    ("", "claim(A, ‸secret, n);", "expected a name", "`Secret`"),
    ("‸/* no end", "", "comment is never closed", ""),
    ("option ‸\"--plain", "", "string is never closed", ""),
    ("include ‸\"none.h\";", "", "cannot find the file `none.h`", "beside"),
    ("option ‸\"--disable-intruder\";", "", "`--disable-intruder` is not supported", ""),
    ("option ‸\"--match=3\";", "", "`--match 3` is not supported", ""),
    ("", "fresh nonce; send_!1(A, B, ‸nonse);", "`nonse` is not declared", "`nonce`"),
    ("macro m = {‸x}pk(B);", "send_!1(A, B, m);", "`x` is not declared", "`var`"),
    ("", "var x: ‸nonce;", "type name `nonce`", "`Nonce`"),
    ("", "fresh x: Nonce, ‸Data;", "one type too many", "only a `var`"),
    ("", "var ‸n: Nonce;", "declared twice", "rename"),
    ("", "‸fresh alias: Agent;", "fresh `Agent` is not supported", "`usertype`"),
    ("‸send_1(A, B, A);", "", "belongs inside a role", "extra `}`"),
    ("protocol q(A) { role ‸B { } }", "", "not a role of this protocol", "`A`"),
    ("", "send_!1(‸B, A, n);", "sender must be the role itself", "write `A`"),
    ("", "‸send_!1(A, n);", "a sender, a recipient and a message", "FROM"),
    ("", "recv_‸1(B, A, B);", "no role has a `send_1`", "`!1`"),
    ("", "send_1(A, B, n); send_‸1(A, B, n);", "a second such event", "one `send`"),
    ("", "send_1(A, A, n, B); recv_1(A, A, n, ‸A);", "has `B` where this has `A`", ""),
    ("", "var x; send_!1(A, B, ‸x);", "used before it is received", "`fresh x`"),
    ("", "var x, y; match(x, ‸y);", "used before it is received", ""),
    ("", "claim(A, ‸Nisync);", "unknown claim", "`Nisynch`"),
    ("", "‸claim(A, Secret, n, A);", "one term, and no tuple", ""),
    ("", "claim(A, Commit, ‸n, n);", "expected the name of a role", ""),
    ("const f, g: Function; ‸inversekeyfunctions(f, g);", "", "must be secret", ""),
    ("", "var x; recv_!1(B, A, x); send_!2(A, B, {n}‸pk(x));", "only of atoms", "`Agent`"),
    ("", "var x; recv_!1(B, A, x); send_!2(A, B, {n}‸k(A, x));", "only of atoms", "`Agent`"),
    ("", "send_!1(A, B, {n}k(A, B), ‸k);", "`k` itself cannot be a message", ""),
    ("", "var x: Nonce; recv_!1(B, A, {B}x); send_!2(A, B, ‸x);", "only within a key", ""),
    ("const a: Data; secret b: Data; inversekeys(a, b);",
     "var x: Data; recv_!1(B, A, x); send_!2(A, B, ‸b);", "no typed variable", "`Ticket`"),
];

#[test]
fn each_fault_is_placed_and_explained() {
    for (declarations, body, message, help) in FAULTS {
        let text = model(declarations, body);
        assert_says(&try_load(&text).expect_err(&text), &text, message, help);
    }
}

#[test]
fn likely_slips_are_warned_of() {
    for (declarations, body, message) in [
        ("‸run p.A(a, b);", "", "`run` has no effect"),
        ("const f: Function;", "send_!1(A, B, f(A), ‸f(n), f(n));", "can undo `f`"),
        (
            "const f: Function; secret g: Function; inversekeys(f, g);",
            "send_!1(A, B, {n}‸f(A, B), g(A, B));",
            "is a symmetric key",
        ),
        ("", "‸knows n;", "`knows` has no effect"),
        ("", "‸const m: Nonce;", "declares a fresh value"),
        ("‸secret hashfunction h;", "", "can apply a secret hash function"),
        ("", "‸claim(A, Secret, n); send_!1(A, B, n);", "says nothing of what the role sends"),
        ("", "recv_!1(B, A, B); ‸claim(A, Nisynch);", "no labelled message"),
        ("", "var x; ‸claim(A, Secret, x);", "`Secret_A1` is not decided"),
        ("", "‸recv_!1(B, A, {A}sk(B));", "no role sends anything like this"),
    ] {
        let text = model(declarations, body);
        let loaded = try_load(&text).unwrap();
        assert_eq!(loaded.warnings.len(), 1, "{text}");
        assert_says(&loaded.warnings[0], &text, message, "");
        assert_eq!(loaded.model.skipped, usize::from(message.contains("not decided")));
    }
}

#[test]
fn reading_goes_on_after_a_fault() {
    let of_syntax = "
        usertype ‸Key
        protocol p(A, ‸) {
          role A {
            send_1(A, B, {n ‸pk(B)};
            recv_2(B, A, {n}k(A, B)‸;
            claim(A, Secret, n‸)
          ‸role B {
            ‸rcv_1(A, B, {x}pk(B));
            send_2(B, A, ‸$x);
          }
        }";
    let of_names = "
        protocol p(A, B) {
          role A { fresh n: ‸Nonse; send_1(A, B, n, ‸m); claim(A, ‸Secrt, n); }
          role B { var x; recv_1(A, B, x); send_!2(‸A, B, x); }
        }";
    for text in [of_syntax, of_names] {
        let marks = text.lines().zip(1..).flat_map(|(line, number)| {
            let places = line.chars().enumerate().filter(|it| it.1 == MARK).enumerate();
            places.map(move |(earlier, (place, _))| (number, place + 1 - earlier))
        });
        let draft = read("m.spdl", text.replace(MARK, "").as_bytes(), None, &Default::default());
        let places =
            draft.errors.iter().filter_map(|it| it.location()).map(|it| (it.line, it.column));
        assert_eq!(places.collect::<Vec<_>>(), marks.collect::<Vec<_>>(), "{:#?}", draft.errors);
        let shown = try_load(text).unwrap_err().render(false);
        assert_eq!(shown.matches("error: ").count(), draft.errors.len());
    }
}

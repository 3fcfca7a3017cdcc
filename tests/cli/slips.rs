//! What a model's author is told when it cannot run, or does not mean what it seems to.

use super::{BINARY, Folder, Outcome, analyze};

fn spdl(model: &str, options: &str) -> Outcome {
    Folder::with(&[("m.spdl", model)]).shapes(&format!("m.spdl {options}"))
}

fn enrolment(server_has: &str, reply: &str) -> String {
    format!(
        "hashfunction h;
         protocol enrol(D, S) {{
           role D {{ fresh serial, n: Nonce; send_1(D, S, {{serial, n}}k(D, S));
             recv_2(S, D, {{n, D}}k(S, D)); claim(D, Alive); }}
           role S {{ var n: Nonce; {server_has}
             recv_1(D, S, {{serial, n}}k(D, S)); {reply} send_2(S, D, {{n, D}}k(S, D)); }} }}"
    )
}

#[test]
fn a_role_that_receives_its_own_fresh_value_is_the_one_that_is_blamed() {
    spdl(&enrolment("fresh serial: Nonce;", ""), "")
        .exits(3)
        .complains("`S` receives its own fresh `serial`")
        .prints("no honest execution gets past recv_1 of S (line 6)")
        .prints("send_1 of D (line 3) sends {serial, n}k(D, S)")
        .prints("S receives its own fresh serial, so declare that with var");
    spdl(&enrolment("var serial: Nonce;", ""), "--deny-warnings").exits(0);
}

#[test]
fn a_match_that_assigns_is_named() {
    let model = enrolment("var serial: Nonce; fresh sum: Nonce;", "match(sum, h(n));");
    let found = spdl(&model, "").exits(3).complains("`match` compares").prints("sum is never h(n)");
    assert!(!found.err.contains("compare it with the `send`"));
    spdl(&model, "-f scyther").prints("Ok\t[does not occur]");
}

#[test]
fn a_vacuous_claim_shows_where_two_messages_differ() {
    let model = r#"(defprotocol p basic
        (defrole client (vars (a s name) (n text))
          (trace (send (enc "ask" n a (ltk a s))) (recv (enc "grant" n (ltk a s))))
          (uniq-orig n) (claims (secret n)))
        (defrole server (vars (a s name) (n text))
          (trace (recv (enc "ask" a n (ltk a s))) (send (enc "grant" n (ltk a s))))))"#;
    analyze(model, "")
        .exits(3)
        .prints("no honest execution gets past event 1 of server")
        .prints(r#"sends {"ask", n, a}ltk(a, s), and it expects {"ask", a, n}ltk(a, s)"#)
        .prints("they differ where the first has n and the second a");
}

#[test]
fn a_function_that_is_named_like_arithmetic_gets_a_warning_however_it_is_declared() {
    for declared in ["hashfunction F;", "secret F: Function;", "const F: Function;"] {
        for (name, operation) in
            [("XOR", "exclusive or"), ("plus", "addition"), ("modExp", "exponentiation")]
        {
            let model = format!(
                "{declared} protocol p(A) {{ role A {{ fresh n: Nonce; send_!1(A, A, F(n, A)); claim(A, Secret, n); }} }}"
            );
            spdl(
                &model
                    .replace("F;", &format!("{name};"))
                    .replace("F:", &format!("{name}:"))
                    .replace("F(", &format!("{name}(")),
                "",
            )
            .complains(&format!("so it is not {operation}"));
        }
    }
    let ours = |before: &str, term: &str, language: &str| {
        let role = format!(
            "(defrole r (vars (n m text)) (trace (send {term})) (uniq-gen n m) (claims (secret n)))"
        );
        analyze(&format!("{before} (defprotocol p basic {role} {language})"), "--deny-warnings")
    };
    ours("", "(mult n m)", "(lang (mult hash))").exits(2).complains("not multiplication");
    ours("(defmacro (add x y) (hash x y))", "(add n m)", "").exits(2).complains("not addition");
    ours("", "(hash \"xor\" n m)", "").exits(2).complains("not exclusive or");
    ours("", "(expand (address n) m)", "(lang (expand address hash))").exits(0);
}

#[test]
fn key_pairs_that_scyther_takes_for_symmetric_keys_get_a_warning() {
    let model = |pairing: &str| {
        format!("const pk2: Function; secret sk2: Function; {pairing}(pk2, sk2);
          protocol p(A, B) {{ role A {{ fresh n: Nonce; send_!1(A, B, {{n}}pk2(B)); claim(A, Secret, n); }} }}")
    };
    spdl(&model("inversekeys"), "").exits(0).complains("but not in Scyther");
    spdl(&model("inversekeyfunctions"), "--deny-warnings").exits(0);
}

#[test]
fn an_authors_label_is_kept() {
    let model = "protocol p(A, B) { role A { fresh n: Nonce; claim(A, Running, B, n);
        send_!1(A, B, {n}k(A, B)); claim_A1(A, Secret, n); } }";
    spdl(model, "-f scyther").prints("Secret_A1");
}

#[test]
fn an_include_is_sought_in_scytherdir() {
    let model = "include \"common.h\";
        protocol p(A) { role A { fresh n: Nonce; send_!1(A, A, h(n)); claim(A, Secret, n); } }";
    let folder = Folder::with(&[("m.spdl", model), ("lib/common.h", "hashfunction h;")]);
    let output = folder.command(BINARY, "m.spdl").env("SCYTHERDIR", "nowhere:lib").output();
    Outcome::from(output.unwrap()).exits(0);
}

#[test]
fn a_proof_records_that_its_model_is_spdl() {
    let folder = Folder::with(&[("m.txt", &enrolment("var serial: Nonce;", ""))]);
    folder.shapes("--spdl m.txt --proof m.proof").exits(0);
    folder.shapes("check m.txt m.proof --require-checked").exits(0);
}

#[test]
fn a_claim_in_a_macro_points_at_its_own_line() {
    let model = "(defmacro (asked) (claims\n(secret n)\n(secret m)))
        (defprotocol p basic (defrole r (vars (n m text)) (trace (send (cat n m))) (asked)))";
    analyze(model, "").prints("m.sexp:2:1").prints("m.sexp:3:1");
}

#[test]
fn automatic_claims_ask_nothing_of_roles_that_never_meet() {
    let pair = |name: &str| {
        format!(
            r#"(defrole {name}-user (vars (a s name) (n text)) (trace (send (enc "{name}" n (ltk a s)))))
               (defrole {name}-server (vars (a s name) (n text)) (trace (recv (enc "{name}" n (ltk a s)))))"#
        )
    };
    let model = format!("(defprotocol p basic {} {})", pair("register"), pair("login"));
    let found = analyze(&model, "--auto-claims").prints("login-server: agree with login-user");
    assert!(
        !found
            .out
            .lines()
            .any(|it| it.contains("login-") && it.contains("register-") && it.contains(':')),
        "{}",
        found.out
    );
}

/// These files were written when every two roles were asked about.
#[test]
fn released_automatic_claims_still_open() {
    let read = |name: &str| {
        std::fs::read_to_string(super::project().join("tests/released").join(name)).unwrap()
    };
    let folder = Folder::with(&[
        ("m.sexp", &read("two-exchanges.sexp")),
        ("m.proof", &read("two-exchanges-1.proof")),
        ("m.json", &read("two-exchanges-1.json")),
    ]);
    folder.shapes("check m.sexp m.proof").exits(0).prints(" 0 refused");
    folder.shapes("replay m.json").exits(0);
}

#[test]
fn automatic_claims_join_roles_by_an_encryption_that_is_only_hashed() {
    let model = "(defprotocol p basic
        (defrole w (vars (a b name) (n text)) (trace (send (enc n b (privk a)))))
        (defrole r (vars (a b name) (n text)) (trace (recv (hash (enc n b (privk a)))))))";
    analyze(model, "--auto-claims").exits(1).prints("holds r: agree with w");
}

#[test]
fn the_cause_that_is_named_is_one_that_can_be_mended() {
    let model = |declared: &str, [first, expected, sent]: [&str; 3]| {
        format!(
            "protocol p(A, B) {{
              role A {{ {declared} send_1(A, B, {{{first}}}k(A, B));
                recv_!2(B, A, {{{expected}}}k(A, B)); claim(A, Alive); }}
              role B {{ var x: Nonce; recv_1(A, B, {{x}}k(A, B)); send_!2(B, A, {{{sent}}}k(A, B)); }} }}"
        )
    };
    spdl(&model("fresh s: Nonce;", ["s", "s, A", "x, A, B"]), "")
        .prints("one has more parts than the other");
    let pair = "fresh pub, priv: Nonce; inversekeys(pub, priv);";
    spdl(&model(pair, ["pub", "{A}priv", "{A}x"]), "")
        .complains("but not in Scyther")
        .prints("names the key that a message was made with, which may be pub");
}

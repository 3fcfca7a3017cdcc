//! What the text report says.

mod reports;

use reports::{HOSTILE, hostile_model, protocol, report};
use tempfile::tempdir;

const HANDSHAKE: &str = "
    (defprotocol hello basic
      (defrole init (vars (a b name) (n text))
        (trace (send (enc n a (pubk b))) (recv (enc n (pubk a)))) (uniq-orig n))
      (defrole resp (vars (a b name) (n text))
        (trace (recv (enc n a (pubk b))) (send (enc n (pubk a))))))";

/// Each relay can be fed by another, without end.
const RELAYS: &str = "
    (defprotocol relays basic
      (defrole start (vars (n text) (k skey)) (trace (send (enc n k))) (uniq-orig n) (non-orig k))
      (defrole relay (vars (n text) (old new skey))
        (trace (recv (enc n old)) (send (enc n new))) (non-orig old new)))
    (defskeleton relays (vars (n text)) (defstrand start 1 (n n)) (deflistener n))
    (defskeleton relays (vars) (defstrand relay 2))";

fn text(model: &str, options: &[&str]) -> String {
    let dir = tempdir().unwrap();
    let path = dir.path().join(if model.contains("(def") { "model.sexp" } else { "model.spdl" });
    std::fs::write(&path, model).unwrap();
    report(&path, options)
}

/// With one space for each run of spaces and line breaks, since lines are broken to fit.
fn unbroken(text: &str) -> String {
    let mut letters: Vec<char> = text.replace('\n', " ").chars().collect();
    letters.dedup_by(|next, last| (*next, *last) == (' ', ' '));
    letters.into_iter().collect()
}

#[track_caller]
fn assert_says(report: &str, expected: &[&str]) {
    let whole = unbroken(report);
    let mut rest = &whole[..];
    for phrase in expected {
        let found = rest.split_once(&unbroken(phrase));
        rest = found.unwrap_or_else(|| panic!("{phrase:?} is not where expected in\n{report}")).1;
    }
}

#[test]
fn lowes_attack_is_told_step_by_step() {
    let report = report(&protocol("needham-schroeder"), &[]);
    assert_says(
        &report,
        &[
            "init(a, b=b-0, na, nb)",
            "resp.1 < init.1, init.0 < resp.0, init.2 < resp.2",
            "init meant to talk to someone else: it has b=b-0 where resp has b.",
            "violated  resp: secret nb",
            "1. init -> adversary: {na, a}pk(b-0)",
            "decrypts {na, a}pk(b-0) (step 1) with",
            "sk(b-0) (not assumed secret)",
            "builds {na, a}pk(b) from na, a (decrypted from step 1)",
            "and pk(b) (public)",
            "2. adversary -> resp: {na, a}pk(b)",
            "3. resp -> init: {na, nb}pk(a)",
            "4. init -> adversary: {nb}pk(b-0)",
            "5. adversary -> resp: {nb}pk(b)",
            "6. adversary: learns nb",
            "4 claims: 2 proved, 2 violated.",
        ],
    );
    assert!(
        report
            .contains("\n            the adversary learns nb\n            assuming non-orig sk(a)")
    );
    assert_eq!(report.matches("holds").count(), 2);
    assert!(!report.contains('\u{1b}'));
}

#[test]
fn executions_of_shapes_are_shown_on_request() {
    let model = format!(
        "{HANDSHAKE} (defskeleton hello (vars (a b name))
           (defstrand init 2 (a a) (b b)) (non-orig (privk a) (privk b)))"
    );
    assert_says(&text(&model, &[]), &["resp agrees with init on a, b and n."]);
    assert!(!text(&model, &[]).contains("->"));
    let run = ["1. init -> resp: {n, a}pk(b)", "2. resp -> init: {n}pk(a)"];
    assert_says(&text(&model, &["--executions"]), &run);
}

#[test]
fn differences_from_the_point_of_view_are_put_in_words() {
    let says = |skeleton: &str, expected: &[&str]| {
        assert_says(&text(&format!("{HANDSHAKE} (defskeleton hello {skeleton})"), &[]), expected);
    };
    says("(vars) (defstrand resp 2)", &["resp has no partner at all"]);
    says("(vars (n text)) (defstrand init 1 (n n)) (deflistener n)", &["The adversary learns n."]);
    says(
        "(vars (n text) (b c name)) (defstrand init 1 (n n) (b b)) (defstrand init 1 (n n) (b c))",
        &["init#0 and init#1 of the point of view are one run.", "b and c are the same."],
    );
}

#[test]
fn having_no_shapes_is_put_in_words() {
    let secret = format!(
        "{HANDSHAKE} (defskeleton hello (vars (a b name) (n text))
           (defstrand init 1 (a a) (b b) (n n)) (deflistener n) (non-orig (privk a) (privk b)))"
    );
    assert_says(&text(&secret, &[]), &["no shapes, so n stays secret.\n"]);
    let deaf = "(defprotocol deaf basic
        (defrole wait (vars (n text) (k skey)) (trace (recv (enc n k))) (non-orig k)))";
    let stuck = format!("{deaf} (defskeleton deaf (vars) (defstrand wait 1))");
    assert_says(&text(&stuck, &[]), &["no shapes, so the point of view cannot occur."]);
    let idle = format!(
        "{deaf} (defskeleton deaf (vars (n text)) (defstrand wait 1 (n n)) (deflistener n))"
    );
    assert_says(&text(&idle, &[]), &["its runs cannot occur, whatever the adversary learns"]);
}

#[test]
fn a_search_settled_by_its_goals_is_not_called_impossible() {
    let model = format!(
        r#"(herald "t" (goals-sat)) {HANDSHAKE}
           (defgoal hello (forall ((z strd) (b name))
             (implies (and (p "init" z 2) (p "init" "b" z b) (non (privk b))) (p "init" z 1))))"#
    );
    let report = text(&model, &[]);
    assert_says(
        &report,
        &["already satisfied the goals (--goals-sat)", "holds     goal: for init"],
    );
    assert!(!unbroken(&report).contains("cannot occur"));
}

#[test]
fn only_a_verdict_says_holds() {
    let model = format!(
        r#"{HANDSHAKE} (defgoal hello (forall ((z strd)) (implies (p "resp" z 2) (false))))"#
    );
    let report = text(&model, &[]);
    assert_says(
        &report,
        &[
            "violated  goal: resp cannot occur as stated",
            "Attack on goal: resp",
            "1 goal: 1 violated.",
        ],
    );
    assert!(!report.contains("holds"));
}

#[test]
fn a_search_that_does_not_end_is_diagnosed() {
    let report = text(RELAYS, &["--bound", "5"]);
    assert_says(
        &report,
        &[
            "Unfinished after",
            "strand bound of 5 reached",
            "relay keeps being added, up to ",
            "This is a loop: what relay.1 puts out, relay.0 takes in.",
            "the list may have no end",
            "for the encryption test on {n}old at relay.0.",
            "2 unfinished",
        ],
    );
    for claim in ["--bound", "no shapes", "stays secret", "cannot occur", "Finished"] {
        assert!(!unbroken(&report).contains(claim), "{claim} in\n{report}");
    }
}

#[test]
fn many_shapes_get_a_line_each() {
    let role =
        |n| format!("(defrole r{n} (vars (k skey)) (trace (send (cat \"{n}\" (enc \"hi\" k)))))");
    let model = format!(
        "(defprotocol many basic {}
           (defrole wait (vars (k skey)) (trace (recv (enc \"hi\" k))) (non-orig k)))
         (defskeleton many (vars) (defstrand wait 1))",
        (0..30).map(role).collect::<String>()
    );
    let report = text(&model, &[]);
    assert_says(&report, &["30 shapes", "Shape 20\n", "Shape 21: r", "Shape 30: r"]);
    assert_says(&text(&model, &["--executions"]), &["Shape 30\n"]);
}

#[test]
fn leaks_and_state_read_as_what_they_mean() {
    let leak = report(&protocol("needham-schroeder-shared-key-leak"), &["--limit", "300"]);
    assert_says(&leak, &["the run finishes", "the old value leaks: k", "with k (leaked in step"]);
    assert!(!leak.contains("private") && !leak.contains("finished #"));
    let ticket = report(&protocol("single-use-ticket"), &[]);
    assert_says(&ticket, &["stores \"valid\", serial in record", "from record (stored in step 2)"]);
    assert!(!ticket.split(|c: char| !c.is_alphanumeric()).any(|word| word == "pt"));
}

#[test]
fn a_replay_comes_from_the_adversary_unless_it_only_listens() {
    let model = "(defprotocol replay basic
        (defrole signer (vars (a name) (n text)) (trace (send (enc n (privk a)))) (uniq-orig n))
        (defrole reader (vars (a name) (n text)) (trace (recv (enc n (privk a))))
          (claims (injective-agree signer a n))))";
    let again = "reader#1: {n}sk(a) (replayed from step 1)";
    assert_says(&text(model, &[]), &["1. signer -> reader#0", &format!("2. adversary -> {again}")]);
    assert_says(&text(model, &["--passive"]), &["only listens", &format!("2. signer -> {again}")]);
}

#[test]
fn a_verdict_that_says_little_comes_with_the_reason() {
    let model = r#"(defprotocol deaf basic
          (defrole wait (vars (n text) (k skey)) (trace (recv (enc n k))) (non-orig k)
            (claims (secret n))))
        (defgoal deaf (forall ((z strd)) (implies (p "wait" z 1) (false))))"#;
    let expected = [
        "holds     goal: wait cannot occur",
        "warning: true only because",
        "vacuous   wait: secret n",
        "wait can never finish",
    ];
    let report = text(model, &[]);
    assert_says(&report, &expected);
    assert_eq!(report.matches("holds").count(), 1);
}

#[test]
fn terms_are_written_as_in_papers() {
    let model = r#"
        (defprotocol terms diffie-hellman
          (defrole r (vars (a b name) (k akey) (x y long rndx) (n text) (c chan))
            (trace (send (cat (exp (gen) (mul y x)) (exp (gen) (mul x x (rec long))) (gen)))
                   (send (enc (cat a b) n (hash a b)))
                   (send (cat (enc n (privk "sig" a)) (enc n (invk k)) (enc n a (cat a b))))
                   (send c (enc n (ltk a b))))))
        (defskeleton terms (vars) (defstrand r 4))"#;
    let expected = [
        "g^xy, g^(x^2/long), g\n",
        "{(a, b), n}h(a, b)\n",
        "{n}sk(\"sig\", a), {n}inv(k), {n, a}(a, b)\n",
        "{n}ltk(a, b) on c\n",
    ];
    assert_says(&text(model, &["--executions"]), &expected);
}

#[test]
fn a_long_repeated_subterm_is_named_once() {
    let model = r#"
        (defprotocol long basic
          (defrole r (vars (a b name) (T1 text))
            (trace (send (enc T1 (hash "a rather long label" a b)))
                   (send (enc a (hash "a rather long label" a b))))))
        (defskeleton long (vars) (defstrand r 2))"#;
    let report = text(model, &["--executions"]);
    assert_says(&report, &["{T1}T2", "{a}T2", "T2 = h(\"a rather long label\", a, b)"]);
    assert_eq!(report.matches("rather long").count(), 1);
}

#[test]
fn a_large_term_goes_by_the_name_of_its_macro() {
    let tls = report(&protocol("tls-1.3"), &[]);
    let expected = [
        "builds derive(\"server handshake\") from g^xy and hellos",
        "adversary -> client: ns, g^y, server-flight",
        "hellos = nc, g^x, ns, g^y",
        "transcript = h(hellos, s, certificate-verify)",
    ];
    assert_says(&tls, &expected);
    let model = r#"
        (defmacro (key x) (hash (hash (hash x a) (hash a x)) (hash x x a a) (hash x a a) (hash x x a)))
        (defprotocol p basic
          (defrole r (vars (a name) (n key text))
            (trace (send (enc a (key n))) (send (enc a (key key)))) (claims (secret (key n)))))"#;
    let expected = ["the adversary learns key\n", "{a}key#1()", "{a}key#2()", "key#2() = h("];
    assert_says(&text(model, &[]), &expected);
    let spdl = "hashfunction h; macro proof = h(n, A, B, h(n, B, A), {n}pk(B));
        protocol p(A, B) { role A { fresh n: Nonce; send_!1(A, B, n, proof); claim(A, Secret, n); } }";
    assert_says(&text(spdl, &[]), &["A -> adversary: n, proof", "proof = h(n, A, B, h(n, B, A)"]);
}

#[test]
fn a_goal_is_named_by_its_comment_or_by_what_it_says() {
    let secrecy = r#"(forall ((z w strd) (n text))
        (implies (and (p "init" z 1) (p "init" "n" z n) (listener w n)) (false)))"#;
    let agreement = r#"(forall ((z strd) (a name) (n text))
        (implies (strand resp z 2 (a a) (n n)) (exists ((w strd)) (strand init w 1 (a a) (n n)))))"#;
    let order = r#"(forall ((z w strd))
        (implies (and (p "init" z 1) (p "resp" w 1)) (prec z 0 w 0)))"#;
    for (goals, expected) in [
        (format!("(defgoal hello {order})"), "goal: for init and resp, z.0 comes before w.0"),
        (
            format!("; Other.\n\n;; The nonce is\n;; safe. Is it?\n(defgoal hello {secrecy})"),
            "goal \"The nonce is safe\"",
        ),
        (format!("(defgoal hello {secrecy} (comment \"Privacy\"))"), "goal \"Privacy\""),
        (format!("(defgoal hello {secrecy}\n; Second\n{agreement})"), "goal \"Second\""),
        (format!("; It holds.\n(defgoal hello {secrecy})"), "goal: for init, n is secret"),
        (format!("(defgoal hello {secrecy})"), "the adversary learns n"),
        (
            format!("(defgoal hello {agreement})"),
            "goal: for resp, there is a run of init with a, n",
        ),
    ] {
        let report = text(&format!("{HANDSHAKE}\n{goals}"), &[]);
        assert_says(&report, &[expected]);
        assert!(!report.contains("holds"));
    }
}

#[test]
fn lines_fit_the_terminal() {
    for (columns, width) in [("", 80), ("60", 60), ("100", 100)] {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_shapes"));
        command.current_dir(protocol("").parent().unwrap()).env("COLUMNS", columns);
        let output = command.args(["tls-1.3.sexp", "sep.sexp", "--no-proofs"]).output().unwrap();
        let widest = String::from_utf8(output.stdout).unwrap().lines().map(str::len).max().unwrap();
        assert!((width - 5..=width).contains(&widest), "{widest} for {width}");
    }
}

#[test]
fn nothing_is_said_to_equal_itself() {
    let model = r#"(defprotocol p basic
        (defrole signer (vars (a b name) (n text)) (trace (send (cat b (enc n (privk a))))))
        (defrole reader (vars (a b name) (n text)) (trace (recv (cat b (enc n (privk a)))))
          (claims (agree signer a b))))
      (defskeleton p (vars (a other name)) (defstrand reader 1 (a a) (b other)) (non-orig (privk a)))"#;
    assert_says(&text(model, &[]), &["it has b where reader has b=other."]);
}

#[test]
fn a_model_cannot_steer_the_terminal() {
    let report = report(&hostile_model(&tempdir().unwrap()), &["--executions"]);
    assert!(report.replace("\n  ", " ").starts_with(HOSTILE));
    assert!(!report.contains(|c: char| c.is_control() && c != '\n' || c == '\u{202e}'));
}

//! What the forms of CPSA 3 mean, where the examples of the manual do not show it.

use serde_json::json;

use super::convert::{answers, assert_same_answers};
use super::{Folder, analyze, edited};

/// Checks which problems of a model can occur, that replay accepts what was found, and that the
/// converted model has the same answers.
#[track_caller]
fn assert_occur(model: &str, expected: &[bool]) {
    let folder = Folder::with(&[("m.sexp", model)]);
    let found = answers(&folder, "--cpsa3 m.sexp");
    let problems = found[1].as_array().unwrap();
    assert!(problems.iter().all(|problem| problem[0] == "finished"), "{found}");
    assert_eq!(problems.iter().map(|problem| problem[1] != 0).collect::<Vec<_>>(), expected);
    assert_replays(&folder);
}

#[track_caller]
fn assert_verdicts(model: &str, expected: &[&str]) {
    let folder = Folder::with(&[("m.sexp", model)]);
    let found = answers(&folder, "--cpsa3 m.sexp");
    let goals = found[1].as_array().unwrap().iter().flat_map(|it| it[2].as_array().unwrap());
    assert_eq!(
        json!(goals.chain(found[0].as_array().unwrap()).collect::<Vec<_>>()),
        json!(expected)
    );
    assert_replays(&folder);
}

#[track_caller]
fn assert_replays(folder: &Folder) {
    folder.shapes("--cpsa3 m.sexp -o result.json");
    folder.shapes("replay result.json").exits(0);
    assert_same_answers(&folder.path("m.sexp"), "--cpsa3");
}

const SWITCH: &str = r#"
(defprotocol switch basic
  (defrole make (vars (n text)) (trace (init (cat "off" n))) (uniq-orig n))
  (defrole flip (vars (n text)) (trace (tran (cat "off" n) (cat "on" n))))
  (defrole look (vars (s t mesg)) (trace (obsv s) (obsv t))))
"#;

fn switch(problems: &str) -> String {
    format!("{SWITCH}{problems}")
}

#[test]
fn a_state_of_any_form_needs_a_writer() {
    let states = [
        "a",
        "n",
        "d",
        "k",
        "q",
        "\"off\"",
        "(cat n n)",
        "(enc n k)",
        "(hash n)",
        "(pubk a)",
        "(ltk a a)",
        "x",
        "(exp (gen) x)",
    ];
    let vars = "(a name) (n text) (d data) (k skey) (q akey) (x rndx) (m mesg)";
    let look = |state| format!("(defskeleton switch (vars {vars}) (defstrand look 1 (s {state})))");
    let problems = states.into_iter().chain(["m", "(cat \"on\" n)"]).map(look).collect::<String>();
    let expected = [&[false; 13][..], &[true; 2]].concat();
    assert_occur(&edited(&switch(&problems), "basic", "diffie-hellman"), &expected);
}

#[test]
fn a_state_is_consumed_once() {
    let twice = "(defskeleton switch (vars (n m text))
      (defstrand flip 1 (n n)) (defstrand flip 1 (n m)) (precedes ((0 0) (1 0))))";
    assert_occur(&switch(&format!("{twice}{}", edited(twice, "(n m))", "(n n))"))), &[true, false]);
}

#[test]
fn two_machines_are_not_each_seen_from_the_future_of_the_other() {
    let crossed = r#"(defskeleton switch (vars (n m text))
      (defstrand look 2 (s (cat "on" n)) (t (cat "off" m)))
      (defstrand look 2 (s (cat "on" m)) (t (cat "off" n))))"#;
    let in_turn = edited(crossed, "(t (cat \"off\" n))", "(t (cat \"on\" n))");
    assert_occur(&switch(&format!("{crossed}{in_turn}")), &[false, true]);
}

#[test]
fn adjacent_events_can_be_interrupted() {
    assert_occur(
        r#"(defprotocol pair basic
          (defrole both (vars (n text)) (trace (init (cat "a" n)) (init (cat "b" n))) (uniq-orig n))
          (defrole look (vars (n text)) (trace (obsv (cat "a" n)) (tran (cat "a" n) "done"))))
        (defskeleton pair (vars (n text))
          (defstrand both 1 (n n)) (defstrand look 2 (n n)) (leadsto ((0 0) (1 0)) ((0 0) (1 1))))"#,
        &[true],
    );
    assert_verdicts(
        r#"(defprotocol pair basic
          (defrole both (vars (n text)) (trace (init (cat "a" n)) (init (cat "b" n))) (uniq-orig n))
          (defrole look (vars (n text)) (trace (obsv (cat "a" n)))))
        (defgoal pair (forall ((z strd)) (implies (p "look" z 1) (exists ((w strd)) (p "both" w 1))))
          (forall ((z strd)) (implies (p "look" z 1) (exists ((w strd)) (p "both" w 2)))))"#,
        &["holds", "violated"],
    );
}

#[test]
fn formulas_count_the_events_as_written() {
    let seen = r#"(p "look" z 2) (p "look" "s" z (cat "off" n)) (p "look" "t" z (cat "on" n))"#;
    let goal = |conclusion: &str| {
        format!(
            "(defgoal switch (forall ((z strd) (n text)) (implies (and {seen}) (exists ((w strd)) (and {conclusion})))))"
        )
    };
    let conclusions = [
        r#"(p "flip" w 1) (prec z 0 w 0) (prec w 0 z 1) (leads-to w 0 z 1)"#,
        r#"(p "make" w 1) (uniq-at n w 0) (leads-to w 0 z 0)"#,
        r#"(p "flip" w 1) (prec w 0 z 0)"#,
        // The first half of the transition is no observation.
        r#"(p "look" "s" w (cat "off" n)) (prec z 0 w 0)"#,
    ];
    assert_verdicts(
        &switch(&conclusions.map(goal).concat()),
        &["holds", "holds", "violated", "violated"],
    );
}

#[test]
fn a_declaration_binds_its_own_role_from_its_position() {
    assert_occur(
        "(defprotocol compare basic
          (defrole differ (vars (a b text)) (trace (recv (cat a b)) (send a)) (neq (a b)))
          (defrole agree (vars (a b text)) (trace (recv (cat a b)) (send a)))
          (defrole later (vars (a b text)) (trace (recv (cat a b)) (init a)) (neqlist ((a b) 1))))
        (defskeleton compare (vars (a text)) (defstrand differ 1 (a a) (b a)))
        (defskeleton compare (vars (a text)) (defstrand agree 2 (a a) (b a)))
        (defskeleton compare (vars (a text)) (defstrandmax later 1 (a a) (b a)))
        (defpreskeleton compare (vars (a text)) (defstrandmax later (a a) (b a)))",
        &[false, true, true, false],
    );
}

#[test]
fn declarations_keep_apart_from_facts_and_from_each_other() {
    let with = |clauses: &str| {
        format!("(defskeleton p (vars (a b c text)) (defstrand r 1 (a a) (b b) (c c)) {clauses})")
    };
    let problems = [
        "(facts (lt a a)) (lt (a b))",
        "(lt (a b) (b c)) (lt (c a))",
        "(fn-of (f (a c)) (\"f\" (b c))) (neq (a b))",
        "(fn-of (f (a c)) (f (b c))) (neqlist (c a b))",
        "(subsort (s a b) (t c)) (eq (a b)) (decl mark ((a a) (0 0)))",
        "(subsort (s a b) (t c)) (eq (a c))",
    ];
    let protocol =
        "(defprotocol p basic (defrole r (vars (a b c text)) (trace (send (cat a b c)))))";
    assert_occur(
        &format!("{protocol}{}", problems.map(with).concat()),
        &[true, false, true, false, true, false],
    );
}

#[test]
fn a_choice_that_a_declaration_ties_is_no_luck() {
    let model = "(defprotocol p basic
      (defrole seal (vars (b name) (m text)) (trace (send (enc m (pubk b))))
        (uniq-orig m) (claims (secret m)))
      (defrole open (vars (b name) (x y text)) (trace (recv (enc x (pubk b))) (send y))
        (eq (x y))))";
    assert_verdicts(model, &["violated"]);
    assert_verdicts(&edited(model, "(eq (x y))", "(fn-of (f (x b) (y b)))"), &["violated"]);
    assert_verdicts(&edited(model, "(eq (x y))", "(fn-of (f (y b)))"), &["holds"]);
}

#[test]
fn a_non_orig_key_may_be_stored_and_is_never_sent() {
    let vault = r#"(defprotocol vault basic
      (defrole keep (vars (k skey)) (trace (init (cat "key" k))))
      (defrole use (vars (k skey) (n text)) (trace (obsv (cat "key" k)) (send (enc n k))))
      (defrole check (vars (k skey) (n text)) (trace (recv (enc n k))))
      (defrole spill (vars (m mesg)) (trace (obsv m) (send m))))
    (defskeleton vault (vars (k skey)) (defstrand check 1 (k k)) (non-orig k))
    (defskeleton vault (vars (k skey)) (defstrand keep 1 (k k)) (deflistener k) (non-orig k))
    (defskeleton vault (vars (k skey)) (defstrand keep 1 (k k)) (deflistener k) (pen-non-orig k))"#;
    assert_occur(vault, &[true, false, true]);
    let unstored = edited(vault, "(init (cat \"key\" k))", "(obsv (cat \"key\" k))");
    assert_occur(&unstored, &[false; 3]);
}

#[test]
fn a_tag_is_any_string_and_nothing_else() {
    let protocol = r#"(defprotocol p basic
      (defrole say (vars (k skey) (n text)) (trace (send (enc n k)) (send (enc "hi" n k))))
      (defrole pick (vars (k skey) (t tag)) (trace (send t) (send (enc t t t k))))
      (defrole one (vars (k skey) (t tag)) (trace (recv (enc t k))) (non-orig k))
      (defrole two (vars (k skey) (t tag) (n text)) (trace (recv (enc t n k))) (non-orig k))
      (defrole three (vars (k skey)) (trace (recv (enc "x" "x" "x" k))) (non-orig k)))"#;
    let problems =
        ["one", "two", "three"].map(|it| format!("(defskeleton p (vars) (defstrand {it} 1))"));
    assert_occur(&format!("{protocol}{}", problems.concat()), &[false, true, true]);
}

#[test]
fn alice_and_bob_form_has_state_and_claims_count_its_events() {
    let model = r#"(defprot safe basic
      (vars (n text))
      (init owner (cat "shut" n))
      (tran thief (cat "shut" n) "open")
      (from thief (hash n))
      (assume owner (uniq-orig n) (claims (secret n)))
      (assume thief (claims (agree owner n (at 0)))))"#;
    assert_verdicts(model, &["holds", "holds"]);
    assert_verdicts(&edited(model, "(hash n)", "n"), &["violated", "holds"]);
}

#[test]
fn a_report_counts_the_events_as_written_and_shows_nothing_that_was_added() {
    let goal = r#"(defgoal switch (forall ((z strd) (n text))
      (implies (and (p "look" z 2) (p "look" "s" z (cat "off" n)) (p "look" "t" z (cat "on" n)))
        (false))))
      (defskeleton switch (vars) (defstrand look 1))"#;
    let report = analyze(&switch(goal), "")
        .exits(1)
        .prints("look.0 < flip.0, make.0 < look.0, flip.0 < look.1");
    let report = report.prints("look(s), 1 of 2 events").prints("flip(n)").out;
    for added in ["gen-st", "state(", "\"\"", "are the same"] {
        assert!(!report.contains(added), "`{added}` in:\n{report}");
    }
}

#[test]
fn errors_count_the_events_as_written_and_cost_only_their_question() {
    let good = "\n(defskeleton switch (vars) (defstrand make 1))";
    let cases = [
        ("(defstrand look 3)", "m.sexp:6:44", "from 1 to 2"),
        (
            "(defstrand look 1) (defstrand flip 1) (precedes ((0 1) (1 0)))",
            "m.sexp:6:80",
            "from 0 to 0",
        ),
        (
            "(defstrand look 1) (defstrand make 1) (precedes ((0 0) (1 0)))",
            "m.sexp:6:83",
            "ends at an `init`",
        ),
        ("(defstrand look 1) (neq (a))", "m.sexp:6:52", "(TERM TERM)"),
        ("(defstrand look 1) (ind-zero x)", "m.sexp:6:47", "not supported"),
        (
            "(defstrand look 1) (goals (forall ((z w strd)) (implies (prec z 0 w 0) (false))))",
            "m.sexp:6:92",
            "depends on the role of `z`",
        ),
    ];
    for (clauses, place, message) in cases {
        let model = switch(&format!("(defskeleton switch (vars) {clauses}){good}"));
        analyze(&model, "").exits(3).complains(place).complains(message).prints("1 shape");
    }
    let ensures = edited(&switch(good), "(uniq-orig n)", "(claims (ensures z (false)))");
    analyze(&ensures, "").exits(2).complains("m.sexp:3:70").complains("not supported");
    let mixed = edited(&switch(good), "(obsv t)", "(load l t)");
    analyze(&mixed, "").exits(2).complains("m.sexp:3:40").complains("with `load`");
}

#[test]
fn restating_has_a_limit() {
    let list = format!("(neqlist (({})))", "a ".repeat(1000));
    let model = switch(&format!("(defskeleton switch (vars (a text)) (defstrand look 1) {list})"));
    analyze(&model, "").exits(2).complains("m.sexp:6:65").complains("limit of 500000");
    let tags: String = (0..2000).map(|number| format!("\"{number}\" ")).collect();
    let protocols =
        "(defprotocol p basic (defrole r (vars (s mesg)) (trace (obsv s))))".repeat(300);
    analyze(&format!("{protocols}(defskeleton p (tags {tags}))"), "")
        .exits(2)
        .complains("limit of 500000");
}

#[test]
fn a_declaration_needs_the_flag_or_the_herald_and_says_so() {
    let model = "(defprotocol p basic (defrole r (vars (a text)) (trace (send a)) (neq (a a))))
      (defskeleton p (vars) (defstrand r 1))";
    analyze(model, "").complains("pass `--cpsa3`").prints("1 shape");
    analyze(model, "--cpsa3 --deny-warnings").exits(0).prints("0 shapes");
    analyze(&format!("(herald old (cpsa3)) {model}"), "--deny-warnings")
        .exits(0)
        .prints("0 shapes");
    Folder::with(&[("m.sexp", model)]).shapes("lint --cpsa3 --deny-warnings m.sexp").exits(0);
    analyze(model, "--cpsa3 --expand").exits(0).prints("(neq (a a))");
}

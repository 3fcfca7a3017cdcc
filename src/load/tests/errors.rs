//! Each error points at the mistake and says what to write.

use super::{goal, loaded, protocol, refused, role, skeleton, try_load};
use crate::model::{Algebra, RoleId};

#[test]
fn stray_characters_are_named() {
    refused(&role("(a b name)", "(send (cat a‸, b))", ""), "`,`", "spaces");
    refused(&role("(a name)", "(send a)", "(non‸–orig (privk a))"), "U+2013", "write `-`");
    refused(&role("(a name)", "(send (cat ‸\"hi a))", ""), "never closed", "same line");
    refused(&role("(‸2a name)", "(send a)", ""), "like a number", "letter");
    refused(
        &skeleton("(defstrand resp ‸99999999999999999999)"),
        "`99999999999999999999`",
        "1 to 2",
    );
}

#[test]
fn a_missing_parenthesis_is_reported_where_it_belongs() {
    let model = |first: &str, second: &str, last: &str| {
        format!(
            "(defprotocol p basic\n  (defrole r\n    (vars (a name))\n    (trace\n      {first}
      {second}\n{last}\n\n(defskeleton p (vars)\n  (defstrand r 1))"
        )
    };
    refused(
        &model("‸(send (hash a)", "(recv a))", "    (uniq-orig a)))"),
        "never closed",
        "line 6",
    );
    refused(&model("(send a)", "(recv a))", "    ‸(uniq-orig a"), "never closed", "line 9");
    refused(&("‸".to_owned() + &model("(send a)", "(recv a)))", "")), "never closed", "line 9");
    refused(
        "(defprotocol p basic (defrole r (vars) ‸(trace (send \"a\") (uniq-orig)))",
        "never",
        "",
    );
    refused("(comment a)\n‸(defskeleton p (vars)", "never closed", "end of the form");
}

#[test]
fn an_extra_parenthesis_is_reported_where_it_belongs() {
    let opening = "(defprotocol p basic\n  (defrole r\n    (vars (a name))\n    (trace\n";
    refused(&format!("{opening}      (send a)‸)\n      (recv a))))"), "too early", "remove one");
    let second = "  (defrole s (vars) (trace (send \"s\"))))";
    refused(&format!("{opening}      (send a)))‸)\n{second}"), "too early", "remove one");
    refused(&format!("{opening}      (send a))))‸)"), "nothing to close", "remove one");
}

#[test]
fn an_error_in_a_macro_points_at_the_call_too() {
    let text =
        format!("(defmacro (seal x) (enc x ‸kk))\n{}", role("(k skey)", "(send (seal k))", ""));
    refused(&text, "undeclared variable `kk`", "did you mean `k`");
    let error = try_load(&text).unwrap_err();
    assert!(error.render(false).contains("m.sexp:3:16"));
    assert!(error.to_string().contains("in the macro call at m.sexp:3:16"));
    assert!(error.render(true).contains('\u{1b}') && !error.render(false).contains('\u{1b}'));
    refused("(defmacro (two a b) a) (comment) ‸(two 1)", "takes 2 arguments, not 1", "(two a b)");
}

#[test]
fn misspelled_names_get_a_suggestion() {
    refused("(‸defprotocl p basic)", "top-level form", "mean `defprotocol`");
    refused(&role("(a ‸nmae)", "(send a)", ""), "unknown sort", "mean `name`");
    refused(&role("(a name)", "(send (‸pubkey a))", ""), "unknown operator", "mean `pubk`");
    refused(&role("(a name)", "(‸sned a)", ""), "unknown event", "mean `send`");
    refused(&skeleton("(defstrand ‸rsep 1)"), "unknown role", "mean `resp`");
    refused(&(protocol("", "") + "(defskeleton ‸pong (vars))"), "unknown protocol", "mean `ping`");
    refused(&goal("(z strd)", "(p \"init\" z 1)", "(‸done z)"), "predicate", "(fact done ...)");
    refused(&goal("(n text)", "(‸uniq-orig n)", "(false)"), "predicate", "write `uniq`");
    refused("(herald x (algebra ‸diffie-helman))", "unknown algebra", "mean `diffie-hellman`");
}

#[test]
fn terms_must_be_well_sorted() {
    refused(&role("(n text)", "(send (pubk ‸n))", ""), "cannot be a name", "`name`");
    refused(&role("(k skey)", "(send (invk ‸k))", ""), "asymmetric", "drop `invk`");
    refused(&role("(k skey)", "(send ‸(enc k))", ""), "malformed `enc`", "TERM... KEY");
    refused(&role("(c chan)", "(send (cat \"on\" ‸c))", ""), "part of a message", "CHANNEL");
    refused(&role("(a b name)", "(send ‸a b)", ""), "cannot be a channel", "(cat");
    refused(&role("(x rndx)", "(send (exp ‸x x))", ""), "group element", "(gen)");
    refused(&role("", "(send ‸(7))", ""), "not a term", "(cat");
    let signed = role("(a name)", "(send (sig a ‸(pubk a)))", "");
    refused(&format!("(herald x (lang (sig sign)))\n{signed}"), "cannot take", "private key");
    refused("(herald x (lang (‸cat hash)))", "already an operator", "another name");
}

#[test]
fn a_role_must_acquire_what_it_cannot_make() {
    refused(&role("(x mesg)", "‸(send x)", ""), "not acquired", "first receive `x`");
    refused(&role("(x mesg)", "‸(recv (hash x)) (recv x)", ""), "not acquired", "hash");
    refused(&role("(x expt)", "‸(send (exp (gen) x))", ""), "before it is received", "`rndx`");
    refused(&role("(x rndx)", "(recv (exp (gen) x)) ‸(send x)", ""), "cannot be extracted", "");
    refused(&role("(x y rndx)", "(send ‸(mul x y))", ""), "bare exponent", "(exp (gen)");
    refused(&role("(x mesg)", "(recv x) ‸(send x)", ""), "listener", "tag");
}

#[test]
fn a_roles_assumptions_must_fit_its_trace() {
    refused(&protocol("(uniq-orig ‸n)", ""), "does not originate `n`", "skeleton");
    refused(&protocol("(uniq-gen ‸n)", ""), "does not generate `n`", "skeleton");
    refused(&protocol("(non-orig ‸m)", ""), "a message carries it", "`uniq-orig`");
    refused(&protocol("(non-orig ‸(hash m))", ""), "cannot be assumed", "atom");
    refused(&protocol("(pen-non-orig (‸0 m))", ""), "not a position", "from 1 to 1");
    refused(&role("(k skey)", "(send (hash k))", "(uniq-orig ‸k)"), "no message", "`uniq-gen`");
    refused(&protocol("", "(defrole ‸init (vars) (trace (send \"x\")))"), "second role", "rename");
}

#[test]
fn formulas_in_a_trace_must_be_in_place() {
    refused(&role("(n text)", "(send n) ‸(rely (fact f n))", ""), "misplaced", "after a `recv`");
    refused(&role("(n text)", "‸(guar (fact f n)) (recv n)", ""), "misplaced", "before a `send`");
    let early = role("(n m text)", "(recv n) ‸(rely (fact f m)) (recv m)", "");
    refused(&early, "not yet used `m`", "event 2");
}

#[test]
fn events_of_cpsa_3_say_what_to_write() {
    refused(&role("(s text)", "‸(tran s)", ""), "malformed `tran`", "(tran OLD NEW)");
}

#[test]
fn stores_must_be_unambiguous() {
    refused(&role("(l locn) (s text)", "(stor l s) ‸(stor l s)", ""), "second `stor`", "between");
    let roles = |first: &str, second: &str| {
        format!(
            "(defprotocol p basic (defrole a (vars (l m locn) (s t text)) (trace {first}))
              (defrole b (vars (l m locn) (s t text)) (trace {second})))"
        )
    };
    refused(&roles("(stor l s) (stor m t)", "‸(stor l s) (send t)"), "differ in the stores", "tag");
    let both = "(stor l (cat s t)) (stor m s)";
    refused(&roles(both, "‸(stor l (cat s t)) (stor m t)"), "differ in the stores", "tag");
    loaded(&roles(both, both));
    loaded(&roles("(stor l \"a\") (stor m t)", "(stor l \"b\") (send t)"));
}

#[test]
fn a_skeleton_must_be_well_formed() {
    refused(&skeleton("(defstrand resp ‸3)"), "not a height", "from 1 to 2");
    refused(&skeleton("(defstrand resp 1 (n ‸a))"), "cannot be `a`", "sort `text`");
    refused(&skeleton("(defstrand resp 1 (a a) (a ‸b))"), "cannot be `b`", "already bound");
    refused(&skeleton("(non-orig ‸n)"), "carries it", "");
    refused(&skeleton("(uniq-orig ‸(privk a))"), "no message carries it", "");
    refused(&skeleton("(defstrand resp 2) (precedes (‸(1 0) (0 1)))"), "reception", "transmission");
    refused(&skeleton("(precedes ((0 0) (‸1 0)))"), "not a strand", "from 0 to 0");
    let cycle = "(defstrand resp 2) (defstrand resp 2) ‸(precedes ((1 1) (2 0)) ((2 1) (1 0)))";
    refused(&skeleton(cycle), "cycle", "remove");
    let unbound = "(defskeleton ping (vars (b name)) (defstrand init 1) (non-orig ‸(privk b)))";
    refused(&(protocol("", "") + unbound), "`b` occurs in no strand", "bind it");
    let echoed = "(defskeleton ping (vars (n text)) ‸(defstrand resp 2 (n n) (m n)))";
    refused(&(protocol("(uniq-orig m)", "") + echoed), "does not originate", "of its own");
}

#[test]
fn a_goal_must_be_about_strands() {
    let loose = "(p \"init\" \"n\" z n) ‸(component n whole)";
    refused(&goal("(z strd) (n text) (whole mesg)", loose, "(false)"), "`whole`", "bind it");
    refused(&goal("(z strd) (‸n text)", "(p \"init\" z 1)", "(uniq n)"), "conclusion", "`exists`");
    refused(&goal("(z strd)", "(p \"init\" z 1) ‸(state-node z 1)", "(false)"), "past the end", "");
    refused(&goal("(z strd)", "(p \"init\" z ‸0)", "(false)"), "not a height", "from 1 to 2");
    refused(
        &goal("(z strd) (a name)", "‸(p \"init\" \"n\" z a)", "(false)"),
        "cannot be",
        "`text`",
    );
}

#[test]
fn claims_must_fit_their_role() {
    refused(&protocol("(claims (‸secrte m))", ""), "unknown claim", "`secret`");
    refused(&protocol("(claims (secret n ‸m))", ""), "clause", "one secret");
    refused(&protocol("(claims (agree init ‸k))", ""), "no variable `k`", "");
    refused(
        &protocol("(claims (secret m (drop ‸(pubk a))))", ""),
        "cannot drop",
        "`(privk a)`, `(privk b)`",
    );
    refused(&protocol("(claims (secret m (non-orig ‸n)))", ""), "carries it", "");
    refused(&protocol("(claims (secret m (‸non-orgi (privk a))))", ""), "unknown", "`non-orig`");
    refused(&protocol("", "(leak-old ‸k init)"), "no variable `k`", "");
}

#[test]
fn only_a_name_acts_or_is_alive() {
    refused(&protocol("(claims (alive init a ‸n))", ""), "only a name", "`(agree init n)`");
    refused(&protocol("(claims ‸(alive))", ""), "malformed `alive`", "ROLE VARIABLE");
    refused(&protocol("(claims (synchronized ‸inti))", ""), "unknown role", "`init`");
    refused(&protocol("(actor ‸n)", ""), "only a name", "sort `name`");
    refused(&protocol("(actor ‸c)", ""), "no variable `c`", "");
    refused(&protocol("‸(actor a b)", ""), "malformed `actor`", "NAME");
}

#[test]
fn a_clone_must_start_as_its_original_does() {
    let with = |clause: &str| {
        let trace = "(trace (send (enc k c (pubk d))) (send \"more\"))";
        protocol("", &format!("(defrole twin (vars (c d name) (k text)) {trace} {clause})"))
    };
    assert_eq!(
        loaded(&with("(clone-of init 1)")).model.protocols[0].roles[3].clone_of,
        Some((RoleId(1), 1))
    );
    refused(&with("‸(clone-of init)"), "malformed `clone-of`", "ROLE HEIGHT");
    refused(&with("(clone-of ‸inti 1)"), "unknown role", "`init`");
    refused(&with("(clone-of init ‸3)"), "not a height of that role", "from 1 to 2");
    refused(&with("‸(clone-of init 2)"), "does not branch from `init` at height 2", "another role");
    refused(&with("‸(clone-of twin 1)"), "does not branch from `twin`", "another role");
    refused(&with("(clone-of init 1) ‸(clone-of init 1)"), "a second `clone-of`", "merge");
}

#[test]
fn every_fault_is_found_and_none_follows_from_another() {
    let text = skeleton("(defstrand nobody 1)")
        + "\n(a , b)\n(defprotocol bad basic (defrole r (vars) (trace (send x))))
           (defskeleton bad (vars) (defstrand r 1)) (defgoal ping)";
    let draft = crate::load::read("m", text.as_bytes(), None, &Default::default());
    let faults = crate::load::check::check(&draft, None).faults;
    let messages: Vec<String> = faults.iter().map(|it| it.error().message().to_owned()).collect();
    let expected =
        ["unexpected character", "unknown role", "undeclared variable", "expected `(forall"];
    assert_eq!(messages.len(), expected.len(), "{messages:?}");
    assert!(messages.iter().zip(expected).all(|(it, start)| it.starts_with(start)), "{messages:?}");
}

#[test]
fn the_command_line_can_insist_on_the_basic_algebra() {
    let text = role("(x rndx)", "(send (exp (gen) x))", "").replace("basic", "diffie-hellman");
    assert_eq!(loaded(&text).model.problems.len(), 1);
    let error = super::load(
        "m",
        text.as_bytes(),
        None,
        &crate::model::Options { algebra: Some(Algebra::Basic), ..Default::default() },
    )
    .unwrap_err();
    assert!(error.message().contains("asks for the algebra `basic`"));
}

#[test]
fn numbers_and_lemmas() {
    let sending = |term| role("(i j nat) (m text)", &format!("(recv (cat i j)) (send {term})"), "");
    refused(&sending("(+ i ‸j)"), "two variables", "only numerals");
    refused(&sending("(+ i ‸1000000001)"), "within the limit", "0 to 1000000000");
    refused(&sending("(+ ‸m 1)"), "cannot be a number", "`nat`");
    loaded(&sending("(+ (+ 1 i) 999999999)"));
    refused(&sending("‸(+ (+ 1 i) 1000000000)"), "passes the limit", "");
    let lemma = "(deflemma l (forall ((z strd)) (implies (strand init z 1 (n ‸n)) (false))))";
    refused(&protocol("", lemma), "undeclared variable `n`", "declare it");
}

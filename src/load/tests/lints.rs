//! Each lint fires on its slip, and not on the sound model next to it.

use super::{goal, loaded, protocol, quiet, role, skeleton, warned};

const PROBLEM: &str = "(defskeleton ping (vars) (defstrand init 1))";

#[test]
fn a_key_near_a_known_one() {
    warned(&skeleton("(‸non-orgi (privk b))"), "unknown key `non-orgi`", "`non-orig`");
    warned(&(protocol("(‸uniq_orig m)", "") + PROBLEM), "unknown key", "`uniq-orig`");
    warned(&skeleton("(‸uniq n)"), "unknown key", "`uniq-orig`");
    warned(&format!("(herald x (‸bond 20))\n{}", skeleton("")), "unknown key", "`bound`");
    quiet(&(protocol("(annotations a (1 x))", "(url \"x\") (note y)") + PROBLEM));
    quiet(&skeleton("(comment \"x\") (label 3) (realized)"));
}

#[test]
fn a_clause_in_the_wrong_form() {
    let nested = protocol("", "(‸defskeleton ping (vars) (defstrand resp 1))") + PROBLEM;
    warned(&nested, "inside a `defprotocol`", "close the `defprotocol`");
    warned(&(protocol("", "(‸defgoal ping)") + PROBLEM), "ignored", "top level");
    warned(&(protocol("", "(‸uniq-orig m)") + PROBLEM), "ignored", "a `defrole`");
    warned(&(protocol("(‸secret m)", "") + PROBLEM), "ignored", "claims");
    warned(&(skeleton("") + "(herald late ‸(bound 3))"), "ignored", "first");
}

#[test]
fn nothing_to_analyze() {
    warned(&format!("‸{}", protocol("", "")), "nothing to analyze", "defskeleton");
    warned("‸", "nothing to analyze", "defskeleton");
    quiet(&protocol("(claims (secret m))", ""));
}

#[test]
fn declarations_of_cpsa_3() {
    warned(&skeleton("(‸neq (a b))"), "CPSA 3", "(facts (neq X Y))");
    warned(&(protocol("(‸fn-of (\"f\" (a b)))", "") + PROBLEM), "CPSA 3", "defrule");
    warned(&skeleton("(‸lt (a b))"), "CPSA 3", "transitive");
    warned(&skeleton("(‸subsort (\"s\" n))"), "CPSA 3", "lang");
    quiet(&skeleton("(facts (neq a b))"));
}

#[test]
fn unused_variables() {
    warned(&role("(n ‸m k text)", "(send n)", ""), "unused variables `m`, `k`", "remove");
    let problem = "(defskeleton ping (vars (a name) (‸spare text)) (defstrand init 1))";
    warned(&(protocol("", "") + problem), "unused variable `spare`", "remove");
    warned(&goal("(z ‸y strd)", "(p \"init\" z 1)", "(false)"), "unused variable `y`", "remove");
}

#[test]
fn a_shared_declaration_is_unused_only_if_no_role_uses_it() {
    let model = |extra: &str| {
        format!(
            "(defprot p basic (vars (n m {extra} text)) (from a n) (to b m))
             (defskeleton p (vars) (defstrand a 1))"
        )
    };
    quiet(&model(""));
    warned(&model("‸k"), "unused variable `k`", "");
}

#[test]
fn what_is_dropped() {
    let model = role("(a name) (n text)", "(send n)", "(non-orig ‸(privk a))");
    warned(&model, "dropped, because the trace never uses `a`", "remove");
    warned(&skeleton("(defstrand resp 1 ‸(m n))"), "binding is dropped", "height 2");
    let late = goal("(z strd) (m text)", "(p \"init\" z 1) ‸(p \"init\" \"m\" z m)", "(false)");
    warned(&late, "height 2 or more", "give the strand height 2");
}

fn exchange(sent: &str, received: &str, assumed: &str) -> String {
    let vars = "(vars (a b name) (n text) (d data))";
    format!(
        "(defprot p basic {vars} (from a (cat a b d (enc n (pubk b))))
           (to b (cat a b d (enc n (pubk b)))) (msg b a {sent} {received}))
         (defskeleton p {vars} (defstrand a 2 (a a) (b b) (n n)) {assumed})"
    )
}

#[test]
fn a_reception_that_nothing_supplies() {
    let (safe, fresh) = ("(non-orig (privk b))", "(non-orig (privk b)) (uniq-orig n)");
    let signed = "(enc \"ok\" n (privk b))";
    for slip in ["‸(enc \"OK\" n (privk b))", "‸(enc \"ok\" d (privk b))", "‸(enc n (privk b))"]
    {
        warned(&exchange(signed, slip, safe), "no role sends anything like", "compare");
        quiet(&exchange(signed, slip, ""));
    }
    quiet(&exchange(signed, signed, safe));
    warned(&exchange("(enc n b (pubk a))", "‸(enc b n (pubk a))", fresh), "no role sends", "");
    quiet(&exchange("(enc n b (pubk a))", "(enc b n (pubk a))", safe));
    quiet(&exchange("n", "(enc b n (pubk a))", fresh));
}

#[test]
fn a_key_that_another_role_gives_away() {
    let model = |sent: &str, mark: &str, assumed: &str| {
        format!(
            "(defprotocol p basic
               (defrole giver (vars (k skey)) (trace (send {sent})))
               (defrole taker (vars (k skey)) (trace {mark}(recv (enc \"a\" k)))))
             (defskeleton p (vars (k skey))
               (defstrand giver 1 (k k)) (defstrand taker 1 (k k)) ({assumed} k))"
        )
    };
    quiet(&model("k", "", "pen-non-orig"));
    quiet(&model("k", "", "uniq-orig"));
    warned(&model("(enc \"b\" k)", "‸", "pen-non-orig"), "no role sends", "");
}

#[test]
fn a_reception_that_makes_a_claim_vacuous() {
    let model = role("(a name) (n text)", "‸(recv (enc n (privk a)))", "(claims (secret n))");
    warned(&model, "`(enc n (privk a))`", "");
}

#[test]
fn a_rule_on_a_strand_that_other_roles_match() {
    let model = |height: &str| {
        format!(
            "(defprotocol p basic
               (defrole yes (vars (n text)) (trace (recv n) (send \"yes\")))
               (defrole no (vars (m text)) (trace (recv m) (send \"no\")))
               (defrule never (forall ((z strd)) (implies ‸(p \"yes\" z {height}) (false)))))
             (defskeleton p (vars) (defstrand no 2))"
        )
    };
    warned(&model("1"), "also applies to role `no`", "from height 2");
    quiet(&model("2"));
}

#[test]
fn a_formula_that_cannot_hold() {
    let ill_sorted = goal("(z strd) (a name)", "(p \"init\" \"a\" z a)", "‸(p \"init\" \"n\" z a)");
    warned(&ill_sorted, "never holds", "one sort");
    let compound = goal("(z strd) (a name)", "(p \"init\" \"a\" z a)", "‸(uniq (hash a))");
    warned(&compound, "not an atom", "");
}

#[test]
fn an_operator_named_like_exclusive_or() {
    for name in ["xor", "XOR2", "bit-eor", "exclusive-or"] {
        let model = protocol("", &format!("(lang (mac ‸{name} hash))")) + PROBLEM;
        warned(&model, "not exclusive or", "built-in");
    }
    quiet(&(protocol("", "(lang (theory hash) (xor-key atom))") + PROBLEM));
}

#[test]
fn an_ignored_question_is_counted() {
    let skipped = |text: String| loaded(&text).model.skipped;
    assert_eq!(skipped(protocol("(secret m) (claim (secret m))", "(defgoal ping)") + PROBLEM), 3);
    assert_eq!(skipped(skeleton("(goal (forall))")), 1);
    assert_eq!(skipped(skeleton("(non-orgi (privk b)) (comment (defgoal ping))")), 0);
}

#[test]
fn a_second_declaration_or_trace() {
    warned(&skeleton("‸(vars (k skey))"), "second `vars` clause is ignored", "merge");
    let model = protocol("‸(trace (send m) (rely (false)))", "") + PROBLEM;
    warned(&model, "second `trace` clause is ignored", "merge");
    assert_eq!(loaded(&model).model.protocols[0].roles[2].trace.len(), 2);
}

#[test]
fn a_location_in_place_of_its_value() {
    let shelf = |clause| role("(l locn) (v text)", "(stor l v)", clause);
    warned(&shelf("(gen-st ‸l)"), "no effect", "takes the stored value");
    let problem = "(defskeleton one (vars (l locn)) (defstrand only 1 (l l)) (gen-st ‸l))";
    warned(&(shelf("") + problem), "no effect", "takes the stored value");
    quiet(&shelf("(gen-st v)"));
}

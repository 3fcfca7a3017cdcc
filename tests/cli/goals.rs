//! Verdicts on goals, rules that never settle, and shape analysis sentences.

use std::fs;

use super::{FLAWED, analyze, edited, project};

const ECHO: &str = "(defprotocol echo basic
  (defrole echo (vars (n text) (x mesg)) (trace (recv n) (recv x) (send (hash n x)))) RULE)";

fn echo(rule: &str, problem: &str) -> String {
    edited(ECHO, "RULE", rule) + problem
}

#[test]
fn a_violated_goal_names_the_part_that_fails() {
    let goal = r#"(defgoal needham-schroeder (forall ((a b name) (z strd))
      (implies (and (p "resp" z 3) (p "resp" "a" z a) (p "resp" "b" z b)
                    (non (privk a)) (non (privk b)))
        (exists ((w strd)) (and (p "init" w 3) (p "init" "a" w a) PEER)))))"#;
    let with = |peer| edited(FLAWED, "(claims", "(comment") + &edited(goal, "PEER", peer);
    analyze(&with(""), "").exits(0).prints("holds");
    let peer = r#"(p "init" "b" w b)"#;
    analyze(&with(peer), "").exits(1).prints(&format!("nothing satisfies {peer}"));
    analyze(&with(""), "--bound 1").exits(3).prints("unknown");
}

#[test]
fn a_goal_about_strands_that_cannot_occur_draws_a_warning() {
    let rule = r#"(defrule never (forall ((z strd)) (implies (p "echo" z 1) (false))))"#;
    let goal = r#"(defgoal echo (forall ((z strd)) (implies (p "echo" z 3) (false))))"#;
    analyze(&echo(rule, goal), "").exits(0).complains("can never occur");
    analyze(&echo(rule, goal), "--deny-warnings").exits(2);
}

#[test]
fn a_rule_with_no_fixed_point_is_named() {
    let conclusions =
        ["(fact seen (hash x))", "(exists ((y mesg)) (and (fact seen y) (fact next x y)))"];
    for conclusion in conclusions {
        let rule =
            format!("(defrule onward (forall ((x mesg)) (implies (fact seen x) {conclusion})))");
        let problem =
            "(defskeleton echo (vars (n text)) (defstrand echo 1 (n n)) (facts (seen n)))";
        analyze(&echo(&rule, problem), "").exits(3).prints("rule onward reaches no fixed point");
    }
}

#[test]
fn a_variable_can_be_a_tuple_with_a_given_component() {
    let goal = r#"(defgoal echo (forall ((z strd) (n text) (x mesg))
      (implies (and (p "echo" z 2) (p "echo" "n" z n) (p "echo" "x" z x) (component n x)
                    (fact neq n x))
        CONCLUSION)))"#;
    analyze(&echo("", &edited(goal, "CONCLUSION", "(false)")), "").exits(1);
    let untried = edited(goal, "CONCLUSION", "(exists ((y mesg)) (= x (cat n y)))");
    analyze(&echo("", &untried), "").exits(3).prints("unknown");
}

#[test]
fn a_shape_analysis_sentence_holds_as_a_goal() {
    let mut goals = 0;
    let paths = fs::read_dir(project().join("protocols")).unwrap().map(|it| it.unwrap().path());
    let models = paths.filter(|path| path.extension().is_some_and(|extension| extension == "sexp"));
    let manual = fs::read_to_string(project().join("docs/language.md")).unwrap();
    let examples = manual.split("```scheme\n").filter_map(|rest| rest.split("```").next());
    let examples = examples.skip(1).filter(|it| it.contains("(defskeleton")).map(String::from);
    for model in models.map(|path| fs::read_to_string(path).unwrap()).chain(examples) {
        let sentences = analyze(&model.replace("(claims", "(comment"), "-f sas").out;
        let result = analyze(&sentences, "-f json").json();
        let problems = result["models"][0]["problems"].as_array().unwrap();
        assert_eq!(problems.len(), sentences.matches("(defgoal").count(), "{model}");
        for problem in problems {
            // A skeleton with no shape gives a goal whose runs cannot occur.
            let goal = &problem["goals"][0];
            let is_dead = goal["goal"].as_str().unwrap().contains("(false)");
            assert!(
                goal["verdict"] == "holds" || is_dead && goal["verdict"] == "vacuous",
                "{model}"
            );
        }
        goals += problems.len();
    }
    assert!(goals >= 15, "only {goals} goals");
}

#[test]
fn a_shape_analysis_sentence_cannot_be_made_stronger() {
    let sentence = analyze(&edited(FLAWED, "(claims", "(comment"), "-f sas").out;
    analyze(&edited(&sentence, "z-0 b-0)", "z-0 b)"), "").exits(1);
}

//! What forms are loaded as.

use super::{goal, loaded, protocol, role, skeleton};
use crate::algebra::{Names, Term};
use crate::model::{Assumed, Atom, Problem, Property, Protocol, Role, RoleId, Sentence};

fn shown(names: &Names, terms: impl IntoIterator<Item = Term>) -> String {
    terms.into_iter().map(|term| names.show(term)).collect::<Vec<_>>().join(" ")
}

fn only_role(text: &str) -> Role {
    loaded(text).model.protocols[0].roles[1].clone()
}

fn inherited(role: &Role) -> Vec<String> {
    let names = Names::new(role.params.iter().copied());
    let all =
        role.assumptions.iter().map(|it| (it.assumption.kind.key(), it.assumption.term, it.height));
    all.map(|(key, term, height)| format!("{key} {} from {height}", names.show(term))).collect()
}

fn last_problem(text: &str) -> Problem {
    loaded(text).model.problems.pop().unwrap()
}

fn strands(problem: &Problem) -> Vec<String> {
    let names = Names::new(problem.vars.iter().copied());
    let all = problem
        .strands
        .iter()
        .map(|it| (problem.protocol.role(it.role).name, it.height, &it.bindings));
    all.map(|(role, height, terms)| format!("{role} {height}: {}", shown(&names, terms.clone())))
        .collect()
}

fn formulas(atoms: &[Atom], protocol: &Protocol) -> String {
    let names = Names::new(atoms.iter().flat_map(|atom| atom.terms()).flat_map(Term::vars));
    atoms.iter().map(|atom| atom.show(protocol, &names)).collect::<Vec<_>>().join(" ")
}

#[test]
fn parameters_are_numbered_by_first_use() {
    let trace = "(recv c n) (load l pt) (stor l (cat pt k))";
    let role = only_role(&role("(k skey) (pt n idle text) (l locn) (c chan)", trace, ""));
    let names = Names::new(role.params.iter().copied());
    assert_eq!(shown(&names, role.params.iter().map(|var| var.term())), "c n l pt_ pt pt_-0 k");
    assert!(role.params.iter().enumerate().all(|(number, var)| var.number() == number));
    assert_eq!(inherited(&role), ["uniq-orig pt_-0 from 3"]);
}

#[test]
fn assumptions_are_inherited_from_where_they_apply() {
    let role = only_role(&role(
        "(a b name) (n text) (x rndx) (y expt) (c chan)",
        "(recv (cat a (exp (gen) y))) (send (hash n b)) (send c (cat n (exp (gen) x)))",
        "(uniq-gen x n) (auth c) (non-orig (privk b) (2 (privk a))) (uniq-orig n) (priority (0 9) (1 5))",
    ));
    let expected = [
        "non-orig (privk b) from 2",
        "non-orig (privk a) from 3",
        "uniq-orig n from 3",
        "uniq-gen x from 3",
        "uniq-gen n from 2",
        "absent (cat x y) from 3",
        "auth c from 3",
    ];
    assert_eq!(inherited(&role), expected);
    assert_eq!(role.priorities, [(0, 9)]);
}

#[test]
fn a_roles_statements_become_rules() {
    let text = role(
        "(n m text)",
        "(recv n) (rely (fact got n)) (cheq n m) (guarantee (fact gives n)) (send m)",
        "(facts (first n) (second m)) (assume (exists ((k skey)) (fact key k n))) (gen-st n)",
    );
    let protocol = &loaded(&text).model.protocols[0];
    let names: Vec<&str> = protocol.rules.iter().map(|rule| rule.name.as_str()).collect();
    let expected = "fact-only-first1 fact-only-second0 assume-only-0 gen-st-only-0 rely-only-1 guar-only-2 cheq-only-2";
    assert_eq!(names.join(" "), expected);
    let Sentence { antecedent, conclusions, .. } = &protocol.rules[5].sentence;
    assert_eq!(formulas(antecedent, protocol), r#"(p "only" z 2) (p "only" "n" z n)"#);
    assert_eq!(formulas(&conclusions[0].atoms, protocol), "(fact gives n)");
    for rule in &protocol.rules {
        assert!(rule.sentence.vars().enumerate().all(|(number, var)| var.number() == number));
    }
    assert!(protocol.source.to_string().contains("(guar (fact gives n))"));
}

#[test]
fn unbound_parameters_get_variables_of_their_own() {
    let problem =
        last_problem(&skeleton("(defstrand resp 1 ((pubk a) (pubk b))) (deflistener n) (note x)"));
    assert_eq!(strands(&problem), ["init 2: n a b m", "resp 1: n-0 b b-0", " 2: n"]);
    assert_eq!(problem.vars.len(), 6);
    assert_eq!(format!("{:?}", problem.annotations), "[(note x)]");
}

#[test]
fn a_printed_skeleton_loads_again() {
    let printed = "(defskeleton one (vars (s text) (pt pt-0 pval) (l locn))
        (defstrand only 2 (s s) (l l)) (defstrand only 1 (s s) (l l)) (deflistener s)
        (precedes ((0 1) (1 0))) (precur (2 0)) (facts (at 0 (idx 1)) (trans 0 (idx 1)))
        (leads-to ((0 1) (1 0))) (traces ((load l (cat pt s)))) (label 4) (parent 2) (shape))";
    let model = loaded(&(role("(l locn) (s text)", "(load l s) (stor l s)", "") + printed));
    let problem = &model.model.problems[1];
    assert_eq!(formulas(&problem.constraints, &problem.protocol), "(leads-to 0 1 1 0) (trans 0 1)");
    assert_eq!(problem.assumptions[0], Assumed::Precursor.of(Term::strand(2)));
    assert_eq!(Names::default().show(problem.assumptions[1].term), "(at 0 (idx 1))");
    assert!(problem.annotations.is_empty() && model.warnings.is_empty());
}

#[test]
fn a_goal_starts_from_its_characteristic_skeleton() {
    let problem = last_problem(&goal(
        "(y z strd) (n k text) (b name) (i indx)",
        "(strand init y 1 (n n)) (p \"resp\" z 2) (p \"resp\" \"b\" z b) (p \"init\" y 2)
         (prec y 0 z 0) (prec y 0 z 1) (prec y i z 0) (uniq-at n y 0) (uniq-at n z 1)
         (non (privk b)) (p \"resp\" \"n\" z k) (= k n)",
        "(false)",
    ));
    assert_eq!(strands(&problem), ["resp 2: k a b m", "init 2: n a-0 b-0 m-0"]);
    assert_eq!(problem.precedes.len(), 1);
    let kinds: Vec<_> = problem.assumptions.iter().map(|assumption| assumption.kind).collect();
    assert_eq!(kinds, [Assumed::NonOrig, Assumed::UniqOrig]);
    let expected = "(prec 1 0 0 1) (prec 1 i 0 0) (uniq-at n 0 1) (= k n)";
    assert_eq!(formulas(&problem.constraints, &problem.protocol), expected);
}

#[test]
fn a_sentence_with_another_antecedent_has_its_own_problem() {
    let sentence = |role: &str| format!("(forall ((z strd)) (implies (p \"{role}\" z 2) (false)))");
    let sentences = sentence("init") + &sentence("init") + &sentence("resp");
    let problem = last_problem(&format!("{}(defgoal ping {sentences})", protocol("", "")));
    let own: Vec<_> =
        problem.goals.iter().map(|goal| goal.own_problem.as_deref().map(strands)).collect();
    assert_eq!(own, [None, None, Some(vec!["resp 2: n a b m".to_owned()])]);
}

#[test]
fn a_binding_beyond_the_stated_height_still_decides_the_goal() {
    let text = goal("(z strd) (k text)", "(p \"init\" z 1) (p \"init\" \"m\" z k)", "(false)");
    let problem = last_problem(&text);
    assert_eq!(strands(&problem), ["init 1: n a b"]);
    assert_eq!(strands(problem.goals[0].own_problem.as_ref().unwrap()), ["init 2: n a b k"]);
}

#[test]
fn a_base_variable_is_a_power_of_the_generator() {
    let text = role("(h base) (x rndx)", "(recv h) (send (exp h x))", "(claims (agree only h))")
        + "(defskeleton one (vars (g base) (y rndx)) (defstrand only 1 (h (exp g y))) (deflistener g))
           (defgoal one (forall ((z strd) (h base)) (implies (p \"only\" \"h\" z h)
             (exists ((h text)) (fact h h)))))";
    let model = loaded(&text).model;
    assert_eq!(strands(&model.problems[1]), ["only 1: (mul log-g y)", " 2: (exp (gen) log-g)"]);
    assert_eq!(strands(&model.problems[2]), ["only 1: log-h"]);
    let goal = model.problems[2].goals[0].source.to_string();
    assert!(goal.ends_with("(exists ((h text)) (fact h h))))"));
    let source = model.protocols[0].source.to_string();
    assert!(source.contains("(vars (log-h expt) (x rndx)) (trace (recv (exp (gen) log-h))"));
}

#[test]
fn defprot_gives_each_party_a_role() {
    let text = "(defprot p basic (vars (n m text) (c chan) (x mesg))
        (msg a b (chmsg c n)) (clone b other) (msg b a m x) (to other m)
        (assume a (uniq-orig n) (claims (secret n))) (leak-old n a b))";
    let protocol = &loaded(text).model.protocols[0];
    let source = protocol.source.to_string().replace(" (vars (n m text) (c chan) (x mesg))", "");
    let expected = "(defprotocol p basic \
        (defrole a (trace (send c n) (recv x)) (uniq-orig n) (claims (secret n))) \
        (defrole b (trace (recv c n) (send m))) (defrole other (trace (recv c n) (recv m)) (clone-of b 1)) \
        (leak-old n a b))";
    assert_eq!(source, expected);
    assert_eq!((protocol.roles[1].claims.len(), protocol.leaks[0].holders.len()), (1, 2));
}

#[test]
fn claims_carry_their_clauses() {
    let text = protocol("(claims (injective-agree init m a (drop (privk b)) (uniq-orig m)))", "");
    let protocol = &loaded(&text).model.protocols[0];
    let claim = &protocol.roles[2].claims[0];
    let Property::Agree { partner: RoleId(1), on, injective: true } = &claim.property else {
        panic!("{:?}", claim.property);
    };
    assert_eq!(shown(&Names::default(), on.iter().map(|&(own, _)| own)), "m a");
    let assumed = claim.assumptions(protocol, RoleId(2)).into_iter().map(|it| it.term);
    assert_eq!(shown(&Names::default(), assumed), "(privk a) m");
}

#[test]
fn the_herald_sets_options_and_the_language() {
    let herald = "(comment first) (herald \"t\" (bound 7) (reverse-nodes) (lang (mac hash)))";
    let model = loaded(&(herald.to_owned() + &role("(n text)", "(send (mac n))", ""))).model;
    assert_eq!((model.options.bound, model.options.reverse_nodes), (Some(7), true));
    let alone = loaded(&model.protocols[0].source.to_string()).model;
    assert_eq!(alone.protocols[0].roles[1].trace, model.protocols[0].roles[1].trace);
}

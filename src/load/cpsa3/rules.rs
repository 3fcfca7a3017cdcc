//! The rules that give the facts of a restated model their meaning, and state its history.

use rustc_hash::FxHashSet;

use super::budget::Budget;
use super::layout::End;
use super::outline::Outline;
use super::vocabulary::Vocabulary;
use crate::syntax::{Result, Sexp, Value, read_text};

/// Each form that a message can have, unless it is a tag or a `mesg` variable: its name, its
/// variables and its term. Those of Diffie-Hellman come last.
const FORMS: [(&str, &str, &str); 10] = [
    ("cat", "(x y mesg)", "(cat x y)"),
    ("enc", "(x y mesg)", "(enc x y)"),
    ("hash", "(x mesg)", "(hash x)"),
    ("name", "(x name)", "x"),
    ("text", "(x text)", "x"),
    ("data", "(x data)", "x"),
    ("skey", "(x skey)", "x"),
    ("akey", "(x akey)", "x"),
    ("base", "(x expt)", "(exp (gen) x)"),
    ("expt", "(x expt)", "x"),
];
const BASIC_FORMS: usize = 8;
/// Keeps a list of tags well within the limit on the depth of a term.
const TAGS_IN_A_RULE: usize = 100;

/// The rules that a restated `protocol` needs, if it and its problems have `used` these predicates.
pub fn needed(
    protocol: &Sexp,
    used: &FxHashSet<&str>,
    outline: &Outline,
    vocabulary: &Vocabulary,
    budget: &mut Budget,
) -> Result<Vec<Sexp>> {
    let place = &protocol.args()[0];
    budget.spend(0, place)?;
    let is_basic = protocol.args().get(1).and_then(Sexp::symbol) == Some("basic");
    let forms = &FORMS[..if is_basic { BASIC_FORMS } else { FORMS.len() }];
    let mut rules = observations(outline);
    for keyword in ["eq", "lt", "fn-of", "subsort", "sent", "tag", "state"] {
        let name = vocabulary.predicate(keyword);
        if used.contains(name.as_str()) {
            rules.extend(meaning(keyword, &name, forms, vocabulary));
        }
    }
    let text = rules.concat();
    budget.spend(text.matches([' ', '(']).count(), place)?;
    Ok(read_text("", &text)?.iter().map(|rule| moved(rule, place)).collect())
}

/// The rules for `keyword`, whose facts have the predicate `p`.
fn meaning(
    keyword: &str,
    p: &str,
    forms: &[(&str, &str, &str)],
    vocabulary: &Vocabulary,
) -> Vec<String> {
    let one = |name: &str, vars: &str, given: String, then: &str| {
        rule(&format!("{p}-{name}"), vars, &given, then)
    };
    let for_each_form = |then: fn(&str) -> String| {
        forms.iter().map(move |(name, vars, term)| {
            one(name, vars, format!("(fact {p} {term})"), &then(term))
        })
    };
    match keyword {
        "eq" => vec![one("is-equality", "(x y mesg)", format!("(fact {p} x y)"), "(= x y)")],
        "lt" => vec![
            one("is-irreflexive", "(x mesg)", format!("(fact {p} x x)"), "(false)"),
            one(
                "is-transitive",
                "(x y z mesg)",
                format!("(and (fact {p} x y) (fact {p} y z))"),
                &format!("(fact {p} x z)"),
            ),
        ],
        "fn-of" => vec![one(
            "has-one-value",
            "(f x y z mesg)",
            format!("(and (fact {p} f y x) (fact {p} f z x))"),
            "(= y z)",
        )],
        "subsort" => vec![one(
            "is-disjoint",
            "(s t x mesg)",
            format!("(and (fact {p} s x) (fact {p} t x))"),
            "(= s t)",
        )],
        "sent" => {
            let secret = vocabulary.predicate("non-orig");
            let given = format!("(and (fact {secret} x) (fact {p} y) (component x y))");
            vec![one("has-no-secret", "(x y mesg)", given, "(false)")]
        }
        "tag" => for_each_form(|_| "(false)".to_owned()).collect(),
        _ => {
            let tags: Vec<String> = vocabulary.tags.iter().map(|tag| quoted(tag)).collect();
            let of_tags = tags.chunks(TAGS_IN_A_RULE).zip(1..).map(|(tags, number)| {
                let given = format!("(and (fact {p} x) (component x (cat {})))", tags.join(" "));
                one(&format!("tag-{number}"), "(x mesg)", given, "(gen-st x)")
            });
            for_each_form(|term| format!("(gen-st {term})")).chain(of_tags).collect()
        }
    }
}

/// A state is observed before the transition that consumes it. Our own axioms say only that it is
/// not observed afterwards, which would let two machines each be seen from the other's future.
fn observations(outline: &Outline) -> Vec<String> {
    let mut events = outline.layouts.values().flat_map(|layout| &layout.events);
    if !events.any(|event| event.written.is("tran")) {
        return Vec::new();
    }
    let mut rules = Vec::new();
    for (role, layout) in &outline.layouts {
        for position in (0..layout.len()).filter(|&it| layout.events[it].written.is("obsv")) {
            let (filler, name) = (layout.at(position, End::Last), quoted(role));
            let (load, height) = (filler - 1, filler + 1);
            let given = format!(
                "(and (p {name} y {height}) (leads-to z i y {load}) (leads-to z i w j) (trans w j))"
            );
            let (name, then) =
                (format!("obsv-{role}-{position}"), format!("(prec y {filler} w j)"));
            rules.push(rule(&name, "(y z w strd) (i j indx)", &given, &then));
        }
    }
    rules
}

fn rule(name: &str, vars: &str, given: &str, then: &str) -> String {
    format!("(defrule {name} (forall ({vars}) (implies {given} {then})))")
}

fn quoted(text: &str) -> String {
    Sexp::new(Value::Text(text.into()), Default::default()).to_string()
}

/// A form as if all of it had been written at `place`.
fn moved(form: &Sexp, place: &Sexp) -> Sexp {
    if form.is_list() {
        return place.with_items(form.items().iter().map(|item| moved(item, place)));
    }
    Sexp::new(form.value().clone(), place.span().clone())
}

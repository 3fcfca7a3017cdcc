//! The rules that give the facts of roles their meaning, and those of `not match` and `singular`.

use indexmap::IndexSet;

use super::algebra::Applied;
use super::forms::{declarations, form, joined, symbol, text};
use super::plan::Plan;
use super::spelling::{Spelling, note_variables};
use crate::load::spdl::script::{Guard, Script};
use crate::load::spdl::term::Id;
use crate::syntax::{Sexp, Span};

pub fn write(plan: &Plan, spelling: &Spelling, at: &Span) -> Vec<Sexp> {
    let rule = |name: &str, (names, sort): (&[&str], &str), antecedent: Vec<Sexp>, conclusion| {
        let variables = declarations(names.iter().map(|&it| (it.into(), sort.into())), at);
        defrule(name, variables, antecedent, conclusion, at)
    };
    let fact =
        |predicate: &str, arguments: &[&str]| form![at; "fact", predicate, arguments.to_vec()];
    // Two facts that have one argument in common have the other too.
    let function = |name: &str, predicate: &str, first: [&str; 2], second: [&str; 2]| {
        let both = vec![fact(predicate, &first), fact(predicate, &second)];
        rule(name, (&["a", "x", "y"], "mesg"), both, form![at; "=", "x", "y"])
    };
    let mut rules = Vec::new();
    if !plan.globals.is_empty() {
        rules.push(function("a-constant-has-one-value", "constant", ["a", "x"], ["a", "y"]));
    }
    if plan.globals.len() > 1 {
        rules.push(function("constants-differ", "constant", ["x", "a"], ["y", "a"]));
    }
    if plan.options.one_role_per_agent {
        rules.push(function("one-role-per-agent", "plays", ["a", "x"], ["a", "y"]));
    }
    if plan.has_honesty {
        let safe = |kind: Applied, key| form![at; if plan.keys_sent.contains(&kind) { "pnon" } else { "non" }, key];
        let pairs = plan.keys.iter().filter_map(|kind| match *kind {
            Applied::Owned { public, .. } => Some(public),
            _ => None,
        });
        let private = |public: Id| {
            safe(
                Applied::Owned { public, is_private: true },
                spelling.owned(public, true, symbol("a", at)),
            )
        };
        let keys: Vec<Sexp> = pairs.collect::<IndexSet<Id>>().into_iter().map(private).collect();
        if !keys.is_empty() {
            let (honest, safe) = (vec![fact("honest", &["a"])], joined("and", keys, at));
            rules.push(rule("honest-private-keys", (&["a"], "name"), honest, safe));
        }
        if plan.keys.contains(&Applied::Shared) {
            let both = vec![fact("honest", &["a"]), fact("honest", &["b"])];
            let safe = safe(Applied::Shared, form![at; "ltk", "a", "b"]);
            rules.push(rule("honest-shared-keys", (&["a", "b"], "name"), both, safe));
        }
        if plan.globals.iter().any(|id| plan.system.untrusted.contains(id)) {
            let both = vec![fact("honest", &["a"]), fact("untrusted", &["a"])];
            rules.push(rule("untrusted-agents", (&["a"], "name"), both, form![at; "false"]));
        }
    }
    for script in plan.scripts {
        let role = spelling.role(script);
        if plan.role(script).is_singular {
            let runs = ["y", "z"].map(|strand| form![at; "p", text(role, at), strand, 1]).to_vec();
            let same = form![at; "=", "y", "z"];
            rules.push(rule(&format!("{role}-is-singular"), (&["y", "z"], "strd"), runs, same));
        }
        let ends = script.claims.iter().filter(|it| script.is_interim(it)).map(|it| it.1);
        for (end, id) in
            ends.collect::<IndexSet<usize>>().into_iter().zip(script.identity.iter().cycle())
        {
            let (name, predicate) = (spelling.name(*id), stops_at(end));
            let declared = [vec![form![at; "this_run", "strd"]], spelling.declarations([*id], at)];
            let run = form![at; "strand", role, "this_run", end + 2, form![at; &name, &name]];
            let both = vec![run, fact(&predicate, &[&name])];
            rules.push(defrule(
                &format!("{role}-{predicate}"),
                declared.concat(),
                both,
                form![at; "false"],
                at,
            ));
        }
        let guards = script.guards.iter().zip(1..);
        rules.extend(guards.map(|(guard, number)| not_match(spelling, script, guard, number)));
    }
    rules
}

/// The fact that the run with some identity has no event after this position.
pub fn stops_at(position: usize) -> String {
    format!("stops-at-{position}")
}

fn defrule(
    name: &str,
    variables: Vec<Sexp>,
    antecedent: Vec<Sexp>,
    conclusion: Sexp,
    at: &Span,
) -> Sexp {
    let implication = form![at; "implies", joined("and", antecedent, at), conclusion];
    form![at; "defrule", name, form![at; "forall", form![at; variables], implication]]
}

fn not_match(spelling: &Spelling, script: &Script, guard: &Guard, number: usize) -> Sexp {
    let (Guard { sides, free, after, at }, role) = (guard, spelling.role(script));
    let mut variables = IndexSet::new();
    sides.iter().for_each(|side| note_variables(spelling.algebra, side, &mut variables));
    let bound = variables.iter().filter(|id| !free.contains(id)).map(|&id| spelling.name(id));
    let bindings: Vec<Sexp> = bound.map(|name| form![at; &name, &name]).collect();
    let run = form![at; "strand", role, "this_run", after + 2, bindings];
    let equal = form![at; "=", spelling.term(&sides[0]), spelling.term(&sides[1])];
    let mut declared = vec![form![at; "this_run", "strd"]];
    declared.extend(spelling.declarations(variables, at));
    defrule(
        &format!("{role}-not-match-{number}"),
        declared,
        vec![run, equal],
        form![at; "false"],
        at,
    )
}

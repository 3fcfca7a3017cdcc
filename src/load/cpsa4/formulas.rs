//! The sentences of goals and rules, with their connectives and abbreviations spelled out.

use super::clauses::{fact, pair, variables};
use crate::load::draft::{Atom, Conjunction, Node, Predicate, Sentence};
use crate::load::faults::{args, malformed, unknown};
use crate::model::Assumed;
use crate::syntax::{Diagnostic, Result, Sexp, Value};

pub const USAGE: &str = "(forall (DECLARATION...) (implies ANTECEDENT CONCLUSION))";

const PREDICATES: [&str; 23] = [
    "p",
    "strand",
    "listener",
    "prec",
    "non",
    "pnon",
    "uniq",
    "uniq-at",
    "ugen",
    "ugen-at",
    "gen-st",
    "conf",
    "auth",
    "fact",
    "=",
    "<",
    "<=",
    "component",
    "comm-pr",
    "leads-to",
    "same-locn",
    "state-node",
    "trans",
];

pub fn sentence(form: &Sexp) -> Result<Sentence> {
    let (declarations, body) = match form.args() {
        [declarations, body] if form.is("forall") && declarations.is_list() => (declarations, body),
        _ => return Err(malformed(form, USAGE)),
    };
    let [antecedent, conclusion] = match body.head() {
        Some("implies") => args(body, "(implies ANTECEDENT CONCLUSION)")?,
        _ => return Err(malformed(body, "(implies ANTECEDENT CONCLUSION)")),
    };
    let mut antecedent = conjunction(declarations.items(), antecedent)?;
    // A rule loses these from its antecedent, and its other atoms must keep their places.
    antecedent.atoms.sort_by_key(|atom| matches!(atom.predicate, Predicate::Compares { .. }));
    Ok(Sentence { antecedent, conclusions: conclusions(conclusion)?, source: form.clone() })
}

/// The alternatives of a conclusion.
pub fn conclusions(form: &Sexp) -> Result<Vec<Conjunction>> {
    match (form.head(), form.args()) {
        (Some("false"), []) => Ok(Vec::new()),
        (Some("or"), alternatives) => {
            let mut all = Vec::new();
            for alternative in alternatives {
                all.extend(conclusions(alternative)?);
            }
            Ok(all)
        }
        (Some("exists"), [declarations, body]) if declarations.is_list() => {
            Ok(vec![conjunction(declarations.items(), body)?])
        }
        (Some("exists"), _) => Err(malformed(form, "(exists (DECLARATION...) (and FORMULA...))")),
        _ => Ok(vec![conjunction(&[], form)?]),
    }
}

fn conjunction(declarations: &[Sexp], body: &Sexp) -> Result<Conjunction> {
    let vars = variables(declarations)?;
    let mut atoms = Vec::with_capacity(if body.is("and") { body.args().len() } else { 1 });
    conjoin(body, &mut atoms)?;
    Ok(Conjunction { vars, atoms })
}

fn conjoin(form: &Sexp, atoms: &mut Vec<Atom>) -> Result<()> {
    let mut add = |predicate, at: &Sexp| atoms.push(Atom { predicate, at: at.span().clone() });
    match (form.head(), form.args()) {
        (Some("and"), parts) => return parts.iter().try_for_each(|part| conjoin(part, atoms)),
        (Some("strand"), [role, strand, height, maplets @ ..]) => {
            add(length(role, strand, height), form);
            for maplet in maplets {
                let [name, value] = pair(maplet, "(VARIABLE TERM)")?;
                add(param(role, name, strand, value), maplet);
            }
        }
        (Some("strand"), _) => {
            return Err(malformed(form, "(strand ROLE STRAND HEIGHT (VARIABLE TERM)...)"));
        }
        (Some("listener"), _) => {
            let [listener, message] = args(form, "(listener STRAND TERM)")?.clone();
            let height = Sexp::new(Value::Number(2), form.span().clone());
            add(length(&form.with_symbol(""), &listener, &height), form);
            add(Predicate::Hears { listener, message }, form);
        }
        (Some(name), _) => add(predicate(name, form)?, form),
        (None, _) => {
            let error = form.error("expected a formula");
            return Err(error.with_help("join formulas with `(and ...)`"));
        }
    }
    Ok(())
}

fn predicate(name: &str, form: &Sexp) -> Result<Predicate> {
    let usage = |arguments: &str| malformed(form, &format!("({name} {arguments})"));
    let assumed = Assumed::ALL.into_iter().find(|kind| kind.predicate() == Some(name));
    let node = |strand: &Sexp, index: &Sexp| Node { strand: strand.clone(), index: index.clone() };
    let two_nodes = |make: fn(Node, Node) -> Predicate| match form.args() {
        [y, i, z, j] => Ok(make(node(y, i), node(z, j))),
        _ => Err(usage("STRAND INDEX STRAND INDEX")),
    };
    Ok(match (name, form.args(), assumed) {
        ("p", [role, strand, height], _) if strand.text().is_none() => length(role, strand, height),
        ("p", [role, name, strand, value], _) => param(role, name, strand, value),
        ("p", ..) => {
            return Err(usage("\"ROLE\" STRAND HEIGHT)` or `(p \"ROLE\" \"VARIABLE\" STRAND TERM"));
        }
        ("fact", items, _) => Predicate::Fact(fact(form, items)?),
        (_, [term], Some(kind)) => Predicate::Assumes(kind, term.clone()),
        (_, _, Some(_)) => return Err(usage("TERM")),
        ("uniq-at" | "ugen-at", [term, strand, at], _) => {
            let kind = if name == "uniq-at" { Assumed::UniqOrig } else { Assumed::UniqGen };
            Predicate::FreshAt(kind, term.clone(), node(strand, at))
        }
        ("uniq-at" | "ugen-at", ..) => return Err(usage("TERM STRAND INDEX")),
        ("prec", ..) => two_nodes(Predicate::Prec)?,
        ("comm-pr", ..) => two_nodes(Predicate::CommPair)?,
        ("leads-to", ..) => two_nodes(Predicate::LeadsTo)?,
        ("same-locn", ..) => two_nodes(Predicate::SameLocn)?,
        ("state-node", [strand, at], _) => Predicate::StateNode(node(strand, at)),
        ("trans", [strand, at], _) => Predicate::Trans(node(strand, at)),
        ("state-node" | "trans", ..) => return Err(usage("STRAND INDEX")),
        ("=", [left, right], _) => Predicate::Equal(left.clone(), right.clone()),
        ("component", [part, whole], _) => Predicate::Component(part.clone(), whole.clone()),
        ("<" | "<=", [low, high], _) => {
            Predicate::Compares { low: low.clone(), high: high.clone(), is_strict: name == "<" }
        }
        ("=" | "<" | "<=" | "component", ..) => return Err(usage("TERM TERM")),
        _ => return Err(unknown_predicate(name, form)),
    })
}

fn length(role: &Sexp, strand: &Sexp, height: &Sexp) -> Predicate {
    Predicate::Length { role: role.clone(), strand: strand.clone(), height: height.clone() }
}

fn param(role: &Sexp, param: &Sexp, strand: &Sexp, value: &Sexp) -> Predicate {
    let [role, param, strand, value] = [role, param, strand, value].map(Sexp::clone);
    Predicate::Param { role, param, strand, value }
}

fn unknown_predicate(predicate: &str, form: &Sexp) -> Diagnostic {
    let name = &form.items()[0];
    let error = unknown("predicate", name, PREDICATES);
    let meant = Assumed::ALL.into_iter().find(|kind| kind.key() == predicate);
    match (predicate, meant.and_then(Assumed::predicate)) {
        ("or" | "exists" | "false" | "forall" | "implies" | "not", _) => {
            name.error(format!("`{predicate}` cannot stand here")).with_help(
                "a sentence is `(forall (...) (implies (and ...) (or (exists (...) (and ...)) ...)))`",
            )
        }
        (">" | ">=", _) => {
            error.with_help(format!("swap the numbers, and write `{}`", predicate.replace('>', "<")))
        }
        (_, Some(meant)) => error.with_help(format!("in a formula, write `{meant}`")).replacing(meant),
        _ if error.help().is_some_and(|help| help.ends_with('?')) => error,
        _ => error.with_help(format!("for a predicate of your own, write `(fact {predicate} ...)`")),
    }
}

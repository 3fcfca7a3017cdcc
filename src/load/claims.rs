//! A role's `claims`, and a protocol's `leak-old`.

use super::assumptions;
use super::clauses::{Clauses, brief, listed, malformed, show, unknown};
use super::protocol::Context;
use super::scope::Scope;
use super::terms::Place;
use super::well_formed::check_assumption;
use crate::algebra::{Sort, Term, Var};
use crate::model::{Assumed, Claim, LeakOld, Property, RoleId};
use crate::syntax::{Diagnostic, Result, Sexp};

/// What a claim can assume besides the usual.
const ADDABLE: [Assumed; 7] = [
    Assumed::NonOrig,
    Assumed::PenNonOrig,
    Assumed::UniqOrig,
    Assumed::UniqGen,
    Assumed::Confidential,
    Assumed::Authentic,
    Assumed::Fact,
];

pub fn load(role: RoleId, clauses: Clauses, context: Context) -> Result<Vec<Claim>> {
    clauses.values("claims").map(|form| claim(form, role, context)).collect()
}

fn claim(form: &Sexp, id: RoleId, context: Context) -> Result<Claim> {
    let role = context.protocol.role(id);
    let scope = Scope::of_role(context.signature, role);
    let (property, clauses) = property(form, &scope, context)?;
    let (mut dropped, mut added) = (Vec::new(), Vec::new());
    for clause in Clauses::new(clauses).map_err(|error| error.with_help(ONE_EACH))?.all() {
        let kind = ADDABLE.into_iter().find(|kind| clause.is(kind.key()));
        if kind.is_none() && !clause.is("drop") && !clause.is("comment") {
            let known = ADDABLE.map(Assumed::key).into_iter().chain(["drop"]);
            return Err(unknown("clause of a claim", &clause.items()[0], known));
        }
        for written in clause.args() {
            if let Some(kind) = kind {
                let assumption = assumptions::load(kind, written, &scope, 0)?;
                check_assumption(assumption, &role.trace, written)?;
                added.push(assumption);
            } else if clause.is("drop") {
                dropped.push(long_term_key(written, &scope, id, context)?);
            }
        }
    }
    Ok(Claim { property, dropped, added, source: form.clone(), location: form.location() })
}

const ONE_EACH: &str = "a claim has one secret, or lists its variables before its clauses";

/// What is claimed, and the clauses that follow it.
fn property<'a>(form: &'a Sexp, scope: &Scope, context: Context) -> Result<(Property, &'a [Sexp])> {
    match (form.head(), form.args()) {
        (Some("secret"), [term, clauses @ ..]) => {
            Ok((Property::Secret(scope.term(term, Place::Message)?), clauses))
        }
        (Some(keyword @ ("agree" | "injective-agree")), [partner, rest @ ..]) => {
            let partner = regular_role(partner, context)?;
            let (names, clauses) =
                rest.split_at(rest.iter().take_while(|item| !item.is_list()).count());
            let shared = |name| {
                let (own, theirs) = (scope.lookup(name)?, context.param(partner, name)?);
                if can_agree(own, theirs) {
                    Ok((own, theirs))
                } else {
                    Err(two_sorts(name, own, theirs))
                }
            };
            let on = names.iter().map(shared).collect::<Result<_>>()?;
            Ok((Property::Agree { partner, on, injective: keyword != "agree" }, clauses))
        }
        (Some("secret") | None, _) => Err(malformed(form, "(secret TERM)")),
        (Some(keyword @ ("agree" | "injective-agree")), _) => {
            Err(malformed(form, &format!("({keyword} ROLE VARIABLE...)")))
        }
        _ => Err(unknown("claim", &form.items()[0], ["secret", "agree", "injective-agree"])),
    }
}

/// Whether the sorts of two variables have a value in common.
pub fn can_agree(first: Var, second: Var) -> bool {
    first.sort().admits(second.term()) || second.sort().admits(first.term())
}

fn two_sorts(name: &Sexp, first: Var, second: Var) -> Diagnostic {
    let [first, second] = [first.sort(), second.sort()].map(Sort::name);
    name.error(format!("`{name}` has sort `{first}` in one role and `{second}` in another"))
        .with_help("give it the same sort in both")
}

fn regular_role(name: &Sexp, context: Context) -> Result<RoleId> {
    match context.role(name)? {
        RoleId::LISTENER => Err(name.error("expected the name of a role")),
        role => Ok(role),
    }
}

fn long_term_key(written: &Sexp, scope: &Scope, role: RoleId, context: Context) -> Result<Term> {
    let (key, keys) = (scope.term(written, Place::Message)?, context.protocol.long_term_keys(role));
    if keys.contains(&key) {
        return Ok(key);
    }
    let message =
        format!("this claim does not assume `{}` safe, so cannot drop it", brief(written));
    Err(written.error(message).with_help(match keys.is_empty() {
        true => "it assumes no long-term key; remove the `drop`".to_owned(),
        false => format!("the keys that it assumes are {}", listed(keys.into_iter().map(show))),
    }))
}

pub fn leak(form: &Sexp, context: Context) -> Result<LeakOld> {
    let (name, roles) = match form.args() {
        [name, roles @ ..] if !roles.is_empty() => (name, roles),
        _ => return Err(malformed(form, "(leak-old VARIABLE ROLE...)")),
    };
    let mut holders: Vec<(RoleId, Var)> = Vec::new();
    for written in roles {
        let role = regular_role(written, context)?;
        let var = context.param(role, name)?;
        if matches!(var.sort(), Sort::Chan | Sort::Locn) {
            return Err(name.error("a channel or location is not a value that can leak"));
        }
        match holders.first() {
            Some(&(_, first)) if first.sort() != var.sort() => {
                return Err(two_sorts(name, first, var));
            }
            _ if holders.contains(&(role, var)) => {}
            _ => holders.push((role, var)),
        }
    }
    Ok(LeakOld { holders })
}

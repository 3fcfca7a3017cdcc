//! A role's `claims`, and a protocol's `leak-old`.

use super::clauses::{Clauses, assumed_by, assumption};
use super::formulas;
use crate::algebra::Symbol;
use crate::load::draft::{Agreed, Claim, ClaimClause, Leak, Property};
use crate::load::faults::{args, malformed, unknown};
use crate::model::{Assumed, Label, When};
use crate::syntax::{Result, Sexp};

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

const OTHER_CLAUSES: [&str; 7] =
    ["at", "drop", "leak-after", "drop-others", "with-partner", "trust", "label"];

const ONE_EACH: &str = "a claim has one secret, or lists its variables before its clauses";

pub fn claim(form: &Sexp) -> Result<Claim> {
    let (property, rest) = property(form)?;
    let mut clauses = Vec::new();
    for clause in Clauses::new(rest).map_err(|error| error.with_help(ONE_EACH))?.all() {
        match (assumed_by(clause, &ADDABLE), clause.head()) {
            (Some(kind), _) => {
                for written in clause.args() {
                    clauses.push(ClaimClause::Assume(assumption(kind, written)?));
                }
            }
            (_, Some(key @ ("drop" | "leak-after"))) => {
                let when = if key == "drop" { When::AnyTime } else { When::AfterRun };
                let secrets = clause.args().iter().cloned();
                clauses.extend(secrets.map(|secret| ClaimClause::Reveal(when, secret)));
            }
            (_, Some("at")) => {
                clauses.push(ClaimClause::At(args::<1>(clause, "(at POSITION)")?[0].clone()));
            }
            (_, Some("with-partner")) => {
                let (role, on) = partner(clause, clause.args(), "(with-partner ROLE VARIABLE...)")?;
                clauses.push(ClaimClause::WithPartner(role, on));
            }
            (_, Some("drop-others")) => {
                let rest = clause.args().get(1..).unwrap_or_default();
                let (role, on) = partner(clause, rest, "(drop-others KEY ROLE VARIABLE...)")?;
                clauses.push(ClaimClause::DropOthers(pair(&clause.args()[0])?, role, on));
            }
            (_, Some("trust")) => clauses.push(ClaimClause::Trust(clause.args().to_vec())),
            (_, Some("label")) => clauses.push(ClaimClause::Label(label(clause)?)),
            (_, Some("comment")) => {}
            _ => {
                let known = ADDABLE.map(Assumed::key).into_iter().chain(OTHER_CLAUSES);
                return Err(unknown("clause of a claim", &clause.items()[0], known));
            }
        }
    }
    Ok(Claim { property, clauses, source: form.clone() })
}

fn label(clause: &Sexp) -> Result<Label> {
    let texts = clause.args().iter().map(|item| item.text().map(Symbol::new));
    match texts.collect::<Option<Vec<_>>>().as_deref() {
        Some(&[owner, name]) => Ok(Label { owner, name, argument: None }),
        Some(&[owner, name, argument]) => Ok(Label { owner, name, argument: Some(argument) }),
        _ => Err(malformed(clause, "(label \"OWNER\" \"NAME\" [\"ARGUMENT\"])")),
    }
}

/// What is claimed, and the clauses that follow it.
fn property(form: &Sexp) -> Result<(Property, &[Sexp])> {
    match (form.head(), form.args()) {
        (Some("secret"), [term, clauses @ ..]) => Ok((Property::Secret(term.clone()), clauses)),
        (Some("unguessable"), [term, clauses @ ..]) => {
            Ok((Property::Unguessable(term.clone()), clauses))
        }
        (Some("forward-secret"), [term, clauses @ ..]) => {
            Ok((Property::ForwardSecret(term.clone()), clauses))
        }
        (Some(keyword @ ("agree" | "injective-agree")), [partner, rest @ ..]) => {
            let (on, clauses) = agreed(rest)?;
            let (partner, injective) = (partner.clone(), keyword != "agree");
            Ok((Property::Agree { partner, on, injective }, clauses))
        }
        (Some("alive"), [partner, rest @ ..]) => {
            let (on, clauses) = names(rest);
            Ok((Property::Alive { partner: partner.clone(), on }, clauses))
        }
        (Some("synchronized"), rest) => {
            let (roles, clauses) = names(rest);
            Ok((Property::Synchronized(roles), clauses))
        }
        (Some("ensures"), [claimant, rest @ ..]) if claimant.symbol().is_some() => {
            ensures(claimant, rest)
        }
        (Some("reachable"), clauses) => Ok((
            Property::Ensures { claimant: form.with_symbol("z"), conclusions: Vec::new() },
            clauses,
        )),
        (Some("ensures"), _) => Err(malformed(form, "(ensures STRAND CONCLUSION...)")),
        (Some("forward-secret"), _) => Err(malformed(form, "(forward-secret TERM)")),
        (Some("unguessable"), _) => Err(malformed(form, "(unguessable SECRET)")),
        (Some("secret") | None, _) => Err(malformed(form, "(secret TERM)")),
        (Some(keyword @ ("agree" | "injective-agree" | "alive")), _) => {
            Err(malformed(form, &format!("({keyword} ROLE VARIABLE...)")))
        }
        _ => Err(unknown(
            "claim",
            &form.items()[0],
            [
                "secret",
                "forward-secret",
                "unguessable",
                "alive",
                "agree",
                "injective-agree",
                "synchronized",
                "ensures",
                "reachable",
            ],
        )),
    }
}

/// The conclusions with which `items` begin, each perhaps after a text, and the clauses after them.
fn ensures<'a>(claimant: &Sexp, mut items: &'a [Sexp]) -> Result<(Property, &'a [Sexp])> {
    let is_clause = |item: &Sexp| {
        let keys = ADDABLE.map(Assumed::key).into_iter().chain(OTHER_CLAUSES);
        keys.chain(["comment"]).any(|key| item.is(key))
    };
    let mut conclusions = Vec::new();
    loop {
        let (failure, conclusion, rest) = match items {
            [text, conclusion, rest @ ..] if text.text().is_some() => {
                (text.text(), conclusion, rest)
            }
            [conclusion, rest @ ..] if !is_clause(conclusion) => (None, conclusion, rest),
            _ => return Ok((Property::Ensures { claimant: claimant.clone(), conclusions }, items)),
        };
        conclusions.push((formulas::conclusions(conclusion)?, failure.map(Symbol::new)));
        items = rest;
    }
}

/// The names with which `items` begin, and the clauses after them.
fn names(items: &[Sexp]) -> (Vec<Sexp>, &[Sexp]) {
    let (names, clauses) = items.split_at(items.iter().take_while(|item| !item.is_list()).count());
    (names.to_vec(), clauses)
}

/// The variables and equations with which `items` begin, and the clauses after them.
fn agreed(items: &[Sexp]) -> Result<(Vec<Agreed>, &[Sexp])> {
    let count = items.iter().take_while(|item| !item.is_list() || item.is("=")).count();
    if let Some(constant) = items[..count].iter().find(|item| item.number().is_some()) {
        return Err(constant.error("expected a variable"));
    }
    Ok((items[..count].iter().map(pair).collect::<Result<_>>()?, &items[count..]))
}

/// A term that is not an equation is written alike in both roles.
fn pair(item: &Sexp) -> Result<Agreed> {
    if item.is("=") {
        args(item, "(= MINE THEIRS)").cloned()
    } else {
        Ok([item.clone(), item.clone()])
    }
}

fn partner(clause: &Sexp, items: &[Sexp], usage: &str) -> Result<(Sexp, Vec<Agreed>)> {
    match (items.first(), agreed(items.get(1..).unwrap_or_default())?) {
        (Some(role), (on, [])) if !on.is_empty() => Ok((role.clone(), on)),
        _ => Err(malformed(clause, usage)),
    }
}

pub fn leak(form: &Sexp) -> Result<Leak> {
    match form.args() {
        [term, roles @ ..] if !roles.is_empty() => {
            Ok(Leak { term: term.clone(), roles: roles.to_vec() })
        }
        _ => Err(malformed(form, "(leak-old TERM ROLE...)")),
    }
}

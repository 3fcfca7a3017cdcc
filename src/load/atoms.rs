//! Atomic formulas, and conjunctions of them.

use super::assumptions;
use super::clauses::{args, malformed, number_in, pair, unknown};
use super::protocol::Context;
use super::scope::Scope;
use super::terms::{Place, index, wrong_sort};
use crate::algebra::{Sort, Term};
use crate::model::{Assumed, Atom, NodeTerm, RoleId};
use crate::syntax::{Diagnostic, Result, Sexp};

/// Atomic formulas, each with the form that it came from.
pub type Conjunction<'a> = Vec<(Atom, &'a Sexp)>;

const PREDICATES: [&str; 21] = [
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
    "component",
    "comm-pr",
    "leads-to",
    "same-locn",
    "state-node",
    "trans",
];

pub fn conjunction<'a>(form: &'a Sexp, scope: &Scope, context: Context) -> Result<Conjunction<'a>> {
    let mut atoms = Vec::new();
    Reader { scope, context }.conjoin(form, &mut atoms)?;
    Ok(atoms)
}

struct Reader<'a> {
    scope: &'a Scope<'a>,
    context: Context<'a>,
}

impl Reader<'_> {
    fn conjoin<'a>(&self, form: &'a Sexp, atoms: &mut Conjunction<'a>) -> Result<()> {
        match form.head() {
            Some("and") => form.args().iter().try_for_each(|part| self.conjoin(part, atoms)),
            Some("strand") => self.strand_formula(form, atoms),
            Some("listener") => {
                let [strand, heard] = args(form, "(listener STRAND TERM)")?;
                let (role, strand) = (RoleId::LISTENER, self.strand(strand)?);
                let value = self.scope.term(heard, Place::Message)?;
                atoms.push((Atom::Length { role, strand, height: Term::index(2) }, form));
                atoms.push((Atom::Param { role, param: 0, strand, value }, form));
                Ok(())
            }
            Some(predicate) => self.atom(predicate, form).map(|atom| atoms.push((atom, form))),
            None => {
                Err(form.error("expected a formula").with_help("join formulas with `(and ...)`"))
            }
        }
    }

    fn strand_formula<'a>(&self, form: &'a Sexp, atoms: &mut Conjunction<'a>) -> Result<()> {
        let [role, strand, height, maplets @ ..] = form.args() else {
            return Err(malformed(form, "(strand ROLE STRAND HEIGHT (VARIABLE TERM)...)"));
        };
        atoms.push((self.length(role, strand, height)?, form));
        for maplet in maplets {
            let [param, value] = pair(maplet, "(VARIABLE TERM)")?;
            atoms.push((self.param(role, param, strand, value)?, maplet));
        }
        Ok(())
    }

    fn atom(&self, predicate: &str, form: &Sexp) -> Result<Atom> {
        let scope = self.scope;
        let usage = |arguments: &str| malformed(form, &format!("({predicate} {arguments})"));
        let assumed = Assumed::ALL.into_iter().find(|kind| kind.predicate() == Some(predicate));
        let two_nodes = |make: fn(NodeTerm, NodeTerm) -> Atom| match form.args() {
            [y, i, z, j] => Ok(make(self.node(y, i)?, self.node(z, j)?)),
            _ => Err(usage("STRAND INDEX STRAND INDEX")),
        };
        Ok(match (predicate, form.args(), assumed) {
            ("p", [role, strand, height], _) if strand.text().is_none() => {
                self.length(role, strand, height)?
            }
            ("p", [role, param, strand, value], _) => self.param(role, param, strand, value)?,
            ("p", ..) => {
                return Err(usage(
                    "\"ROLE\" STRAND HEIGHT)` or `(p \"ROLE\" \"VARIABLE\" STRAND TERM",
                ));
            }
            ("fact", [name, strand, at], _)
                if name.symbol() == Some("trans") && self.strand(strand).is_ok() =>
            {
                Atom::Trans(self.node(strand, at)?)
            }
            ("fact", items, _) => {
                let fact = assumptions::fact(form, items, |item| scope.term(item, Place::Formula))?;
                Atom::Assumes(Assumed::Fact.of(fact))
            }
            ("conf" | "auth", [channel], Some(kind)) => {
                Atom::Assumes(kind.of(scope.sorted(channel, Sort::Chan, "a channel")?))
            }
            (_, [term], Some(kind)) => Atom::Assumes(kind.of(scope.term(term, Place::Message)?)),
            (_, _, Some(_)) => return Err(usage("TERM")),
            ("uniq-at" | "ugen-at", [term, strand, at], _) => {
                let kind =
                    if predicate == "uniq-at" { Assumed::UniqOrig } else { Assumed::UniqGen };
                Atom::FreshAt(kind.of(scope.term(term, Place::Message)?), self.node(strand, at)?)
            }
            ("uniq-at" | "ugen-at", ..) => return Err(usage("TERM STRAND INDEX")),
            ("prec", ..) => check_prec(two_nodes(Atom::Prec)?, form)?,
            ("comm-pr", ..) => two_nodes(Atom::CommPair)?,
            ("leads-to", ..) => two_nodes(Atom::LeadsTo)?,
            ("same-locn", ..) => two_nodes(Atom::SameLocn)?,
            ("state-node", [strand, at], _) => Atom::StateNode(self.node(strand, at)?),
            ("trans", [strand, at], _) => Atom::Trans(self.node(strand, at)?),
            ("state-node" | "trans", ..) => return Err(usage("STRAND INDEX")),
            ("=", [left, right], _) => self.equation(left, right)?,
            ("component", [part, whole], _) => {
                Atom::Component(self.component(part)?, self.component(whole)?)
            }
            ("=" | "component", ..) => return Err(usage("TERM TERM")),
            _ => return Err(unknown_predicate(predicate, form)),
        })
    }

    fn strand(&self, written: &Sexp) -> Result<Term> {
        self.scope.sorted(written, Sort::Strd, "a strand")
    }

    fn index(&self, written: &Sexp) -> Result<Term> {
        match written.number() {
            Some(_) => index(written),
            None => self.scope.sorted(written, Sort::Indx, "a position on a strand"),
        }
    }

    fn node(&self, strand: &Sexp, index: &Sexp) -> Result<NodeTerm> {
        Ok(NodeTerm { strand: self.strand(strand)?, index: self.index(index)? })
    }

    fn length(&self, role: &Sexp, strand: &Sexp, height: &Sexp) -> Result<Atom> {
        let (role, strand) = (self.context.role(role)?, self.strand(strand)?);
        let numeral =
            if height.is("idx") { height.args().first().unwrap_or(height) } else { height };
        if numeral.number().is_some() {
            number_in(
                numeral,
                "a height of this role",
                1,
                self.context.protocol.role(role).trace.len(),
            )?;
        }
        Ok(Atom::Length { role, strand, height: self.index(height)? })
    }

    fn param(&self, role: &Sexp, param: &Sexp, strand: &Sexp, value: &Sexp) -> Result<Atom> {
        let role = self.context.role(role)?;
        let param = self.context.param(role, param)?.number();
        let (strand, term) = (self.strand(strand)?, self.scope.term(value, Place::Formula)?);
        if matches!(term.sort(), Sort::Strd | Sort::Indx) {
            return Err(wrong_sort(value, term, "the value of a role's variable"));
        }
        Ok(Atom::Param { role, param, strand, value: term })
    }

    fn equation(&self, left: &Sexp, right: &Sexp) -> Result<Atom> {
        let load = |written: &Sexp, other: &Sexp| match written.number() {
            Some(_) if self.index(other).is_ok() => index(written),
            _ => self.scope.term(written, Place::Formula),
        };
        let (first, second) = (load(left, right)?, load(right, left)?);
        if (first.sort() == Sort::Strd) != (second.sort() == Sort::Strd) {
            let (written, term) =
                if first.sort() == Sort::Strd { (right, second) } else { (left, first) };
            return Err(wrong_sort(written, term, "equal to a strand"));
        }
        Ok(Atom::Equal(first, second))
    }

    fn component(&self, written: &Sexp) -> Result<Term> {
        match self.scope.term(written, Place::Formula)? {
            term if term.sort() == Sort::Strd => {
                Err(wrong_sort(written, term, "part of a message"))
            }
            term => Ok(term),
        }
    }
}

fn check_prec(atom: Atom, form: &Sexp) -> Result<Atom> {
    match atom {
        Atom::Prec(first, second) if first.strand == second.strand => Err(form
            .error("both nodes of this `prec` are on one strand")
            .with_help("remove it: the events of a strand are ordered already")),
        _ => Ok(atom),
    }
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
        (_, Some(meant)) => error.with_help(format!("in a formula, write `{meant}`")),
        _ if error.help().is_some_and(|help| help.ends_with('?')) => error,
        _ => error.with_help(format!("for a predicate of your own, write `(fact {predicate} ...)`")),
    }
}

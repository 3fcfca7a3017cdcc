//! The assumptions that roles, skeletons and claims declare.

use super::clauses::{malformed, number_in, pair};
use super::scope::Scope;
use super::terms::{Place, wrong_sort};
use crate::algebra::{Op, Sort, Symbol, Term};
use crate::model::{Assumed, Assumption};
use crate::syntax::{Result, Sexp};

/// One value of a clause such as `(non-orig ...)`. Within a skeleton of this many `strands`, a
/// number stands for a strand.
pub fn load(kind: Assumed, written: &Sexp, scope: &Scope, strands: usize) -> Result<Assumption> {
    let strand = |number: &Sexp| match strands.checked_sub(1) {
        Some(last) => number_in(number, "a strand of this skeleton", 0, last).map(Term::strand),
        None => scope.term(number, Place::Formula),
    };
    Ok(kind.of(match kind {
        Assumed::NonOrig | Assumed::PenNonOrig | Assumed::UniqOrig | Assumed::UniqGen => {
            atom(written, scope)?
        }
        Assumed::Confidential | Assumed::Authentic => {
            scope.sorted(written, Sort::Chan, "a channel")?
        }
        Assumed::GenState => scope.term(written, Place::Message)?,
        Assumed::Absent => {
            let [factor, exponent] = pair(written, "(VARIABLE EXPONENT)")?;
            scope.lookup(factor)?;
            let load = |written| scope.sorted(written, Sort::Expt, "an exponent");
            Term::pair(load(factor)?, load(exponent)?)
        }
        Assumed::Precursor => strand(&pair(written, "(STRAND 0)")?[0])?,
        Assumed::Fact => fact(written, written.items(), |argument| match argument.number() {
            Some(_) => strand(argument),
            None => scope.term(argument, Place::Formula),
        })?,
    }))
}

/// The fact whose predicate and arguments are `items`.
pub fn fact(form: &Sexp, items: &[Sexp], argument: impl Fn(&Sexp) -> Result<Term>) -> Result<Term> {
    let usage = if form.is("fact") { "(fact PREDICATE TERM...)" } else { "(PREDICATE TERM...)" };
    let predicate = items.first().and_then(Sexp::symbol).ok_or_else(|| malformed(form, usage))?;
    let arguments = items[1..].iter().map(argument).collect::<Result<Vec<_>>>()?;
    Ok(Term::app(Op::Fact(Symbol::new(predicate)), &arguments))
}

fn atom(written: &Sexp, scope: &Scope) -> Result<Term> {
    let term = scope.term(written, Place::Message)?;
    if term.is_atom() {
        return Ok(term);
    }
    Err(wrong_sort(written, term, "assumed fresh or secret").with_help(
        "name an atom: a key, or a variable of a sort such as `text`, `data`, `skey` or `rndx`",
    ))
}

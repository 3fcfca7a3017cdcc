//! The assumptions that roles, skeletons and claims declare.

use super::scope::Scope;
use super::terms::{Place, strand, wrong_sort};
use crate::algebra::{Op, Sort, Term};
use crate::load::draft::{self, Subject};
use crate::model::{Assumed, Assumption};
use crate::syntax::{Result, Sexp};

/// Within a skeleton of this many `strands`, a number stands for a strand.
pub fn check(written: &draft::Assumption, scope: &Scope, strands: usize) -> Result<Assumption> {
    Ok(scope.signature.reading_of(written.kind).of(match (&written.subject, written.kind) {
        (Subject::Term(channel), Assumed::Confidential | Assumed::Authentic) => {
            scope.sorted(channel, Sort::Chan, "a channel")?
        }
        (Subject::Term(value), Assumed::GenState) => scope.stored(value)?,
        (Subject::Term(number), Assumed::Precursor) => strand(number, strands)?,
        (Subject::Term(term), _) => atom(term, scope)?,
        (Subject::Absence([factor, exponent]), _) => {
            scope.lookup(factor)?;
            let check = |written| scope.sorted(written, Sort::Expt, "an exponent");
            // CPSA 3 names the exponent by its group element.
            let factor = check(factor)?;
            match scope.term(exponent, Place::Formula)? {
                element if element.op() == Some(Op::Exp) => Term::pair(factor, element.args()[0]),
                _ => Term::pair(factor, check(exponent)?),
            }
        }
        (Subject::Fact(written), _) => scope.fact_of_skeleton(
            (written.predicate, &written.arguments),
            strands,
            Place::Formula,
        )?,
    }))
}

fn atom(written: &Sexp, scope: &Scope) -> Result<Term> {
    let term = scope.term(written, Place::Message)?;
    if term.is_atom() && !term.is_scalar() {
        return Ok(term);
    }
    Err(wrong_sort(written, term, "assumed fresh or secret").with_help(
        "name an atom: a key, or a variable of a sort such as `text`, `data`, `skey` or `rndx`",
    ))
}

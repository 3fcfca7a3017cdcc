//! Warnings where Scyther's program does not do what its manual says of functions.

use rustc_hash::FxHashSet;

use super::algebra::{Algebra, Applied, all_terms};
use crate::load::spdl::script::Script;
use crate::load::spdl::system::Report;
use crate::load::spdl::term::{Form, Id, Term};

pub fn warn(algebra: &Algebra, scripts: &[Script], report: &mut Report) {
    let (system, terms) = (algebra.system, all_terms(algebra.system, scripts));
    let subterms = || terms.iter().flat_map(|term| term.subterms());
    let applied: FxHashSet<Id> = subterms().filter_map(function).collect();
    let mut told = FxHashSet::default();
    for term in subterms() {
        let Form::Encryption { body, key, is_call } = term.form() else { continue };
        if let Applied::Tuple(id) = algebra.applied(body, key)
            && *is_call
            && !system.inverses.contains_key(&id)
            && body.atoms().any(|(id, _)| !system[id].is_global() && !system[id].is_agent())
            && told.insert(id)
        {
            let name = system[id].name;
            let warning =
                term.at().warning(format!("the adversary can undo `{name}`, as in Scyther"));
            report.warn(warning.with_help(format!(
                "write `hashfunction {name};` if it is one-way, or else `inversekeys({name}, {name});`"
            )));
        }
        if let Some(id) = function(key)
            && let inverse = system.inverse(id)
            && algebra.partner(id) == id
            && algebra.is_public(id) != algebra.is_public(inverse)
            && applied.contains(&inverse)
            && told.insert(id)
        {
            let warning = key.at().warning("this is a symmetric key, as in Scyther");
            report.warn(warning.with_help("only the functions of one agent make key pairs"));
        }
    }
}

fn function(term: &Term) -> Option<Id> {
    match term.form() {
        Form::Encryption { key, .. } => key.id(),
        _ => None,
    }
}

//! Warnings where Scyther's program does not do what its manual says of functions, or where a
//! function is less than its name says.

use rustc_hash::FxHashSet;

use super::algebra::{Algebra, Applied, all_terms};
use crate::load::arithmetic;
use crate::load::spdl::script::Script;
use crate::load::spdl::system::Report;
use crate::load::spdl::term::{Form, Id, Term};

pub fn warn(algebra: &Algebra, scripts: &[Script], report: &mut Report) {
    let (system, terms) = (algebra.system, all_terms(algebra.system, scripts));
    let subterms = || terms.iter().flat_map(|term| term.subterms());
    let applied: FxHashSet<Id> = subterms().filter_map(function).collect();
    let (mut told, mut named) = (FxHashSet::default(), FxHashSet::default());
    for term in subterms() {
        let Form::Encryption { body, key, is_call } = term.form() else { continue };
        let function_name =
            key.id().filter(|&id| *is_call && named.insert(id)).map(|id| system[id].name);
        let promise = function_name.and_then(|name| arithmetic::warning(name.as_str(), term.at()));
        promise.into_iter().for_each(|warning| report.warn(warning));
        if let Form::Encryption { body: owner, key: maker, .. } = key.form()
            && let Applied::Owned { public, .. } = algebra.applied(owner, maker)
            && system.key_functions.iter().all(|(a, b, _)| ![a, b].contains(&&public))
            && told.insert(public)
        {
            let [public, private] = [public, algebra.partner(public)].map(|id| system[id].name);
            let message =
                format!("`{public}` and `{private}` give key pairs here, but not in Scyther");
            report.warn(key.at().warning(message).with_help(format!(
                "Scyther takes each such key for a symmetric one, so its verdict may differ; \
                 `inversekeyfunctions({public}, {private});` means the same to both"
            )));
        }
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

//! Where keys and functions do not mean what they seem to: errors if the translation could not keep
//! the meaning, and warnings if Scyther's program departs from its manual or a function is less
//! than its name says.

use rustc_hash::FxHashSet;

use super::algebra::{Algebra, Applied, Constant, all_terms};
use crate::load::arithmetic;
use crate::load::spdl::script::Script;
use crate::load::spdl::system::{Report, Storage};
use crate::load::spdl::term::{Form, Id, Term, Written};

pub fn warn(algebra: &Algebra, scripts: &[Script], report: &mut Report) {
    let (system, terms) = (algebra.system, all_terms(algebra.system, scripts));
    let subterms = || terms.iter().flat_map(|term| term.subterms());
    let applied: FxHashSet<Id> = subterms().filter_map(function).collect();
    let (mut told, mut named) = (FxHashSet::default(), FxHashSet::default());
    for term in subterms() {
        let Form::Encryption { body, key, written } = term.form() else { continue };
        let function_name = key
            .id()
            .filter(|&id| *written == Written::AsCall && named.insert(id))
            .map(|id| system[id].name);
        let promise =
            function_name.and_then(|name| arithmetic::warning(name.as_str(), term.at(), true));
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
            && *written == Written::AsCall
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

pub fn refuse(algebra: &Algebra, scripts: &[Script], report: &mut Report) {
    let terms = all_terms(algebra.system, scripts);
    let uses = algebra.uses(&terms);
    let (system, mut makers) = (algebra.system, FxHashSet::default());
    let may_be_agent =
        |term: &Term| system.is_agent(term) || term.id().is_some_and(|id| system[id].is_loose());
    for term in terms.iter().flat_map(|term| term.subterms()) {
        let Form::Encryption { body, key, .. } = term.form() else { continue };
        let is_faulty = match (algebra.applied(body, key), body.form()) {
            (applied @ (Applied::Owned { .. } | Applied::Shared), _) => {
                makers.extend(key.id().iter().flat_map(|&id| [id, algebra.partner(id)]));
                let is_atom = |id: Id| !system[id].is_loose() && system.inverse(id) == id;
                applied != Applied::Shared && !body.id().is_some_and(is_atom)
            }
            _ if !key.id().is_some_and(|id| algebra.is_shared(id)) => false,
            (_, Form::Pair(a, b)) => may_be_agent(a) && may_be_agent(b),
            _ => body.id().is_some_and(|id| system[id].is_open()),
        };
        if is_faulty {
            let message = format!("`{}` is supported only of atoms of one type", system.show(key));
            report.error(
                term.at().error(message).with_help("give the argument one type, such as `Agent`"),
            );
        }
    }
    let keys = terms.iter().flat_map(|term| term.subterms()).filter_map(|term| match term.form() {
        Form::Encryption { body, key, .. } => Some((key.id()?, algebra.applied(body, key))),
        _ => None,
    });
    let keys: Vec<(Id, Applied)> = keys.collect();
    let has_open_key = keys.iter().any(|&(id, _)| system[id].is_open());
    let operators = keys.iter().filter(|it| it.1 != Applied::Encryption);
    let operators: FxHashSet<Id> = operators.map(|it| it.0).collect();
    for &(id, at, _) in uses.iter().filter(|(.., is_key)| !is_key) {
        let name = system[id].name;
        let is_typed = system[id].types.iter().any(|it| algebra.typed.contains(it));
        if makers.contains(&id) && system[id].kind == Storage::Secret {
            report.error(at.error(format!("the function `{name}` itself cannot be a message")));
        } else if has_open_key && operators.contains(&id) {
            let message = format!("no variable can stand for the function `{name}` as a key");
            report.error(at.error(message).with_help("give each variable that is a key a type"));
        } else if is_typed && matches!(algebra.constant(id), Constant::Half { .. }) {
            let message = format!("no typed variable can receive `{name}`, which has an inverse");
            report.error(at.error(message).with_help("declare those variables as `Ticket`"));
        }
    }
}

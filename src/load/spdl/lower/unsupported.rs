//! The uses of keys whose meaning the translation could not keep.

use rustc_hash::FxHashSet;

use super::algebra::{Algebra, Applied, Constant, all_terms};
use crate::load::spdl::script::Script;
use crate::load::spdl::system::{Report, Storage};
use crate::load::spdl::term::{Form, Id, Term};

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

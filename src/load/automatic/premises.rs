//! What automatic claims assume. CPSA's models say in their skeletons what is fresh or secret.

use std::sync::Arc;

use crate::algebra::{Op, Sort, Symbol, Term, Var};
use crate::load::check::implicit_absences;
use crate::model::{Assumed, Assumption, Atom, Inherited, Instance, Model, Protocol, Role, RoleId};

/// What the model's problems assume of this role's variables and that the role does not, over its
/// parameters. The keys of names are left out, as every claim has those.
pub fn posed(model: &Model, protocol: &Arc<Protocol>, id: RoleId) -> Vec<Assumption> {
    let (role, mut posed) = (protocol.role(id), Vec::new());
    for problem in model.problems.iter().filter(|it| Arc::ptr_eq(&it.protocol, protocol)) {
        for strand in problem.strands.iter().filter(|strand| strand.role == id) {
            for it in problem.assumptions.iter().filter_map(|&it| of_role(it, role, strand)) {
                let is_known = posed.contains(&it) || assumes(role, it);
                posed.extend((!is_known && can_assume(role, it)).then_some(it));
            }
        }
    }
    posed
}

/// An assumption about a value of `strand`, as one about the parameter that has it.
fn of_role(assumed: Assumption, role: &Role, strand: &Instance) -> Option<Assumption> {
    let params = role.params.iter().filter(|it| it.term().is_atom());
    let mut atoms = params.flat_map(|it| [it.term(), it.term().inverse()]);
    let is_bound = |atom: Term| crate::model::is_bound(atom, &strand.bindings);
    let atom =
        atoms.find(|&it| is_bound(it) && it.instantiate(&strand.bindings) == assumed.term)?;
    Some(assumed.kind.of(atom))
}

fn assumes(role: &Role, assumption: Assumption) -> bool {
    role.assumptions.iter().any(|it| it.assumption == assumption)
}

fn can_assume(role: &Role, it: Assumption) -> bool {
    match it.kind {
        Assumed::NonOrig => !role.trace.iter().any(|event| event.message.carries(it.term)),
        Assumed::PenNonOrig | Assumed::Confidential | Assumed::Authentic => true,
        _ => it.is_uniqueness() && it.start_in(&role.uses()).is_some(),
    }
}

/// The variables of a role that stand for one value in all runs, as the constants of SPDL do.
pub fn constants(protocol: &Protocol, role: RoleId) -> Vec<Var> {
    let statements = protocol.rules.iter().filter(|rule| rule.owner == Some(role));
    let facts =
        statements.flat_map(|rule| rule.sentence.concluded()).filter_map(|atom| match atom {
            Atom::Assumes(it) if it.term.op() == Some(Op::Fact(Symbol::new("constant"))) => {
                Some(it.term)
            }
            _ => None,
        });
    let names: Vec<Symbol> = facts.flat_map(|fact| fact.vars()).map(Var::name).collect();
    protocol.role(role).params.iter().copied().filter(|var| names.contains(&var.name())).collect()
}

/// Lets the role assume that each value which it makes up is fresh. That leaves out what it or the
/// `posed` assumptions take for a lasting secret, `constants`, and a public key, which may well be a peer's.
pub fn make_fresh(role: &mut Role, posed: &[Assumption], constants: &[Var]) {
    let stated = role.assumptions.iter().map(|it| it.assumption).chain(posed.iter().copied());
    let stated: Vec<Assumption> = stated.collect();
    let is_stated = |var: Var| {
        stated.iter().any(|it| it.kind != Assumed::Absent && it.term.uninverted() == var.term())
    };
    let mut made_up: Vec<Var> = role.choices().iter().filter_map(|it| it.made_up).collect();
    made_up.retain(|&var| var.sort() != Sort::Name && !is_stated(var) && !constants.contains(&var));
    let freshness = role.params.iter().filter(|var| made_up.contains(var)).filter_map(|var| {
        let (value, is_pair) = (var.term().inverse(), var.sort().is_asymmetric());
        // It is generated if the role uses it before any message carries it.
        let [carried, used] = [Assumed::UniqOrig, Assumed::UniqGen].map(|kind| kind.of(value));
        match carried.start_in(&role.trace) {
            start if role.theory.is_some() => (start.is_some() || !is_pair).then_some(used),
            Some(_) if is_pair => Some(carried),
            _ if is_pair => None,
            start if start == used.start_in(&role.trace) && var.sort() != Sort::Rndx => {
                Some(carried)
            }
            _ => Some(used),
        }
    });
    let fresh = posed.iter().copied().filter(|it| it.is_uniqueness()).chain(freshness);
    let inherited = fresh.filter_map(|assumption| {
        Some(Inherited { assumption, height: assumption.start_in(&role.uses())? + 1 })
    });
    let mut added: Vec<Inherited> = inherited.collect();
    added.extend(implicit_absences(role, &added));
    for it in added {
        if !assumes(role, it.assumption) {
            role.assumptions.push(it);
        }
    }
}

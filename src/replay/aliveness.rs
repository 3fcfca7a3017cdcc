//! Whether `alive` is true of a claimant.

use super::bundle::Bundle;
use super::terms::bind;
use crate::algebra::{Term, Var};
use crate::model::{Node, RoleId};

/// Whether each of the names is the actor of a run by `end`. Where the actor of `partner` is unknown,
/// another run of it that has all the names counts for each that could be its actor.
pub fn is_alive(bundle: &Bundle, end: Node, partner: RoleId, names: &[(Var, Term)]) -> bool {
    let has_run = |role: RoleId, wanted: &[(Var, Term)], may_be_claimant: bool| {
        let past = bundle.nodes().filter(|&node| node == end || bundle.precedes(node, end));
        past.filter(|node| may_be_claimant || node.strand != end.strand).any(|node| {
            bundle.as_partner(node.strand, role, node.index() + 1).is_some_and(|values| {
                let used = bundle.protocol.role(role).params_at(node.index() + 1);
                let has = |&(var, name): &(Var, Term)| {
                    used.contains(&var) && bind(var.term(), &values) == name
                };
                wanted.iter().all(has)
            })
        })
    };
    let has_partner = has_run(partner, names, false);
    let acts = |&(var, name): &(Var, Term)| {
        let actor = |role: RoleId| bundle.protocol.role(role).actor;
        let mut roles = bundle.protocol.role_ids();
        roles.any(|role| actor(role).is_some_and(|actor| has_run(role, &[(actor, name)], true)))
            || has_partner && bundle.protocol.role(partner).may_be_played_by(var)
    };
    if names.is_empty() { has_partner } else { names.iter().all(acts) }
}

//! What a verdict rests on, so that a report can list all of that and no more.

use crate::algebra::{Sort, Term, Var, VarMask};
use crate::model::{Assumed, Assumption, Atom, Claim, Protocol, RoleId, RoleKind, Rule, is_bound};
use crate::skeleton::Skeleton;

/// The assumptions of a claim, of which a safe key counts only once a search has met it.
pub(super) struct Usage {
    /// Over the claiming role's parameters, each with whether it counts.
    entries: Vec<(Assumption, bool)>,
}

impl Usage {
    pub fn new(protocol: &Protocol, role: RoleId, claim: &Claim) -> Self {
        let is_about_keys = |atom: &Atom| matches!(atom, Atom::Assumes(it) if it.is_secrecy());
        let are_read =
            protocol.rules.iter().any(|rule| rule.sentence.antecedent.iter().any(is_about_keys));
        let entry = |it: Assumption| (it, are_read || is_explicit(protocol, role, claim, it));
        Usage { entries: claim.assumptions(protocol, role).into_iter().map(entry).collect() }
    }

    pub fn assumed(&self) -> Vec<Assumption> {
        self.entries.iter().map(|entry| entry.0).collect()
    }

    /// Counts the keys that `skeleton` has, given the `values` of a claimant's parameters there.
    pub fn meet(&mut self, skeleton: &Skeleton, values: &[Term]) {
        let image = |it: Assumption| it.term.instantiate(values);
        for next in 0..self.entries.len() {
            if self.entries[next].1 || !is_bound(self.entries[next].0.term, values) {
                continue;
            }
            let key = image(self.entries[next].0);
            let anywhere = Assumed::UniqGen.of(key);
            self.entries[next].1 =
                skeleton.strands.iter().any(|it| it.first_having(anywhere).is_some())
                    && !self.entries.iter().any(|&(other, counts)| {
                        counts && is_bound(other.term, values) && image(other) == key
                    });
        }
    }

    pub fn count_all(&mut self) {
        self.entries.iter_mut().for_each(|entry| entry.1 = true);
    }

    /// The assumptions that count, and then the role's own.
    pub fn close(self, protocol: &Protocol, role: RoleId, claim: &Claim) -> Vec<Assumption> {
        let mut listed: Vec<_> = self.entries.iter().filter(|it| it.1).map(|it| it.0).collect();
        for own in claimant_assumptions(protocol, role, claim) {
            listed.extend((!listed.contains(&own)).then_some(own));
        }
        listed
    }
}

/// Whether the verdict on a claim must list this assumption, whatever its search meets: the claim
/// or its role states it, or it is about a key that the role itself uses.
pub fn is_explicit(protocol: &Protocol, role: RoleId, claim: &Claim, it: Assumption) -> bool {
    claim.added.contains(&it)
        || Assumed::UniqGen.of(it.term).first_in(&protocol.role(role).trace).is_some()
}

/// What a role assumes of a run that has gone as far as a claimant.
pub fn claimant_assumptions(protocol: &Protocol, role: RoleId, claim: &Claim) -> Vec<Assumption> {
    let (claiming, mut own) = (protocol.role(role), own_assumptions(protocol, role));
    let height = |it: &Assumption| {
        let inherited = claiming.assumptions.iter().find(|other| other.assumption == *it);
        inherited.map_or(claiming.height_of(it.term), |inherited| inherited.height)
    };
    own.retain(|it| claim.at.is_none_or(|end| height(it) <= end + 1));
    own
}

/// What a role assumes of each of its runs, over its parameters.
fn own_assumptions(protocol: &Protocol, role: RoleId) -> Vec<Assumption> {
    let inherited = protocol.role(role).assumptions.iter().map(|it| it.assumption);
    let statements = protocol.rules.iter().filter(|rule| rule.owner == Some(role));
    let stated = statements.filter_map(|rule| as_assumptions(protocol, rule)).flatten();
    inherited.chain(stated).filter(|it| is_written(*it)).collect()
}

/// Whether a model can state it, as it cannot that each store has a point of its own.
fn is_written(it: Assumption) -> bool {
    it.kind != Assumed::Absent && it.term.sort() != Sort::Pval
}

/// A role's statement as assumptions over its parameters, if it is no more than that.
fn as_assumptions(protocol: &Protocol, statement: &Rule) -> Option<Vec<Assumption>> {
    let [case] = &statement.sentence.conclusions[..] else { return None };
    let parameter = |var: Var| {
        let named = statement.sentence.antecedent.iter().find_map(|atom| match *atom {
            Atom::Param { role, param, value, .. } if value == var.term() => {
                Some(protocol.role(role).params[param])
            }
            _ => None,
        });
        named.unwrap_or(var).term()
    };
    let assumption = |atom: &Atom| match atom {
        Atom::Assumes(it) if case.existentials.is_empty() => {
            Some(it.map(|term| term.substitute(VarMask::ALL, &mut |var| parameter(var))))
        }
        _ => None,
    };
    case.atoms.iter().map(assumption).collect()
}

/// What else restricts the executions: the roles that assume or state something that the list of
/// the `own` role's assumptions does not show, and then the rules.
pub fn other_premises(protocol: &Protocol, own: Option<RoleId>) -> (Vec<&str>, Vec<&str>) {
    let restricts = |&id: &RoleId| {
        let mut statements = protocol.rules.iter().filter(|rule| rule.owner == Some(id));
        match Some(id) == own {
            true => statements.any(|rule| as_assumptions(protocol, rule).is_none()),
            false => statements.next().is_some() || !own_assumptions(protocol, id).is_empty(),
        }
    };
    let roles = protocol.role_ids().filter(restricts).map(|id| protocol.role(id));
    let roles = roles.filter(|role| role.kind == RoleKind::Regular).map(|role| role.name.as_str());
    let rules = protocol.rules.iter().filter(|rule| rule.owner.is_none());
    (roles.collect(), rules.map(|rule| rule.name.as_str()).collect())
}

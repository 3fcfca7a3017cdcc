//! Which long-term shared keys could be passwords.

use std::sync::Arc;

use super::findings::{Finding, Strength};
use crate::algebra::{Names, Op, Term};
use crate::model::{Claim, Property, Protocol, RoleId, Settings};
use crate::skeleton::Monitor;
use crate::verdict::claims::{self, StatedClaim};
use crate::verdict::engines::Proofs;
use crate::verdict::inquiry::Inquiry;

/// For each shared key that a role with claims uses, the claim that it is unguessable. A key that
/// several roles spell alike is asked of the first.
pub fn questions(protocol: &Protocol) -> Vec<(RoleId, Claim)> {
    let (mut spellings, mut questions) = (Vec::new(), Vec::new());
    for id in protocol.role_ids() {
        let role = protocol.role(id);
        let Some(model) = role.claims.first() else { continue };
        let names = Names::new(role.params.iter().copied());
        for term in (0..role.length()).flat_map(|index| role.terms_at(index)) {
            term.each_long_term(&mut |key| {
                if matches!(key.op(), Some(Op::Ltk | Op::Bltk))
                    && !spellings.contains(&names.show(key))
                {
                    spellings.push(names.show(key));
                    questions.push((id, unguessable(key, model)));
                }
            });
        }
    }
    questions
}

/// It has no clauses, and stands where `model` does.
fn unguessable(key: Term, model: &Claim) -> Claim {
    Claim {
        property: Property::Unguessable(key),
        at: None,
        trusted: None,
        reveals: Vec::new(),
        is_forward: false,
        restated: Vec::new(),
        added: Vec::new(),
        partner_rule: None,
        ladder: None,
        label: None,
        source: model.source.clone(),
        location: model.location.clone(),
    }
}

/// Its one finding is that with nothing given up.
pub fn judge(
    written: &Arc<Protocol>,
    (role, claim): &(RoleId, Claim),
    settings: &Settings,
    monitor: &Monitor,
) -> Strength {
    let stated = StatedClaim { written, role: *role, claim };
    let result = claims::judge(&Inquiry::start(settings, monitor), stated, Proofs::Now, false);
    let (locations, secrets, sets, open, standards, notes) = Default::default();
    let findings = vec![Finding { result, passive: settings.passive }];
    Strength { locations, secrets, sets, open, standards, notes, findings }
}

//! Whether a claim speaks of a run, and fails of it.

use super::assumptions::Assumptions;
use super::bundle::Bundle;
use super::terms::bind;
use super::{Checked, Fault};
use crate::algebra::Var;
use crate::model::{Claim, Node, Property, RoleId, RoleKind, StrandId};

/// Checks that the point of view holds a full run of `role`, and adds what the claim assumes.
pub fn impose(
    role: RoleId,
    claim: &Claim,
    bundle: &Bundle,
    assumptions: &mut Assumptions,
) -> Checked {
    let first = bundle.run.point_of_view.first();
    Fault::PointOfView
        .unless(first.is_some_and(|&strand| is_full_run(strand, role, bundle)), || {
            "the point of view is not a full run of the role that makes the claim".into()
        })?;
    for strand in claimants(role, claim, bundle) {
        let (trace, bindings) = (&bundle.role(strand).trace, &bundle.instance(strand).bindings);
        for assumption in claim.assumptions(bundle.protocol, role) {
            let image = assumption.map(|term| bind(term, bindings));
            assumptions.carry_over((assumption, trace), (image, strand), bundle)?;
        }
    }
    Ok(())
}

pub fn check_fails(role: RoleId, claim: &Claim, bundle: &Bundle) -> Checked {
    let runs = claimants(role, claim, bundle);
    match &claim.property {
        Property::Secret(term) => {
            let secret = bind(*term, &bundle.instance(runs[0]).bindings);
            let of_kind =
                |kind| bundle.nodes().filter(move |node| bundle.role(node.strand).kind == kind);
            let heard = of_kind(RoleKind::Listener).any(|n| bundle.event(n).message == secret);
            Fault::NotViolated
                .unless(heard, || format!("no listener hears {}", bundle.show(secret)))?;
            let mut leaks = of_kind(RoleKind::Leak).filter(|&node| bundle.event(node).is_send());
            let is_late = leaks.any(|leak| bundle.precedes(last_event(runs[0], bundle), leak));
            Fault::NotViolated.unless(!is_late, || "a leak waits for the run to end".into())
        }
        Property::Agree { partner, on, .. } => {
            let candidates: Vec<_> =
                runs.iter().map(|&run| partners(run, *partner, on, bundle)).collect();
            let mut taken_by = vec![None; bundle.run.strands.len()];
            let all_paired =
                (0..runs.len()).all(|run| pair(run, &candidates, &mut taken_by, &mut Vec::new()));
            Fault::NotViolated.unless(!all_paired, || "every run has a partner that agrees".into())
        }
    }
}

/// The distinct runs of which the claim speaks. Only injectivity is about several.
fn claimants(role: RoleId, claim: &Claim, bundle: &Bundle) -> Vec<StrandId> {
    let mut runs = Vec::new();
    for &strand in &bundle.run.point_of_view {
        if is_full_run(strand, role, bundle) && !runs.contains(&strand) {
            runs.push(strand);
        }
    }
    if !matches!(claim.property, Property::Agree { injective: true, .. }) {
        runs.truncate(1);
    }
    runs
}

fn is_full_run(strand: StrandId, role: RoleId, bundle: &Bundle) -> bool {
    bundle.run.strands.get(strand.number()).is_some_and(|instance| {
        instance.role == role && instance.height > last_event(strand, bundle).index()
    })
}

/// Where the strand's role ends, not counting the notices that `leak-old` adds.
fn last_event(strand: StrandId, bundle: &Bundle) -> Node {
    strand.at(bundle.role(strand).trace.iter().rposition(|event| !event.is_notice()).unwrap_or(0))
}

/// The other runs of role `partner` that have bound the same values before `run` ends.
fn partners(run: StrandId, partner: RoleId, on: &[(Var, Var)], bundle: &Bundle) -> Vec<StrandId> {
    let role = bundle.protocol.role(partner);
    let height = on.iter().map(|(_, theirs)| role.height_of(theirs.term())).max().unwrap_or(1);
    let value = |strand, var: Var| bind(var.term(), &bundle.instance(strand).bindings);
    let agrees = |&other: &StrandId| {
        other != run
            && bundle.instance(other).role == partner
            && bundle.precedes(other.at(height - 1), last_event(run, bundle))
            && on.iter().all(|&(ours, theirs)| value(run, ours) == value(other, theirs))
    };
    bundle.strands().filter(agrees).collect()
}

/// Finds `run` a partner of its own, moving earlier runs to other partners if need be.
fn pair(
    run: usize,
    candidates: &[Vec<StrandId>],
    taken_by: &mut [Option<usize>],
    tried: &mut Vec<StrandId>,
) -> bool {
    for &partner in &candidates[run] {
        if tried.contains(&partner) {
            continue;
        }
        tried.push(partner);
        if taken_by[partner.number()].is_none_or(|rival| pair(rival, candidates, taken_by, tried)) {
            taken_by[partner.number()] = Some(run);
            return true;
        }
    }
    false
}

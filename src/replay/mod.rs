//! The independent checker of executions, in the manner of Paulson's `parts`, `analz` and `synth`.
//!
//! The search only proposes an attack; this module decides whether it is one. It therefore shares
//! no code with the search: it reads terms and models as data, and has its own substitution,
//! matching, origination, deduction and satisfaction. Kinship, ties and what a claim assumes are
//! part of the model.

pub(crate) mod assumptions;
mod bundle;
mod choices;
mod claims;
pub(crate) mod deduction;
pub(crate) mod equations;
mod fault;
mod formula;
pub(crate) mod guess;
pub(crate) mod point_of_view;
mod receptions;
pub(crate) mod recipes;
mod state;
pub(crate) mod terms;
#[cfg(test)]
pub(crate) mod tests;

use std::sync::Arc;

use crate::algebra::Term;
use crate::model::{Assumption, Claim, Execution, Goal, Problem, Protocol, Regime, RoleId};
use assumptions::Assumptions;
use bundle::Bundle;
use choices::Choosers;
use claims::Claimants;
use fault::Checked;
pub use fault::{Fault, Rejection};
use formula::Structure;
use point_of_view::View;

/// What an execution is offered as evidence of.
#[derive(Clone, Copy, Debug)]
pub enum Target<'a> {
    /// It is an instance of the problem's point of view.
    Problem(&'a Problem),
    /// It is such an instance, and the goal fails in it.
    Goal(&'a Problem, &'a Goal),
    /// Its first point-of-view strand is a claimant of the role, of which the claim fails.
    Claim(RoleId, &'a Claim),
}

/// What the target says of an accepted execution, in that execution's terms.
#[derive(Debug, Default)]
pub struct Replayed {
    pub assumed: Vec<Assumption>,
    /// The long-term keys that a claim drops.
    pub dropped_keys: Vec<Term>,
}

/// Accepts `execution` if `protocol` allows it and it is evidence of `target`. The protocol of a
/// claim is `Claim::protocol`.
pub fn check(
    protocol: &Arc<Protocol>,
    target: Target,
    execution: &Execution,
    regime: Regime,
) -> Result<Replayed, Rejection> {
    protocol.signature.stamp.verify();
    let bundle = Bundle::new(protocol, execution)?;
    Fault::Assumption
        .unless(execution.run.number_variables().is_empty(), || "a number has no value".into())?;
    let may_test = matches!(target, Target::Claim(_, claim) if claim.password().is_some());
    Fault::Explanation.unless(may_test || execution.test.is_none(), || {
        "it has a test, and nothing is guessed".into()
    })?;
    match target {
        Target::Problem(problem) | Target::Goal(problem, _) => {
            let view = point_of_view::view(problem, &bundle)?;
            let assumptions = check_instance(&bundle, (problem, &view), target, regime)?;
            if let Target::Goal(_, goal) = target {
                let fails = Structure::new(&bundle, &assumptions, None, true).fails(&goal.sentence);
                Fault::NotViolated.unless(fails, || "the goal holds in this run".into())?;
            }
            Ok(Replayed { assumed: view.images(), dropped_keys: Vec::new() })
        }
        Target::Claim(role, claim) => {
            let claimants = Claimants::new(role, claim, &bundle)?;
            let (problem, view) = claimants.view(role);
            let assumptions = check_instance(&bundle, (&problem, &view), target, regime)?;
            claimants.check_reveals(&problem, &assumptions)?;
            if let Some((written, secret)) = claimants.password() {
                Choosers::new(&bundle, &problem, view.strands.clone())
                    .check_password(written, secret)?;
                guess::check(&bundle, &assumptions, secret, execution.test.as_ref())?;
            }
            let runs = Some((role, &view.strands[..]));
            claimants.check_fails(&Structure::new(&bundle, &assumptions, runs, true))?;
            Ok(Replayed { assumed: view.images(), dropped_keys: claimants.dropped_keys(role) })
        }
    }
}

/// The secret of an `unguessable` claim, as its claimant has it in `execution`.
pub fn password(protocol: &Arc<Protocol>, target: Target, execution: &Execution) -> Option<Term> {
    let Target::Claim(role, claim) = target else { return None };
    let bundle = claim.password().and_then(|_| Bundle::new(protocol, execution).ok())?;
    Some(Claimants::new(role, claim, &bundle).ok()?.password()?.1)
}

/// What `target` assumes of an execution that need not be evidence of it.
#[cfg(test)]
pub fn assumed(protocol: &Arc<Protocol>, target: Target, execution: &Execution) -> Vec<Assumption> {
    let view = Bundle::new(protocol, execution).and_then(|bundle| match target {
        Target::Problem(problem) | Target::Goal(problem, _) => {
            point_of_view::view(problem, &bundle)
        }
        Target::Claim(role, claim) => Ok(Claimants::new(role, claim, &bundle)?.view(role).1),
    });
    view.map_or(Vec::new(), |view| view.images())
}

/// Checks that `bundle` is an execution of which the question speaks, and gives its assumptions.
fn check_instance(
    bundle: &Bundle,
    (problem, view): (&Problem, &View),
    target: Target,
    regime: Regime,
) -> Checked<Assumptions> {
    let mut assumptions = Assumptions::of(bundle)?;
    let choosers = Choosers::new(bundle, problem, view.strands.clone());
    for &(assumption, image) in &view.assumptions {
        assumptions.add(image);
        choosers.check_origin(assumption, image)?;
    }
    assumptions.check(bundle)?;
    receptions::check(bundle, &assumptions, regime.passive)?;
    state::check(bundle)?;
    let claimants = match target {
        Target::Claim(role, _) => Some((role, &view.strands[..])),
        _ => None,
    };
    let is_verdict = !matches!(target, Target::Problem(_));
    let structure = Structure::new(bundle, &assumptions, claimants, is_verdict);
    Fault::PointOfView.unless(structure.satisfies(&view.constraints), || {
        "the run does not meet the conditions of the point of view".into()
    })?;
    for rule in &bundle.protocol.rules {
        Fault::Rule
            .unless(!structure.breaks(rule), || format!("the run breaks the rule {}", rule.name))?;
    }
    if !regime.deoriginate && is_verdict {
        choosers.check_luck(&assumptions, &view.assumptions)?;
    }
    if claimants.is_some() {
        choosers.check_made_up(&assumptions)?;
    }
    Ok(assumptions)
}

//! A system as one `defprotocol`, since the runs of all its protocols share one network.

mod algebra;
mod claims;
mod forms;
mod honesty;
mod partners;
mod plan;
mod role;
mod rules;
mod spelling;

use self::algebra::Algebra;
use self::forms::{clause, form, spelled, text};
use self::plan::Plan;
use self::spelling::Spelling;
use super::options::Options;
use super::script::Script;
use super::system::{Report, System};
use crate::model::bound_for_runs;
use crate::syntax::{Sexp, Span, limits};

/// The herald, if one is needed, and the protocol. The file begins at `start`.
pub fn forms(
    system: &System,
    scripts: &[Script],
    (options, start): (&Options, &Span),
    report: &mut Report,
) -> Vec<Sexp> {
    let algebra = Algebra::new(system, scripts, report);
    let main = system.protocols.iter().find(|it| !it.is_helper()).or(system.protocols.first());
    let Some(main) = main.filter(|_| report.errors.is_empty() && !scripts.is_empty()) else {
        return Vec::new();
    };
    let (name, at) = (main.name.text(), &system.protocols[0].name);
    let plan = Plan::new(&algebra, scripts, options);
    let spelling = Spelling::new(&algebra, scripts, &Vec::from_iter(plan.globals.iter().copied()));
    let mut roles = Vec::new();
    for script in scripts {
        let claims = claims::of_role(&plan, &spelling, script, report);
        roles.push(role::write(&plan, &spelling, script, claims));
        if !spelling.reserve(0) {
            let limit = limits::ITEMS + limits::MACRO_ITEMS;
            let message =
                format!("this role makes the model larger than the limit of {limit} items");
            report.error(system.roles[script.role].name.error(message));
            return Vec::new();
        }
    }
    claims::check_filter(&plan, start, report);
    roles.extend(role::of_compromised(&plan, &spelling));
    let rules = rules::write(&plan, &spelling, at);
    let language = clause("lang", spelling.language(at), at);
    let protocol = form![at; "defprotocol", &spelled(name), "basic", language, roles, rules];
    let bound = options.max_runs.map(|runs| form![start; "bound", bound_for_runs(runs)]);
    let herald = bound.map(|bound| form![start; "herald", text(name, start), bound]);
    herald.into_iter().chain([protocol]).collect()
}

//! A system as one `defprotocol`, since the runs of all its protocols share one network.

mod algebra;
mod claims;
mod forms;
mod hashes;
mod partners;
mod plan;
mod role;
mod rules;
mod spelling;
mod surprises;

use self::algebra::Algebra;
use self::forms::{clause, form, spelled, text};
use self::plan::Plan;
use self::spelling::Spelling;
use super::options::Options;
use super::scopes::too_large;
use super::script::Script;
use super::system::{Report, System};
use crate::load::faults::check_room;
use crate::syntax::{Sexp, Span, limits};

/// The herald, if one is needed, and the protocol. The file begins at `start`.
pub fn forms(
    system: &System,
    scripts: &[Script],
    (options, start): (&Options, &Span),
    report: &mut Report,
) -> Vec<Sexp> {
    let mut algebra = Algebra::new(system, scripts, report);
    if let Some(name) = options.xor.as_ref().filter(|_| algebra.sums.is_empty()) {
        let error = start.error(format!("--xor names `{name}`, which no role applies"));
        report.error(error.with_help("give the name of the function, and not of a macro for it"));
    }
    surprises::refuse(&algebra, scripts, report);
    surprises::warn(&algebra, scripts, report);
    hashes::open(&mut algebra, scripts).unwrap_or_else(|error| report.error(error));
    let main = system.protocols.iter().find(|it| !it.is_helper()).or(system.protocols.first());
    let Some(main) = main.filter(|_| report.errors.is_empty() && !scripts.is_empty()) else {
        return Vec::new();
    };
    let (name, at) = (main.name.text(), &system.protocols[0].name);
    let plan = Plan::new(&algebra, scripts, options);
    if let Err(error) =
        check_room(plan.globals.len().saturating_sub(1), at, "typed or secret constants")
    {
        report.error(error);
        return Vec::new();
    }
    let spelling = Spelling::new(&algebra, scripts, &Vec::from_iter(plan.globals.iter().copied()));
    let mut roles = Vec::new();
    for script in scripts {
        let claims = claims::of_role(&plan, &spelling, script, report);
        roles.push(role::write(&plan, &spelling, script, claims));
        if !spelling.reserve(0) {
            report.error(too_large(&plan.role(script).name));
            return Vec::new();
        }
    }
    claims::check_filter(&plan, start, report);
    roles.extend(role::of_compromised(&plan, &spelling));
    let rules = rules::write(&plan, &spelling, at);
    let language = clause("lang", spelling.language(at), at);
    let protocol = form![at; "defprotocol", &spelled(name), "basic", language, roles, rules];
    // What is written must read back, in a saved result or a converted model.
    if protocol.size() > limits::ITEMS {
        report.error(too_large(at));
    } else if protocol.depth() > limits::NESTING {
        let message =
            format!("spelled out, terms nest deeper than the limit of {}", limits::NESTING);
        report.error(deepest(&protocol).error(message));
    }
    let bound = options.max_runs.map(|runs| form![start; "max-runs", runs]);
    let herald = bound.map(|bound| form![start; "herald", text(name, start), bound]);
    herald.into_iter().chain([protocol]).collect()
}

fn deepest(form: &Sexp) -> &Sexp {
    form.items().iter().max_by_key(|item| item.depth()).map_or(form, deepest)
}

//! Reading a file of proofs, and handing each to the kernel with its question from the model.

use serde::Deserialize;

use super::check_version;
use super::execution::Reader;
use super::terms::single;
use crate::kernel::{self, Obligation, Subject};
use crate::model::{Model, Regime, Run};
use crate::report::json::proofs::{Document, Entry, FORMAT, Topic, VERSION};
use crate::report::json::source;
use crate::syntax::{Diagnostic, Location, Result, Sexp};

/// What became of one proof.
pub struct Ruling {
    /// What it says, in words.
    pub statement: String,
    pub outcome: std::result::Result<(), String>,
}

/// Reads a document, which diagnostics call `name`.
pub fn read(name: &str, bytes: &[u8]) -> Result<Document> {
    #[derive(Deserialize)]
    struct Header {
        format: String,
        version: u64,
    }

    let foreign = |reason: String| {
        Diagnostic::unplaced(format!("{name} is not a file of proofs: {reason}"))
            .with_help("`shapes MODEL --proof FILE` writes one")
    };
    let Header { format, version } =
        serde_json::from_slice(bytes).map_err(|it| foreign(it.to_string()))?;
    if format != FORMAT {
        return Err(foreign(format!("its format is not `{FORMAT}`")));
    }
    check_version(name, version, VERSION)?;
    serde_json::from_slice(bytes).map_err(|it| foreign(it.to_string()))
}

/// Whether the proofs were made for this model, but for its layout, its remarks and the labels of its
/// claims.
pub fn is_for(document: &Document, model: &Model) -> bool {
    let source = source(model);
    let is_same = |(saved, own): (&String, &String)| {
        let bare = |text: &str| Some(unlabelled(&single(text).ok()?, false));
        saved == own || bare(saved).is_some_and(|saved| Some(saved) == bare(own))
    };
    document.source.len() == source.len() && document.source.iter().zip(&source).all(is_same)
}

/// A form, in which each `label` of a claim is left out.
fn unlabelled(form: &Sexp, is_claim: bool) -> String {
    if !(is_claim && form.is_list()
        || ["defprotocol", "defrole", "claims"].iter().any(|it| form.is(it)))
    {
        return form.to_string();
    }
    let is_label = |item: &Sexp| {
        is_claim && item.is("label") && item.args().iter().all(|it| it.text().is_some())
    };
    // The first argument of a claim may be a term with an operator of that name.
    let items =
        form.items().iter().enumerate().filter(|&(place, item)| place < 2 || !is_label(item));
    let items: Vec<String> = items.map(|(_, item)| unlabelled(item, form.is("claims"))).collect();
    format!("({})", items.join(" "))
}

/// The goals and claims of the model of which the document has no proof.
pub fn unproved<'a>(document: &Document, model: &'a Model) -> Vec<&'a Location> {
    let has = |is_it: &dyn Fn(&Topic) -> bool| document.proofs.iter().any(|entry| is_it(&entry.of));
    let mut places = Vec::new();
    for (at, stated) in model.problems.iter().enumerate() {
        let lacks = |&(nth, _): &(usize, _)| {
            !has(
                &|of| matches!(*of, Topic::Goal { problem, number } if (problem, number) == (at, nth)),
            )
        };
        places.extend(stated.goals.iter().enumerate().filter(lacks).map(|it| &it.1.location));
    }
    for (at, owner) in model
        .protocols
        .iter()
        .enumerate()
        .flat_map(|(at, it)| it.roles.iter().map(move |role| (at, role)))
    {
        let lacks = |&(nth, _): &(usize, _)| {
            !has(
                &|of| matches!(of, Topic::Claim { protocol, role, number } if (*protocol, &**role, *number) == (at, owner.name.as_str(), nth)),
            )
        };
        places.extend(owner.claims.iter().enumerate().filter(lacks).map(|it| &it.1.location));
    }
    places
}

pub fn rule(entry: &Entry, model: &Model, regime: Regime) -> Ruling {
    let verdict = if entry.vacuous { "is vacuous" } else { "has no attack" };
    let check = |subject: Subject| {
        let obligation =
            Obligation::new(subject, entry.vacuous, regime).map_err(|it| it.to_string())?;
        kernel::check(obligation, &entry.proof, &mut |_, _, _, _| Ok(()))
            .map(drop)
            .map_err(|it| it.to_string())
    };
    let ruling = || match &entry.of {
        Topic::Claim { protocol, role, number } => {
            let protocol = model.protocols.get(*protocol)?;
            let id = protocol.role_named(role)?;
            let claim = protocol.role(id).claims.get(*number)?;
            let statement = format!("{}: the claim of {role} {verdict}", claim.location);
            Some(Ruling { statement, outcome: check(Subject::Claim(protocol, id, claim)) })
        }
        Topic::Goal { problem, number } => {
            let problem = model.problems.get(*problem)?;
            let goal = problem.goals.get(*number)?;
            Some(Ruling {
                statement: format!("{}: the goal {verdict}", goal.location),
                outcome: check(Subject::Goal(problem, goal)),
            })
        }
        Topic::Shapes { problem, shapes } => {
            let problem = model.problems.get(*problem)?;
            let runs = shapes.iter().map(|it| {
                Reader::new(&problem.protocol, &it.skeleton)?.mapped_run(&it.map, Some(problem))
            });
            let runs: Result<Vec<Run>> = runs.collect();
            let statement = match shapes.len() {
                0 => format!("{}: the skeleton has no execution", problem.location),
                count => format!(
                    "{}: every execution contains one of the shapes in the proof ({count})",
                    problem.location
                ),
            };
            let outcome = match &runs {
                Ok(runs) => check(Subject::Shapes(problem, runs)),
                Err(error) => Err(error.message().to_owned()),
            };
            Some(Ruling { statement, outcome })
        }
    };
    ruling().unwrap_or_else(|| Ruling {
        statement: "a proof".into(),
        outcome: Err("the model has no such question".into()),
    })
}

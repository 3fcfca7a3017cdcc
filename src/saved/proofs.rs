//! Reading a file of proofs, and handing each to the kernel with its question from the model.

use serde::Deserialize;

use super::execution::{Reader, single};
use super::{check_version, claims};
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
    let is_proved = |place: &&Location| {
        document.proofs.iter().any(|entry| match asked(&entry.of, model) {
            Some(Subject::Claim(_, _, claim)) => std::ptr::eq(&claim.location, *place),
            Some(Subject::Goal(_, goal)) => std::ptr::eq(&goal.location, *place),
            _ => false,
        })
    };
    let goals = model.problems.iter().flat_map(|problem| &problem.goals).map(|goal| &goal.location);
    let places = goals.chain(claims(model).map(|(_, _, claim)| &claim.location));
    places.filter(|place| !is_proved(place)).collect()
}

/// What a proof is about, if the model has it. Any shapes are still to be read.
fn asked<'a>(topic: &Topic, model: &'a Model) -> Option<Subject<'a>> {
    Some(match topic {
        Topic::Claim { protocol, role, number } => {
            let protocol = model.protocols.get(*protocol)?;
            let id = protocol.role_named(role)?;
            Subject::Claim(protocol, id, protocol.role(id).claims.get(*number)?)
        }
        Topic::Goal { problem, number } => {
            let problem = model.problems.get(*problem)?;
            Subject::Goal(problem, problem.goals.get(*number)?)
        }
        Topic::Shapes { problem, .. } => Subject::Shapes(model.problems.get(*problem)?, &[]),
    })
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
    let (statement, outcome) = match (asked(&entry.of, model), &entry.of) {
        (Some(subject @ Subject::Claim(protocol, id, claim)), _) => {
            let role = protocol.role(id).name;
            (format!("{}: the claim of {role} {verdict}", claim.location), check(subject))
        }
        (Some(subject @ Subject::Goal(_, goal)), _) => {
            (format!("{}: the goal {verdict}", goal.location), check(subject))
        }
        (Some(Subject::Shapes(problem, _)), Topic::Shapes { shapes, .. }) => {
            let runs = shapes.iter().map(|it| {
                Reader::new(&problem.protocol, &it.skeleton)?.mapped_run(&it.map, Some(problem))
            });
            let runs = runs.collect::<Result<Vec<Run>>>().map_err(|it| it.message().to_owned());
            let says = match shapes.len() {
                0 => "the skeleton has no execution".into(),
                count => {
                    format!("every execution contains one of the shapes in the proof ({count})")
                }
            };
            let outcome = runs.and_then(|runs| check(Subject::Shapes(problem, &runs)));
            (format!("{}: {says}", problem.location), outcome)
        }
        _ => ("a proof".into(), Err("the model has no such question".into())),
    };
    Ruling { statement, outcome }
}

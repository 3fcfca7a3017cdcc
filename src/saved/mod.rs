//! Reading results back: the JSON document, the terms and executions in it, and their replay.

mod execution;
mod ladders;
mod premises;
pub mod proofs;
mod recheck;

use serde::Deserialize;

pub use recheck::{Finding, Standing, recheck};

use crate::load;
use crate::model::{Claim, Model, Protocol, RoleId};
use crate::report::json::schema;
use crate::syntax::{Diagnostic, Result, read_text};

/// The result for one model, and that model as it was when it was analyzed.
pub struct Saved {
    pub result: schema::Model,
    pub model: Model,
}

/// Reads a JSON document, which diagnostics call `name`.
pub fn read(name: &str, bytes: &[u8]) -> Result<Vec<Saved>> {
    #[derive(Deserialize)]
    struct Header {
        version: u64,
    }

    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let malformed = |error: serde_json::Error| {
        let place = format!("{name}:{}:{}", error.line(), error.column());
        let text = error.to_string();
        let reason = text.rsplit_once(" at line ").map_or(&*text, |(reason, _)| reason);
        Diagnostic::unplaced(format!("{place}: not a result: {reason}"))
            .with_help("`shapes MODEL -o RESULT.json` writes one")
    };
    let Header { version } = serde_json::from_slice(bytes).map_err(malformed)?;
    check_version(name, version, schema::VERSION)?;
    let document: schema::Document = serde_json::from_slice(bytes).map_err(malformed)?;
    if document.models.is_empty() {
        return Err(Diagnostic::unplaced(format!("{name} holds no model")));
    }
    document.models.into_iter().map(|result| with_model(name, result)).collect()
}

pub fn check_version(name: &str, found: u64, known: u64) -> Result<()> {
    if found == known {
        return Ok(());
    }
    let message = format!("{name} has version {found}, and this release reads version {known}");
    Err(Diagnostic::unplaced(message).with_help("use the release of shapes that wrote it"))
}

fn with_model(name: &str, result: schema::Model) -> Result<Saved> {
    let (name, text) =
        (format!("{name} (the source of {})", result.file), result.source.join("\n"));
    if let Some(form) = read_text(&name, &text)?.iter().find(|form| form.is("include")) {
        return Err(form.error("a result must carry its whole model, and cannot include a file"));
    }
    let loaded = load::load(&name, text.as_bytes(), None, &Default::default())?;
    let pairs = result.options.auto_claims.then_some(load::Pairs::of_meaning(result.meaning));
    let mut model = loaded.with_auto_claims(pairs)?.model;
    ladders::keep_listed(&mut model, &result.claims);
    Ok(Saved { model, result })
}

/// Every claim of `model`, in the order in which a result lists them.
pub fn claims(model: &Model) -> impl Iterator<Item = (&Protocol, RoleId, &Claim)> {
    model.protocols.iter().flat_map(|protocol| {
        protocol.role_ids().flat_map(move |role| {
            protocol.role(role).claims.iter().map(move |claim| (&**protocol, role, claim))
        })
    })
}

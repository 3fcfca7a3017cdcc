//! `shapes check MODEL PROOF`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::arguments::IdleJobs;
use super::input::Input;
use super::outcome::{Exit, Outcome, refuse};
use super::output::Output;
use super::session;
use crate::load;
use crate::model::{Options, Typing};
use crate::report::words::{count, outcome, printable};
use crate::saved::proofs::{self, Ruling};

/// The largest file of proofs, in mebibytes.
const MAX_MEBIBYTES: usize = 16;

#[derive(Args)]
#[command(
    after_help = "Example:\n  shapes model.sexp --proof model.proof\n  shapes check model.sexp model.proof"
)]
pub struct CheckArguments {
    /// The model
    #[arg(value_hint = ValueHint::FilePath)]
    model: PathBuf,
    /// What `--proof` wrote; `-` reads standard input
    #[arg(value_hint = ValueHint::FilePath)]
    proof: PathBuf,
    /// Fail unless every goal and claim has a proof
    #[arg(long)]
    require_checked: bool,
    #[command(flatten)]
    jobs: IdleJobs,
}

pub fn run(arguments: &CheckArguments) -> Outcome {
    let written = Input::read(&arguments.model)?;
    let saved = Input::read_text_within(&arguments.proof, MAX_MEBIBYTES << 20, "16 MiB")?;
    let document = proofs::read(&saved.name, &saved.bytes)?;
    let reading = &document.options;
    let mut options = Options {
        passive: reading.passive,
        deoriginate: reading.deoriginate,
        cpsa3: reading.cpsa3,
        jobs: Some(1),
        ..Options::default()
    };
    options.spdl.filter.clone_from(&reading.filter);
    options.spdl.typing = reading.typing.and_then(Typing::numbered);
    if options.spdl.typing.is_some() != reading.typing.is_some() {
        return refuse(format!("{} names no kind of matching that there is", saved.name));
    }
    let model =
        written.questioned(load::load_with, (&options, reading.auto_claims))?.whole()?.model;
    let settings = options.over(&model.options);
    if !proofs::is_for(&document, &model) {
        let report =
            format!("FAILED  {} has the proofs of another model than {}", saved.name, written.name);
        return Output::Standard
            .print(&format!("{}\n", printable(&report)))
            .map(|()| Exit::Failure);
    }
    session::on_workers(&options, || {
        let mut lines: Vec<String> =
            outcome::caveats(&settings).into_iter().map(String::from).collect();
        let mut refused = 0;
        for entry in &document.proofs {
            let Ruling { statement, outcome } = proofs::rule(entry, &model, settings.regime());
            refused += usize::from(outcome.is_err());
            lines.push(outcome.map_or_else(
                |why| format!("FAILED  {statement}: {why}"),
                |()| format!("ok      {statement}"),
            ));
        }
        let unproved = proofs::unproved(&document, &model);
        lines.extend(unproved.iter().map(|place| format!("none    {place}: there is no proof")));
        lines.push(format!(
            "{} accepted, {refused} refused.",
            count(document.proofs.len() - refused, "proof")
        ));
        Output::Standard.print(
            &lines.iter().map(|line| format!("{}\n", printable(line))).collect::<String>(),
        )?;
        let is_short = arguments.require_checked && !unproved.is_empty();
        Ok(if refused > 0 || is_short { Exit::Failure } else { Exit::Success })
    })
}

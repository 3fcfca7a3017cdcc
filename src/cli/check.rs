//! `shapes check MODEL PROOF`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::arguments::{IdleJobs, LanguageArguments};
use super::input::Input;
use super::outcome::{Exit, Outcome, refuse};
use super::output::Output;
use super::session;
use crate::load;
use crate::model::{Options, Typing};
use crate::report::json::proofs::ReadingOptions;
use crate::report::json::schema::MEANING;
use crate::report::words::{count, outcome, printable, series};
use crate::saved::proofs::{self, Ruling};

/// The largest file of proofs, in mebibytes.
const MAX_MEBIBYTES: usize = 16;

const OUTDATED: &str = "These proofs were made before the meaning of some claims was corrected \
    (docs/proofs.md lists them). Analyze the model again.";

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
    /// Fail unless every goal and claim has a proof, with the model read as these options say
    #[arg(long)]
    require_checked: bool,
    /// Accept proofs against an adversary that only listens
    #[arg(long)]
    passive: bool,
    /// Expect proofs that count lucky choices too
    #[arg(long)]
    deoriginate: bool,
    /// Expect proofs of the automatic claims too
    #[arg(long)]
    auto_claims: bool,
    #[command(flatten)]
    language: LanguageArguments,
    #[command(flatten)]
    jobs: IdleJobs,
}

impl CheckArguments {
    fn reading(&self) -> ReadingOptions {
        let (passive, deoriginate) = (self.passive, self.deoriginate);
        ReadingOptions::of(
            &Options { passive, deoriginate, ..self.language.options() },
            self.auto_claims,
        )
    }
}

/// The flags that ask for this reading.
fn flags(reading: &ReadingOptions) -> Vec<String> {
    let widening = [(reading.deoriginate, "--deoriginate"), (reading.auto_claims, "--auto-claims")];
    let widening = widening.into_iter().filter(|(is_set, _)| *is_set).map(|(_, flag)| flag.into());
    reading.narrowing_flags().into_iter().chain(widening).collect()
}

/// Where the proofs answer less than was `asked`.
fn misreadings(used: &ReadingOptions, asked: &ReadingOptions) -> Vec<String> {
    let (has, wanted) = (flags(used), flags(asked));
    let unasked = used.narrowing_flags().into_iter().filter(|flag| !wanted.contains(flag));
    let unmet = wanted.iter().filter(|&flag| !has.contains(flag) && flag != "--passive");
    let unasked = unasked.map(|flag| format!("the proofs need {flag}, which was not asked for"));
    unasked.chain(unmet.map(|flag| format!("the proofs were made without {flag}"))).collect()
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
    options.spdl.xor.clone_from(&reading.xor);
    options.spdl.typing = reading.typing.and_then(Typing::numbered);
    if options.spdl.typing.is_some() != reading.typing.is_some() {
        return refuse(format!("{} names no kind of matching that there is", saved.name));
    }
    options.spdl.is_asked = reading.spdl || arguments.language.options().spdl.is_asked;
    let pairs = reading.auto_claims.then_some(load::Pairs::of_meaning(document.meaning));
    let model = written.questioned(load::load, (&options, pairs))?.whole()?.model;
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
        let mut asked = arguments.reading();
        asked.passive |= model.options.passive;
        let (used, misread) = (flags(reading), misreadings(reading, &asked));
        lines.extend(
            (!used.is_empty())
                .then(|| format!("The proofs read the model with {}.", series(&used))),
        );
        if arguments.require_checked {
            lines.extend(misread.iter().map(|fault| format!("FAILED  {fault}")));
        }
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
        if refused > 0 && document.meaning < MEANING {
            lines.push(OUTDATED.into());
        }
        lines.extend(unproved.iter().map(|place| format!("none    {place}: there is no proof")));
        lines.push(format!(
            "{} accepted, {refused} refused.",
            count(document.proofs.len() - refused, "proof")
        ));
        Output::Standard.print(
            &lines.iter().map(|line| format!("{}\n", printable(line))).collect::<String>(),
        )?;
        let is_short = arguments.require_checked && !(unproved.is_empty() && misread.is_empty());
        Ok(if refused > 0 || is_short { Exit::Failure } else { Exit::Success })
    })
}

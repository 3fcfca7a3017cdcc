//! `shapes convert`: a model of any language that we read, in our own.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::arguments::{IdleJobs, LanguageArguments};
use super::console;
use super::input::Input;
use super::outcome::{Exit, Outcome};
use super::output::Output;
use crate::load;

#[derive(Args)]
#[command(after_help = "Example:\n  shapes convert old.scm -o new.sexp")]
pub struct ConvertArguments {
    /// A model; `-` reads standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Write to this file, whole or not at all
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    language: LanguageArguments,
    #[command(flatten)]
    jobs: IdleJobs,
}

pub fn run(arguments: &ConvertArguments) -> Outcome {
    let output = Output::to(arguments.output.as_deref())?;
    let input = Input::read(&arguments.file)?;
    let options = arguments.language.options();
    let model = input.load(&options)?;
    model.warnings().iter().for_each(console::diagnose);
    let text = load::convert(&input.name, &input.bytes, input.directory, &options)?;
    output.spare(&input.files())?.print(&text).map(|()| Exit::Success)
}

//! `shapes strength`: the secrets that each claim needs.

use std::path::PathBuf;
use std::sync::Arc;

use clap::{Args, ValueHint};

use super::arguments::{SearchArguments, check_extension, format_among, format_of};
use super::input::Batch;
use super::outcome::{Exit, Outcome, refuse, unless_interrupted};
use super::output::Output;
use super::session;
use crate::api::{Format, Model};
use crate::load::{self, Pairs};
use crate::report::{strength as report, text};
use crate::verdict::strength::{Survey, survey};

const FORMATS: &[Format] = &[Format::Text, Format::Json, Format::Html];

#[derive(Args)]
#[command(after_help = "Example:\n  shapes strength protocols/wireguard.sexp -o strength.html")]
pub struct StrengthArguments {
    /// Models; `-` or none reads standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// What to write [default: by the extension of --output, or else text]
    #[arg(short, long, value_parser = format_among(FORMATS))]
    format: Option<Format>,
    /// Write to this file, whole or not at all
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Also ask of each role which values stay secret, and how far it agrees with the others
    #[arg(long)]
    auto_claims: bool,
    /// Fail with status 2 on any warning
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    search: SearchArguments,
}

pub fn run(arguments: &StrengthArguments) -> Outcome {
    let (path, options) = (arguments.output.as_deref(), arguments.search.options());
    check_extension(path, arguments.format, FORMATS)?;
    let format = arguments.format.or(format_of(path)).unwrap_or_default();
    if format == Format::Html && arguments.files.len() > 1 {
        return refuse("an HTML document shows one model, so give one file at a time");
    }
    let output = Output::to(path)?;
    let batch = Batch::load(&arguments.files, |it| {
        it.questioned(load::load, (&options, arguments.auto_claims.then_some(Pairs::InTouch)))
    })?;
    let output = output.spare(&batch.files)?;
    batch.deny_warnings(arguments.deny_warnings)?;
    session::on_workers(&options, || {
        let (surveys, is_partial) = session::watched(|monitor| {
            session::for_each_model(&batch.models, &options, |Model { content, .. }| {
                survey(Arc::clone(content), options.over(&content.options), monitor)
            })
        });
        let written =
            output.aside_if(is_partial, &batch.files).and_then(|it| write(&surveys, format, &it));
        let status = surveys.iter().map(Survey::status).max().map_or(Exit::Success, Exit::from);
        unless_interrupted(is_partial, written.map(|()| status))
    })
}

fn write(surveys: &[Survey], format: Format, output: &Output) -> Outcome<()> {
    let style =
        text::Style { colour: output.has_colour(), columns: output.columns(), executions: false };
    output.write(|out| match format {
        Format::Json => report::json::write(surveys, out),
        Format::Html => surveys.iter().try_for_each(|survey| report::html::write(survey, out)),
        _ => surveys.iter().enumerate().try_for_each(|(position, survey)| {
            out.write_all(if position > 0 { b"\n" } else { b"" })?;
            report::text::write(survey, &style, out)
        }),
    })
}

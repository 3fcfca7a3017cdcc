//! `shapes diff OLD NEW`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::arguments::SearchArguments;
use super::input::Input;
use super::outcome::{Exit, Outcome, unless_interrupted};
use super::output::Output;
use super::{console, session};
use crate::api::Model;
use crate::model::Options;
use crate::regress::{self, Difference, Record};
use crate::report::words::{count, printable};
use crate::saved;
use crate::skeleton::Monitor;

#[derive(Args)]
#[command(after_help = "Examples:\n  shapes diff old.sexp new.sexp\n  \
    git show HEAD:model.sexp.shapes | shapes diff - model.sexp")]
pub struct DiffArguments {
    /// A model, a stored result or a JSON result; `-` reads standard input
    old: PathBuf,
    /// Likewise, of any of the three kinds
    new: PathBuf,
    #[command(flatten)]
    search: SearchArguments,
}

enum Side {
    Analyzed(Record),
    Posed(Model),
}

pub fn run(arguments: &DiffArguments) -> Outcome {
    let options = arguments.search.options();
    session::on_workers(&options, || {
        let sides = [Side::read(&arguments.old, &options)?, Side::read(&arguments.new, &options)?];
        let ([old, new], is_interrupted) =
            session::watched(|monitor| sides.map(|side| side.record(&options, monitor)));
        unless_interrupted(is_interrupted, old.and_then(|old| report(&old, &new?)))
    })
}

fn report(old: &Record, new: &Record) -> Outcome {
    let differences = regress::compare(old, new);
    let mut lines = lines(&differences);
    lines.push(match (differences.len(), new.unfinished()) {
        (0, 0) => "No differences.".into(),
        (0, cut) => format!("No differences, as far as the searches went: {cut} unfinished."),
        (number, _) => format!("{}.", count(number, "difference")),
    });
    Output::Standard.print(&(lines.join("\n") + "\n"))?;
    Ok(if differences.is_empty() { Exit::Success } else { Exit::Failure })
}

/// Each difference, with its details indented under it.
pub fn lines(differences: &[Difference]) -> Vec<String> {
    let mut lines = Vec::new();
    for Difference { summary, details } in differences {
        lines.push(printable(summary).into_owned());
        lines.extend(details.iter().map(|detail| format!("    {}", printable(detail))));
    }
    lines
}

impl Side {
    /// Tells the kinds of file apart by their content.
    fn read(path: &Path, options: &Options) -> Outcome<Side> {
        let input = Input::read_result(path)?;
        let text = String::from_utf8_lossy(&input.bytes);
        if regress::is_record(&text) {
            return regress::read(&input.name, &text).map(Side::Analyzed);
        }
        if text.trim_start().starts_with('{') {
            let mut record = Record::default();
            for saved in saved::read(&input.name, &input.bytes)? {
                record.absorb(regress::read(
                    &input.name,
                    &regress::write(&saved.model, &saved.result),
                )?);
            }
            return Ok(Side::Analyzed(record));
        }
        let model = input.load(options)?;
        model.warnings().iter().for_each(console::diagnose);
        Ok(Side::Posed(model))
    }

    fn record(self, options: &Options, monitor: &Monitor) -> Outcome<Record> {
        match self {
            Side::Analyzed(record) => Ok(record),
            Side::Posed(model) => {
                let analysis = model.search(options, monitor);
                console::remarks(&analysis).iter().for_each(console::diagnose);
                let name = format!("the result of {}", model.content.name);
                regress::read(&name, &regress::record_of(&analysis))
            }
        }
    }
}

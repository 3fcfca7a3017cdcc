//! `shapes FILE...`: load, search, write, and for `--stats` say where the time went.

use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use super::arguments::{ALGEBRAS, AnalysisArguments};
use super::identity::Identity;
use super::input::Batch;
use super::outcome::{Exit, Outcome, refuse, unless_interrupted};
use super::output::{Output, cannot_write};
use super::{console, input, session};
use crate::api::{Format, Model, Presentation};
use crate::load::{self, Pairs};
use crate::model::Options;
use crate::report::{dot, json, svg};
use crate::search::{Derivation, Phase};
use crate::skeleton::Monitor;
use crate::syntax::break_lines;
use crate::verdict::Analysis;

/// The status of the worst news in these analyses.
pub fn status(analyses: &[Analysis], _errors: usize) -> Exit {
    analyses.iter().map(Analysis::status).max().map_or(Exit::Success, Exit::from)
}

/// `status` gives the exit status of the analyses, when this many questions had errors.
pub fn run(arguments: &AnalysisArguments, status: fn(&[Analysis], usize) -> Exit) -> Outcome {
    if arguments.show_algebras {
        let lines = ALGEBRAS.map(|algebra| format!("{}\n", algebra.name()));
        return Output::Standard.print(&lines.concat()).map(|()| Exit::Success);
    }
    arguments.check()?;
    let start = Instant::now();
    let (options, format) = (arguments.options(), arguments.chosen_format());
    let output = Output::to(arguments.output.as_deref())?;
    let batch = Batch::load(&arguments.files, |it| {
        it.questioned(
            load::load_or_expand,
            (&options, arguments.auto_claims.then_some(Pairs::InTouch)),
        )
    })?;
    let output = output.spare(&batch.files)?;
    let proofs = arguments
        .proof
        .as_deref()
        .map(|path| Output::to(Some(path))?.spare(&batch.files))
        .transpose()?;
    if proofs.as_ref().is_some_and(|it| it.is_same_as(&output)) && arguments.split.is_none() {
        return refuse("the proofs and the report would go to the same place");
    }

    batch.deny_warnings(arguments.deny_warnings)?;
    let Batch { models, files, errors } = batch;
    if wants_expansion(&models, &options, format)? {
        output.write(|out| models.iter().try_for_each(|model| expand(model, &options, out)))?;
        return Ok(Exit::Success);
    }
    arguments.split.as_deref().map_or(Ok(()), prepare)?;
    let loading = start.elapsed();
    session::on_workers(&options, || {
        let ((analyses, monitor), is_partial) = session::watched(|monitor| {
            let search = |model: &Model| model.search(&options, monitor);
            (session::for_each_model(&models, &options, search), monitor.clone())
        });
        // Freeing every skeleton would only delay the exit.
        let analyses: &[Analysis] = analyses.leak();
        let searching = start.elapsed() - loading;
        let written = match &arguments.split {
            Some(directory) => split(analyses, format, directory, is_partial, &files),
            None => {
                output.aside_if(is_partial, &files).and_then(|it| write(analyses, arguments, &it))
            }
        };
        let written =
            proofs.into_iter().zip(analyses).fold(written, |written, (output, analysis)| {
                let write = |out: &mut dyn Write| {
                    json::proofs::write(analysis, (&options, arguments.auto_claims), out)
                };
                written.and_then(|()| output.aside_if(is_partial, &files)?.write(write))
            });
        let remarks: Vec<_> = analyses.iter().flat_map(console::remarks).collect();
        remarks.iter().for_each(console::diagnose);
        if arguments.stats {
            let writing = start.elapsed() - searching - loading;
            console::write(&table(analyses, &Stages { loading, searching, writing }, &monitor));
        }
        let denied = || input::deny_warnings(arguments.deny_warnings, remarks.len());
        let outcome = written.and_then(|()| denied()).map(|()| status(analyses, errors));
        unless_interrupted(is_partial, outcome)
    })
}

/// Makes the directory of `--split`, and refuses one in which no file can be made.
fn prepare(directory: &Path) -> Outcome<()> {
    let made = std::fs::create_dir_all(directory).and_then(|()| tempfile::tempfile_in(directory));
    made.map(drop).or_else(|error| cannot_write(directory, &error))
}

/// Writes a file for each diagram, or none if one of them cannot be written.
fn split(
    analyses: &[Analysis],
    format: Format,
    directory: &Path,
    is_partial: bool,
    inputs: &[Identity],
) -> Outcome<()> {
    let files = if format == Format::Dot { dot::files } else { svg::files };
    let place = |(name, content): (String, String)| {
        let output = Output::to(Some(&directory.join(name)))?.spare(inputs)?;
        Ok((output.aside_if(is_partial, inputs)?, content))
    };
    let placed: Vec<_> = analyses.iter().flat_map(files).map(place).collect::<Outcome<_>>()?;
    placed.iter().try_for_each(|(output, content)| output.print(content))
}

fn write(analyses: &[Analysis], arguments: &AnalysisArguments, output: &Output) -> Outcome<()> {
    let format = arguments.chosen_format();
    let (executions, tree) = (arguments.executions, arguments.tree);
    let presentation = Presentation {
        colour: output.has_colour() && !arguments.plain,
        columns: output.columns(),
        executions,
        tree,
    };
    output.write(|out| format.write(analyses, presentation, out))
}

/// Whether the command line or the heralds ask for the models to be printed, not analyzed.
fn wants_expansion(models: &[Model], options: &Options, format: Format) -> Outcome<bool> {
    let asks = |model: &Model| options.expand || model.content.options.expand;
    let Some(asking) = models.iter().find(|model| asks(model)) else { return Ok(false) };
    if !models.iter().all(asks) {
        let name = &asking.content.name;
        return refuse(format!("the herald of {name} says `(expand)`, so give that file alone"));
    }
    if !matches!(format, Format::Text | Format::Cpsa) {
        return refuse(format!("an expanded model cannot be written as {}", format.name()));
    }
    Ok(true)
}

fn expand(model: &Model, options: &Options, out: &mut dyn Write) -> io::Result<()> {
    let margin = options.over(&model.content.options).margin;
    let mut text = String::new();
    for form in &model.content.forms {
        break_lines(&form.to_string(), margin, &mut text);
        text.push_str("\n\n");
    }
    out.write_all(text.as_bytes())
}

/// The time that passed in each stage of the command.
pub struct Stages {
    pub loading: Duration,
    pub searching: Duration,
    pub writing: Duration,
}

/// A claim counts with the one search that its verdict rests on.
pub fn table(analyses: &[Analysis], stages: &Stages, monitor: &Monitor) -> String {
    let searches: Vec<&Derivation> = analyses.iter().flat_map(Analysis::derivations).collect();
    let total = |size: fn(&Derivation) -> usize| searches.iter().map(|it| size(it)).sum::<usize>();
    let number = |name: &str, number: usize| format!("{name:24}{number:>10}\n");
    let time =
        |name: &str, time: Duration| format!("{name:24}{:>10.3} ms\n", time.as_secs_f64() * 1000.0);
    let phases = Phase::ALL.map(|phase| {
        let spent = searches.iter().map(|search| search.phases.spent(phase)).sum();
        time(&format!("  {}", phase.name()), spent)
    });
    [
        number("searches", searches.len()),
        number("skeletons", total(Derivation::len)),
        number("shapes", total(|search| search.shapes().count())),
        time("loading", stages.loading),
        time("searching", stages.searching),
        phases.concat(),
        time("  proving", monitor.proving().get().saturating_sub(monitor.checking().get())),
        time("  checking", monitor.checking().get()),
        time("writing", stages.writing),
    ]
    .concat()
}

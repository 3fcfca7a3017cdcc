//! `shapes test PATH...`: each model against its stored result.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anstyle::{AnsiColor, Style};
use clap::{Args, ValueHint};

use super::arguments::SearchArguments;
use super::identity::Identity;
use super::input::{self, Input};
use super::outcome::{Exit, Outcome, refuse, unless_interrupted};
use super::output::{Output, cannot_write};
use super::{console, diff, session};
use crate::model::Options;
use crate::regress::corpus::{self, Shard};
use crate::regress::junit::{self, Case, Grade};
use crate::regress::{self, Record};
use crate::report::words::printable;
use crate::skeleton::Monitor;
use crate::syntax::Diagnostic;

#[derive(Args)]
#[command(after_help = "Examples:\n  shapes test --bless protocols\n  \
    shapes test protocols --shard 2/4 --junit report.xml")]
pub struct TestArguments {
    /// Models, and directories in which to look for them
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Store each result beside its model, as MODEL.shapes
    #[arg(long)]
    bless: bool,
    /// Also write the outcome as JUnit XML
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    junit: Option<PathBuf>,
    /// Run only the Kth of N parts of the corpus
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// Fail with status 2 on any warning
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    search: SearchArguments,
}

pub fn run(arguments: &TestArguments) -> Outcome {
    let mut models = corpus::find(&arguments.paths)?;
    if models.is_empty() {
        let help = format!("a model's name ends in .{}", corpus::MODEL_EXTENSIONS.join(", ."));
        return Err(Diagnostic::unplaced("no models found").with_help(help));
    }
    let writes = arguments.bless || arguments.junit.is_some();
    let sources = if writes { sources(&models) } else { Vec::new() };
    let results = models.iter().filter_map(|model| Identity::of(&corpus::result_path(model)));
    let inputs: Vec<Identity> = results.chain(sources.iter().cloned()).collect();
    let junit = arguments.junit.as_deref().map(|path| Output::to(Some(path))?.spare(&inputs));
    let junit = junit.transpose()?;
    if matches!(&junit, Some(file @ Output::File(_)) if file.is_same_as(&Output::Standard)) {
        return refuse("the JUnit file and the report would go to the same place");
    }
    if let Some(shard) = arguments.shard {
        models = shard.select(models);
    }
    let options = &arguments.search.options();
    let (tests, is_interrupted) = session::on_workers(options, || {
        Ok(session::watched(|monitor| {
            let attempt =
                |model: &PathBuf| ModelTest::run(model, arguments, &sources, options, monitor);
            session::for_each_model(&models, options, attempt)
        }))
    })?;
    let (cases, diagnostics): (Vec<Case>, Vec<Vec<Diagnostic>>) = tests.into_iter().unzip();
    diagnostics.iter().flatten().for_each(console::diagnose);
    let junit = junit.map(|output| output.aside_if(is_interrupted, &inputs)).transpose();
    unless_interrupted(is_interrupted, junit.and_then(|junit| finish(&cases, junit, arguments)))
}

/// The files of every model of the corpus, with those that they include. A pipe can be read only
/// once, so it is not read here.
fn sources(models: &[PathBuf]) -> Vec<Identity> {
    let inputs = models.iter().filter(|path| path.is_file()).filter_map(|it| Input::read(it).ok());
    inputs.flat_map(|input| input.files()).collect()
}

fn finish(cases: &[Case], junit: Option<Output>, arguments: &TestArguments) -> Outcome {
    Output::Standard.print(&report(cases, Output::Standard.has_colour()))?;
    junit.map(|output| output.print(&junit::write(cases))).transpose()?;
    let has = |grade| cases.iter().any(|case| case.grade == grade);
    if arguments.shard.is_none() && cases.iter().all(|case| case.grade == Grade::Skipped) {
        return refuse("no model has anything to analyze");
    }
    Ok(match (has(Grade::Error), has(Grade::Failed)) {
        (true, _) => Exit::BadInput,
        (_, true) => Exit::Failure,
        _ => Exit::Success,
    })
}

fn report(cases: &[Case], has_colour: bool) -> String {
    let grades = [
        (Grade::Passed, "ok", "passed", AnsiColor::Green),
        (Grade::Blessed, "blessed", "blessed", AnsiColor::Cyan),
        (Grade::Skipped, "skipped", "skipped", AnsiColor::Yellow),
        (Grade::Failed, "FAILED", "failed", AnsiColor::Red),
        (Grade::Error, "ERROR", "in error", AnsiColor::Red),
    ];
    let mut text = String::new();
    for case in cases {
        for (_, label, _, colour) in grades.iter().filter(|entry| entry.0 == case.grade) {
            let style = if has_colour { colour.on_default() } else { Style::new() };
            text += &format!("{style}{label:8}{style:#}{}\n", printable(&case.name));
        }
        case.lines.iter().for_each(|line| text += &format!("    {}\n", printable(line)));
    }
    let tallies = grades.iter().filter_map(|&(grade, _, word, _)| {
        let number = cases.iter().filter(|case| case.grade == grade).count();
        (number > 0 || grade == Grade::Passed).then(|| format!("{number} {word}"))
    });
    text + &tallies.collect::<Vec<_>>().join(", ") + ".\n"
}

/// A grade, and the lines that explain it.
type Graded = (Grade, Vec<String>);

fn graded(grade: Grade, line: impl Into<String>) -> Outcome<Graded> {
    Ok((grade, vec![line.into()]))
}

/// The test of one model.
struct ModelTest<'a> {
    model: &'a Path,
    result: PathBuf,
    arguments: &'a TestArguments,
    /// What blessing must not touch.
    sources: &'a [Identity],
    diagnostics: Vec<Diagnostic>,
}

impl<'a> ModelTest<'a> {
    fn run(
        model: &'a Path,
        arguments: &'a TestArguments,
        sources: &'a [Identity],
        options: &Options,
        monitor: &Monitor,
    ) -> (Case, Vec<Diagnostic>) {
        let (result, start) = (corpus::result_path(model), Instant::now());
        let mut test = ModelTest { model, result, arguments, sources, diagnostics: Vec::new() };
        let (grade, lines) = test.grade(options, monitor).unwrap_or_else(|error| {
            let line = error.to_string();
            test.diagnostics.push(error);
            (Grade::Error, vec![line])
        });
        (
            Case { name: model.display().to_string(), grade, lines, time: start.elapsed() },
            test.diagnostics,
        )
    }

    fn grade(&mut self, options: &Options, monitor: &Monitor) -> Outcome<Graded> {
        let stored = match self.result.try_exists() {
            Ok(false) => None,
            _ => {
                Some(String::from_utf8_lossy(&Input::read_result(&self.result)?.bytes).into_owned())
            }
        };
        if let Some(stored) =
            stored.as_ref().filter(|_| matches!(self.model.try_exists(), Ok(false)))
        {
            return self.orphan(stored);
        }
        if session::is_interrupted(monitor) {
            return graded(Grade::Failed, "interrupted");
        }
        let model = Input::read(self.model)?.load(options)?;
        let analysis = model.search(options, monitor);
        if analysis.problems.is_empty() && analysis.claims.is_empty() && stored.is_none() {
            return graded(Grade::Skipped, "nothing to analyze");
        }
        self.diagnostics = [model.warnings(), &console::remarks(&analysis)].concat();
        if analysis.has_internal_error() {
            return graded(Grade::Failed, "internal error: a checker refused an answer");
        }
        input::deny_warnings(self.arguments.deny_warnings, self.diagnostics.len())?;
        if session::is_interrupted(monitor) {
            return graded(Grade::Failed, "interrupted");
        }
        let text = regress::record_of(&analysis);
        let found = regress::read(&format!("the result of {}", self.model.display()), &text)?;
        match stored {
            _ if self.arguments.bless && analysis.was_cut => graded(
                Grade::Failed,
                "not blessed: what a timeout or a lack of memory leaves differs from run to run",
            ),
            Some(stored) if stored == text => Ok(passed(&found)),
            _ if self.arguments.bless => {
                // What is being replaced may be damaged, and then there is nothing to compare.
                let changes = stored.and_then(|stored| self.changes(&stored, &found).ok());
                Output::to(Some(&self.result))?.spare(self.sources)?.print(&text)?;
                Ok((Grade::Blessed, changes.unwrap_or_default()))
            }
            None => graded(Grade::Failed, "no stored result; `shapes test --bless` writes it"),
            Some(stored) => match self.changes(&stored, &found)? {
                none if none.is_empty() => Ok(passed(&found)),
                changes => Ok((Grade::Failed, changes)),
            },
        }
    }

    fn changes(&self, stored: &str, found: &Record) -> Outcome<Vec<String>> {
        let expected = regress::read(&self.result.display().to_string(), stored)?;
        Ok(diff::lines(&regress::compare(&expected, found)))
    }

    fn orphan(&self, stored: &str) -> Outcome<Graded> {
        let name = self.result.display();
        if !regress::is_record(stored) {
            return refuse(format!("{name} is not a stored result, and has no model"));
        }
        if !self.arguments.bless {
            return graded(Grade::Failed, format!("the model is gone, but {name} remains"));
        }
        if Identity::of(&self.result).is_some_and(|identity| self.sources.contains(&identity)) {
            return refuse(format!("{name} has no model, but another model includes it"));
        }
        fs::remove_file(&self.result).or_else(|error| cannot_write(&self.result, &error))?;
        graded(Grade::Blessed, format!("the model is gone, so {name} is removed"))
    }
}

fn passed(found: &Record) -> Graded {
    let cut = Some(found.unfinished()).filter(|&number| number > 0);
    (
        Grade::Passed,
        cut.map(|number| format!("{number} unfinished, as expected")).into_iter().collect(),
    )
}

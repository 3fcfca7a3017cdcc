//! The subcommands, and the choice between them and an analysis.

use std::ffi::OsString;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use super::arguments::{AnalysisArguments, IdleJobs, LanguageArguments};
use super::check::{self, CheckArguments};
use super::convert::{self, ConvertArguments};
use super::diff::{self, DiffArguments};
use super::format::{self, FormatArguments};
use super::input::Batch;
use super::outcome::{Exit, Outcome, refuse};
use super::output::Output;
use super::regression::{self, TestArguments};
use super::strength::{self, StrengthArguments};
use super::{analyze, replay};
use crate::model::Options;
use crate::{load, lsp};

const EXAMPLES: &str = "\
Examples:
  shapes model.sexp                   Shapes, verdicts and attacks
  shapes model.sexp -o report.html    The same as a page with diagrams
  shapes -b 16 --timeout 60 big.sexp  Allow more strands, for a minute a problem
  shapes strength model.sexp          What each claim survives
  shapes model.sexp -o result.json    Save the result...
  shapes replay result.json           ...and check its attacks without searching
  shapes test --bless protocols       Store the results of a corpus...
  shapes test protocols               ...and fail when they change

Exit status:
  0  Every search finished, and no goal or claim is violated
  1  A goal or claim is violated, a regression differs, or a replay or proof fails
  2  Bad input or usage
  3  Nothing is violated, but a limit was hit, a goal or claim is vacuous,
     a question was ignored or is faulty, or there is nothing to analyze";

#[derive(Parser)]
#[command(name = "shapes", after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
#[command(version, disable_version_flag = true, args_override_self = true)]
pub struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    analysis: AnalysisArguments,
}

#[derive(Subcommand)]
enum Command {
    /// Check a corpus of models against the results stored beside them
    Test(TestArguments),
    /// Find the secrets that must stay safe for each claim to hold
    Strength(StrengthArguments),
    /// Load models and warn of likely slips, without searching
    #[command(after_help = "Example:\n  shapes lint --deny-warnings protocols/*.sexp")]
    Lint {
        /// Models; `-` or none reads standard input
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Fail with status 2 on any warning
        #[arg(long)]
        deny_warnings: bool,
        #[command(flatten)]
        language: LanguageArguments,
        #[command(flatten)]
        jobs: IdleJobs,
    },
    /// Check the attacks and shapes in a JSON result, without searching
    #[command(
        after_help = "Example:\n  shapes model.sexp -o result.json\n  shapes replay result.json"
    )]
    Replay {
        /// What `--format json` wrote; `-` reads standard input
        #[arg(value_name = "RESULT.json")]
        result: PathBuf,
        #[command(flatten)]
        jobs: IdleJobs,
    },
    /// Check saved proofs against a model, without searching
    Check(CheckArguments),
    /// Compare two results, or two models, by meaning
    Diff(DiffArguments),
    /// Print an SPDL, CPSA 3 or `defprot` model in our own language
    Convert(ConvertArguments),
    /// Lay out models in place, keeping their comments
    Fmt(FormatArguments),
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp {
        /// Some clients pass this, and it changes nothing
        #[arg(long, hide = true)]
        stdio: bool,
        /// End when this process does
        #[arg(long = "clientProcessId", value_name = "PID")]
        client: Option<i32>,
    },
    /// Print a script that completes this command in a shell
    #[command(after_help = "Example:\n  source <(shapes completions bash)")]
    Completions {
        /// The shell
        shell: Shell,
    },
}

impl CommandLine {
    /// A plain analysis is parsed without the grammar of the subcommands, which takes time to build.
    pub fn read(words: &[OsString]) -> Result<Self, clap::Error> {
        if let Some(position) = late_subcommand(words) {
            let mut words = words.to_vec();
            words[1..=position].rotate_right(1);
            return CommandLine::try_parse_from(words);
        }
        let first = words.get(1).and_then(|word| word.to_str());
        if !first.is_some_and(|word| word == "help" || Command::has_subcommand(word))
            && let Ok(analysis) = AnalysisArguments::try_parse_from(words)
        {
            return Ok(CommandLine { command: None, analysis });
        }
        CommandLine::try_parse_from(words)
    }

    pub fn run(&self) -> Outcome {
        match &self.command {
            None => analyze::run(&self.analysis, analyze::status),
            Some(Command::Test(arguments)) => regression::run(arguments),
            Some(Command::Strength(arguments)) => strength::run(arguments),
            Some(Command::Lint { files, deny_warnings, language, .. }) => {
                lint(files, &language.options(), *deny_warnings)
            }
            Some(Command::Replay { result, .. }) => replay::run(result),
            Some(Command::Check(arguments)) => check::run(arguments),
            Some(Command::Diff(arguments)) => diff::run(arguments),
            Some(Command::Convert(arguments)) => convert::run(arguments),
            Some(Command::Fmt(arguments)) => format::run(arguments),
            Some(Command::Lsp { client, .. }) => serve(*client),
            Some(Command::Completions { shell }) => completions(*shell),
        }
    }
}

/// The position of a subcommand that comes after options. A file of that name is still a file.
fn late_subcommand(words: &[OsString]) -> Option<usize> {
    let mut before_files = words.iter().enumerate().take_while(|(_, word)| *word != "--").skip(2);
    let found = before_files.find(|&(position, word)| {
        word.to_str().is_some_and(Command::has_subcommand)
            && !Path::new(word).is_file()
            && AnalysisArguments::try_parse_from(&words[..position])
                .is_ok_and(|it| it.files.is_empty())
    });
    found.map(|(position, _)| position)
}

fn lint(files: &[PathBuf], options: &Options, is_denied: bool) -> Outcome {
    let batch = Batch::load(files, |it| load::load(&it.name, &it.bytes, it.directory, options))?;
    if batch.errors > 0 {
        return Ok(Exit::BadInput);
    }
    batch.deny_warnings(is_denied).map(|()| Exit::Success)
}

fn serve(client: Option<i32>) -> Outcome {
    match lsp::serve(BufReader::new(io::stdin()), io::stdout(), client) {
        Ok(true) => Ok(Exit::Success),
        Ok(false) => Ok(Exit::Failure),
        Err(error) => refuse(format!("cannot serve the editor: {error}")),
    }
}

fn completions(shell: Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "shapes", &mut script);
    Output::Standard.write(|out| out.write_all(&script)).map(|()| Exit::Success)
}

#[cfg(test)]
#[test]
fn the_manual_page_is_that_of_the_options() {
    let (path, mut page) = (concat!(env!("CARGO_MANIFEST_DIR"), "/docs/shapes.1"), Vec::new());
    clap_mangen::Man::new(CommandLine::command()).render(&mut page).unwrap();
    if std::env::var_os("SHAPES_BLESS").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    assert!(std::fs::read(path).unwrap() == page, "run this test with SHAPES_BLESS=1");
}

//! `shapes fmt`: models laid out, in place.

use std::path::{Path, PathBuf};

use clap::Args;

use super::arguments::IdleJobs;
use super::console;
use super::input::Input;
use super::outcome::{Exit, Outcome};
use super::output::Output;
use crate::load;
use crate::regress::corpus;
use crate::syntax::{self, Diagnostic, Files};

#[derive(Args)]
#[command(after_help = "Examples:\n  shapes fmt model.sexp\n  shapes fmt --check protocols")]
pub struct FormatArguments {
    /// Models, and directories in which to look for them; `-` or none reads standard input
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing, but list the files that would change and fail with status 1
    #[arg(long)]
    check: bool,
    /// Read every file as SPDL; without this, its name or its text tells
    #[arg(long)]
    spdl: bool,
    #[command(flatten)]
    jobs: IdleJobs,
}

pub fn run(arguments: &FormatArguments) -> Outcome {
    let standard_input = arguments.paths.is_empty().then_some(Path::new("-"));
    let mut exit = Exit::Success;
    for path in arguments.paths.iter().map(PathBuf::as_path).chain(standard_input) {
        let files = if path.is_dir() { corpus::find(&[path.into()])? } else { vec![path.into()] };
        for file in files {
            match format(&file, arguments) {
                Ok(Exit::Failure) if exit == Exit::Success => exit = Exit::Failure,
                Ok(_) => {}
                Err(error) => {
                    console::diagnose(&error);
                    exit = Exit::BadInput;
                }
            }
        }
    }
    Ok(exit)
}

fn format(path: &Path, arguments: &FormatArguments) -> Outcome {
    let Input { name, bytes, .. } = Input::read(path)?;
    let file = Files::default().decode(&name, &bytes)?;
    let text = load::format(&file, arguments.spdl || load::is_spdl(&name))?;
    let laid_out = syntax::encode_like(&text, &bytes).ok_or_else(|| {
        Diagnostic::unplaced(format!("{name} is damaged, or mixes two encodings"))
            .with_help("save it as UTF-8")
    })?;
    match (laid_out == bytes, arguments.check) {
        (true, true) => {}
        (false, true) => {
            let same = file.text().lines().zip(text.lines()).take_while(|(old, new)| old == new);
            let line = (same.count() + 1).min(file.text().lines().count().max(1));
            Output::Standard.print(&format!("{name}:{line}: not laid out\n"))?;
            return Ok(Exit::Failure);
        }
        (true, false) if path.is_file() => {}
        // What came from a pipe or a device cannot go back there.
        (_, false) => {
            let output = Output::to(Some(path).filter(|path| path.is_file()))?;
            output.write(|out| out.write_all(&laid_out))?;
        }
    }
    Ok(Exit::Success)
}

//! The command line: arguments in; results on standard output, diagnostics on standard error and
//! an exit status out.

mod analyze;
mod arguments;
mod commands;
mod console;
mod diff;
mod drop_in;
mod input;
mod output;
mod regression;
mod replay;
mod session;
mod stats;

use std::ffi::OsString;
use std::process::ExitCode;

use self::commands::CommandLine;
use crate::syntax::Diagnostic;
use crate::verdict::Status;

/// The exit statuses.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Success = 0,
    /// A goal or claim is violated, a regression differs, or a replay fails.
    Failure = 1,
    BadInput = 2,
    Unsettled = 3,
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Clean => Exit::Success,
            Status::Unsettled => Exit::Unsettled,
            Status::Violated => Exit::Failure,
        }
    }
}

/// How a command ends. An error is bad input or usage, and has yet to be shown.
type Outcome<T = Exit> = Result<T, Diagnostic>;

fn refuse<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Diagnostic::unplaced(message))
}

/// Runs the command that this process was started with.
pub fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let exit = if drop_in::is_wanted(&words) { drop_in::run(words) } else { run(words) };
    ExitCode::from(exit as u8)
}

fn run(words: Vec<OsString>) -> Exit {
    match CommandLine::read(&words) {
        Ok(line) => conclude(line.run()),
        Err(error) => explain_usage(&error),
    }
}

fn conclude(outcome: Outcome) -> Exit {
    outcome.unwrap_or_else(|error| {
        console::diagnose(&error);
        Exit::BadInput
    })
}

/// Shows a mistake in the arguments, or the help or version that they ask for.
fn explain_usage(error: &clap::Error) -> Exit {
    // If this cannot be shown, there is nowhere to say so.
    let _ = error.print();
    if error.use_stderr() { Exit::BadInput } else { Exit::Success }
}

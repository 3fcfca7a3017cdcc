//! The command line: arguments in; results on standard output, diagnostics on standard error and
//! an exit status out.

mod analyze;
mod arguments;
mod check;
mod commands;
mod console;
mod convert;
mod diff;
mod drop_in;
mod format;
mod identity;
mod input;
mod outcome;
mod output;
mod regression;
mod replay;
mod session;
mod strength;

use std::ffi::OsString;
use std::process::ExitCode;

use self::commands::CommandLine;
use self::outcome::{Exit, conclude, explain_usage};

/// Runs the command that this process was started with.
pub fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let exit = if drop_in::is_wanted(&words) { drop_in::run(words) } else { run(words) };
    if exit == Exit::Interrupted {
        session::end_by_the_last();
    }
    ExitCode::from(exit as u8)
}

fn run(words: Vec<OsString>) -> Exit {
    match CommandLine::read(&words) {
        Ok(line) => conclude(line.run()),
        Err(error) => explain_usage(&error),
    }
}

//! How a command ends.

use super::console;
use crate::syntax::Diagnostic;
use crate::verdict::Status;

/// The exit statuses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    /// A goal or claim is violated, a regression differs, or a replay or proof fails.
    Failure = 1,
    BadInput = 2,
    Unsettled = 3,
    /// By a signal. This is what a shell reports of a command that Ctrl-C ended.
    Interrupted = 130,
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
pub type Outcome<T = Exit> = Result<T, Diagnostic>;

pub fn refuse<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Diagnostic::unplaced(message))
}

pub fn conclude(outcome: Outcome) -> Exit {
    outcome.unwrap_or_else(|error| {
        console::diagnose(&error);
        Exit::BadInput
    })
}

/// An interrupted command ends as such, whatever else became of it.
pub fn unless_interrupted(is_interrupted: bool, outcome: Outcome) -> Outcome {
    if !is_interrupted {
        return outcome;
    }
    conclude(outcome);
    Ok(Exit::Interrupted)
}

/// Shows a mistake in the arguments, or the help or version that they ask for.
pub fn explain_usage(error: &clap::Error) -> Exit {
    // If this cannot be shown, there is nowhere to say so.
    let _ = error.print();
    if error.use_stderr() { Exit::BadInput } else { Exit::Success }
}

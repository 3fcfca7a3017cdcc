//! Standard error, and whether to use colour. A diagnostic that cannot be written is dropped.

use std::io::{self, IsTerminal, Write};

use crate::syntax::Diagnostic;
use crate::verdict::Analysis;

const BUG: &str = "this is a bug in shapes, not in the model; please report it with the model";

/// Whether a person is watching `stream`, on a terminal that understands escape sequences.
pub fn is_interactive(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|kind| kind != "dumb")
}

pub fn has_colour(stream: &impl IsTerminal) -> bool {
    is_interactive(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

pub fn write(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn diagnose(diagnostic: &Diagnostic) {
    write(&(diagnostic.render(has_colour(&io::stderr())) + "\n"));
}

/// The warnings about verdicts, and any internal error.
pub fn remarks(analysis: &Analysis) -> Vec<Diagnostic> {
    let goals = analysis.problems.iter().flat_map(|result| {
        let pairs = result.search.problem.goals.iter().zip(&result.goals);
        pairs.map(|(goal, found)| ("goal", &goal.source, &found.answer))
    });
    let claims = analysis.claims.iter().map(|it| ("claim", &it.claim.source, &it.answer));
    let mut remarks = Vec::new();
    for (noun, source, answer) in goals.chain(claims) {
        let warning = answer.warning.as_ref();
        remarks.extend(warning.map(|warning| source.warning(format!("this {noun} is {warning}"))));
        if let Some(reason) = answer.reason()
            && answer.is_internal_error()
        {
            remarks.push(source.error(reason).with_help(BUG));
        }
    }
    for result in &analysis.problems {
        let (location, fault) = (&result.search.problem.location, result.internal_error.iter());
        remarks.extend(
            fault.map(|it| Diagnostic::unplaced(format!("{location}: {it}")).with_help(BUG)),
        );
    }
    remarks
}

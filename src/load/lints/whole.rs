//! What goes unread, unchecked or unasked in a model as a whole.

use crate::load::check::{Checked, Definition};
use crate::syntax::Diagnostic;

pub fn ignored(checked: &Checked) -> Vec<Diagnostic> {
    checked.draft.ignored.iter().map(|ignored| ignored.warning.clone()).collect()
}

pub fn uncompared_stores(checked: &Checked) -> Vec<Diagnostic> {
    let warning = |definition: &Definition| {
        let [first, second] = definition.uncompared?.map(|role| definition.written(role));
        let roles = format!("roles `{}` and `{}`", first.name, second.name);
        let message = format!("{roles} start alike for too long to check that their stores agree");
        let help = "tell the roles apart no later than this event, with a tag for instance";
        Some(second.events[0].at.warning(message).with_help(help))
    };
    checked.protocols.iter().filter_map(warning).collect()
}

pub const NOTHING_TO_ANALYZE: &str = "this file has nothing to analyze";

pub fn nothing_to_analyze(checked: &Checked) -> Vec<Diagnostic> {
    if checked.has_question() {
        return Vec::new();
    }
    let place = checked.protocols.last().map_or(&checked.draft.start, |it| it.draft.source.span());
    let warning = place.warning(NOTHING_TO_ANALYZE);
    vec![warning.with_help(match checked.draft.is_spdl {
        true => "add a `claim` to a role, or pass --auto-claims",
        false => "add a `defskeleton`, a `defgoal`, or `claims` in a role",
    })]
}

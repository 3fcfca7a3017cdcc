//! The reader of SPDL, Scyther's language (docs/spdl.md). A file becomes tokens, a tree, and then
//! a system of resolved roles. That is written as one `defprotocol`, each part of which stands
//! where its SPDL was written, and which our own reader makes a draft of.

mod grammar;
mod layout;
mod options;
mod tokens;
mod tree;

mod resolve;
mod roles;
mod scopes;
mod slips;
mod system;
mod term;

mod script;

mod lower;

use std::path::Path;

pub use self::layout::format;
pub use self::tokens::{Piece, pieces};
use super::cpsa4;
use super::draft::{Draft, Ignored};
use crate::model::SpdlOptions;
use crate::syntax::{Diagnostic, Forms, limits};

/// Reads the model in `bytes`. What was `asked` overrides the file's own options.
pub fn read(name: &str, bytes: &[u8], dir: Option<&Path>, asked: &SpdlOptions) -> Draft {
    let tokens::Tokens { tokens, start, includes, remarks, mut errors } =
        tokens::read(name, bytes, dir);
    let (mut forms, mut ignored) = (Vec::new(), Vec::new());
    let statements = grammar::parse(&tokens, &mut errors);
    drop(tokens);
    if errors.is_empty() {
        let mut report = system::Report::default();
        let options = options::read(&statements, asked, &mut report);
        let mut system = resolve::resolve(&statements, &options, &mut report);
        slips::check(&system, &mut report);
        slips::warn(&system, &mut report);
        let scripts = script::of_roles(&mut system, &options, &mut report);
        if report.errors.is_empty() {
            forms = lower::forms(&system, &scripts, (&options, &start), &mut report);
        }
        (errors, ignored) = (report.errors, report.ignored);
    }
    finish(Forms { herald: None, forms, start, includes, remarks, errors }, ignored)
}

fn finish(mut forms: Forms, ignored: Vec<Ignored>) -> Draft {
    if !forms.errors.is_empty() {
        forms.forms.clear();
    }
    forms.errors.sort_by_cached_key(Diagnostic::location);
    forms.errors.dedup_by_key(|error| error.location());
    forms.errors.truncate(limits::ERRORS);
    forms.herald = forms.forms.first().filter(|form| form.is("herald")).cloned();
    let mut draft = cpsa4::read(forms);
    draft.ignored.extend(ignored);
    Draft { is_spdl: true, ..draft }
}

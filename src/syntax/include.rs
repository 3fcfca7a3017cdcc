//! A whole model: a file's forms, with those of the files it includes and with macros expanded.

use std::path::{Path, PathBuf};

use super::files::Files;
use super::macros::Macros;
use super::{Diagnostic, Result, Sexp, Span, limits, reader, theories};

/// The top-level forms of a model.
#[derive(Default)]
pub struct Forms {
    pub forms: Vec<Sexp>,
    /// The main file's first form other than a comment, if that is a herald.
    pub herald: Option<Sexp>,
    /// The start of the main file.
    pub start: Span,
    pub includes: Vec<PathBuf>,
    /// The text of each remark, after its semicolon. Only so many are kept as a model may have words.
    pub remarks: Vec<Span>,
    /// What kept other forms from being read or expanded.
    pub errors: Vec<Diagnostic>,
}

/// Reads the model in `bytes`. Includes are sought in `dir`, in the working directory, and then
/// among the program's theories.
pub fn read_model(name: &str, bytes: &[u8], dir: Option<&Path>) -> Forms {
    let mut expander = Expander::default();
    let (start, written) = match expander.files.decode(name, bytes) {
        Ok(file) => (file.at(0..0), expander.read(&file)),
        Err(error) => return Forms { errors: vec![error], ..Forms::default() },
    };
    let first = written.iter().find(|form| !form.is("comment"));
    let has_herald = first.is_some_and(|form| form.is("herald"));
    expander.expand(written, dir);
    let herald = expander.forms.iter().find(|form| has_herald && form.is("herald")).cloned();
    Forms {
        forms: expander.forms,
        herald,
        start,
        includes: expander.files.includes,
        remarks: expander.remarks,
        errors: expander.errors,
    }
}

#[derive(Default)]
struct Expander {
    macros: Macros,
    forms: Vec<Sexp>,
    remarks: Vec<Span>,
    errors: Vec<Diagnostic>,
    files: Files,
    items_read: usize,
}

impl Expander {
    fn read(&mut self, file: &Span) -> Vec<Sexp> {
        let written = reader::read(file, limits::ITEMS - self.items_read);
        self.items_read = limits::ITEMS - written.room;
        self.errors.extend(written.errors);
        for &start in written.remarks.iter().take(limits::ITEMS - self.remarks.len()) {
            let start = start as usize + 1;
            let length = file.file_text()[start..].split('\n').next().map_or(0, str::len);
            self.remarks.push(file.at(start..start + length));
        }
        written.forms
    }

    fn expand(&mut self, written: Vec<Sexp>, dir: Option<&Path>) {
        for form in written {
            if self.errors.len() >= limits::ERRORS {
                return;
            }
            let outcome = match form.head() {
                Some("defmacro") => self.macros.define(&form),
                Some("include") => self.include(&form, dir),
                _ => self.macros.expand_into(form, &mut self.forms),
            };
            self.errors.extend(outcome.err());
        }
    }

    fn include(&mut self, form: &Sexp, dir: Option<&Path>) -> Result<()> {
        let (written, Some(name)) = (match form.args() {
            [written] => (written, written.text()),
            _ => (form, None),
        }) else {
            return Err(form.error("malformed include").with_help("write `(include \"FILE\")`"));
        };
        if let Some(theory) = theories::find(name).filter(|_| !self.files.has(name, dir)) {
            let text = theory.map_err(|names| {
                let error = written.error(format!("cannot find the file `{name}`"));
                error.with_help(format!("the theories that come with the program are {names}"))
            })?;
            let file =
                self.files.decode(name, text.as_bytes()).map_err(|it| it.or_at(form.span()))?;
            let written = self.read(&file);
            self.expand(written, None);
            return Ok(());
        }
        let (file, path) = self.files.enter((name, written.span()), form.span(), dir)?;
        let written = self.read(&file);
        self.expand(written, path.parent());
        self.files.leave();
        Ok(())
    }
}

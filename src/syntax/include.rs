//! A whole model: a file's forms, with those of the files it includes and with macros expanded.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::decode::decode;
use super::macros::Macros;
use super::{Diagnostic, Result, Sexp, Span, limits, reader};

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

/// Reads the model in `bytes`. Includes are sought in `dir` and then in the working directory.
pub fn read_model(name: &str, bytes: &[u8], dir: Option<&Path>) -> Forms {
    let mut expander = Expander::default();
    let (start, written) = match expander.read(name, bytes) {
        Ok(read) => read,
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
        includes: expander.includes,
        remarks: expander.remarks,
        errors: expander.errors,
    }
}

/// The bytes of a file, or enough of them to show that it is too large.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let read = |file: File| {
        let limit = limits::FILE_BYTES as u64 + 1;
        let mut bytes = Vec::with_capacity(file.metadata()?.len().min(limit) as usize + 1);
        file.take(limit).read_to_end(&mut bytes).map(|_| bytes)
    };
    let failed = |error| Diagnostic::unplaced(format!("cannot read {}: {error}", path.display()));
    File::open(path).and_then(read).map_err(failed)
}

#[derive(Default)]
struct Expander {
    macros: Macros,
    forms: Vec<Sexp>,
    remarks: Vec<Span>,
    errors: Vec<Diagnostic>,
    /// The included files now being read, outermost first.
    open: Vec<PathBuf>,
    includes: Vec<PathBuf>,
    bytes_read: usize,
    items_read: usize,
}

impl Expander {
    fn read(&mut self, name: &str, bytes: &[u8]) -> Result<(Span, Vec<Sexp>)> {
        self.bytes_read += bytes.len();
        if self.bytes_read > limits::FILE_BYTES {
            let limit = limits::FILE_BYTES >> 20;
            let message = format!("{name} makes the model larger than the limit of {limit} MiB");
            return Err(Diagnostic::unplaced(message));
        }
        let file = Span::of_file(name, decode(bytes).into());
        let written = reader::read(&file, limits::ITEMS - self.items_read);
        self.items_read = limits::ITEMS - written.room;
        self.errors.extend(written.errors);
        for &start in written.remarks.iter().take(limits::ITEMS - self.remarks.len()) {
            let start = start as usize + 1;
            let length = file.file_text()[start..].split('\n').next().map_or(0, str::len);
            self.remarks.push(file.at(start..start + length));
        }
        Ok((file.at(0..0), written.forms))
    }

    fn expand(&mut self, written: Vec<Sexp>, dir: Option<&Path>) {
        for form in written {
            if self.errors.len() >= limits::ERRORS {
                return;
            }
            let outcome = match form.head() {
                Some("defmacro") => self.macros.define(&form),
                Some("include") => self.include(&form, dir).map_err(|e| e.or_at(form.span())),
                _ => self.macros.expand_into(form, &mut self.forms),
            };
            self.errors.extend(outcome.err());
        }
    }

    fn include(&mut self, form: &Sexp, dir: Option<&Path>) -> Result<()> {
        let path = locate(form, dir)?;
        let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
        self.includes.push(path.clone());
        if self.open.contains(&identity) {
            let message = format!("include cycle: {} includes itself", path.display());
            return Err(form.error(message).with_help("move what the files share into a third"));
        }
        if self.open.len() == limits::INCLUDE_DEPTH {
            let limit = limits::INCLUDE_DEPTH;
            return Err(form.error(format!("includes nest deeper than the limit of {limit}")));
        }
        if self.includes.len() > limits::INCLUDES {
            return Err(form.error(format!("more includes than the limit of {}", limits::INCLUDES)));
        }
        let (_, written) = self.read(&path.display().to_string(), &read_bytes(&path)?)?;
        self.open.push(identity);
        self.expand(written, path.parent());
        self.open.pop();
        Ok(())
    }
}

/// The file that an `include` names. A pipe or device is not one, since reading it might not end.
fn locate(form: &Sexp, dir: Option<&Path>) -> Result<PathBuf> {
    let (written, Some(name)) = (match form.args() {
        [written] => (written, written.text()),
        _ => (form, None),
    }) else {
        return Err(form.error("malformed include").with_help("write `(include \"FILE\")`"));
    };
    let mut candidates = dir.map(|dir| dir.join(name)).into_iter().chain([PathBuf::from(name)]);
    candidates.find(|path| path.is_file()).ok_or_else(|| {
        written
            .error(format!("cannot find the file `{name}`"))
            .with_help("it is sought beside the including file, then in the working directory")
    })
}

//! From a file to a checked `Model`. Data goes one way: the reader of the file's language gives a
//! `Draft`, `check` gives what it means, and `lints` looks over both.

mod arithmetic;
mod draft;
mod faults;

mod cpsa4;

mod cpsa3;

mod spdl;

mod check;

mod lints;

mod automatic;

mod convert;

use std::path::{Path, PathBuf};

pub use self::automatic::Pairs;
use self::check::Fault;
pub use self::check::{Place, Scope};
use self::draft::Draft;
use crate::model::{Algebra, Model, Options};
use crate::syntax::{self, Diagnostic, Result, Span};

/// A model, and the likely slips that were noticed in it.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub model: Model,
    pub warnings: Vec<Diagnostic>,
    /// The fault of each problem or goal that the model leaves out, and counts as skipped.
    pub errors: Vec<Diagnostic>,
    pub includes: Vec<PathBuf>,
}

impl Loaded {
    /// Refuses a model that has lost a question.
    pub fn whole(self) -> Result<Loaded> {
        self.errors.first().cloned().map_or(Ok(self), Err)
    }

    /// Adds the claims of `--auto-claims`, if they are `wanted`.
    pub fn with_auto_claims(mut self, wanted: Option<Pairs>) -> Result<Loaded> {
        if let Some(pairs) = wanted.filter(|_| !self.model.has_auto_claims()) {
            let copies = automatic::protocols(&self.model, pairs)?;
            if copies.iter().flat_map(|it| &it.roles).any(|role| !role.claims.is_empty()) {
                self.warnings.retain(|warning| warning.message() != lints::NOTHING_TO_ANALYZE);
            }
            self.model.protocols.extend(copies);
        }
        Ok(self)
    }
}

pub fn load_file(path: &Path) -> Result<Loaded> {
    let name = path.display().to_string();
    load(&name, &syntax::read_bytes(path)?, path.parent(), &Options::default())
}

/// Loads the model in `bytes`, which diagnostics call `name`. Includes are sought in `dir` and
/// then in the working directory. `options` may say which algebra and language it is in.
pub fn load(name: &str, bytes: &[u8], dir: Option<&Path>, options: &Options) -> Result<Loaded> {
    finish(name, &read(name, bytes, dir, options), options.algebra)
}

/// As `load`. But if `options` or the herald ask only for the model's forms, a model that does not
/// load gives just those, and a fault is a warning.
pub fn load_or_expand(
    name: &str,
    bytes: &[u8],
    dir: Option<&Path>,
    options: &Options,
) -> Result<Loaded> {
    let draft = read(name, bytes, dir, options);
    let loaded = finish(name, &draft, options.algebra);
    if !(options.expand || draft.options.expand) || !draft.errors.is_empty() {
        return loaded;
    }
    let Draft { herald, options, forms, unchanged, includes, .. } = draft;
    let mut loaded = loaded.unwrap_or_else(|error| {
        let model = Model { name: name.to_owned(), herald, options, ..Model::default() };
        Loaded { model, warnings: Vec::new(), errors: vec![error], includes }
    });
    loaded.model.forms = unchanged.unwrap_or(forms);
    loaded.warnings.extend(loaded.errors.drain(..).map(Diagnostic::tolerated));
    Ok(loaded)
}

/// All that is wrong with a model, and what is left of it to analyze.
pub struct Survey {
    pub model: Option<Model>,
    /// Errors, and then warnings.
    pub faults: Vec<Diagnostic>,
    pub includes: Vec<PathBuf>,
}

/// As `load`, for an editor, which has room to show every error.
pub fn survey(name: &str, bytes: &[u8], dir: Option<&Path>, options: &Options) -> Survey {
    let draft = read(name, bytes, dir, options);
    let includes = draft.includes.clone();
    if !draft.errors.is_empty() {
        // The other faults may only be of what could not be read.
        return Survey { model: None, faults: draft.errors, includes };
    }
    let checked = check::check(&draft, options.algebra);
    let mut faults: Vec<Diagnostic> = checked.faults.iter().flat_map(Fault::errors).collect();
    let mut warnings = lints::lint(&checked);
    warnings.retain(|it| faults.is_empty() || it.message() != lints::NOTHING_TO_ANALYZE);
    faults.extend(warnings);
    Survey { model: checked.is_sound().then(|| checked.into_model(name)), faults, includes }
}

/// The files that a model includes, whether or not it loads.
pub fn includes(name: &str, bytes: &[u8], dir: Option<&Path>) -> Vec<PathBuf> {
    read(name, bytes, dir, &Options::default()).includes
}

/// A model that loads, as a text in our own language.
pub fn convert(name: &str, bytes: &[u8], dir: Option<&Path>, options: &Options) -> Result<String> {
    convert::print(&read(name, bytes, dir, options))
}

/// The whole text of one file, laid out. Unless it is `known` to be SPDL, its text tells its
/// language: a file of ours starts with a list or a remark, and an include can have any name.
pub fn format(file: &Span, is_known_spdl: bool) -> Result<String> {
    let first = file.text().trim_start().chars().next();
    if is_known_spdl {
        spdl::format(file)
    } else if first.is_none_or(|first| matches!(first, '(' | ';')) {
        syntax::format(file)
    } else {
        spdl::format(file).map_err(|error| {
            error.with_help("this does not start as a model of ours does, so it was read as SPDL")
        })
    }
}

/// The words, strings and marks of one file of SPDL, whatever else is in it.
pub fn spdl_words(file: &Span) -> Vec<Span> {
    let words = spdl::pieces(file).filter(|(piece, _)| matches!(piece, spdl::Piece::Token(_)));
    words.map(|(_, at)| at).take(syntax::limits::ITEMS).collect()
}

/// Whether a file of this name is in Scyther's language.
pub fn is_spdl(name: &str) -> bool {
    Path::new(name).extension().is_some_and(|it| it.eq_ignore_ascii_case("spdl"))
}

/// Whether it is read as that language, for its name or because that was asked for.
pub fn reads_spdl(name: &str, options: &Options) -> bool {
    options.spdl.is_asked || is_spdl(name)
}

/// The one place that chooses a reader.
fn read(name: &str, bytes: &[u8], dir: Option<&Path>, options: &Options) -> Draft {
    if reads_spdl(name, options) {
        return spdl::read(name, bytes, dir, &options.spdl);
    }
    let mut written = syntax::read_model(name, bytes, dir);
    if options.spdl.typing.is_some() || options.spdl.filter.is_some() {
        let message = format!("--match and --filter are for `.spdl` models, and {name} is not one");
        written.errors.push(Diagnostic::unplaced(message));
    }
    if options.spdl.xor.is_some() {
        let message = format!("--xor is for `.spdl` models; in {name}, write `(xor ...)`");
        written.errors.push(Diagnostic::unplaced(message));
    }
    if options.cpsa3 || cpsa3::is_evident(&written) {
        cpsa3::read(written)
    } else {
        cpsa4::read(written)
    }
}

/// A faulty question costs only itself, unless no other is left.
fn finish(name: &str, draft: &Draft, algebra: Option<Algebra>) -> Result<Loaded> {
    let checked = check::check(draft, algebra);
    let is_sound = checked.is_sound();
    if let Some(fault) = checked.faults.first().filter(|_| !is_sound || !checked.has_question()) {
        // A fault of an S-expression often leads to more, which would only distract from it.
        let others = draft.errors.get(1..).filter(|_| draft.is_spdl);
        return Err(fault.error().with_others(others.unwrap_or_default()));
    }
    let (warnings, errors) =
        (lints::lint(&checked), checked.faults.iter().map(Fault::error).collect());
    Ok(Loaded {
        model: checked.into_model(name),
        warnings,
        errors,
        includes: draft.includes.clone(),
    })
}

#[cfg(test)]
mod tests;

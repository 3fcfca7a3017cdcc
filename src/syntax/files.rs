//! The files of one model, in any language: finding and decoding them, within the limits. A text
//! that an editor holds stands in for its file.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::decode::decode;
use super::{Diagnostic, Result, Span, limits};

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
pub struct Files {
    /// Every file that has been included.
    pub includes: Vec<PathBuf>,
    /// Where an include is sought last.
    pub library: Vec<PathBuf>,
    /// Those now being read, outermost first.
    open: Vec<PathBuf>,
    bytes_read: usize,
}

impl Files {
    /// The whole text of a file that diagnostics call `name`.
    pub fn decode(&mut self, name: &str, bytes: &[u8]) -> Result<Span> {
        self.bytes_read += bytes.len();
        if self.bytes_read > limits::FILE_BYTES {
            let limit = limits::FILE_BYTES >> 20;
            let message = format!("{name} makes the model larger than the limit of {limit} MiB");
            return Err(Diagnostic::unplaced(message));
        }
        Ok(Span::of_file(name, decode(bytes).into()))
    }

    /// The text and path of the file that `form` includes, which is open until `leave`.
    pub fn enter(
        &mut self,
        (name, written): (&str, &Span),
        form: &Span,
        dir: Option<&Path>,
    ) -> Result<(Span, PathBuf)> {
        let path = self.locate(name, written, dir)?;
        let identity = canonical(&path);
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
        let bytes = Unsaved::bytes(&identity).map_or_else(|| read_bytes(&path), Ok);
        let file = bytes.and_then(|it| self.decode(&path.display().to_string(), &it));
        let file = file.map_err(|error| error.or_at(form))?;
        self.open.push(identity);
        Ok((file, path))
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }

    pub fn has(&self, name: &str, dir: Option<&Path>) -> bool {
        self.locate(name, &Span::default(), dir).is_ok()
    }

    /// The file with this name. A pipe or device is not one, since reading it might not end.
    fn locate(&self, name: &str, written: &Span, dir: Option<&Path>) -> Result<PathBuf> {
        let near = dir.map(|dir| dir.join(name)).into_iter().chain([PathBuf::from(name)]);
        let mut candidates = near.chain(self.library.iter().map(|folder| folder.join(name)));
        candidates.find(|path| Unsaved::seek(path) || path.is_file()).ok_or_else(|| {
            let last = if self.library.is_empty() { "" } else { ", then in SCYTHERDIR" };
            written.error(format!("cannot find the file `{name}`")).with_help(format!(
                "it is sought beside the including file, then in the working directory{last}"
            ))
        })
    }
}

/// Each text, by the canonical path of its file.
#[derive(Clone, Default)]
pub struct Unsaved(pub BTreeMap<PathBuf, Arc<str>>);

/// The texts that stand in on this thread, and the places at which a file has been sought.
type Session = (Unsaved, Vec<PathBuf>);

thread_local! {
    static ENTERED: RefCell<Option<Session>> = const { RefCell::new(None) };
}

impl Unsaved {
    /// Does `work`, in which an `include` of one of these files gives its text here. Also gives each
    /// place at which an include was sought: a file that appears at one changes the model.
    pub fn enter<T>(self, work: impl FnOnce() -> T) -> (T, Vec<PathBuf>) {
        struct Return(Option<Session>);
        impl Drop for Return {
            fn drop(&mut self) {
                ENTERED.set(self.0.take());
            }
        }
        let _return = Return(ENTERED.replace(Some((self, Vec::new()))));
        let result = work();
        (result, ENTERED.take().map_or(Vec::new(), |(_, sought)| sought))
    }

    /// Notes that a file is sought at `path`, and says whether the editor has one there.
    pub(super) fn seek(path: &Path) -> bool {
        ENTERED.with_borrow_mut(|session| {
            session.as_mut().is_some_and(|(Unsaved(texts), sought)| {
                sought.push(path.into());
                texts.contains_key(&canonical(path))
            })
        })
    }

    pub(super) fn bytes(canonical: &Path) -> Option<Vec<u8>> {
        ENTERED.with_borrow(|session| Some(session.as_ref()?.0.0.get(canonical)?.as_bytes().into()))
    }
}

/// One name for a file, however it is reached, and whether or not it has been saved yet.
pub fn canonical(path: &Path) -> PathBuf {
    let by_folder = || {
        let whole = std::path::absolute(path).ok()?;
        Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?))
    };
    path.canonicalize().ok().or_else(by_folder).unwrap_or_else(|| path.into())
}

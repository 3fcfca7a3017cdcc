//! Texts that an editor holds, which stand in for their files while a model is read.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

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

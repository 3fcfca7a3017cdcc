//! Texts that an editor holds, which stand in for their files while a model is read.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Each text, by the canonical path of its file.
#[derive(Clone, Default)]
pub struct Unsaved(pub BTreeMap<PathBuf, Arc<str>>);

thread_local! {
    static ENTERED: RefCell<Unsaved> = RefCell::default();
}

impl Unsaved {
    /// Does `work`, in which an `include` of one of these files gives its text here.
    pub fn enter<T>(self, work: impl FnOnce() -> T) -> T {
        struct Return(Unsaved);
        impl Drop for Return {
            fn drop(&mut self) {
                ENTERED.set(std::mem::take(&mut self.0));
            }
        }
        let _return = Return(ENTERED.replace(self));
        work()
    }

    pub(super) fn bytes(canonical: &Path) -> Option<Vec<u8>> {
        ENTERED.with_borrow(|it| it.0.get(canonical).map(|text| text.as_bytes().into()))
    }
}

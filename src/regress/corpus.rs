//! Finding the models of a corpus, and their stored results.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::{fs, io};

use rustc_hash::FxHashSet;

use crate::syntax::{Diagnostic, Result};

/// A stored result has the name of its model, and then this extension.
const RESULT_EXTENSION: &str = "shapes";
/// In a directory, any other file is a model only if it has a stored result.
pub const MODEL_EXTENSIONS: [&str; 4] = ["sexp", "scm", "prot", "spdl"];

pub fn result_path(model: &Path) -> PathBuf {
    let mut path = model.as_os_str().to_owned();
    path.push(format!(".{RESULT_EXTENSION}"));
    path.into()
}

fn model_of(result: &Path) -> Option<PathBuf> {
    (result.extension()? == RESULT_EXTENSION).then(|| result.with_extension(""))
}

/// The models in and under `paths`, sorted and each once. One that is gone is listed too if its
/// stored result remains.
pub fn find(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut models = Vec::new();
    for path in paths {
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => walk(path, &mut models)?,
            Err(error) if !result_path(path).exists() => return Err(unreadable(path, &error)),
            _ => models.push(model_of(path).unwrap_or_else(|| path.clone())),
        }
    }
    models.sort();
    let mut seen = FxHashSet::default();
    models
        .retain(|model| seen.insert(std::path::absolute(model).unwrap_or_else(|_| model.clone())));
    Ok(models)
}

/// Skips hidden entries, and follows no link to a directory, which could lead round in a circle.
fn walk(directory: &Path, models: &mut Vec<PathBuf>) -> Result<()> {
    let failed = |error| unreadable(directory, &error);
    for entry in fs::read_dir(directory).map_err(failed)? {
        let entry = entry.map_err(failed)?;
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        if entry.file_type().map_err(failed)?.is_dir() {
            walk(&path, models)?;
        } else if path.is_file() {
            let is_model = path
                .extension()
                .is_some_and(|it| MODEL_EXTENSIONS.iter().any(|known| it == *known));
            models.extend(if is_model { Some(path) } else { model_of(&path) });
        }
    }
    Ok(())
}

fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::unplaced(format!("cannot read {}: {error}", path.display()))
}

/// The `number`th of `count` parts of a corpus, counting from one.
#[derive(Clone, Copy)]
pub struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    /// Models are dealt in turn, so that a family of hard ones is spread out.
    pub fn select(self, models: Vec<PathBuf>) -> Vec<PathBuf> {
        models.into_iter().skip(self.number - 1).step_by(self.count).collect()
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let shard = text.split_once('/').and_then(|(number, count)| {
            Some(Shard { number: number.parse().ok()?, count: count.parse().ok()? })
        });
        let shard = shard.filter(|shard| (1..=shard.count).contains(&shard.number));
        shard.ok_or("expected K/N with K from 1 to N, such as 2/4")
    }
}

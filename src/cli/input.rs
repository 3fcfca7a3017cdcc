//! Reading what the arguments name.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::{Outcome, console, refuse};
use crate::api::Model;
use crate::load;
use crate::model::Algebra;
use crate::report::words::count;
use crate::syntax::{self, limits};

/// The bytes of a file or of standard input.
pub struct Input<'a> {
    pub name: String,
    pub bytes: Vec<u8>,
    directory: Option<&'a Path>,
}

impl<'a> Input<'a> {
    /// Reads enough of a model to load it, or to show that it is too large.
    pub fn read(path: &'a Path) -> Outcome<Self> {
        if path != Path::new("-") {
            let (name, bytes) = (path.display().to_string(), syntax::read_bytes(path)?);
            return Ok(Input { name, bytes, directory: path.parent() });
        }
        let mut bytes = Vec::new();
        match io::stdin().take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes) {
            Ok(_) => Ok(Input { name: "<stdin>".into(), bytes, directory: None }),
            Err(error) => refuse(format!("cannot read standard input: {error}")),
        }
    }

    pub fn load(&self, algebra: Option<Algebra>) -> Outcome<Model> {
        load::load(&self.name, &self.bytes, self.directory, algebra).map(Model::new)
    }
}

/// Loads every file, or standard input if there are none, and shows every error and warning.
pub fn load_all(files: &[PathBuf], algebra: Option<Algebra>) -> Outcome<Vec<Model>> {
    let standard_input = files.is_empty().then_some(Path::new("-"));
    let (mut models, mut last_error) = (Vec::new(), None);
    for path in files.iter().map(PathBuf::as_path).chain(standard_input) {
        match Input::read(path).and_then(|input| input.load(algebra)) {
            Ok(model) => {
                model.warnings().iter().for_each(console::diagnose);
                models.push(model);
            }
            Err(error) => last_error.replace(error).iter().for_each(console::diagnose),
        }
    }
    last_error.map_or(Ok(models), Err)
}

/// Applies `--deny-warnings` to this many warnings.
pub fn deny_warnings(is_denied: bool, number: usize) -> Outcome<()> {
    if is_denied && number > 0 {
        return refuse(format!("{}, and --deny-warnings is set", count(number, "warning")));
    }
    Ok(())
}

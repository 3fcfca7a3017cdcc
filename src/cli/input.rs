//! Reading what the arguments name.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::console;
use super::identity::Identity;
use super::outcome::{Outcome, refuse};
use crate::api::Model;
use crate::load::{self, Loaded, Pairs};
use crate::model::Options;
use crate::report::words::count;
use crate::syntax::{decode, limits};

const USUAL_BYTES: usize = 1 << 15;
const RESULT_BYTES: usize = 1 << 30;
/// Some Windows programs end a text file with this.
const END_OF_FILE: char = '\u{1a}';

/// The bytes of a file or of standard input.
pub struct Input<'a> {
    pub name: String,
    pub bytes: Vec<u8>,
    pub directory: Option<&'a Path>,
    identity: Option<Identity>,
}

impl<'a> Input<'a> {
    /// Reads enough of a model to load it, or to show that it is too large.
    pub fn read(path: &'a Path) -> Outcome<Self> {
        Input::read_within(path, limits::FILE_BYTES)
    }

    /// Reads what may be a result, which can be far larger than a model. Its bytes are then UTF-8
    /// with line feeds, however it was saved.
    pub fn read_result(path: &'a Path) -> Outcome<Self> {
        Input::read_text_within(path, RESULT_BYTES, "1 GiB")
    }

    /// As `read_result`, up to a `limit` that is called `size`.
    pub fn read_text_within(path: &'a Path, limit: usize, size: &str) -> Outcome<Self> {
        let mut input = Input::read_within(path, limit)?;
        if input.bytes.len() > limit {
            return refuse(format!("{} is larger than the limit of {size}", input.name));
        }
        let text = decode(&input.bytes);
        if matches!(text, Cow::Owned(_))
            || text.len() != input.bytes.len()
            || text.ends_with(END_OF_FILE)
        {
            input.bytes = text.trim_end_matches(END_OF_FILE).into();
        }
        Ok(input)
    }

    fn read_within(path: &'a Path, limit: usize) -> Outcome<Self> {
        let (mut bytes, most) = (Vec::with_capacity(USUAL_BYTES), limit as u64 + 1);
        let (name, directory, identity, read) = if path == Path::new("-") {
            let read = io::stdin().take(most).read_to_end(&mut bytes);
            ("<stdin>".into(), None, Identity::of_stream(io::stdin()), read)
        } else {
            let read = File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes));
            (path.display().to_string(), path.parent(), Identity::of(path), read)
        };
        read.or_else(|error| refuse(format!("cannot read {name}: {error}")))?;
        spare_from_standard_output(identity.as_ref(), &name)?;
        Ok(Input { name, bytes, directory, identity })
    }

    /// The model, unless any part of it is faulty.
    pub fn load(&self, options: &Options) -> Outcome<Model> {
        let loaded = load::load(&self.name, &self.bytes, self.directory, options)?.whole()?;
        included(&loaded).map(|_| Model::new(loaded))
    }

    /// Loads it with the claims of `--auto-claims`, if they are `wanted`. SPDL has its own.
    pub fn questioned(
        &self,
        load: fn(&str, &[u8], Option<&Path>, &Options) -> Outcome<Loaded>,
        (options, wanted): (&Options, Option<Pairs>),
    ) -> Outcome<Loaded> {
        let mut options = options.clone();
        options.spdl.auto_claims = wanted.is_some();
        load(&self.name, &self.bytes, self.directory, &options)?
            .with_auto_claims(wanted.filter(|_| !load::reads_spdl(&self.name, &options)))
    }

    /// This file and those that it includes, whether or not it loads.
    pub fn files(&self) -> Vec<Identity> {
        let includes = load::includes(&self.name, &self.bytes, self.directory);
        includes.iter().filter_map(|path| Identity::of(path)).chain(self.identity.clone()).collect()
    }
}

/// The shell can point standard output at an input, as in `shapes m.sexp >> m.sexp`.
fn spare_from_standard_output(input: Option<&Identity>, name: &str) -> Outcome<()> {
    if input.is_some() && input == Identity::of_stream(io::stdout()).as_ref() {
        return refuse(format!("standard output leads to the input {name}"));
    }
    Ok(())
}

fn included(loaded: &Loaded) -> Outcome<Vec<Identity>> {
    let mut files = Vec::new();
    for path in &loaded.includes {
        let identity = Identity::of(path);
        spare_from_standard_output(identity.as_ref(), &path.display().to_string())?;
        files.extend(identity);
    }
    Ok(files)
}

/// The models of one command.
#[derive(Default)]
pub struct Batch {
    pub models: Vec<Model>,
    /// Every file that they were read from.
    pub files: Vec<Identity>,
    /// How many problems and goals were left out for their errors.
    pub errors: usize,
}

impl Batch {
    /// Loads every file, or standard input if there are none, and shows every error and warning.
    pub fn load(files: &[PathBuf], load: impl Fn(&Input) -> Outcome<Loaded>) -> Outcome<Batch> {
        let standard_input = files.is_empty().then_some(Path::new("-"));
        let (mut batch, mut last_error) = (Batch::default(), None);
        for path in files.iter().map(PathBuf::as_path).chain(standard_input) {
            if let Err(error) = Input::read(path).and_then(|it| batch.add(load(&it)?, it.identity))
            {
                last_error.replace(error).iter().for_each(console::diagnose);
            }
        }
        last_error.map_or(Ok(batch), Err)
    }

    fn add(&mut self, loaded: Loaded, identity: Option<Identity>) -> Outcome<()> {
        self.files.extend(included(&loaded)?.into_iter().chain(identity));
        loaded.errors.iter().chain(&loaded.warnings).for_each(console::diagnose);
        self.errors += loaded.errors.len();
        self.models.push(Model::new(loaded));
        Ok(())
    }

    /// Applies `--deny-warnings`, which an error fails too.
    pub fn deny_warnings(&self, is_denied: bool) -> Outcome<()> {
        if is_denied && self.errors > 0 {
            return refuse(format!("{}, and --deny-warnings is set", count(self.errors, "error")));
        }
        deny_warnings(is_denied, self.models.iter().map(|model| model.warnings().len()).sum())
    }
}

/// Applies `--deny-warnings` to this many warnings.
pub fn deny_warnings(is_denied: bool, number: usize) -> Outcome<()> {
    if is_denied && number > 0 {
        return refuse(format!("{}, and --deny-warnings is set", count(number, "warning")));
    }
    Ok(())
}

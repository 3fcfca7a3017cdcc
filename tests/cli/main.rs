//! The command, as its users meet it.

mod analysis;
mod compromise;
mod convert;
mod cpsa3;
#[cfg(target_os = "linux")]
mod damage;
mod drop_in;
mod faults;
#[cfg(unix)]
mod files;
mod format;
mod goals;
mod guessing;
mod limits;
#[cfg(unix)]
mod lsp;
mod manual;
mod output;
mod proofs;
mod reading;
mod regression;
mod replay;
mod slips;
mod spdl;
mod sums;
#[cfg(target_os = "linux")]
mod terminal;
mod theories;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_shapes");
const FLAWED: &str = include_str!("../../protocols/needham-schroeder.sexp");
const FIXED: &str = include_str!("../../protocols/needham-schroeder-lowe.sexp");

/// Each link is explained by one more, so the first problem never ends. The second is dead.
const ENDLESS: &str = "
(defprotocol chain basic
  (defrole start (vars (n text) (k skey)) (trace (send (enc n k))))
  (defrole link (vars (n m text) (k skey)) (trace (recv (enc n k)) (send (enc m k)))))
(defskeleton chain (vars (k skey)) (defstrand link 1 (k k)) (non-orig k))
(defskeleton chain (vars (n text) (k skey))
  (defstrand start 1 (n n) (k k)) (deflistener n) (non-orig k) (uniq-orig n))";

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[track_caller]
fn edited(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "there is no `{from}` to replace");
    text.replace(from, to)
}

/// Reports break their lines to fit, which no phrase should depend on.
fn squeezed(text: &str) -> String {
    let words = text.split([' ', '\n']).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// Whether `output` has `phrase`, and not just in the middle of a word or number, or negated.
fn says(output: &str, phrase: &str) -> bool {
    let (output, phrase) = (squeezed(output), squeezed(phrase));
    let is_word = |text: &str| text.starts_with(char::is_alphanumeric);
    !phrase.is_empty()
        && output.match_indices(&phrase).any(|(start, _)| {
            let (before, after) = (&output[..start], &output[start + phrase.len()..]);
            let joins_word = before.ends_with(char::is_alphanumeric) && is_word(&phrase);
            let joins_number =
                phrase.ends_with(char::is_numeric) && after.starts_with(char::is_numeric);
            !joins_word && !joins_number && !before.ends_with("not ")
        })
}

#[test]
fn a_phrase_is_not_found_where_it_means_something_else() {
    assert!(says("holds\n  checked", "holds checked") && says("1 proof", "1 proof"));
    assert!(!says("not checked", "checked") && !says("unchecked", "checked"));
    assert!(!says("11 proofs", "1 proof") && !says("limit of 200", "limit of 20"));
}

/// A directory in which commands are run.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, program: impl AsRef<Path>, arguments: &str) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command
    }

    fn shapes(&self, arguments: &str) -> Outcome {
        self.command(BINARY, arguments).output().unwrap().into()
    }

    /// Runs the command after the shell's `ulimit` with these options.
    #[cfg(target_os = "linux")]
    fn shapes_within(&self, limit: &str, arguments: &str) -> Outcome {
        let script = format!("ulimit -c 0 && ulimit {limit} && exec \"$0\" {arguments}");
        self.command("sh", "-c").args([&script, BINARY]).output().unwrap().into()
    }
}

/// Analyzes one model, which is called `m.sexp`.
fn analyze(model: &str, options: &str) -> Outcome {
    Folder::with(&[("m.sexp", model)]).shapes(&format!("m.sexp {options}"))
}

#[derive(Debug, PartialEq)]
struct Outcome {
    status: Option<i32>,
    out: String,
    err: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Outcome { status: output.status.code(), out, err }
    }
}

impl Outcome {
    #[track_caller]
    fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    fn prints(self, text: &str) -> Self {
        assert!(says(&self.out, text), "no `{text}` in:\n{}", self.out);
        self
    }

    #[track_caller]
    fn complains(self, text: &str) -> Self {
        assert!(says(&self.err, text), "no `{text}` in:\n{}", self.err);
        self
    }

    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

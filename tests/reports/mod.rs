//! What the tests of the reports share: running the binary, and some models.

use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

/// Text that would be markup, script or syntax in one format or another, were it not escaped.
pub const HOSTILE: &str =
    r#"</script></title><img src=x onerror="window.hacked=1"><!-- ]]> &amp; \N "]; evil -> x //"#;

/// The report on `model`, which must be analyzed without error.
pub fn report(model: &Path, options: &[&str]) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_shapes")).arg(model).args(options).output();
    let output = output.expect("shapes runs");
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(0 | 1 | 3)), "{}: {errors}", model.display());
    String::from_utf8(output.stdout).expect("a report is UTF-8")
}

pub fn protocol(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("protocols/{name}.sexp"))
}

/// A model with `HOSTILE` and some control characters in its title, a comment and a tag, and
/// markup in the names of its role and its file. Its claim is violated.
pub fn hostile_model(dir: &TempDir) -> PathBuf {
    let text = HOSTILE.replace('\\', "\\\\").replace('"', "\\\"") + "\u{1b}[31m\u{202e}\u{1}";
    let model = format!(
        r#"(herald "{text}")
           (defprotocol <b>&p basic
             (defrole <i>&r (vars (<n> text) (k skey))
               (trace (send (enc "{text}" <n> k)) (recv (cat <n> "{text}")))
               (uniq-orig <n>)
               (claims (secret <n>))))
           (defskeleton <b>&p (vars) (defstrand <i>&r 2) (comment "{text}"))"#
    );
    let path = dir.path().join(if cfg!(unix) { "-<u>&\"..\\m.sexp" } else { "-&m.sexp" });
    std::fs::write(&path, model).expect("the model is written");
    path
}

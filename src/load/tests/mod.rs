//! Tests of loading. In a model that should draw a diagnostic, `‸` marks where it must point.

mod errors;
mod fuzz;
mod limits;
mod lints;
mod meaning;
mod spdl;

use super::{Loaded, load};
use crate::syntax::{Diagnostic, Result};

const MARK: char = '‸';

/// Two roles that exchange a nonce. A test adds clauses to the responder and to the protocol.
fn protocol(in_role: &str, in_protocol: &str) -> String {
    format!(
        "(defprotocol ping basic
  (defrole init (vars (a b name) (n m text))
    (trace (send (enc n a (pubk b))) (recv (enc n m (pubk a)))))
  (defrole resp (vars (a b name) (n m text))
    (trace (recv (enc n a (pubk b))) (send (enc n m (pubk a))))
    {in_role})
  {in_protocol})\n"
    )
}

/// `protocol`, and a skeleton of it with further clauses.
fn skeleton(clauses: &str) -> String {
    protocol("", "")
        + &format!(
            "(defskeleton ping (vars (a b name) (n text))
  (defstrand init 2 (a a) (b b) (n n))\n  {clauses})"
        )
}

/// `protocol`, and a goal about it.
fn goal(vars: &str, antecedent: &str, conclusion: &str) -> String {
    protocol("", "")
        + &format!("(defgoal ping (forall ({vars}) (implies (and {antecedent}) {conclusion})))")
}

/// A protocol of one role, and a skeleton of it.
fn role(vars: &str, trace: &str, clauses: &str) -> String {
    format!(
        "(defprotocol one basic (defrole only (vars {vars})\n  (trace {trace})\n  {clauses}))
(defskeleton one (vars) (defstrandmax only))"
    )
}

fn try_load(text: &str) -> Result<Loaded> {
    load("m.sexp", text.replace(MARK, "").as_bytes(), None, &Default::default())?.whole()
}

#[track_caller]
fn loaded(text: &str) -> Loaded {
    try_load(text).unwrap_or_else(|error| panic!("{}", error.render(false)))
}

#[track_caller]
fn assert_says(diagnostic: &Diagnostic, text: &str, message: &str, help: &str) {
    let before = &text[..text.find(MARK).expect("the model has a mark")];
    let line = before.matches('\n').count() + 1;
    let column = before.chars().rev().take_while(|&letter| letter != '\n').count() + 1;
    let shown = diagnostic.render(false);
    let file = diagnostic.location().unwrap_or_default().file;
    assert!(
        file.starts_with("m.") && shown.contains(&format!("--> {file}:{line}:{column}\n")),
        "not at {line}:{column}:\n{shown}"
    );
    assert!(diagnostic.message().contains(message), "no `{message}` in:\n{shown}");
    assert!(diagnostic.help().unwrap_or_default().contains(help), "no help `{help}` in:\n{shown}");
}

#[track_caller]
fn refused(text: &str, message: &str, help: &str) {
    assert_says(&try_load(text).expect_err("the model must be refused"), text, message, help);
}

#[track_caller]
fn warned(text: &str, message: &str, help: &str) {
    match &loaded(text).warnings[..] {
        [warning] => assert_says(warning, text, message, help),
        others => panic!(
            "expected one warning, not {:#?}",
            others.iter().map(Diagnostic::to_string).collect::<Vec<_>>()
        ),
    }
}

#[track_caller]
fn quiet(text: &str) {
    let warnings: Vec<String> = loaded(text).warnings.iter().map(Diagnostic::to_string).collect();
    assert_eq!(warnings, [""; 0]);
}

//! What each kind of claim means, on the smallest models that show it.

#[path = "../findings/mod.rs"]
mod findings;

mod agreement;
mod automatic;
mod compromise;
mod equations;
mod fresh;
mod goals;
mod hierarchy;
mod leaks;
mod meaning;
mod roles;
mod secrecy;
mod theories;
mod unsettled;

use findings::{Findings, analyze};

fn basic(roles: &str) -> Findings {
    basic_with(roles, &[])
}

fn basic_with(roles: &str, options: &[&str]) -> Findings {
    analyze(&format!("(defprotocol test basic {roles})"), options)
}

fn diffie_hellman(roles: &str, options: &[&str]) -> Findings {
    analyze(&format!("(defprotocol test diffie-hellman {roles})"), options)
}

/// The verdicts on the goals that follow a protocol's `roles`.
fn goals(roles: &str, sentences: &[&str]) -> Findings {
    let goals: String =
        sentences.iter().map(|it| format!("(defgoal test (forall {it}))")).collect();
    analyze(&format!("(defprotocol test basic {roles}) {goals}"), &[])
}

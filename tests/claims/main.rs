//! What each kind of claim means, on the smallest models that show it.

#[path = "../findings/mod.rs"]
mod findings;

mod agreement;
mod leaks;
mod secrecy;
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

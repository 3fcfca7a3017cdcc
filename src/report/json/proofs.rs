//! The file of proofs that `--proof` writes. docs/proofs.md describes each field.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use super::describe::{shape, source};
use super::schema::{MEANING, Shape};
use crate::kernel::Proof;
use crate::model::{Claim, Options, Typing};
use crate::verdict::{Analysis, Answer, Assurance, Verdict};

pub const FORMAT: &str = "shapes proofs";
/// Steps refer to things by the order in which the kernel lists them, so a change to that order
/// needs a new version.
pub const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
pub struct Document {
    pub format: String,
    pub version: u64,
    /// As in a result. A file that has none is of the second.
    #[serde(default = "second_meaning")]
    pub meaning: u64,
    pub options: ReadingOptions,
    /// The top-level forms of the model, with includes and macros expanded.
    pub source: Vec<String>,
    pub proofs: Vec<Entry>,
}

fn second_meaning() -> u64 {
    2
}

/// The options that change what a model means.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReadingOptions {
    pub passive: bool,
    pub deoriginate: bool,
    pub auto_claims: bool,
    pub cpsa3: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub spdl: bool,
    #[serde(rename = "match")]
    pub typing: Option<u8>,
    pub filter: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub xor: Option<String>,
}

impl ReadingOptions {
    pub fn of(options: &Options, auto_claims: bool) -> Self {
        ReadingOptions {
            passive: options.passive,
            deoriginate: options.deoriginate,
            auto_claims,
            cpsa3: options.cpsa3,
            spdl: options.spdl.is_asked,
            typing: (0..3).find(|&it| Typing::numbered(it) == options.spdl.typing),
            filter: options.spdl.filter.clone(),
            xor: options.spdl.xor.clone(),
        }
    }

    /// The flags that can keep an attack from counting, or a claim from being asked.
    pub fn narrowing_flags(&self) -> Vec<String> {
        let flags = [
            self.passive.then(|| "--passive".into()),
            self.cpsa3.then(|| "--cpsa3".into()),
            self.typing.map(|number| format!("--match {number}")),
            self.filter.as_ref().map(|filter| format!("--filter {filter}")),
            self.xor.as_ref().map(|name| format!("--xor {name}")),
        ];
        flags.into_iter().flatten().collect()
    }
}

#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub of: Topic,
    pub vacuous: bool,
    pub proof: Proof,
}

/// Each number counts from 0, in the model's order.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Topic {
    Claim { protocol: usize, role: String, number: usize },
    Goal { problem: usize, number: usize },
    Shapes { problem: usize, shapes: Vec<Shape> },
}

/// `options` and `auto_claims` are those with which the model was loaded.
pub fn write(
    analysis: &Analysis,
    (options, auto_claims): (&Options, bool),
    out: &mut dyn Write,
) -> io::Result<()> {
    let model = &analysis.model;
    let of_verdict = |of, answer: &Answer| {
        let vacuous = answer.verdict() == Verdict::Vacuous;
        Some(Entry { of, vacuous, proof: answer.proof()?.clone() })
    };
    let mut proofs = Vec::new();
    for (problem, result) in analysis.problems.iter().enumerate() {
        if let Some(proof) = result.coverage.as_ref().and_then(Assurance::proof).cloned() {
            let found = result.search.derivation.shapes();
            let shapes = found.map(|(label, it)| {
                shape(&result.search.problem, label, &it.skeleton.to_run(), None)
            });
            let of = Topic::Shapes { problem, shapes: shapes.collect() };
            proofs.push(Entry { of, vacuous: false, proof });
        }
        for (number, goal) in result.goals.iter().enumerate() {
            proofs.extend(of_verdict(Topic::Goal { problem, number }, &goal.answer));
        }
    }
    proofs.extend(analysis.claims.iter().filter_map(|result| {
        let protocol =
            model.protocols.iter().position(|it| std::sync::Arc::ptr_eq(it, &result.protocol))?;
        let role = result.protocol.role(result.role);
        let is_it = |it: &Claim| {
            it.location == result.claim.location
                && it.property == result.claim.property
                && it.source.to_string() == result.claim.source.to_string()
        };
        let number = role.claims.iter().position(is_it)?;
        of_verdict(Topic::Claim { protocol, role: role.name.to_string(), number }, &result.answer)
    }));
    let options = ReadingOptions {
        passive: analysis.settings.passive,
        ..ReadingOptions::of(options, auto_claims)
    };
    let document = Document {
        format: FORMAT.into(),
        version: VERSION,
        meaning: MEANING,
        options,
        source: source(model),
        proofs,
    };
    serde_json::to_writer(&mut *out, &document)?;
    writeln!(out)
}

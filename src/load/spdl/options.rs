//! `option "--switch ..."`: the switches that a file sets.

use super::system::Report;
use super::tokens::unquoted;
use super::tree::{Construct, Statement};
use crate::model::{SpdlOptions, Typing};
use crate::syntax::Span;

/// Switches that only change how Scyther searches or what it prints.
#[rustfmt::skip]
const IMMATERIAL: [&str; 22] = [
    "--plain", "--monochrome", "--clusters", "--class", "--concrete", "--dot-output", "--xml-output",
    "--all-attacks", "--expert", "--count-states", "--no-exitcodes", "--extend-trivial",
    "--extend-nonrecvs", "--heuristic", "--lightness", "--prune", "--max-attacks", "--timer", "-A",
    "-d", "-x", "-T",
];
#[rustfmt::skip]
const WITH_VALUE: [&str; 12] = [
    "--match", "-m", "--max-runs", "-r", "--tupling", "--filter", "--heuristic", "--lightness",
    "--prune", "--max-attacks", "--timer", "-T",
];

#[derive(Default)]
pub struct Options {
    pub typing: Typing,
    pub filter: Option<String>,
    pub xor: Option<String>,
    pub auto_claims: bool,
    /// With 0, there is no bound.
    pub max_runs: Option<usize>,
    pub nests_left: bool,
    pub one_role_per_agent: bool,
    /// Whether the names of a run differ, in roles that start by sending and by receiving.
    pub distinct_initiators: bool,
    pub distinct_responders: bool,
}

pub fn read(statements: &[Statement], asked: &SpdlOptions, report: &mut Report) -> Options {
    let mut options = Options::default();
    for statement in statements {
        if let Construct::Option(text) = &statement.kind {
            options.switches(text, report);
        }
    }
    Options {
        typing: asked.typing.unwrap_or(options.typing),
        filter: asked.filter.clone().or(options.filter),
        xor: asked.xor.clone(),
        auto_claims: asked.auto_claims || options.auto_claims,
        ..options
    }
}

impl Options {
    fn switches(&mut self, text: &Span, report: &mut Report) {
        let mut words = unquoted(text).split_whitespace();
        while let Some(word) = words.next() {
            let short = word.split_at_checked(2).filter(|it| WITH_VALUE.contains(&it.0));
            let (switch, value) = word.split_once('=').or(short).unwrap_or((word, ""));
            let is_apart = value.is_empty() && WITH_VALUE.contains(&switch);
            let value = if is_apart { words.next().unwrap_or_default() } else { value };
            if self.set(switch, value).is_none() {
                let written = format!("{switch} {value}");
                let error = text.error(format!("the option `{}` is not supported", written.trim()));
                report.error(error.with_help("docs/spdl.md lists the options and their values"));
            }
        }
    }

    fn set(&mut self, switch: &str, value: &str) -> Option<()> {
        match (switch, value) {
            ("--match" | "-m", _) => self.typing = Typing::numbered(value.parse().ok()?)?,
            ("--untyped" | "-u", "") => self.typing = Typing::Untyped,
            ("--max-runs" | "-r", _) => self.max_runs = Some(value.parse::<u16>().ok()?.into()),
            ("--unbounded", "") => self.max_runs = Some(0),
            ("--filter", _) if !value.is_empty() => self.filter = Some(value.to_owned()),
            ("--auto-claims" | "-a", "") => self.auto_claims = true,
            ("--ra-tupling", "") | ("--tupling", "0") => self.nests_left = false,
            ("--la-tupling", "") | ("--tupling", "1") => self.nests_left = true,
            ("--one-role-per-agent" | "--role-unique", "") => self.one_role_per_agent = true,
            ("--init-unique" | "--extravert", "") => self.distinct_initiators = true,
            ("--resp-unique", "") => self.distinct_responders = true,
            _ => return IMMATERIAL.contains(&switch).then_some(()),
        }
        Some(())
    }
}

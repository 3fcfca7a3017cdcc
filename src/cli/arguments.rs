//! The grammar of the command line. The comments on fields are the text of `--help`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, Parser, ValueHint};

use super::outcome::{Outcome, refuse};
use crate::api::Format;
use crate::model::{Algebra, Options, SpdlOptions, Typing};
use crate::syntax::Diagnostic;

/// More threads than this are a slip, and would exhaust the address space.
const MAX_JOBS: i64 = 1024;

/// Extensions that no format of ours can live up to.
const BINARY_FORMATS: &str = "png jpg jpeg gif webp avif bmp tif tiff ico emf pdf ps eps svgz \
    doc docx odt rtf xls xlsx ods ppt pptx epub gz bz2 xz zst zip tar";
/// Extensions that promise something else, unless `--format` says what is meant.
const OTHER_TEXT_FORMATS: &str = "xml xhtml yaml yml toml csv tsv tex tikz jsonl sarif shapes";

/// Finds every essentially different execution of a cryptographic protocol
#[derive(Parser)]
#[command(name = "shapes", version, disable_version_flag = true, args_override_self = true)]
pub struct AnalysisArguments {
    /// Models in the language of CPSA 4, or of Scyther if named `.spdl`; `-` or none reads standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// What to write [default: by the extension of --output, or else text]
    #[arg(short, long, value_parser = format_among(&Format::ALL))]
    pub format: Option<Format>,
    /// Write to this file, whole or not at all
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Write one file for each diagram into this directory (svg, dot)
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(conflicts_with_all = ["output", "tree", "expand"])]
    pub split: Option<PathBuf>,
    /// Also write the checked proofs to this file, for `shapes check`
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["no_proofs", "expand"])]
    pub proof: Option<PathBuf>,
    /// Draw the search trees, not the shapes (dot)
    #[arg(long)]
    pub tree: bool,
    /// Give every shape as a numbered run, not only the attacks (text, json)
    #[arg(long)]
    pub executions: bool,
    /// The width of lines in S-expressions [default: 72]
    #[arg(short, long, value_name = "N")]
    pub margin: Option<usize>,
    /// Print the model with its macros expanded, and do not analyze it
    #[arg(short, long)]
    pub expand: bool,
    /// Also ask of each role which values stay secret, and how far it agrees with the others
    #[arg(long)]
    pub auto_claims: bool,
    /// Write the report without colour
    #[arg(long)]
    pub plain: bool,
    /// Report skeletons, shapes and time by phase on standard error
    #[arg(long)]
    pub stats: bool,
    /// Fail with status 2 on any warning
    #[arg(long)]
    pub deny_warnings: bool,
    /// List the algebras
    #[arg(short, long)]
    pub show_algebras: bool,
    /// Print version
    #[arg(short = 'v', short_alias = 'V', long, action = ArgAction::Version)]
    version: (),
    #[command(flatten)]
    pub search: SearchArguments,
}

#[derive(Args)]
#[command(next_help_heading = "Search options (these override the herald)")]
pub struct SearchArguments {
    /// The most skeletons in one search [default: 2000]
    #[arg(short, long, value_name = "N")]
    limit: Option<usize>,
    /// Do not explore a skeleton with this many strands [default: 12]
    #[arg(short, long, value_name = "N")]
    bound: Option<usize>,
    /// Look for attacks of up to this many runs; 0 is --unbounded
    #[arg(long, value_name = "N", overrides_with_all = ["bound", "unbounded"])]
    max_runs: Option<u16>,
    /// Do not bound the number of runs; --limit still ends a search
    #[arg(long, overrides_with = "bound")]
    unbounded: bool,
    /// The greatest depth of the search tree [default: 0, no bound]
    #[arg(short, long, value_name = "N")]
    depth: Option<usize>,
    /// The time allowed to each problem or claim; what was found is still reported
    #[arg(long, alias = "timer", value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Stop a search before the process passes this size [default: what the system allows]
    #[arg(long, value_name = "MEBIBYTES", value_parser = clap::value_parser!(u32).range(1..))]
    memory: Option<u32>,
    /// Threads; no result depends on their number [default: all cores]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=MAX_JOBS))]
    jobs: Option<u16>,
    /// A `holds` that has no checked proof becomes `unknown`
    #[arg(long)]
    require_checked: bool,
    /// Neither make nor check proofs
    #[arg(long, conflicts_with = "require_checked")]
    no_proofs: bool,
    /// The adversary only listens

    #[arg(long)]
    passive: bool,
    /// A value that a role chooses may, by luck, be a secret that it received
    #[arg(long)]
    deoriginate: bool,
    /// End a branch as soon as it satisfies every goal
    #[arg(short, long)]
    goals_sat: bool,
    /// Neither recognize skeletons seen before nor generalize realized ones
    #[arg(short, long)]
    noisochk: bool,
    /// Solve nonce tests before encryption tests
    #[arg(short, long)]
    check_nonces: bool,
    /// Look for a test on the oldest strands first
    #[arg(short, long)]
    try_old_strands: bool,
    /// Look for a test at the end of a strand first
    #[arg(short, long)]
    reverse_nodes: bool,
    /// The algebra of the protocols [default: as each declares]
    #[arg(short, long, value_parser = algebra())]
    algebra: Option<Algebra>,
    #[command(flatten)]
    language: LanguageArguments,
}

/// For every command that reads a model.
#[derive(Args)]
pub struct LanguageArguments {
    /// Read the model as CPSA 3 does; one with `init`, `obsv` or `tran` needs no flag
    #[arg(long)]
    cpsa3: bool,
    /// Read the model as SPDL; a file named `.spdl` needs no flag
    #[arg(long, conflicts_with = "cpsa3")]
    spdl: bool,
    /// What a typed variable of SPDL accepts: 0 its type, 1 any atom, 2 any term [default: 0]
    #[arg(long = "match", value_name = "N", value_parser = typing)]
    typing: Option<Typing>,
    /// Keep only the claims of one protocol of an SPDL model, or only one of them
    #[arg(long, value_name = "PROTOCOL[,LABEL]")]
    filter: Option<String>,
    /// Read this function of an SPDL model as exclusive or, however it is declared
    #[arg(long, value_name = "NAME")]
    xor: Option<String>,
}

impl LanguageArguments {
    pub fn options(&self) -> Options {
        let spdl = SpdlOptions {
            is_asked: self.spdl,
            typing: self.typing,
            filter: self.filter.clone(),
            xor: self.xor.clone(),
            auto_claims: false,
        };
        Options { cpsa3: self.cpsa3, spdl, ..Options::default() }
    }
}

/// For commands that do not search, so that one `--jobs` can be given to every command.
#[derive(Args)]
pub struct IdleJobs {
    #[arg(short, long, hide = true)]
    jobs: Option<u16>,
}

pub const ALGEBRAS: [Algebra; 2] = [Algebra::Basic, Algebra::DiffieHellman];

fn algebra() -> impl TypedValueParser<Value = Algebra> {
    let names = PossibleValuesParser::new(ALGEBRAS.map(Algebra::name));
    names.try_map(|name| Algebra::named(&name).ok_or("no such algebra"))
}

pub fn format_among(formats: &'static [Format]) -> impl TypedValueParser<Value = Format> {
    let names = PossibleValuesParser::new(formats.iter().map(|format| format.name()));
    names.try_map(|name| Format::named(&name).ok_or("no such format"))
}

fn typing(text: &str) -> Result<Typing, &'static str> {
    text.parse().ok().and_then(Typing::numbered).ok_or("expected 0, 1 or 2")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, such as 30 or 0.5")
}

impl SearchArguments {
    pub fn options(&self) -> Options {
        Options {
            limit: self.limit,
            bound: self.bound,
            max_runs: self.max_runs.or(self.unbounded.then_some(0)).map(usize::from),
            depth: self.depth,
            timeout: self.timeout,
            memory: self.memory.map(|mebibytes| mebibytes as usize),
            jobs: self.jobs.map(usize::from),
            require_checked: self.require_checked,
            no_proofs: self.no_proofs,
            passive: self.passive,
            deoriginate: self.deoriginate,
            goals_sat: self.goals_sat,
            no_iso_check: self.noisochk,
            check_nonces: self.check_nonces,
            try_old_strands: self.try_old_strands,
            reverse_nodes: self.reverse_nodes,
            algebra: self.algebra,
            ..self.language.options()
        }
    }
}

impl AnalysisArguments {
    pub fn options(&self) -> Options {
        let (margin, expand, stats) = (self.margin, self.expand, self.stats);
        let as_cpsa = self.chosen_format() == Format::Cpsa;
        Options { margin, expand, stats, as_cpsa, ..self.search.options() }
    }

    /// The format asked for, in so many words or by the name of the output.
    pub fn chosen_format(&self) -> Format {
        let implied = self.tree.then_some(Format::Dot).or(self.split.as_ref().map(|_| Format::Svg));
        self.format.or(format_of(self.output.as_deref())).or(implied).unwrap_or_default()
    }

    /// Refuses options that the chosen format could not honour.
    pub fn check(&self) -> Outcome<()> {
        check_extension(self.output.as_deref(), self.format, &Format::ALL)?;
        let (format, is_split) = (self.chosen_format(), self.split.is_some());
        let is_spdl =
            |file: &PathBuf| crate::load::reads_spdl(&file.to_string_lossy(), &self.options());
        let misfits = [
            (
                self.margin.is_some_and(|it| it <= 2) && self.files.iter().any(is_spdl),
                "-m is the margin here; for Scyther's -m, write --match",
            ),
            (self.tree && format != Format::Dot, "--tree needs --format dot"),
            (
                is_split && !matches!(format, Format::Dot | Format::Svg),
                "--split needs --format svg or dot",
            ),
            (self.proof.is_some() && self.files.len() > 1, "--proof takes one model at a time"),
            (
                format == Format::Cpsa && (self.proof.is_some() || self.search.require_checked),
                "--format cpsa answers as CPSA does, with no proofs",
            ),
            (is_split && self.files.len() > 1, "--split takes one model at a time"),
            (
                matches!(format, Format::Svg | Format::Html) && self.files.len() > 1,
                "an SVG or HTML document shows one model, so give one file at a time",
            ),
            (
                self.executions && !matches!(format, Format::Text | Format::Json),
                "--executions needs --format text or json",
            ),
        ];
        misfits.into_iter().find(|&(is_so, _)| is_so).map_or(Ok(()), |(_, message)| refuse(message))
    }
}

fn extension(output: Option<&Path>) -> Option<String> {
    Some(output?.extension()?.to_str()?.to_ascii_lowercase())
}

/// The format that the name of the output promises.
pub fn format_of(output: Option<&Path>) -> Option<Format> {
    match &*extension(output)? {
        "htm" => Some(Format::Html),
        "gv" => Some(Format::Dot),
        name @ ("json" | "dot" | "svg" | "html") => Format::named(name),
        _ => None,
    }
}

/// Refuses a name for the output that promises a format which is not among a command's `formats`.
pub fn check_extension(
    output: Option<&Path>,
    stated: Option<Format>,
    formats: &[Format],
) -> Outcome<()> {
    let Some(extension) = extension(output) else { return Ok(()) };
    let is_among = |list: &str| list.split_whitespace().any(|other| other == extension);
    let is_foreign =
        is_among(OTHER_TEXT_FORMATS) || format_of(output).is_some_and(|it| !formats.contains(&it));
    if !(is_among(BINARY_FORMATS) || is_foreign && stated.is_none()) {
        return Ok(());
    }
    let names: Vec<&str> = formats.iter().map(|format| format.name()).collect();
    let drawings = if formats.contains(&Format::Svg) { ", `.dot`, `.svg`" } else { "" };
    Err(Diagnostic::unplaced(format!("cannot write a `.{extension}` file")).with_help(format!(
        "the formats are {}; name the file `.txt`, `.json`{drawings} or `.html`",
        names.join(", ")
    )))
}

//! The JSON format as plain data. docs/json.md describes each field.
//!
//! Terms are strings in the model's syntax. Within one version, fields are only ever added.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

pub const VERSION: u64 = 1;

/// The edition of docs/semantics.md that verdicts follow. A result that names none has the first,
/// in which claims took each long-term key for one that is never sent.
pub const MEANING: u64 = 3;

fn first_meaning() -> u64 {
    1
}

#[derive(Serialize, Deserialize)]
pub struct Document {
    pub version: u64,
    pub generator: String,
    pub models: Vec<Model>,
}

#[derive(Serialize, Deserialize)]
pub struct Model {
    pub file: String,
    pub status: String,
    #[serde(default = "first_meaning")]
    pub meaning: u64,
    pub options: Options,
    pub problems: Vec<ProblemEntry>,
    pub claims: Vec<Claim>,
    /// The top-level forms, with includes and macros expanded.
    pub source: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Options {
    pub limit: usize,
    pub bound: usize,
    pub depth: Option<usize>,
    pub goals_sat: bool,
    pub passive: bool,
    pub deoriginate: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub auto_claims: bool,
}

#[derive(Serialize, Deserialize)]
pub struct ProblemEntry {
    pub protocol: String,
    pub location: String,
    pub status: Progress,
    pub limit: Option<Limit>,
    pub skeletons: usize,
    pub point_of_view: Skeleton,
    pub shapes: Vec<Shape>,
    pub goals: Vec<Goal>,
    #[serde(flatten)]
    pub assurance: Assurance,
}

/// Whether the kernel accepted a proof, where one is called for, and if not then why.
#[derive(Default, Serialize, Deserialize)]
pub struct Assurance {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub checked: Option<bool>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub not_checked: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Progress {
    Finished,
    Unfinished,
}

#[derive(Serialize, Deserialize)]
pub struct Limit {
    pub kind: String,
    pub message: String,
}

#[derive(Serialize, Deserialize)]
pub struct Goal {
    pub goal: String,
    #[serde(flatten)]
    pub answer: Answer,
}

#[derive(Serialize, Deserialize)]
pub struct Claim {
    pub protocol: String,
    pub role: String,
    pub claim: String,
    #[serde(flatten)]
    pub answer: Answer,
}

#[derive(Serialize, Deserialize)]
pub struct Answer {
    pub location: String,
    pub verdict: String,
    #[serde(flatten)]
    pub assurance: Assurance,

    pub reason: Option<String>,
    pub warning: Option<String>,
    #[serde(default)]
    pub notes: Vec<String>,
    pub assumptions: Assumptions,
    #[serde(default)]
    pub also_assumes: AlsoAssumes,
    pub attack: Option<Shape>,
}

/// The roles whose own assumptions and statements, and the rules that, restrict the executions.
#[derive(Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct AlsoAssumes {
    pub roles: Vec<String>,
    pub rules: Vec<String>,
}

/// Terms by the key under which a `defskeleton` would list them.
pub type Assumptions = IndexMap<String, Vec<String>>;

#[derive(Serialize, Deserialize)]
pub struct Skeleton {
    /// The sort of each variable.
    pub variables: IndexMap<String, String>,
    pub strands: Vec<Strand>,
    pub ordering: Vec<Edge>,
    pub assumptions: Assumptions,
}

#[derive(Serialize, Deserialize)]
pub struct Shape {
    pub label: usize,
    #[serde(flatten)]
    pub skeleton: Skeleton,
    pub map: Map,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unrealized: Vec<Node>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub execution: Option<Vec<StepEntry>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<Test>,
}

#[derive(Serialize, Deserialize)]
pub struct Test {
    pub recipe: Vec<Move>,
    pub equals: Option<Vec<Move>>,
}

/// The homomorphism from the point of view.
#[derive(Serialize, Deserialize)]
pub struct Map {
    pub strands: Vec<usize>,
    pub variables: IndexMap<String, String>,
}

#[derive(Serialize, Deserialize)]
pub struct Strand {
    /// None for a listener.
    pub role: Option<String>,
    pub height: usize,
    pub bindings: IndexMap<String, String>,
    pub trace: Vec<Event>,
}

#[derive(Serialize, Deserialize)]
pub struct Event {
    pub event: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channel: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub point: Option<String>,
    pub message: String,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Node {
    pub strand: u32,
    pub index: u32,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Edge {
    pub from: Node,
    pub to: Node,
}

#[derive(Serialize, Deserialize)]
pub struct StepEntry {
    #[serde(flatten)]
    pub node: Node,
    #[serde(flatten)]
    pub event: Event,
    #[serde(flatten)]
    pub source: Source,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "source", rename_all = "kebab-case")]
pub enum Source {
    Own,
    Delivered { step: usize },
    Adversary { moves: Vec<Move> },
    InitialState { moves: Vec<Move> },
}

#[derive(Serialize, Deserialize)]
pub struct Move {
    #[serde(flatten)]
    pub action: Action,
    pub result: String,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "kebab-case")]
pub enum Action {
    Heard { step: usize },
    Public,
    Guessed,
    Tried,
    Split { tuple: String },
    Decrypted { encryption: String, key: String },
    Built,
    Raised { base: String, exponent: String },
    Multiplied,
    Rewritten { function: String, arguments: Vec<String>, equation: String },
    Added { addends: Vec<String> },
}

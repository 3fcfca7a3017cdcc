//! Runs the models of `tests/cases`, whose comments state the right outcome and why.
//!
//! | Comment | States |
//! | --- | --- |
//! | `; expect` | The verdicts, in the order of the file. A `holds` must be checked. |
//! | `; shapes` | The number of shapes of each problem; `1+` is at least one. |
//! | `; status` | The exit statuses that are right. |
//! | `; says`, `; never-says` | Words that the report or its warnings must, or must not, contain. |
//! | `; flags` | The arguments of the run. |
//!
//! An SPDL model may have a `NAME.verdicts` instead, in Scyther's format.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

struct Case {
    path: PathBuf,
    text: String,
}

impl Case {
    fn stated(&self, key: &str) -> Vec<&str> {
        let mark = format!("; {key} ");
        self.text.lines().filter_map(|line| Some(line.split_once(&mark)?.1.trim())).collect()
    }

    fn words(&self, key: &str) -> Vec<&str> {
        self.stated(key).into_iter().flat_map(str::split_whitespace).collect()
    }

    fn run(&self, more: &[&str]) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_shapes"));
        command.args(self.words("flags")).args(more).arg(&self.path).output().unwrap()
    }

    fn faults(&self) -> Vec<String> {
        if let Ok(verdicts) = fs::read_to_string(self.path.with_extension("verdicts")) {
            return self.faults_against_scyther(&verdicts);
        }
        let keys = ["expect", "shapes", "status", "says"];
        if keys.iter().all(|key| self.stated(key).is_empty()) {
            return vec!["states no outcome".into()];
        }
        [self.faults_of_result(), self.faults_of_report()].concat()
    }

    fn faults_against_scyther(&self, verdicts: &str) -> Vec<String> {
        let without_remarks = |text: &str| -> Vec<String> {
            let fields = |line: &str| line.split('\t').take(5).collect::<Vec<_>>().join(" ");
            text.lines().map(fields).collect()
        };
        let output = String::from_utf8(self.run(&["--format", "scyther"]).stdout).unwrap();
        differences(&without_remarks(&output), &without_remarks(verdicts))
    }

    fn faults_of_result(&self) -> Vec<String> {
        let output = self.run(&["--format", "json"]);
        let (status, statuses) = (output.status.code().unwrap().to_string(), self.words("status"));
        if !statuses.is_empty() && !statuses.contains(&&*status) {
            return vec![format!("status {status}, expected one of {statuses:?}")];
        }
        let (verdicts, counts) = (self.words("expect"), self.words("shapes"));
        if verdicts.is_empty() && counts.is_empty() {
            return Vec::new();
        }
        let Ok(result) = serde_json::from_slice::<Value>(&output.stdout) else {
            return vec![format!("refused: {}", String::from_utf8_lossy(&output.stderr))];
        };
        let model = &result["models"][0];
        let problems = list(&model["problems"]);
        let mut faults = Vec::new();
        if !verdicts.is_empty() {
            let goals = problems.iter().flat_map(|problem| list(&problem["goals"]));
            let mut answers: Vec<&Value> = list(&model["claims"]).iter().chain(goals).collect();
            answers.sort_by_key(|answer| position(answer));
            let found: Vec<String> = answers.iter().map(|answer| self.verdict(answer)).collect();
            faults.extend(differences(&found, &verdicts));
        }
        if !counts.is_empty() {
            let wanted = counts.iter().copied().chain(std::iter::repeat(""));
            let found: Vec<String> = problems.iter().zip(wanted).map(count).collect();
            faults.extend(differences(&found, &counts));
        }
        faults
    }

    fn verdict(&self, answer: &Value) -> String {
        let verdict = answer["verdict"].as_str().unwrap();
        let wants_proof = verdict == "holds" && !self.words("flags").contains(&"--no-proofs");
        if wants_proof && answer["checked"] != true { "unchecked".into() } else { verdict.into() }
    }

    fn faults_of_report(&self) -> Vec<String> {
        let (wanted, unwanted) = (self.stated("says"), self.stated("never-says"));
        if wanted.is_empty() && unwanted.is_empty() {
            return Vec::new();
        }
        let output = self.run(&[]);
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        // The name of a case tends to have the very words.
        let said = said.replace(self.path.file_name().unwrap().to_str().unwrap(), "");
        let said = said.split_whitespace().collect::<Vec<_>>().join(" ");
        let lacks = wanted.iter().filter(|words| !said.contains(*words));
        let has = unwanted.iter().filter(|words| said.contains(*words));
        let lacks = lacks.map(|words| format!("does not say {words:?}"));
        lacks.chain(has.map(|words| format!("says {words:?}"))).collect()
    }
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// The column and the line, read backwards since a path may have colons.
fn position(answer: &Value) -> (u32, u32) {
    let mut numbers = answer["location"].as_str().unwrap().rsplit(':');
    let mut next = || numbers.next().unwrap().parse().unwrap();
    let column = next();
    (next(), column)
}

/// The number of shapes of a problem, written as `wanted` is if it meets that.
fn count((problem, wanted): (&Value, &str)) -> String {
    let count = list(&problem["shapes"]).len();
    match wanted.strip_suffix('+') {
        Some(least) if count >= least.parse().unwrap() => wanted.into(),
        _ if problem["status"] == "finished" => count.to_string(),
        _ => format!("{count}, unfinished"),
    }
}

fn differences(found: &[String], wanted: &[impl AsRef<str>]) -> Vec<String> {
    let wanted: Vec<&str> = wanted.iter().map(AsRef::as_ref).collect();
    Vec::from_iter((found != wanted).then(|| format!("found {found:?}, expected {wanted:?}")))
}

fn faults_in(folder: &str) -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(folder);
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending != "verdicts"));
    assert!(!paths.is_empty());
    let faults = |path: PathBuf| {
        let name = path.file_name().unwrap().to_str().unwrap().to_owned();
        let text = String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned();
        Case { path, text }.faults().into_iter().map(move |fault| format!("{name}: {fault}"))
    };
    paths.into_iter().flat_map(faults).collect()
}

macro_rules! folders {
    ($($folder:ident)*) => {
        $(#[test]
        fn $folder() {
            let faults = faults_in(&stringify!($folder).replace('_', "-"));
            assert!(faults.is_empty(), "{faults:#?}");
        })*

        #[test]
        fn every_folder_is_run() {
            let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
            assert_eq!(fs::read_dir(root).unwrap().count(), [$(stringify!($folder)),*].len());
        }
    };
}

folders!(attacks ending equations guessing input key_exchange loops meaning real scale spdl verdicts warnings xor);

#[test]
fn each_kind_of_wrong_outcome_is_found() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/verdicts/vacuous-goal.sexp");
    for text in ["", "; expect holds", "; shapes 7", "; status 9", "; says no such words"] {
        assert!(!Case { path: path.clone(), text: text.into() }.faults().is_empty(), "{text}");
    }
    let text = "; says vacuous\n; never-says vacuous".into();
    assert_eq!(Case { path, text }.faults(), ["says \"vacuous\""]);
}

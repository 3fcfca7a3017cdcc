//! The outcome of a regression run as JUnit XML, which CI services display.

use std::time::Duration;

use crate::report::words::printable;

/// What became of one model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grade {
    Passed,
    Blessed,
    /// It has nothing to analyze, as a file of macros does.
    Skipped,
    Failed,
    /// It, or its stored result, could not be read or written.
    Error,
}

pub struct Case {
    pub name: String,
    pub grade: Grade,
    /// What changed or went wrong. The first line stands for them all.
    pub lines: Vec<String>,
    pub time: Duration,
}

/// Each model is a suite of its own, since Jenkins' schema allows `file` nowhere else.
pub fn write(cases: &[Case]) -> String {
    let suite = |case: &Case| {
        let (name, totals) = (escaped(&case.name), totals(std::slice::from_ref(case)));
        let skipped = usize::from(case.grade == Grade::Skipped);
        format!(
            "  <testsuite name=\"{name}\" file=\"{name}\" {totals} skipped=\"{skipped}\">\n{}  </testsuite>\n",
            element(case)
        )
    };
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"shapes\" {}>\n{}</testsuites>\n",
        totals(cases),
        cases.iter().map(suite).collect::<String>()
    )
}

fn totals(cases: &[Case]) -> String {
    let count = |grade| cases.iter().filter(|case| case.grade == grade).count();
    format!(
        r#"tests="{}" failures="{}" errors="{}" time="{:.3}""#,
        cases.len(),
        count(Grade::Failed),
        count(Grade::Error),
        cases.iter().map(|case| case.time).sum::<Duration>().as_secs_f64()
    )
}

fn element(case: &Case) -> String {
    let (name, time) = (escaped(&case.name), case.time.as_secs_f64());
    let opening = format!(r#"    <testcase classname="shapes" name="{name}" time="{time:.3}""#);
    let tag = match case.grade {
        Grade::Passed | Grade::Blessed => return opening + "/>\n",
        Grade::Skipped => "skipped",
        Grade::Failed => "failure",
        Grade::Error => "error",
    };
    let lines: Vec<String> = case.lines.iter().map(|line| escaped(line)).collect();
    let (message, body) = (lines.first().map_or("", String::as_str), lines.join("\n"));
    format!("{opening}>\n      <{tag} message=\"{message}\">{body}</{tag}>\n    </testcase>\n")
}

fn escaped(text: &str) -> String {
    let text = printable(text).replace('&', "&amp;").replace('"', "&quot;");
    text.replace('<', "&lt;").replace('>', "&gt;")
}

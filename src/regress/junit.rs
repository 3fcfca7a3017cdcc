//! The outcome of a regression run as JUnit XML, which CI services display.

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
}

pub fn write(cases: &[Case]) -> String {
    let count = |grade| cases.iter().filter(|case| case.grade == grade).count();
    let totals = format!(
        r#"name="shapes" tests="{}" failures="{}" errors="{}" skipped="{}""#,
        cases.len(),
        count(Grade::Failed),
        count(Grade::Error),
        count(Grade::Skipped)
    );
    let cases: String = cases.iter().map(element).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n  \
         <testsuite {totals}>\n{cases}  </testsuite>\n</testsuites>\n"
    )
}

fn element(case: &Case) -> String {
    let opening = format!(r#"    <testcase classname="shapes" name="{}""#, escaped(&case.name));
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

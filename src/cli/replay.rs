//! `shapes replay RESULT.json`.

use std::path::Path;

use super::input::Input;
use super::output::Output;
use super::{Exit, Outcome, session};
use crate::model::Options;
use crate::report::words::{count, printable};
use crate::saved::{self, Finding};

pub fn run(path: &Path) -> Outcome {
    let input = Input::read_result(path)?;
    let one_thread = Options { jobs: Some(1), ..Options::default() };
    session::on_workers(&one_thread, || {
        let (mut report, mut accepted, mut faults) = (String::new(), 0, 0);
        for saved in saved::read(&input.name, &input.bytes)? {
            for Finding { subject, fault } in saved::recheck(&saved) {
                let file = &saved.result.file;
                *(if fault.is_some() { &mut faults } else { &mut accepted }) += 1;
                let line = match fault {
                    Some(fault) => format!("FAILED  {file}: {subject}: {fault}"),
                    None => format!("ok      {file}: {subject}"),
                };
                report += &format!("{}\n", printable(&line));
            }
        }
        report +=
            &format!("{} replayed, {}.\n", count(accepted, "execution"), count(faults, "fault"));
        Output::Standard.print(&report)?;
        Ok(if faults == 0 { Exit::Success } else { Exit::Failure })
    })
}

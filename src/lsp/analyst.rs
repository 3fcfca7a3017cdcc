//! Analyses in the background, one at a time.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Sender;
use std::thread;

use serde_json::Value;

use crate::editor::{Note, Subject};
use crate::model::Options;
use crate::skeleton::Monitor;

pub const BUG: &str = "internal error; this is a bug in shapes, please report it with the model";

/// The notes of an analysis, or why it failed.
pub type Findings = Result<Vec<Note>, String>;

/// What the server reacts to.
pub enum Event {
    Message(Value),
    /// Something from the client that cannot be read, with the reason.
    Garbled(String),
    Closed,
    Analyzed(Findings),
}

pub struct Analyst {
    sender: Sender<Event>,
    state: State,
}

enum State {
    Idle,
    /// With the key of the document.
    Busy(String, Monitor),
    /// The thread has yet to end, and what it finds will be dropped.
    Cancelled,
}

impl Analyst {
    pub fn new(sender: Sender<Event>) -> Self {
        Analyst { sender, state: State::Idle }
    }

    pub fn is_idle(&self) -> bool {
        matches!(self.state, State::Idle)
    }

    pub fn start(&mut self, key: String, subject: Subject, options: Options) {
        let (sender, monitor) = (self.sender.clone(), Monitor::default());
        self.state = State::Busy(key, monitor.clone());
        let work = move || {
            let findings = match catch_unwind(AssertUnwindSafe(|| {
                subject.analyze(&options, &monitor)
            })) {
                Ok(outcome) => outcome.map_err(|error| format!("cannot start threads: {error}")),
                Err(_) => Err(BUG.into()),
            };
            drop(subject);
            // A server that has gone needs no answer.
            let _ = sender.send(Event::Analyzed(findings));
        };
        if let Err(error) = thread::Builder::new().spawn(work) {
            let _ =
                self.sender.send(Event::Analyzed(Err(format!("cannot start threads: {error}"))));
        }
    }

    pub fn cancel(&mut self) {
        if let State::Busy(_, monitor) = &self.state {
            monitor.interrupt();
            self.state = State::Cancelled;
        }
    }

    /// Notes that the analysis has ended. Gives the key of its document, unless it was cancelled.
    pub fn finish(&mut self) -> Option<String> {
        match std::mem::replace(&mut self.state, State::Idle) {
            State::Busy(key, _) => Some(key),
            State::Idle | State::Cancelled => None,
        }
    }
}

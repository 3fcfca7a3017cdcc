//! The language server (docs/editor.md).
//!
//! One thread owns the workspace and takes events from one queue: the client's messages, and the
//! outcomes of analyses. When the queue is empty it reloads what has changed, publishes what it
//! knows, and starts the next analysis.

mod analyst;
mod diagnostics;
mod document;
mod places;
mod requests;
mod server;
mod settings;
mod wire;
mod workspace;

use std::io::{self, BufRead, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use self::analyst::Event;
use self::server::{Flow, Server};
use crate::api::STACK_BYTES;

/// How often the included files that are not open, and the client's process, are looked at.
const POLL: Duration = Duration::from_secs(1);

/// Serves until the client leaves, or its process ends, and says whether it first asked for a shutdown.
pub fn serve(
    input: impl BufRead + Send + 'static,
    mut output: impl Write + Send + 'static,
    client: Option<i32>,
) -> io::Result<bool> {
    let (sender, events) = mpsc::channel();
    let mut server = Server::new(sender.clone(), client);
    thread::Builder::new().spawn(move || listen(input, &sender))?;
    let run = move || loop {
        let first = match events.recv_timeout(POLL) {
            Err(RecvTimeoutError::Disconnected) => Some(Event::Closed),
            Err(RecvTimeoutError::Timeout) if server.is_orphaned() => Some(Event::Closed),
            first => first.ok(),
        };
        let mut flows = first.into_iter().chain(events.try_iter()).map(|it| server.take(it));
        let end = flows.find(|flow| *flow != Flow::Continue);
        if end.is_none() {
            server.settle();
        }
        server.outbox().iter().try_for_each(|message| wire::write(message, &mut output))?;
        if let Some(end) = end {
            return Ok(end == Flow::EndInOrder);
        }
    };
    let serving = thread::Builder::new().stack_size(STACK_BYTES).spawn(run)?;
    serving.join().unwrap_or_else(|_| Err(io::Error::other("the server failed")))
}

fn listen(mut input: impl BufRead, sender: &Sender<Event>) {
    while let Ok(Some(read)) = wire::read(&mut input) {
        if sender.send(read.map_or_else(Event::Garbled, Event::Message)).is_err() {
            return;
        }
    }
    drop(sender.send(Event::Closed));
}

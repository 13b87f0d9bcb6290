//! The language server.
//!
//! One thread, the `server`'s, owns the open documents and does nothing slow. After each change the
//! `workspace` says which units there now are: a unit is a grammar with its project, frozen as
//! they then were. Other threads check a new unit, run its corpora and answer `requests` about it.
//! When a keystroke replaces a unit, its work is cancelled and whatever still comes of it is dropped.

mod client;
mod diagnostics;
mod framing;
mod lanes;
mod publisher;
mod requests;
mod server;
mod text;
mod unit;
mod uri;
mod workspace;

use std::io::{BufReader, Read, Write};
use std::sync::mpsc;

pub(crate) use self::diagnostics::problems_of_check;
pub(crate) use self::requests::{Answer, Context, Job, Pace, Refusal, job, repairs};
pub(crate) use self::server::{Event, Extension, Server};
pub(crate) use self::text::Text;
pub(crate) use self::unit::{Document, Unit};
pub(crate) use self::uri::{path_of, uri_of};
pub(crate) use self::workspace::KEYS;
use crate::source::Files;

/// Serves one client, and tells whether it asked for a shutdown before it left. The server also stops
/// when `client_process` has ended.
pub(crate) fn serve(
    input: impl Read + Send + 'static,
    mut output: impl Write,
    client_process: Option<u32>,
) -> bool {
    let (events, inbox) = mpsc::channel();
    let from_client = events.clone();
    std::thread::spawn(move || {
        let mut input = BufReader::new(input);
        while let Some(message) = framing::read(&mut input) {
            _ = from_client.send(Event::Message(message));
        }
        _ = from_client.send(Event::Closed);
    });
    // A client that has stopped reading will close the input too.
    let mut send = |message: String| _ = framing::write(&mut output, &message);
    Server::new(Files::disk(), events, &mut send)
        .watching(client_process)
        .run(&inbox)
}

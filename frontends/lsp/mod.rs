//! The language server, which speaks the Language Server Protocol on behalf of the engine's `editor`
//! module.
//!
//! The main loop in `server` owns the workspace and does nothing slow. After each change, the
//! workspace makes a new *snapshot*, which is an immutable view, of each affected project. Worker
//! threads then check the snapshot's grammar, parse its corpora, and run the `handlers` of
//! requests. When a keystroke replaces a snapshot, the snapshot's work is cancelled and any later
//! result of that work is discarded.

mod capabilities;
mod convert;
mod framing;
mod handlers;
mod positions;
mod publisher;
mod request;
mod server;
mod uri;
mod worker;

use std::io::{BufReader, Read, Write};
use std::sync::mpsc;

use parsewright_engine::api::Files;

pub(crate) use self::request::{Job, RequestContext, RequestError, RequestResult, Scheduling, job};
pub(crate) use self::server::{Event, Extension, Server};
pub(crate) use self::uri::{document_uri, path_of, uri_of};

/// Serves one client. Returns whether the client requested a shutdown before it disconnected. The
/// server also stops when `client_process` has ended.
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
    // A failed write is ignored, because a client that has stopped reading also closes the input.
    let mut send = |message: String| _ = framing::write(&mut output, &message);
    Server::new(Files::disk(), events, &mut send)
        .watch_process(client_process)
        .run(&inbox)
}

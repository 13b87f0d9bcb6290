//! The one way that a result is written. It knows a stream from a file, and never writes over an
//! input.

use std::fs::{File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::destination::{Destination, unwritable};
use super::progress;
use parsewright_engine::api::{Diagnostic, Error, Result};
use parsewright_engine::util::AtomicFile;
use parsewright_engine::util::escape_for_terminal;

/// The temporary files that Ctrl-C would otherwise leave behind.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Whether any result has been written to standard output.
pub(super) static STDOUT_USED: AtomicBool = AtomicBool::new(false);

/// How much text is held back before it is written.
const BUFFER: usize = 64 << 10;
/// How long a trickle of results may be held back.
const PATIENCE: Duration = Duration::from_millis(500);

enum Target {
    Stdout,
    Stderr,
    Stream(File),
    File(AtomicFile),
}

/// A stream gets its text as it comes. A file is replaced only by [`Writer::finish`], so a failure
/// leaves it as it was.
pub(super) struct Writer {
    /// As the user spelled it.
    path: PathBuf,
    destination: Destination,
    target: Target,
    is_terminal: bool,
    buffer: String,
    flushed_at: Instant,
}

impl Writer {
    /// Opens a path, or standard output.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let path = path.unwrap_or(Path::new("-"));
        let destination = Destination::of(path);
        destination.check_not_input()?;
        let failed = |error| unwritable(path, &error);
        let (is_terminal, target) = match &destination {
            Destination::Stdout => (io::stdout().is_terminal(), Target::Stdout),
            Destination::Stderr => (io::stderr().is_terminal(), Target::Stderr),
            Destination::Stream(real) => {
                let stream = OpenOptions::new().append(true).open(real).map_err(failed)?;
                (stream.is_terminal(), Target::Stream(stream))
            }
            Destination::File(real) => {
                let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
                let file = AtomicFile::create(real).map_err(failed)?;
                unfinished.retain(|path| path.exists());
                unfinished.push(file.temporary_path().to_owned());
                (false, Target::File(file))
            }
        };
        Ok(Self {
            path: path.to_owned(),
            destination,
            target,
            is_terminal,
            buffer: String::new(),
            flushed_at: Instant::now(),
        })
    }

    /// Adds users' text: as it is to a file or a pipe, and with control characters spelled out on a
    /// terminal.
    pub fn write(&mut self, text: &str) -> Result<()> {
        if self.is_terminal {
            self.buffer.push_str(&escape_for_terminal(text));
        } else {
            self.buffer.push_str(text);
        }
        if self.is_terminal || self.buffer.len() >= BUFFER {
            self.flush()
        } else {
            Ok(())
        }
    }

    /// For a loop whose results may be too rare to fill the buffer.
    pub fn flush_if_due(&mut self) -> Result<()> {
        if !self.buffer.is_empty() && self.flushed_at.elapsed() >= PATIENCE {
            self.flush()
        } else {
            Ok(())
        }
    }

    /// Hands over what has been written so far, for a reader that is waiting for it.
    pub fn flush(&mut self) -> Result<()> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let text = &self.buffer;
        let written = match &mut self.target {
            Target::Stdout => write_stdout(self.is_terminal, text),
            Target::Stderr => write_through(io::stderr(), self.is_terminal, text),
            Target::Stream(stream) => write_through(stream, self.is_terminal, text),
            Target::File(file) => file.write(text.as_bytes()),
        };
        self.buffer.clear();
        self.flushed_at = Instant::now();
        written.map_err(|error| write_failure(&self.path, &error))
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        let Target::File(file) = self.target else {
            return Ok(());
        };
        // More may have been read since the file was opened.
        self.destination.check_not_input()?;
        file.commit()
            .map_err(|error| write_failure(&self.path, &error))
    }
}

impl parsewright_engine::api::Output for Writer {
    fn write(&mut self, text: &str) -> Result<()> {
        Writer::write(self, text)
    }

    fn flush(&mut self) -> Result<()> {
        Writer::flush(self)
    }

    fn flush_if_due(&mut self) -> Result<()> {
        Writer::flush_if_due(self)
    }

    fn message(&mut self, text: &str) {
        _ = write_through(io::stderr(), true, &escape_for_terminal(text));
    }
}

pub(super) fn write_stdout(is_terminal: bool, text: &str) -> io::Result<()> {
    STDOUT_USED.store(true, Ordering::Relaxed);
    write_through(io::stdout(), is_terminal, text)
}

/// Every write to a stream comes through here, so that none meets the line of progress.
pub(super) fn write_through(
    mut stream: impl Write,
    is_terminal: bool,
    text: &str,
) -> io::Result<()> {
    progress::make_way(text, is_terminal, || {
        stream.write_all(text.as_bytes())?;
        stream.flush()
    })
}

pub(super) fn write_failure(path: &Path, error: &io::Error) -> Error {
    let problem = if error.kind() == io::ErrorKind::BrokenPipe {
        Diagnostic::error("closed-pipe", "")
    } else if path == Path::new("-") {
        Diagnostic::error(
            "unwritable-file",
            format!("cannot write to standard output: {error}"),
        )
        .help("check the disk")
    } else {
        unwritable(path, error)
    };
    problem.into()
}

/// Fails now, before a long run, if these paths could not all be written afterwards.
pub(super) fn check_writable<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    // Each destination so far, and whether it was named as a file, which is to hold one result and
    // no more.
    let mut taken: Vec<(Destination, Option<&Path>)> = Vec::new();
    for path in paths {
        let destination = Destination::of(path);
        destination.check_not_input()?;
        // A named pipe is not opened to try it: its reader would take the closing for the end.
        if let Destination::File(real) = &destination {
            // Holding the list keeps Ctrl-C waiting until the trial file has gone again.
            let _unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
            AtomicFile::create(real).map_err(|error| unwritable(path, &error))?;
        }
        let is_file = matches!(destination, Destination::File(_))
            || path.symlink_metadata().is_ok_and(|it| it.is_file());
        let as_file = is_file.then_some(path);
        let earlier = taken.iter().find(|(other, _)| *other == destination);
        if let Some(shared) = earlier.and_then(|&(_, other)| as_file.or(other)) {
            return Err(Diagnostic::error(
                "unwritable-file",
                "two results would be written to this one file",
            )
            .in_file(shared.display().to_string())
            .help("give each a file of its own")
            .into());
        }
        taken.push((destination, as_file));
    }
    Ok(())
}

/// Registers a temporary file that Ctrl-C must not leave behind.
#[cfg(feature = "serve")]
pub(super) fn remove_on_interrupt(path: &Path) {
    let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    unfinished.push(path.to_owned());
}

/// Ends the process at once, and leaves no half-written file behind.
pub(super) fn abandon(status: i32) -> ! {
    let unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    for path in unfinished.iter() {
        _ = std::fs::remove_file(path);
    }
    std::process::exit(status)
}

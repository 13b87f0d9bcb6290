//! Writes a command's result to a stream or to a file. A file is replaced atomically, and an input
//! file is never overwritten.

use std::fs::{File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::destination::{Destination, unwritable_error};
use super::progress;
use parsewright_engine::api::{Diagnostic, Error, Result};
use parsewright_engine::util::AtomicFile;
use parsewright_engine::util::escape_for_terminal;

/// The temporary files that Ctrl-C would otherwise leave behind.
static TEMPORARY_FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Whether any result has been written to standard output.
pub(super) static STDOUT_USED: AtomicBool = AtomicBool::new(false);

/// The number of buffered bytes at which the buffer is flushed.
const BUFFER_BYTES: usize = 64 << 10;
/// The time since the last flush after which `flush_if_due` flushes the buffer.
const FLUSH_INTERVAL: Duration = Duration::from_millis(500);

enum Target {
    Stdout,
    Stderr,
    Stream(File),
    File(AtomicFile),
}

/// A buffered writer for one result. A stream receives the text at each flush. A file is replaced
/// only by [`Writer::finish`], so a failure leaves the file unchanged.
pub(super) struct Writer {
    /// The path as the user wrote it.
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
        let failed = |error| unwritable_error(path, &error);
        let (is_terminal, target) = match &destination {
            Destination::Stdout => (io::stdout().is_terminal(), Target::Stdout),
            Destination::Stderr => (io::stderr().is_terminal(), Target::Stderr),
            Destination::Stream(real) => {
                let stream = OpenOptions::new().append(true).open(real).map_err(failed)?;
                (stream.is_terminal(), Target::Stream(stream))
            }
            Destination::File(real) => {
                let mut temporary_files = TEMPORARY_FILES
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner);
                let file = AtomicFile::create(real).map_err(failed)?;
                temporary_files.retain(|path| path.exists());
                temporary_files.push(file.temporary_path().to_owned());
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

    /// Appends text that may come from the user's files. Control characters are escaped on a
    /// terminal, and are written unchanged to a file or a pipe.
    pub fn write(&mut self, text: &str) -> Result<()> {
        if self.is_terminal {
            self.buffer.push_str(&escape_for_terminal(text));
        } else {
            self.buffer.push_str(text);
        }
        if self.is_terminal || self.buffer.len() >= BUFFER_BYTES {
            self.flush()
        } else {
            Ok(())
        }
    }

    /// Flushes if the last flush was long enough ago. A loop calls this method if its results may
    /// be too infrequent to fill the buffer.
    pub fn flush_if_due(&mut self) -> Result<()> {
        if !self.buffer.is_empty() && self.flushed_at.elapsed() >= FLUSH_INTERVAL {
            self.flush()
        } else {
            Ok(())
        }
    }

    /// Writes the buffered text to the destination.
    pub fn flush(&mut self) -> Result<()> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let text = &self.buffer;
        let written = match &mut self.target {
            Target::Stdout => write_stdout(self.is_terminal, text),
            Target::Stderr => write_and_flush(io::stderr(), self.is_terminal, text),
            Target::Stream(stream) => write_and_flush(stream, self.is_terminal, text),
            Target::File(file) => file.write(text.as_bytes()),
        };
        self.buffer.clear();
        self.flushed_at = Instant::now();
        written.map_err(|error| write_error(&self.path, &error))
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        let Target::File(file) = self.target else {
            return Ok(());
        };
        // More inputs may have been read since the file was opened.
        self.destination.check_not_input()?;
        file.commit()
            .map_err(|error| write_error(&self.path, &error))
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
        _ = write_and_flush(io::stderr(), true, &escape_for_terminal(text));
    }
}

pub(super) fn write_stdout(is_terminal: bool, text: &str) -> io::Result<()> {
    STDOUT_USED.store(true, Ordering::Relaxed);
    write_and_flush(io::stdout(), is_terminal, text)
}

/// Writes and flushes text. Every write to a stream uses this function, so that no output mixes
/// with the progress line.
pub(super) fn write_and_flush(
    mut stream: impl Write,
    is_terminal: bool,
    text: &str,
) -> io::Result<()> {
    progress::suspend_during_write(text, is_terminal, || {
        stream.write_all(text.as_bytes())?;
        stream.flush()
    })
}

pub(super) fn write_error(path: &Path, error: &io::Error) -> Error {
    let problem = if error.kind() == io::ErrorKind::BrokenPipe {
        Diagnostic::error("closed-pipe", "")
    } else if path == Path::new("-") {
        Diagnostic::error(
            "unwritable-file",
            format!("cannot write to standard output: {error}"),
        )
        .help("check the disk")
    } else {
        unwritable_error(path, error)
    };
    problem.into()
}

/// Checks that all these paths can be written, so that a command can fail before a long run.
pub(super) fn check_writable<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    // Each earlier destination, with its path if the path names a regular file. A regular file may
    // receive only one result.
    let mut earlier_destinations: Vec<(Destination, Option<&Path>)> = Vec::new();
    for path in paths {
        let destination = Destination::of(path);
        destination.check_not_input()?;
        // A named pipe is not opened as a test, because closing the pipe would signal the end of
        // input to its reader.
        if let Destination::File(real) = &destination {
            // Holding the lock makes the Ctrl-C handler wait until the test file has been removed.
            let _guard = TEMPORARY_FILES
                .lock()
                .unwrap_or_else(PoisonError::into_inner);
            AtomicFile::create(real).map_err(|error| unwritable_error(path, &error))?;
        }
        let is_file = matches!(destination, Destination::File(_))
            || path.symlink_metadata().is_ok_and(|it| it.is_file());
        let as_file = is_file.then_some(path);
        let earlier = earlier_destinations
            .iter()
            .find(|(other, _)| *other == destination);
        if let Some(shared) = earlier.and_then(|&(_, other)| as_file.or(other)) {
            return Err(Diagnostic::error(
                "unwritable-file",
                "two results would be written to this one file",
            )
            .in_file(shared.display().to_string())
            .help("give each a file of its own")
            .into());
        }
        earlier_destinations.push((destination, as_file));
    }
    Ok(())
}

/// Registers a temporary file that Ctrl-C must not leave behind.
#[cfg(feature = "serve")]
pub(super) fn remove_on_interrupt(path: &Path) {
    let mut temporary_files = TEMPORARY_FILES
        .lock()
        .unwrap_or_else(PoisonError::into_inner);
    temporary_files.push(path.to_owned());
}

/// Removes the temporary files and exits the process immediately.
pub(super) fn clean_up_and_exit(status: i32) -> ! {
    let temporary_files = TEMPORARY_FILES
        .lock()
        .unwrap_or_else(PoisonError::into_inner);
    for path in temporary_files.iter() {
        _ = std::fs::remove_file(path);
    }
    std::process::exit(status)
}

//! Defines `Spool`, a buffer for bytes that are read again later. The bytes stay in memory up to a
//! size limit, and then spill to a temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use crate::source::{Diagnostic, Result};

const MAX_BYTES_IN_MEMORY: usize = 256 << 10;

/// An append-only buffer. Its temporary file has no name, so no file is left behind however the
/// program ends.
#[derive(Default)]
pub(crate) struct Spool {
    /// The temporary file, which holds the earlier bytes.
    file: Option<Mutex<File>>,
    file_length: u64,
    /// The bytes that follow the contents of the file.
    tail: Vec<u8>,
    /// Whether creating the temporary file failed, in which case all bytes stay in memory.
    is_memory_only: bool,
}

impl Spool {
    pub fn is_empty(&self) -> bool {
        self.file_length == 0 && self.tail.is_empty()
    }

    pub fn push(&mut self, text: &str) -> Result<()> {
        self.write_all(text.as_bytes())
            .map_err(|error| temporary_file_error(&error).into())
    }

    /// Calls `visit` on all the text that was pushed, in chunks of arbitrary length.
    pub fn replay(&self, mut visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
        let mut reader = self.reader();
        let mut bytes = Vec::new();
        loop {
            let read = reader.by_ref().take(32 << 10).read_to_end(&mut bytes);
            if read.map_err(|error| temporary_file_error(&error))? == 0 {
                return Ok(());
            }
            // A character that is split between two reads stays in `bytes` until the next read.
            let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            visit(text)?;
            bytes.drain(..text.len());
        }
    }

    /// Returns a reader over all the bytes. Several readers may be in use at the same time.
    pub(super) fn reader(&self) -> impl Read + '_ {
        FileReader {
            spool: self,
            position: 0,
        }
        .chain(&self.tail[..])
    }

    /// Moves the bytes in memory to the temporary file, which is created if necessary.
    fn spill(&mut self) -> io::Result<()> {
        if self.file.is_none() {
            self.file = tempfile::tempfile().ok().map(Mutex::new);
        }
        let Some(file) = &mut self.file else {
            self.is_memory_only = true;
            return Ok(());
        };
        let file = file.get_mut().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::End(0))?;
        file.write_all(&self.tail)?;
        self.file_length += self.tail.len() as u64;
        self.tail.clear();
        Ok(())
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.tail.len() + bytes.len() > MAX_BYTES_IN_MEMORY && !self.is_memory_only {
            self.spill().map_err(|error| {
                io::Error::other(format!(
                    "a temporary file in {} failed: {error}",
                    std::env::temp_dir().display()
                ))
            })?;
        }
        self.tail.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Reads a spool's temporary file. Each reader has its own position, because the readers share one
/// file handle.
struct FileReader<'a> {
    spool: &'a Spool,
    position: u64,
}

impl Read for FileReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(file) = &self.spool.file else {
            return Ok(0);
        };
        let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.position))?;
        let count = file.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

fn temporary_file_error(error: &io::Error) -> Diagnostic {
    Diagnostic::error("unwritable-file", error.to_string())
        .help("free some space, or name another folder in TMPDIR")
}

//! Bytes put aside to be read later: in memory while they are few, and otherwise in a temporary
//! file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use crate::source::{Diagnostic, Result};

const MOST_IN_MEMORY: usize = 256 << 10;

/// The file has no name, so nothing is left behind however the program ends.
#[derive(Default)]
pub(crate) struct Spool {
    /// The earlier bytes.
    file: Option<Mutex<File>>,
    file_length: u64,
    /// The later bytes.
    tail: Vec<u8>,
    /// Where no temporary file can be made, memory has to do.
    has_no_folder: bool,
}

impl Spool {
    pub fn is_empty(&self) -> bool {
        self.file_length == 0 && self.tail.is_empty()
    }

    pub fn push(&mut self, text: &str) -> Result<()> {
        self.write_all(text.as_bytes())
            .map_err(|error| failure(&error).into())
    }

    /// Hands back all that was pushed, in pieces of any length.
    pub fn replay(&self, mut visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
        let mut reader = self.reader();
        let mut bytes = Vec::new();
        loop {
            let read = reader.by_ref().take(32 << 10).read_to_end(&mut bytes);
            if read.map_err(|error| failure(&error))? == 0 {
                return Ok(());
            }
            // A letter that is cut in two waits for its other half.
            let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            visit(text)?;
            bytes.drain(..text.len());
        }
    }

    /// Any number of readers may be in use at once.
    pub(super) fn reader(&self) -> impl Read + '_ {
        FileReader {
            spool: self,
            position: 0,
        }
        .chain(&self.tail[..])
    }

    fn spill(&mut self) -> io::Result<()> {
        if self.file.is_none() {
            self.file = tempfile::tempfile().ok().map(Mutex::new);
        }
        let Some(file) = &mut self.file else {
            self.has_no_folder = true;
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
        if self.tail.len() + bytes.len() > MOST_IN_MEMORY && !self.has_no_folder {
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

fn failure(error: &io::Error) -> Diagnostic {
    Diagnostic::error("unwritable-file", error.to_string())
        .help("free some space, or name another folder in TMPDIR")
}

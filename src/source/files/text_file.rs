//! A text file that can be read in chunks any number of times, so that memory use does not grow
//! with the size of the file.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use encoding_rs::{Encoding, UTF_8};

use super::open::OpenedInput;
use crate::source::encoding::{IncrementalDecoder, LineChunks, find_encoding};
use crate::source::{Diagnostic, Progress, ReadOptions, Source, Spool};

/// The location from which the bytes are read on each pass.
enum TextStorage {
    Disk(PathBuf, ReadOptions),
    /// A copy of a small file, or of input that cannot be read twice, such as a pipe.
    Copy(Spool),
    Memory(String),
}

/// A file whose encoding has been detected and validated.
///
/// A later read can still fail if the file has changed. The iterator then ends early, and `check`
/// returns the error.
pub(crate) struct TextFile {
    pub name: String,
    /// A note that names the encoding, if the encoding was guessed.
    pub note: Option<Diagnostic>,
    /// The size in bytes, before decoding.
    pub size: u64,
    encoding: &'static Encoding,
    storage: TextStorage,
    /// The first error that ended a read early.
    failure: OnceLock<Diagnostic>,
}

impl TextFile {
    /// Opens a file, or standard input for `-`. A file of at most `max_copied_bytes` is copied, so
    /// later changes to that file have no effect.
    pub fn open(
        path: &Path,
        options: &ReadOptions,
        max_copied_bytes: u64,
    ) -> Result<Self, Diagnostic> {
        let mut opened = OpenedInput::new(path, options)?;
        opened.check_size(&options.limits)?;
        let (storage, size) = match opened.size {
            Some(size) if opened.can_reopen && size > max_copied_bytes => {
                (TextStorage::Disk(path.to_owned(), options.clone()), size)
            }
            _ => {
                let mut copy = Spool::default();
                let size = opened.copy_to(&mut copy, &options.limits)?;
                (TextStorage::Copy(copy), size)
            }
        };
        let mut file = Self {
            name: opened.name,
            note: None,
            size,
            encoding: UTF_8,
            storage,
            failure: OnceLock::new(),
        };
        let (encoding, note) =
            find_encoding(|| file.open_reader(), size, options.encoding.as_deref())
                .map_err(|problem| problem.in_file(&file.name))?;
        file.encoding = encoding;
        file.note = note.map(|note| note.in_file(&file.name));
        Ok(file)
    }

    fn open_reader(&self) -> Result<Box<dyn Read + '_>, Diagnostic> {
        Ok(match &self.storage {
            TextStorage::Copy(copy) => Box::new(copy.reader()),
            TextStorage::Memory(text) => Box::new(text.as_bytes()),
            TextStorage::Disk(path, options) => {
                let opened = OpenedInput::new(path, options)?;
                if opened.size != Some(self.size) {
                    return Err(file_changed_error());
                }
                opened.bytes
            }
        })
    }

    /// Returns the text in chunks of whole lines, with `\n` line endings and in Unicode
    /// normalization form C. The bytes that are read are reported to `progress`.
    pub fn chunks<'a>(&'a self, progress: &'a dyn Progress) -> impl Iterator<Item = String> + 'a {
        let mut chunks = match self.open_reader() {
            Ok(bytes) => {
                let decoder = IncrementalDecoder::with_encoding(bytes, self.size, self.encoding);
                Some(LineChunks::new(decoder, None))
            }
            Err(problem) => {
                self.record_failure(problem);
                None
            }
        };
        std::iter::from_fn(move || {
            let chunks = chunks.as_mut()?;
            let before = chunks.decoder.bytes_read;
            let chunk = chunks.next();
            let after = chunks.decoder.bytes_read;
            progress.advance(after - before);
            if after > self.size || (chunk.is_none() && after < self.size) {
                self.record_failure(file_changed_error());
                return None;
            }
            match chunk? {
                Ok(text) => Some(text),
                Err(problem) => {
                    self.record_failure(problem);
                    None
                }
            }
        })
    }

    /// Records the first error, which [`Self::check`] returns later.
    fn record_failure(&self, problem: Diagnostic) {
        _ = self.failure.set(problem.in_file(&self.name));
    }

    /// Returns the lines with their numbers, counted from 1.
    pub fn lines<'a>(
        &'a self,
        progress: &'a dyn Progress,
    ) -> impl Iterator<Item = (usize, String)> + 'a {
        numbered_lines(self.chunks(progress))
    }

    /// Fails if any earlier read stopped before the end of the file.
    pub fn check(&self) -> Result<(), Diagnostic> {
        match self.failure.get() {
            Some(problem) => Err(problem.clone()),
            None => Ok(()),
        }
    }
}

impl From<Source> for TextFile {
    fn from(source: Source) -> Self {
        let Source {
            name, text, note, ..
        } = source;
        let size = text.len() as u64;
        Self {
            name,
            note,
            size,
            encoding: UTF_8,
            storage: TextStorage::Memory(text),
            failure: OnceLock::new(),
        }
    }
}

/// Splits chunks that consist of whole lines into lines with their numbers, counted from 1.
pub(crate) fn numbered_lines(
    chunks: impl Iterator<Item = String>,
) -> impl Iterator<Item = (usize, String)> {
    (1..).zip(chunks.flat_map(|chunk| chunk.lines().map(str::to_owned).collect::<Vec<_>>()))
}

fn file_changed_error() -> Diagnostic {
    Diagnostic::error(
        "unreadable-file",
        "this file changed while it was being read",
    )
    .help("run the command again")
}

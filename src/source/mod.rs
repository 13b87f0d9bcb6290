//! Input and error reporting, on which all other modules depend: the virtual file system, text
//! encodings, diagnostics and input limits. This module also defines the services that a front end
//! provides to the core, such as cancellation and progress reporting.
//!
//! `Source` is the text of a whole file in memory. `TextFile` reads a large file in chunks.

mod diagnostics;
mod encoding;
mod files;
mod host;

use std::io::ErrorKind;
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

pub use diagnostics::{
    Diagnostic, Error, InterfaceTerm, MessageText, OptionNames, Result, Severity, abbreviated_list,
    did_you_mean, plural,
};
pub(crate) use diagnostics::{
    Fix, is_abbreviation, message, near_spellings, spelling_fix, thousands,
};
pub(crate) use encoding::{StoredText, normalize_text};
pub use files::{
    AtomicFile, Disk, FileId, FileProvider, FileStamp, Files, OpenFile, PathFilter, or_current_dir,
};
pub(crate) use files::{
    FileChange, LineStream, Replacement, Spool, StreamedLine, TextFile, json_line, numbered_lines,
    table,
};
pub(crate) use host::Host;
pub use host::{Cancellation, Limits, Output, Progress, WorkSize};

/// Options for reading files: the file system, the encoding and the size limits.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The label of an encoding, such as `"gb18030"`, for the files that are neither UTF-8 nor
    /// UTF-16. If this is `None`, the encoding of those files is guessed from their bytes.
    pub encoding: Option<String>,
    /// The limits on the size of input.
    pub limits: Limits,
    /// The file system from which files are read.
    pub files: Files,
}

/// The text of one file, with `\n` line endings and in Unicode normalization form C.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    /// A note that names the encoding, if the encoding was guessed.
    pub note: Option<Diagnostic>,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            text: normalize_text(text.into()),
            note: None,
            line_starts: OnceLock::new(),
        }
    }

    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self> {
        let (name, bytes) = read_bytes(path, options)?;
        Self::from_bytes(name, bytes, options)
    }

    pub fn from_bytes(name: String, bytes: Vec<u8>, options: &ReadOptions) -> Result<Self> {
        let (text, note) = encoding::decode(bytes, options.encoding.as_deref())
            .map_err(|error| error.in_file(&name))?;
        Ok(Self {
            note: note.map(|note| note.in_file(&name)),
            ..Self::new(name, text)
        })
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0)
                .chain(memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|at| at + 1))
                .collect()
        })
    }

    /// Returns the number of the line that contains a byte offset, counted from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// Returns the byte range of a line, without its line ending.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let starts = self.line_starts();
        let start = starts.get(line - 1).copied().unwrap_or(self.text.len());
        start..starts.get(line).map_or(self.text.len(), |next| next - 1)
    }

    /// Returns the lines with their numbers, counted from 1.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        (1..).zip(self.text.lines())
    }
}

/// Reads a whole file, and returns its display name and its bytes.
pub(crate) fn read_bytes(path: &Path, options: &ReadOptions) -> Result<(String, Vec<u8>)> {
    let mut opened = files::OpenedInput::new(path, options)?;
    opened.check_size(&options.limits)?;
    let mut bytes = Vec::new();
    bytes
        .try_reserve_exact(opened.size.unwrap_or(0) as usize + 1)
        .map_err(|e| unreadable_error(path, &e.into()))?;
    opened.copy_to(&mut bytes, &options.limits)?;
    Ok((opened.name, bytes))
}

/// Reads a file's text as an editor shows it, without normalizing line endings or Unicode.
pub(crate) fn read_unnormalized(path: &Path, options: &ReadOptions) -> Result<String> {
    let (name, bytes) = read_bytes(path, options)?;
    let decoded = encoding::decode(bytes, options.encoding.as_deref());
    Ok(decoded.map_err(|error| error.in_file(name))?.0)
}

/// Makes the error for a file that could not be read.
pub fn unreadable_error(path: &Path, error: &std::io::Error) -> Diagnostic {
    let (message, help) = match error.kind() {
        ErrorKind::NotFound => ("there is no such file".to_owned(), "check the path"),
        ErrorKind::IsADirectory => ("this is a folder".to_owned(), "name a file in it"),
        _ => (
            format!("cannot read this: {error}"),
            "check the file and its permissions",
        ),
    };
    Diagnostic::error("unreadable-file", message)
        .in_file(path.display().to_string())
        .help(help)
}

//! Where text comes from, and how problems with it are told: files, encodings, places, diagnostics
//! and limits. Also what a front end lends to the core.

mod diagnostics;
mod encoding;
mod files;
mod host;

use std::io::ErrorKind;
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

pub use diagnostics::{
    Diagnostic, Error, Naming, Phrase, Result, Severity, Term, did_you_mean, plural, some_of,
};
pub(crate) use diagnostics::{
    Mend, is_abbreviation, near_spellings, phrase, respelling, thousands,
};
pub(crate) use encoding::{Stored, tidy};
pub use files::{AtomicFile, Disk, FileId, Files, Filter, OpenFile, Provider, Stamp, or_here};
pub(crate) use files::{FileChange, Line, LiveLines, Replacement, Spool, TextFile, table};
pub(crate) use host::Host;
pub use host::{Cancellation, Limits, Output, Progress, Size};

/// How files are read: where from, their encoding, and how much is too much.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The label of an encoding, such as `"gb18030"`. It is for the files that are not UTF-8 or
    /// UTF-16. Without one their encoding is guessed from the bytes.
    pub encoding: Option<String>,
    /// The sizes past which input is refused.
    pub limits: Limits,
    /// Where files come from.
    pub files: Files,
}

/// The text of one file, with `\n` line ends and composed accents.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    /// Says which encoding was guessed, if one was.
    pub note: Option<Diagnostic>,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            text: tidy(text.into()),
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

    /// The line, counted from 1, that holds a byte offset.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The bytes of a line, without its line end.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let starts = self.line_starts();
        let start = starts.get(line - 1).copied().unwrap_or(self.text.len());
        start..starts.get(line).map_or(self.text.len(), |next| next - 1)
    }

    /// The lines with their numbers.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        (1..).zip(self.text.lines())
    }
}

/// A file's name and its bytes.
pub(crate) fn read_bytes(path: &Path, options: &ReadOptions) -> Result<(String, Vec<u8>)> {
    let mut opened = files::Opened::new(path, options)?;
    opened.check_size(&options.limits)?;
    let mut bytes = Vec::new();
    bytes
        .try_reserve_exact(opened.size.unwrap_or(0) as usize + 1)
        .map_err(|e| unreadable(path, &e.into()))?;
    opened.copy_to(&mut bytes, &options.limits)?;
    Ok((opened.name, bytes))
}

/// A file's text as an editor shows it, with its own line ends and accents.
pub(crate) fn read_untidied(path: &Path, options: &ReadOptions) -> Result<String> {
    let (name, bytes) = read_bytes(path, options)?;
    let decoded = encoding::decode(bytes, options.encoding.as_deref());
    Ok(decoded.map_err(|error| error.in_file(name))?.0)
}

/// Makes the error for a file that could not be read.
pub fn unreadable(path: &Path, error: &std::io::Error) -> Diagnostic {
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

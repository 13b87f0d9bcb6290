//! Where text comes from, and how problems with it are told: files, encodings, places, diagnostics
//! and limits. Also what a front end lends to the core.

mod atomic;
mod change;
mod decode;
mod diagnostic;
mod disk;
mod encoding_names;
mod english;
mod evidence;
mod files;
mod host;
mod legacy;
mod limits;
mod live;
mod mend;
mod named;
mod open;
mod pieces;
mod provider;
mod setting;
mod spelling;
mod spool;
mod stamp;
mod stored;
pub(crate) mod table;
mod text_file;
mod wording;

use std::io::ErrorKind;
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

pub(crate) use atomic::AtomicFile;
pub(crate) use change::{FileChange, Replacement};
pub use diagnostic::{Diagnostic, Error, Result, Severity};
pub(crate) use disk::Disk;
pub(crate) use english::{plural, some_of, thousands};
pub use files::Files;
pub(crate) use files::or_here;
pub use host::Cancellation;
pub(crate) use host::{Host, Progress, Size};
pub use limits::Limits;
pub(crate) use live::{Line, LiveLines};
pub(crate) use mend::Mend;
pub(crate) use named::Named;
pub(crate) use provider::{Filter, OpenFile, Provider};
pub(crate) use setting::Setting;
pub(crate) use spelling::{did_you_mean, is_abbreviation, near_spellings, respelling};
pub(crate) use spool::Spool;
pub(crate) use stamp::{FileId, Stamp};
pub(crate) use stored::Stored;
pub(crate) use text_file::TextFile;
pub(crate) use wording::{Naming, Phrase, Term, phrase};

pub(crate) use decode::tidy;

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
        let (text, note) = decode::decode(bytes, options.encoding.as_deref())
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
    let mut opened = open::Opened::new(path, options)?;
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
    let decoded = decode::decode(bytes, options.encoding.as_deref());
    Ok(decoded.map_err(|error| error.in_file(name))?.0)
}

pub(crate) fn unreadable(path: &Path, error: &std::io::Error) -> Diagnostic {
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

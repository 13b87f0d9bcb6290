//! Where text comes from, and how problems with it are told: files, encodings, places, diagnostics
//! and limits. Also what a front end lends to the core.

mod decode;
mod diagnostic;
mod disk;
mod files;
mod host;
mod limits;
mod live;
mod named;
mod open;
mod pieces;
mod setting;
mod spelling;
mod spool;
mod text_file;
mod wording;

use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

pub use diagnostic::{Diagnostic, Error, Result, Severity};
pub(crate) use disk::Disk;
pub use files::Files;
pub(crate) use files::{Filter, OpenFile, Provider, or_here};
pub use host::Cancellation;
pub(crate) use host::{Host, Progress, Size};
pub use limits::Limits;
pub(crate) use live::{Line, LiveLines};
pub(crate) use named::Named;
pub(crate) use setting::Setting;
pub(crate) use spelling::{did_you_mean, near_spellings};
pub(crate) use spool::Spool;
pub(crate) use text_file::TextFile;
pub(crate) use wording::{Naming, Phrase, Term, phrase};

pub(crate) use decode::tidy;

/// How files are read: where from, their encoding, and how much is too much.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The label of an encoding, such as `"gb18030"`. Without one the encoding is found from the
    /// bytes.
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
        let mut opened = open::Opened::new(path, options)?;
        opened.check_size(&options.limits)?;
        let mut bytes = Vec::new();
        bytes
            .try_reserve_exact(opened.size.unwrap_or(0) as usize + 1)
            .map_err(|e| unreadable(path, &e.into()))?;
        opened.copy_to(&mut bytes, &options.limits)?;
        Self::from_bytes(opened.name, bytes, options)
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

pub(crate) fn unreadable(path: &Path, error: &std::io::Error) -> Diagnostic {
    let (message, help) = match error.kind() {
        std::io::ErrorKind::NotFound => (
            "there is no such file".to_owned(),
            "check the path".to_owned(),
        ),
        std::io::ErrorKind::IsADirectory => (
            "this is a folder".to_owned(),
            "name a file in it".to_owned(),
        ),
        _ => (
            format!("cannot read this: {error}"),
            "check the file and its permissions".to_owned(),
        ),
    };
    Diagnostic::error("unreadable-file", message)
        .in_file(path.display().to_string())
        .help(help)
}

/// "1 rule", "2,085 rules", "3 categories".
pub(crate) fn plural(count: usize, noun: &str) -> String {
    let count_text = thousands(&count.to_string());
    match noun.strip_suffix('y') {
        _ if count == 1 => format!("1 {noun}"),
        Some(stem) if !stem.ends_with(['a', 'e']) => format!("{count_text} {stem}ies"),
        _ => format!("{count_text} {noun}s"),
    }
}

/// Groups a whole number's digits in threes; other text is left alone.
pub(crate) fn thousands(digits: &str) -> String {
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return digits.to_owned();
    }
    let mut out = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            out.push(',');
        }
        out.push(digit);
    }
    out
}

/// Joins the first `most` items with commas and says how many more there are.
pub(crate) fn some_of<T: AsRef<str>>(items: impl IntoIterator<Item = T>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown: Vec<String> = items
        .by_ref()
        .take(most)
        .map(|item| item.as_ref().to_owned())
        .collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!(
            "{} and {} more",
            shown.join(", "),
            thousands(&more.to_string())
        ),
    }
}

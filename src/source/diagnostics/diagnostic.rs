//! A problem with the input: where it is, what it is, and what to try.

use std::fmt;
use std::ops::Range;

use serde::Serialize;

use crate::source::{Mend, Naming, Phrase, Source};

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The input cannot be used.
    Error,
    /// The input works, but probably not as its author meant.
    Warning,
    /// Something was assumed.
    Note,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        })
    }
}

/// One problem with the input. It displays as one line.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, Serialize)]
struct Details {
    code: &'static str,
    severity: Severity,
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
    message: Phrase,
    help: Option<Phrase>,
    #[serde(skip)]
    excerpt: Option<(String, Range<usize>)>,
    /// The bytes of the file's [`Source`] that it points at.
    #[serde(skip)]
    span: Option<Range<usize>>,
    #[serde(skip)]
    mends: Vec<Mend>,
}

impl Diagnostic {
    fn new(severity: Severity, code: &'static str, message: Phrase) -> Self {
        Self(Box::new(Details {
            code,
            severity,
            file: None,
            line: None,
            column: None,
            message,
            help: None,
            excerpt: None,
            span: None,
            mends: Vec::new(),
        }))
    }

    /// Makes an error. `code` is the stable name of this kind of problem.
    pub fn error(code: &'static str, message: impl Into<Phrase>) -> Self {
        Self::new(Severity::Error, code, message.into())
    }

    pub(crate) fn warning(code: &'static str, message: impl Into<Phrase>) -> Self {
        Self::new(Severity::Warning, code, message.into())
    }

    /// Makes a note, which tells the user what was assumed.
    pub fn note(code: &'static str, message: impl Into<Phrase>) -> Self {
        Self::new(Severity::Note, code, message.into())
    }

    /// Makes an error about how an operation was called, rather than about a file.
    pub fn usage(message: impl Into<Phrase>) -> Self {
        Self::error("usage", message)
    }

    /// Adds a suggestion of what to try.
    pub fn help(mut self, help: impl Into<Phrase>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Offers a change, if there is one. The likeliest comes first.
    pub(crate) fn mend(mut self, mend: impl Into<Option<Mend>>) -> Self {
        self.0.mends.extend(mend.into());
        self
    }

    pub(crate) fn mends(&self) -> &[Mend] {
        &self.0.mends
    }

    pub(crate) fn span(&self) -> Option<Range<usize>> {
        self.0.span.clone()
    }

    pub(crate) fn reworded(mut self, message: impl Into<Phrase>) -> Self {
        self.0.message = message.into();
        self
    }

    /// Its message and its help, to be made part of another problem's.
    pub(crate) fn phrases(&self) -> (Phrase, Option<Phrase>) {
        (self.0.message.clone(), self.0.help.clone())
    }

    /// Returns a copy in which options are spelled as a front end spells them.
    pub fn worded(&self, naming: Naming) -> Self {
        let mut worded = self.clone();
        worded.0.message = naming.word(&self.0.message).into();
        worded.0.help = self.0.help.as_ref().map(|help| naming.word(help).into());
        worded
    }

    /// Turns an error into a warning, because the user chose to continue past the error.
    pub fn into_warning(mut self) -> Self {
        self.0.severity = Severity::Warning;
        self
    }

    /// Sets the file that the problem is in.
    pub fn in_file(mut self, file: impl Into<String>) -> Self {
        self.0.file = Some(file.into());
        self
    }

    /// Sets the line, counted from 1.
    pub fn on_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    /// Points at some bytes of a file, keeping enough of their line to show.
    pub(crate) fn at(mut self, source: &Source, span: Range<usize>) -> Self {
        const CONTEXT: usize = 200;
        let line = source.line_of(span.start);
        let whole = source.line_range(line);
        let from = source
            .text
            .floor_char_boundary(span.start.saturating_sub(CONTEXT).max(whole.start));
        let to = source
            .text
            .floor_char_boundary((span.start + CONTEXT).min(whole.end));
        self.0.column = Some(source.text[whole.start..span.start].chars().count() + 1);
        self.0.excerpt = Some((
            source.text[from..to].to_owned(),
            span.start - from..span.end.min(to) - from,
        ));
        self.0.span = Some(span);
        self.in_file(&source.name).on_line(line)
    }

    /// The stable name of this kind of problem, such as `undefined-category`.
    pub fn code(&self) -> &'static str {
        self.0.code
    }

    /// Whether it is an error, a warning or a note.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// The file that it concerns.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.column
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        self.0.message.as_str()
    }

    /// What to try.
    pub fn suggestion(&self) -> Option<&str> {
        self.0.help.as_ref().map(Phrase::as_str)
    }

    /// Part of the line, and the bytes of that part to underline.
    pub(crate) fn excerpt(&self) -> Option<(&str, Range<usize>)> {
        self.0
            .excerpt
            .as_ref()
            .map(|(text, span)| (text.as_str(), span.clone()))
    }

    /// Returns whether the severity is [`Severity::Error`].
    pub fn is_error(&self) -> bool {
        self.0.severity == Severity::Error
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let details = &self.0;
        write!(f, "{}[{}]: ", details.severity, details.code)?;
        if let Some(file) = &details.file {
            f.write_str(file)?;
            if let Some(line) = details.line {
                write!(f, ":{line}")?;
            }
            if let Some(column) = details.column {
                write!(f, ":{column}")?;
            }
            f.write_str(": ")?;
        }
        f.write_str(details.message.as_str())?;
        if let Some(help) = &details.help {
            write!(f, "; {help}")?;
        }
        Ok(())
    }
}

/// Why input could not be used: at least one error, with any warnings found beside it.
#[derive(Clone, Debug)]
pub struct Error(pub(crate) Vec<Diagnostic>);

impl Error {
    /// The problems, in the order of their places.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl From<Vec<Diagnostic>> for Error {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self(diagnostics)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.0.iter().map(ToString::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Error {}

/// A value, or the problems that kept it from being made.
pub type Result<T, E = Error> = std::result::Result<T, E>;

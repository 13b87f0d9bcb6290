//! Diagnostics: the errors, warnings and notes that describe a problem with the input.
//!
//! A diagnostic has a stable code, a location, a message, optional help text and optional automatic
//! fixes. `Error`, the error type of the library, is a list of diagnostics.

use std::fmt;
use std::ops::Range;

use serde::Serialize;

use crate::source::{Fix, MessageText, OptionNames, Source};

/// The seriousness of a [`Diagnostic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The input cannot be used.
    Error,
    /// The input can be used, but probably does not do what its author intended.
    Warning,
    /// An assumption was made about the input.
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

/// One problem with the input. `Display` writes the diagnostic on one line.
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
    message: MessageText,
    help: Option<MessageText>,
    /// Part of the source line, and the byte range to underline within that part.
    #[serde(skip)]
    excerpt: Option<(String, Range<usize>)>,
    /// The byte range in the file's `Source` to which the diagnostic points.
    #[serde(skip)]
    span: Option<Range<usize>>,
    #[serde(skip)]
    fixes: Vec<Fix>,
}

impl Diagnostic {
    fn new(severity: Severity, code: &'static str, message: MessageText) -> Self {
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
            fixes: Vec::new(),
        }))
    }

    /// Makes an error. `code` is the stable name of this kind of problem.
    pub fn error(code: &'static str, message: impl Into<MessageText>) -> Self {
        Self::new(Severity::Error, code, message.into())
    }

    pub(crate) fn warning(code: &'static str, message: impl Into<MessageText>) -> Self {
        Self::new(Severity::Warning, code, message.into())
    }

    /// Makes a note, which tells the user what was assumed.
    pub fn note(code: &'static str, message: impl Into<MessageText>) -> Self {
        Self::new(Severity::Note, code, message.into())
    }

    /// Makes an error about how an operation was called, rather than about a file.
    pub fn usage(message: impl Into<MessageText>) -> Self {
        Self::error("usage", message)
    }

    /// Adds a suggestion of what to try.
    pub fn help(mut self, help: impl Into<MessageText>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Adds a suggested fix, unless `fix` is `None`. The most likely fix should be added first.
    pub(crate) fn fix(mut self, fix: impl Into<Option<Fix>>) -> Self {
        self.0.fixes.extend(fix.into());
        self
    }

    pub(crate) fn fixes(&self) -> &[Fix] {
        &self.0.fixes
    }

    pub(crate) fn span(&self) -> Option<Range<usize>> {
        self.0.span.clone()
    }

    pub(crate) fn with_message(mut self, message: impl Into<MessageText>) -> Self {
        self.0.message = message.into();
        self
    }

    /// Returns the message and the help text, for reuse in another diagnostic.
    pub(crate) fn message_and_help(&self) -> (MessageText, Option<MessageText>) {
        (self.0.message.clone(), self.0.help.clone())
    }

    /// Returns a copy in which options are spelled as a front end spells them.
    pub fn with_option_names(&self, option_names: OptionNames) -> Self {
        let mut renamed = self.clone();
        renamed.0.message = option_names.render(&self.0.message).into();
        renamed.0.help = self
            .0
            .help
            .as_ref()
            .map(|help| option_names.render(help).into());
        renamed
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

    /// Points the diagnostic at a byte range of a file, and stores an excerpt of the line for
    /// display.
    pub(crate) fn at(mut self, source: &Source, span: Range<usize>) -> Self {
        const CONTEXT_BYTES: usize = 200;
        let line = source.line_of(span.start);
        let line_range = source.line_range(line);
        let from = source.text.floor_char_boundary(
            span.start
                .saturating_sub(CONTEXT_BYTES)
                .max(line_range.start),
        );
        let to = source
            .text
            .floor_char_boundary((span.start + CONTEXT_BYTES).min(line_range.end));
        self.0.column = Some(source.text[line_range.start..span.start].chars().count() + 1);
        self.0.excerpt = Some((
            source.text[from..to].to_owned(),
            span.start - from..span.end.min(to) - from,
        ));
        self.0.span = Some(span);
        self.in_file(&source.name).on_line(line)
    }

    /// Returns the stable name of this kind of problem, such as `undefined-category`.
    pub fn code(&self) -> &'static str {
        self.0.code
    }

    /// Returns whether this is an error, a warning or a note.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// Returns the name of the file that has the problem.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// Returns the line number, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// Returns the column in characters, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.column
    }

    /// Returns the description of the problem.
    pub fn message(&self) -> &str {
        self.0.message.as_str()
    }

    /// Returns advice on how to correct the problem.
    pub fn suggestion(&self) -> Option<&str> {
        self.0.help.as_ref().map(MessageText::as_str)
    }

    /// Returns part of the source line, and the byte range to underline within that part.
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

/// The reason why input could not be used: at least one error, and any warnings that were also
/// found.
#[derive(Clone, Debug)]
pub struct Error(pub(crate) Vec<Diagnostic>);

impl Error {
    /// Returns the problems in source order.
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

/// The result type of the library, whose default error is a list of diagnostics.
pub type Result<T, E = Error> = std::result::Result<T, E>;

//! How the results of operations are rendered as text.

use serde::Serialize;

use crate::project::Project;
use crate::report::{self, Page};
use crate::source::{Diagnostic, OptionNames};

/// A format for a result that is a single report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReportFormat {
    /// Text for a terminal.
    #[default]
    Text,
    /// One line of JSON, as the command line prints it.
    Json,
    /// Markdown.
    Markdown,
    /// A fragment of HTML, for a notebook.
    HtmlFragment,
}

/// How text is laid out.
///
/// ```
/// use parsewright::{Grammar, RenderOptions};
///
/// let error = "S -> 'open".parse::<Grammar>().unwrap_err();
/// let text = error.diagnostics()[0].render(&RenderOptions::with_width(80));
/// assert!(text.contains("S -> 'open"));
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RenderOptions {
    /// The number of columns available. The default is 120.
    pub width: usize,
    /// Whether diagnostics may use ANSI colours.
    pub colour: bool,
}

impl RenderOptions {
    /// Returns the default options with another width.
    pub fn with_width(width: usize) -> Self {
        Self {
            width,
            colour: false,
        }
    }
}

impl Default for RenderOptions {
    fn default() -> Self {
        Self::with_width(120)
    }
}

/// The parts of a project that affect how its results read. A result keeps a copy, so that the result
/// can be rendered without the project.
#[derive(Clone, Copy)]
pub(crate) struct Presentation {
    pub names: OptionNames,
    /// Whether lists are complete, rather than limited to their first items.
    pub lists_all: bool,
}

impl Presentation {
    pub fn of(project: &Project) -> Self {
        Self {
            names: project.host.option_names,
            lists_all: project.options.all,
        }
    }

    /// Returns the maximum number of rows in a list.
    pub fn max_rows(self) -> usize {
        report::evaluation::run::row_limit(self.lists_all)
    }
}

impl ReportFormat {
    /// Serializes `data` for JSON, and renders `page` for every other format.
    pub(crate) fn render(
        self,
        options: &RenderOptions,
        data: &impl Serialize,
        page: impl FnOnce() -> Page,
    ) -> String {
        match self {
            Self::Text => page().text(options.width),
            Self::Json => report::json(data),
            Self::Markdown => page().markdown(),
            Self::HtmlFragment => report::html::notebook::page(&page()),
        }
    }
}

impl Diagnostic {
    /// Renders the problem over several lines, with an excerpt of the file.
    pub fn render(&self, options: &RenderOptions) -> String {
        report::diagnostics::text(self, options.colour, options.width)
    }

    /// Renders the problem as one line that is safe to print on a terminal, with a line break.
    pub fn render_line(&self) -> String {
        report::diagnostics::one_line(self)
    }
}

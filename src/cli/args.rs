//! Arguments that several commands share, and that are no options of a project.

use clap::{Args, ValueEnum};

use super::output;
#[cfg(not(boundary))]
use crate::project::Narrowing;
#[cfg(not(boundary))]
use crate::report::{self, Page};
use parsewright_engine::api::Result;

#[derive(Args)]
#[command(next_help_heading = "Narrowing (positions are between words, from 0)")]
pub(super) struct NarrowArgs {
    /// Keep only trees with this constituent, such as 'NP 2 7'; may be repeated
    #[arg(long, value_name = "CAT START END")]
    require: Vec<String>,
    /// Keep only trees without this constituent; may be repeated
    #[arg(long, value_name = "CAT START END")]
    forbid: Vec<String>,
}

#[cfg(not(boundary))]
impl NarrowArgs {
    pub fn narrowing(&self) -> Narrowing {
        Narrowing {
            require: self.require.clone(),
            forbid: self.forbid.clone(),
            ..Narrowing::default()
        }
    }
}

/// The formats of a command that makes one report.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum ReportFormat {
    Text,
    Json,
    Markdown,
}

#[cfg(not(boundary))]
impl ReportFormat {
    pub fn show(self, report: &impl serde::Serialize, page: impl FnOnce() -> Page) -> Result<()> {
        match self {
            Self::Text => output::page(&page()),
            Self::Json => output::deliver(&report::json(report), None),
            Self::Markdown => output::deliver(&page().markdown(), None),
        }
    }
}

/// The formats of a command whose result is not a page.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum PlainFormat {
    Text,
    Json,
}

impl From<ReportFormat> for parsewright_engine::api::ReportFormat {
    fn from(format: ReportFormat) -> Self {
        match format {
            ReportFormat::Text => Self::Text,
            ReportFormat::Json => Self::Json,
            ReportFormat::Markdown => Self::Markdown,
        }
    }
}

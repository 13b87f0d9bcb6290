//! Arguments that several commands share, and that are no options of a project.

use clap::{Args, ValueEnum};

use super::output;
use crate::project::Narrowing;
use crate::report::{self, Page};
use crate::source::Result;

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

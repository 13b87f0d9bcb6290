//! Command-line arguments that several commands share, and that are not options of a project.

use clap::ValueEnum;

/// The formats of a command that makes one report.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum ReportFormat {
    Text,
    Json,
    Markdown,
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

#[derive(clap::Args)]
#[command(next_help_heading = "Narrowing (positions are between words, from 0)")]
pub(super) struct ConstraintArgs {
    /// Keep only trees with this constituent, such as 'NP 2 7'; may be repeated
    #[arg(long, value_name = "CAT START END")]
    pub require: Vec<String>,
    /// Keep only trees without this constituent; may be repeated
    #[arg(long, value_name = "CAT START END")]
    pub forbid: Vec<String>,
}

//! The reports of a run, and where they go.

use std::path::{Path, PathBuf};

use super::{args, output};
use crate::eval::Run;
use crate::render;
use crate::source::Result;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    /// A row for each sentence
    Csv,
    /// For a pull request
    Markdown,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reports")]
pub(super) struct ReportArgs {
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write the result to a file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Cut no list short
    #[arg(long)]
    pub all: bool,
}

impl ReportArgs {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.output.as_deref().into_iter()
    }

    /// Whether a report says something of every sentence.
    pub fn need_sentences(&self) -> bool {
        !matches!(self.format, Format::Text | Format::Markdown)
    }

    pub fn write(&self, run: &Run) -> Result<()> {
        let path = self.output.as_deref();
        let text = match self.format {
            Format::Text => render::run::page(run, args::rows(self.all)).text(output::width_for(path)),
            Format::Markdown => render::run::page(run, args::rows(self.all)).markdown(),
            Format::Json => render::json(run),
            Format::Csv => render::csv::run(run),
        };
        output::deliver(&text, path)
    }
}

//! `parsewright trees stats`

use super::Input;
use crate::cli::args::{self, ReportFormat};
use crate::render;
use crate::source::{ReadOptions, Result};
use crate::treebank::Stats;

/// Count trees, tokens, labels and rules
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright trees stats treebank/")]
pub(super) struct Args {
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: ReportFormat,
    /// Cut no list short
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    input: Input,
}

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<()> {
    let (stats, survey) = Stats::new(&args.input.open(&args.input.corpus, read)?)?;
    args::mention_skipped(&survey.skipped);
    args.format.show(&stats, || render::treebank::stats(&stats, args::rows(args.all)))
}

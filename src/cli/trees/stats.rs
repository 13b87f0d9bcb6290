//! `parsewright trees stats`

use super::Input;
use crate::cli::args::ReportFormat;
use crate::cli::call::Call;
use crate::cli::flags;
use crate::cli::output;
use crate::option_names::OptionId;
use crate::report;
use crate::source::Result;
use crate::treebank::CorpusStats;

/// Count trees, tokens, labels and rules
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright trees stats treebank/")]
#[command(args = flags::single(OptionId::All))]
pub(super) struct Args {
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: ReportFormat,
    #[command(flatten)]
    input: Input,
}

pub(super) fn run(args: &Args, call: &Call) -> Result<()> {
    let project = &args.input.project(call)?;
    let (stats, survey) = CorpusStats::new(&args.input.open(project)?)?;
    output::mention_skipped(&survey.skipped);
    args.format.show(&stats, || {
        report::treebank::stats(
            &stats,
            report::evaluation::run::row_limit(project.options.all),
        )
    })
}

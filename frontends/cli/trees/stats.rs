//! The command `parsewright trees stats`, which prints the statistics of a treebank.

use parsewright_engine::api::{OptionId, Result, TreebankRequest};

use super::Input;
use crate::cli::args::ReportFormat;
use crate::cli::call::Invocation;
use crate::cli::{flags, output};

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

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<()> {
    let mut request = TreebankRequest::default();
    request.normalize = args.input.normalize_trees;
    let statistics = args
        .input
        .project(invocation)?
        .treebank_statistics(&request)?;
    output::report_skipped(statistics.skipped());
    let text = statistics.render(args.format.into(), &output::render_options());
    output::write_result(&text, None)
}

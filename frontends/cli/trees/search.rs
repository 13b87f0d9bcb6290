//! The command `parsewright trees search`, which searches a treebank with a pattern.

use parsewright_engine::api::{Result, TreeSearchRequest};

use super::{Input, listing_format};
use crate::cli::args::PlainFormat;
use crate::cli::call::Invocation;
use crate::cli::writer::Writer;

/// Find the nodes that match a Tregex or tgrep2 pattern
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  parsewright trees search '/^NP/ < (PP < (IN < of)) !>> VP' \
                  treebank/ --count"
)]
pub(super) struct Args {
    /// A node and its relations to others: < > << >> $ . .. and more
    #[arg(allow_hyphen_values = true)]
    pattern: String,
    /// Print only the number of matches
    #[arg(long)]
    count: bool,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
    #[command(flatten)]
    input: Input,
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<()> {
    let project = args.input.project(invocation)?;
    let mut request = TreeSearchRequest::new(&args.pattern);
    request.normalize = args.input.normalize_trees;
    request.count_only = args.count;
    let search = project.search_trees(&request)?;
    let mut out = Writer::open(None)?;
    search.write(listing_format(args.format), &mut out)?;
    out.finish()
}

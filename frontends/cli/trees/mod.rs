//! The command `parsewright trees`, which has a subcommand for each tool that reads a treebank.

mod attachments;
mod convert;
mod draw;
mod frames;
mod search;
mod stats;

use std::path::PathBuf;

use clap::Subcommand;
use parsewright_engine::api::{ListingFormat, Operation, Project, Result};

use super::args::PlainFormat;
use super::call::Invocation;
use super::{Passed, flags};

/// Draw, count, convert and search the trees of a treebank
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright trees search 'VP < (NP $. PP)' treebank/")]
pub(super) struct Args {
    #[command(subcommand)]
    tool: Tool,
}

#[derive(clap::Args)]
#[command(args = flags::of(Operation::ReadTrees))]
struct Input {
    /// Files or folders, or - for standard input
    #[arg(required = true)]
    corpus: Vec<PathBuf>,
    /// Cut function tags and drop traces, as eval and induce do
    #[arg(long, alias = "normalise", alias = "normalize")]
    normalize_trees: bool,
}

#[derive(Subcommand)]
enum Tool {
    Draw(draw::Args),
    Stats(stats::Args),
    Convert(convert::Args),
    Search(search::Args),
    Frames(frames::Args),
    Attachments(attachments::Args),
}

impl Input {
    fn project(&self, invocation: &Invocation) -> Result<Project> {
        invocation.project_for_corpora(&self.corpus)
    }
}

fn listing_format(format: PlainFormat) -> ListingFormat {
    match format {
        PlainFormat::Text => ListingFormat::Text,
        PlainFormat::Json => ListingFormat::Json,
    }
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    match &args.tool {
        Tool::Draw(args) => draw::run(args, invocation)?,
        Tool::Stats(args) => stats::run(args, invocation)?,
        Tool::Convert(args) => convert::run(args, invocation)?,
        Tool::Search(args) => search::run(args, invocation)?,
        Tool::Frames(args) => frames::run(args, invocation)?,
        Tool::Attachments(args) => attachments::run(args, invocation)?,
    }
    Ok(true)
}

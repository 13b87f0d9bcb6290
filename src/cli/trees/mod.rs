//! `parsewright trees`

mod attachments;
mod convert;
mod draw;
mod frames;
mod search;
mod stats;

use std::path::PathBuf;

use clap::Subcommand;

use super::Passed;
use super::args::{self, CorpusFormatArgs};
use crate::corpus::{Corpus, Format};
use crate::source::{ReadOptions, Result};
use crate::tree::Normalize;

/// Draw, count, convert and search the trees of a treebank
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright trees search 'VP < (NP $. PP)' treebank/")]
pub(super) struct Args {
    #[command(subcommand)]
    tool: Tool,
}

#[derive(clap::Args)]
struct Input {
    /// Files or folders, or - for standard input
    #[arg(required = true)]
    corpus: Vec<PathBuf>,
    /// Cut function tags and drop traces, as eval and induce do
    #[arg(long, alias = "normalise", alias = "normalize")]
    normalize_trees: bool,
    #[command(flatten)]
    format: CorpusFormatArgs,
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
    fn open(&self, paths: &[PathBuf], read: &ReadOptions) -> Result<Corpus> {
        let normalize = if self.normalize_trees { Normalize::default() } else { Normalize::NOTHING };
        args::open_corpus(paths, self.format.options(normalize, read))
    }

    /// Fails unless every file has trees, of phrases or of dependencies.
    fn open_trees(&self, paths: &[PathBuf], read: &ReadOptions) -> Result<Corpus> {
        let corpus = self.open(paths, read)?;
        corpus.demand(Format::has_trees)?;
        Ok(corpus)
    }

    /// For a tool that looks for plain labels, whatever the flags say.
    fn open_normalized(&self, read: &ReadOptions) -> Result<Corpus> {
        args::open_corpus(&self.corpus, self.format.options(Normalize::default(), read))
    }
}

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    match &args.tool {
        Tool::Draw(args) => draw::run(args, read)?,
        Tool::Stats(args) => stats::run(args, read)?,
        Tool::Convert(args) => convert::run(args, read)?,
        Tool::Search(args) => search::run(args, read)?,
        Tool::Frames(args) => frames::run(args, read)?,
        Tool::Attachments(args) => attachments::run(args, read)?,
    }
    Ok(true)
}

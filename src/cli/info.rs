//! `parsewright info`

use std::path::PathBuf;

use super::args::{GrammarArgs, ReportFormat};
use super::{Passed, output};
use crate::render;
use crate::source::{ReadOptions, Result};

/// Describe a grammar: sizes, nullable categories, recursion and left corners
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright info grammar.cfg")]
pub(super) struct Args {
    /// The grammar file
    grammar: PathBuf,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: ReportFormat,
    /// Cut no list short
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    load: GrammarArgs,
}

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    let grammar = args.load.load_quietly(&args.grammar, read)?;
    output::briefly(grammar.notes());
    let most = match grammar.cat_count() {
        _ if args.all || args.format == ReportFormat::Json => usize::MAX,
        ..=120 => 120,
        _ => 12,
    };
    let info = grammar.info(most);
    args.format.show(&info, || render::info::page(&info, most))?;
    Ok(true)
}

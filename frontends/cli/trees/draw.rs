//! The command `parsewright trees draw`, which draws the trees of a treebank.

use std::path::PathBuf;

use clap::ValueEnum;
use parsewright_engine::api::{Result, TreeDrawingFormat, TreeDrawingRequest};

use super::Input;
use crate::cli::call::Invocation;
use crate::cli::output;
use crate::cli::writer::Writer;

/// Draw trees
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  parsewright trees draw gold.ptb --tree 3 --against parsed.ptb --format svg > tree.svg")]
pub(super) struct Args {
    /// Draw only the Nth tree; may be repeated, and then they stand side by side
    #[arg(long, value_name = "N", value_delimiter = ',')]
    tree: Vec<usize>,
    /// Put each tree beside its counterpart in another corpus, with their differences marked
    #[arg(long, value_name = "CORPUS")]
    against: Option<PathBuf>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: DrawFormat,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, ValueEnum)]
enum DrawFormat {
    Text,
    Svg,
    /// For LaTeX's forest package
    Latex,
    /// For Graphviz
    Dot,
    /// The text drawings, with their places
    Json,
}

impl From<DrawFormat> for TreeDrawingFormat {
    fn from(format: DrawFormat) -> Self {
        match format {
            DrawFormat::Text => Self::Text,
            DrawFormat::Svg => Self::Svg,
            DrawFormat::Latex => Self::Latex,
            DrawFormat::Dot => Self::Dot,
            DrawFormat::Json => Self::Json,
        }
    }
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<()> {
    let mut request = TreeDrawingRequest::default();
    request.tree_numbers.clone_from(&args.tree);
    request.against.clone_from(&args.against);
    request.normalize = args.input.normalize_trees;
    let drawings = args.input.project(invocation)?.draw_trees(&request)?;
    let mut out = Writer::open(None)?;
    drawings.write(args.format.into(), &output::render_options(), &mut out)?;
    out.finish()
}

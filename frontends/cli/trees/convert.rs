//! The command `parsewright trees convert`, which writes trees in another notation or shape.

use std::path::PathBuf;

use clap::ValueEnum;
use parsewright_engine::api::{Result, TreeConversionRequest, TreeNotation};

use super::Input;
use crate::cli::call::Invocation;
use crate::cli::writer::Writer;

/// Write trees in another notation or shape
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  parsewright trees convert treebank/ --to sentences --normalize-trees"
)]
pub(super) struct Args {
    /// The form to write
    #[arg(long, alias = "format", value_name = "FORM", default_value = "penn")]
    to: Notation,
    /// Give each phrase at most two daughters, under nodes labelled @X
    #[arg(long, alias = "binarise")]
    binarize: bool,
    /// Reverse --binarize
    #[arg(long, alias = "unbinarise", conflicts_with = "binarize")]
    unbinarize: bool,
    /// Join chains of phrases with one daughter, as S+VP
    #[arg(long)]
    collapse_unary: bool,
    /// Reverse --collapse-unary
    #[arg(long, conflicts_with = "collapse_unary")]
    expand_unary: bool,
    /// Write the result to a file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Notation {
    /// A tree a line
    Penn,
    /// Trees over several lines
    Indented,
    /// A sentence a line
    Sentences,
    /// A sentence a line, as word/TAG
    Tagged,
    /// An object a line
    Json,
}

impl From<Notation> for TreeNotation {
    fn from(notation: Notation) -> Self {
        match notation {
            Notation::Penn => Self::Penn,
            Notation::Indented => Self::Indented,
            Notation::Sentences => Self::Sentences,
            Notation::Tagged => Self::Tagged,
            Notation::Json => Self::Json,
        }
    }
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<()> {
    let mut request = TreeConversionRequest::default();
    request.notation = args.to.into();
    request.normalize = args.input.normalize_trees;
    request.unbinarize = args.unbinarize;
    request.expand_unary = args.expand_unary;
    request.collapse_unary = args.collapse_unary;
    request.binarize = args.binarize;
    let conversion = args.input.project(invocation)?.convert_trees(&request)?;
    let mut out = Writer::open(args.output.as_deref())?;
    conversion.write(&mut out)?;
    out.finish()
}

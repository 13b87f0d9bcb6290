//! `parsewright trees convert`

use std::path::PathBuf;

use clap::ValueEnum;

use super::Input;
use crate::cli::call::Call;
use crate::cli::output;
use crate::cli::writer::Writer;
use crate::corpus::Sentence;
use crate::report;
use crate::source::Result;
use crate::treebank::ReshapeOptions;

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

pub(super) fn run(args: &Args, call: &Call) -> Result<()> {
    let project = &args.input.project(call)?;
    let &Args {
        to,
        binarize,
        unbinarize,
        collapse_unary,
        expand_unary,
        ..
    } = args;
    let reshaping = ReshapeOptions {
        unbinarize,
        expand_unary,
        collapse_unary,
        binarize,
    };
    let mut corpus = args.input.open(project)?;
    if to != Notation::Sentences {
        corpus.require_trees()?;
    }
    let mut out = Writer::open(args.output.as_deref())?;
    let needs_words = !matches!(to, Notation::Penn | Notation::Indented);
    let mut reading = if needs_words {
        corpus.sentence_pass(None)
    } else {
        corpus.tree_pass()
    };
    for sentence in &mut reading {
        out.write(&written(&sentence, &reshaping, to))?;
    }
    output::mention_skipped(&reading.finish()?.skipped);
    out.finish()
}

fn written(sentence: &Sentence, reshaping: &ReshapeOptions, to: Notation) -> String {
    match (to, sentence.tree()) {
        (Notation::Sentences, _) | (_, None) => report::treebank::words_line(sentence),
        (Notation::Tagged, _) => report::treebank::tagged_line(sentence),
        (Notation::Penn, Some(tree)) => format!("{}\n", reshaping.apply(tree)),
        (Notation::Indented, Some(tree)) => reshaping.apply(tree).indented(80) + "\n\n",
        (Notation::Json, Some(tree)) => {
            report::treebank::json_line(sentence, &reshaping.apply(tree))
        }
    }
}

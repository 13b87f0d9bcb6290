//! `parsewright convert`

use std::path::PathBuf;

use super::args::{GrammarArgs, PlainFormat};
use super::{Passed, output};
use crate::convert::{Target, convert};
use crate::render;
use crate::source::{ReadOptions, Result};

/// Rewrite a grammar in another form with the same language
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright convert grammar.cfg --to nltk -o for-nltk.cfg")]
pub(super) struct Args {
    /// The grammar file
    grammar: PathBuf,
    /// The form to write
    #[arg(long, value_name = "FORM")]
    to: Target,
    /// Write the result to a file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
    #[command(flatten)]
    load: GrammarArgs,
}

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    let converted = convert(&args.load.load(&args.grammar, read)?, args.to, &read.limits)?;
    converted.notes.iter().for_each(|note| output::say(&format!("note: {note}")));
    let text = if args.format == PlainFormat::Json { render::json(&converted) } else { converted.grammar };
    output::deliver(&text, args.output.as_deref())?;
    Ok(true)
}

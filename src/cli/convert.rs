//! `parsewright convert`

use std::path::PathBuf;

use super::args::PlainFormat;
use super::call::{self, Call};
use super::{Passed, flags, output};
use crate::convert::ConversionTarget;
use crate::report;
use crate::source::Result;

/// Rewrite a grammar in another form with the same language
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright convert grammar.cfg --to nltk -o for-nltk.cfg")]
#[command(args = flags::of(parsewright_engine::api::Operation::Convert))]
pub(super) struct Args {
    /// The grammar file [default: the project's]
    grammar: Option<PathBuf>,
    /// The form to write
    #[arg(long, value_name = "FORM", value_parser = super::flags::choice::<ConversionTarget>())]
    to: ConversionTarget,
    /// Write the result to a file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
}

pub(super) fn run(args: &Args, call: &Call) -> Result<Passed> {
    let converted =
        call::load(&call.project_of(args.grammar.as_deref())?)?.convert_grammar(args.to)?;
    for note in &converted.notes {
        output::say(&format!("note: {note}"));
    }
    let text = if args.format == PlainFormat::Json {
        report::json(&converted)
    } else {
        converted.grammar
    };
    output::deliver(&text, args.output.as_deref())?;
    Ok(true)
}

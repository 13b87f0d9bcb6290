//! The `convert` command, which writes a grammar in another form.

use std::path::PathBuf;

use parsewright_engine::api::{ConversionTarget, ConvertRequest, Operation, Result};

use super::args::PlainFormat;
use super::call::{self, Invocation};
use super::{Passed, flags, output};

/// Rewrite a grammar in another form with the same language
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright convert grammar.cfg --to nltk -o for-nltk.cfg")]
#[command(args = flags::of(Operation::Convert))]
pub(super) struct Args {
    /// The grammar file [default: the project's]
    grammar: Option<PathBuf>,
    /// The form to write
    #[arg(long, value_name = "FORM", value_parser = flags::choice::<ConversionTarget>())]
    to: ConversionTarget,
    /// Write the result to a file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    let workbench = call::load(&invocation.project_for_grammar(args.grammar.as_deref())?)?;
    let conversion = workbench.convert(&ConvertRequest::new(args.to))?;
    for note in conversion.notes() {
        output::print_message(&format!("note: {note}"));
    }
    let path = args.output.as_deref();
    match args.format {
        PlainFormat::Text => output::write_result(conversion.text(), path)?,
        PlainFormat::Json => output::write_result(&conversion.to_json(), path)?,
    }
    Ok(true)
}

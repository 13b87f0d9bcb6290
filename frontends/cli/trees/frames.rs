//! The command `parsewright trees frames`, which lists the subcategorization frames of a verb.

use parsewright_engine::api::{Result, VerbFramesRequest};

use super::Input;
use crate::cli::args::PlainFormat;
use crate::cli::call::Invocation;
use crate::cli::output;

/// List the complements that a verb occurs with, as rules
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright trees frames give,gives,gave,given treebank/")]
pub(super) struct Args {
    /// The verb, or its forms with commas between
    word: String,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
    #[command(flatten)]
    input: Input,
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<()> {
    let word = &args.word;
    let request = VerbFramesRequest::new(word.split(','));
    let frames = args.input.project(invocation)?.verb_frames(&request)?;
    output::report_skipped(frames.skipped());
    if frames.is_empty() {
        output::print_message(&format!(
            "`{word}` is in none of the trees; give each of its forms, with commas between"
        ));
    }
    let text = match args.format {
        PlainFormat::Text => frames.to_string(),
        PlainFormat::Json => frames.to_json(),
    };
    output::write_result(&text, None)
}

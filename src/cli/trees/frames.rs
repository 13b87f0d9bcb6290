//! `parsewright trees frames`

use super::Input;
use crate::cli::args::PlainFormat;
use crate::cli::call::Call;
use crate::cli::output;
use crate::report;
use crate::source::{Result, normalize_text};
use crate::treebank::FrameCounts;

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

pub(super) fn run(args: &Args, call: &Call) -> Result<()> {
    let project = &args.input.project(call)?;
    let word = &args.word;
    let forms: Vec<String> = normalize_text(word.to_lowercase())
        .split(',')
        .map(|form| form.trim().to_owned())
        .collect();
    let mut frames = FrameCounts::default();
    let survey = args
        .input
        .open_normalized(project)?
        .for_each_tree(|_, tree| frames.add(&tree, &forms))?;
    output::mention_skipped(&survey.skipped);
    let frames = frames.finish();
    if frames.is_empty() {
        output::say(&format!(
            "`{word}` is in none of the trees; give each of its forms, with commas between"
        ));
    }
    let text = match args.format {
        PlainFormat::Text => report::treebank::frames(&frames),
        PlainFormat::Json => report::json(&serde_json::json!({"frames": frames})),
    };
    output::deliver(&text, None)
}

//! `parsewright check`

use std::path::PathBuf;

use super::args::GrammarArgs;
use super::{Passed, output};
use crate::render;
use crate::source::{Diagnostic, Error, ReadOptions, Result};

/// Report every error and warning in a grammar
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright check grammar.cfg --deny-warnings")]
pub(super) struct Args {
    /// The grammar file
    grammar: PathBuf,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
    /// Exit with 1 if there is a warning
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    load: GrammarArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    let (problems, notes): (Vec<Diagnostic>, Vec<Diagnostic>) = match args.load.load_quietly(&args.grammar, read) {
        Ok(grammar) => (grammar.warnings(), grammar.notes().cloned().collect()),
        Err(Error(problems)) => (problems, Vec::new()),
    };
    output::briefly(&notes);
    match args.format {
        Format::Text => {
            output::diagnostics(&problems);
            output::deliver(&format!("{}: {}\n", args.grammar.display(), render::diagnostics::tally(&problems)), None)?;
        }
        Format::Json => {
            output::deliver(&render::json(&serde_json::json!({"diagnostics": problems, "notes": notes})), None)?
        }
    }
    if problems.iter().any(Diagnostic::is_error) {
        Err(Error(Vec::new()))
    } else {
        Ok(!args.deny_warnings || problems.is_empty())
    }
}

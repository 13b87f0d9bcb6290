//! `parsewright check`

use std::path::PathBuf;

use super::args::{AllowArg, GrammarArgs};
use super::project::{self, ProjectArgs};
use super::{Passed, output, reports};
use crate::render;
use crate::source::{Diagnostic, Error, ReadOptions, Result};

/// Report every error and warning in a grammar
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright check grammar.cfg --deny-warnings")]
pub(super) struct Args {
    /// The grammar file [default: the project's]
    grammar: Option<PathBuf>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
    /// Exit with 1 if there is a warning
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    allow: AllowArg,
    #[command(flatten)]
    project: ProjectArgs,
    #[command(flatten)]
    load: GrammarArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    /// For code-scanning tools
    Sarif,
    /// Annotations for GitHub Actions
    Github,
}

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    let path = args.grammar.as_ref().ok_or_else(|| project::missing("grammar"))?;
    let (problems, notes): (Vec<Diagnostic>, Vec<Diagnostic>) = match args.load.load_quietly(path, read) {
        Ok(grammar) => (grammar.warnings(), grammar.notes().cloned().collect()),
        Err(Error(problems)) => (problems, Vec::new()),
    };
    let problems = args.allow.filter(problems);
    output::briefly(&notes);
    let text = match args.format {
        // A file that could not be read at all needs no tally.
        Format::Text if problems.iter().any(|problem| problem.is_error() && problem.column().is_none()) => {
            return Err(Error(problems));
        }
        Format::Text => {
            output::diagnostics(&problems);
            format!("{}: {}\n", path.display(), render::diagnostics::tally(&problems))
        }
        Format::Json => render::json(&serde_json::json!({"diagnostics": problems, "notes": notes})),
        Format::Sarif => reports::sarif(&problems, path),
        Format::Github => reports::github(&problems),
    };
    output::deliver(&text, None)?;
    if problems.iter().any(Diagnostic::is_error) {
        Err(Error(Vec::new()))
    } else {
        Ok(!args.deny_warnings || problems.is_empty())
    }
}

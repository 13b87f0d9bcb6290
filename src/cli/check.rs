//! `parsewright check`

use std::path::PathBuf;

use super::call::Call;
use super::{Passed, annotations, flags, output};
use crate::project::Check;
use crate::report;
use crate::source::{Diagnostic, Error, Result};

/// Report every error and warning in a grammar
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright check grammar.cfg --deny-warnings")]
#[command(args = flags::of(parsewright_engine::api::Operation::Check))]
pub(super) struct Args {
    /// The grammar file [default: the project's]
    grammar: Option<PathBuf>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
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

pub(super) fn run(args: &Args, call: &Call) -> Result<Passed> {
    let project = call.project_of(args.grammar.as_deref())?;
    let path = project.grammar_path()?;
    let Check {
        problems, notes, ..
    } = project.check_grammar()?;
    output::briefly(&notes);
    let text = match args.format {
        // A file that could not be read at all needs no tally.
        Format::Text
            if problems
                .iter()
                .any(|problem| problem.is_error() && problem.column().is_none()) =>
        {
            return Err(Error(problems));
        }
        Format::Text => {
            output::diagnostics(&problems);
            format!(
                "{}: {}\n",
                path.display(),
                report::diagnostics::summarize_counts(&problems)
            )
        }
        Format::Json => {
            let mut report = serde_json::json!({
                "diagnostics": output::worded(&problems),
                "notes": output::worded(&notes),
            });
            if problems.iter().any(Diagnostic::is_error) {
                report["error"] = "Failed: the grammar could not be loaded".into();
            }
            report::json(&report)
        }
        Format::Sarif => annotations::sarif(&problems, path, None),
        Format::Github => annotations::github(&problems, None),
    };
    output::deliver(&text, None)?;
    if problems.iter().any(Diagnostic::is_error) {
        // They have been shown; only the status is left to give.
        return Err(Error(Vec::new()));
    }
    Ok(!project.options.deny_warnings || problems.is_empty())
}

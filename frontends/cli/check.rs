//! The `check` command, which reports the errors and warnings of a grammar.

use std::path::PathBuf;

use parsewright_engine::api::{CheckFormat, CheckRequest, Diagnostic, Operation, Result};

use super::call::Invocation;
use super::{Passed, flags, output};

/// Report every error and warning in a grammar
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright check grammar.cfg --deny-warnings")]
#[command(args = flags::of(Operation::Check))]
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

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    let project = invocation.project_for_grammar(args.grammar.as_deref())?;
    let check = project.check(&CheckRequest::default())?;
    let diagnostics = check.diagnostics();
    output::print_brief_diagnostics(check.notes());
    let render = |format| check.render(format, &output::render_options());
    let text = match args.format {
        // A count of problems would be misleading for a file that could not be read at all.
        Format::Text if diagnostics.iter().any(is_error_about_whole_file) => {
            return Err(diagnostics.to_vec().into());
        }
        Format::Text => {
            output::print_diagnostics(diagnostics);
            check.summary() + "\n"
        }
        Format::Json => render(CheckFormat::Json),
        Format::Sarif => render(CheckFormat::Sarif),
        Format::Github => render(CheckFormat::Github),
    };
    output::write_result(&text, None)?;
    if check.has_errors() {
        // The errors have already been printed, so an empty error sets only the exit status.
        return Err(Vec::new().into());
    }
    Ok(check.passed())
}

fn is_error_about_whole_file(diagnostic: &Diagnostic) -> bool {
    diagnostic.is_error() && diagnostic.column().is_none()
}

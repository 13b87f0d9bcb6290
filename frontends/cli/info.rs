//! The `info` command, which prints a description of a grammar.

use std::path::PathBuf;

use parsewright_engine::api::{InfoRequest, Operation, Result};

use super::args::ReportFormat;
use super::call::Invocation;
use super::{Passed, flags, output};

/// Describe a grammar: sizes, nullable categories, recursion and left corners
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright info grammar.cfg")]
#[command(args = flags::of(Operation::Info))]
pub(super) struct Args {
    /// The grammar file [default: the project's]
    grammar: Option<PathBuf>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    let workbench = invocation
        .project_for_grammar(args.grammar.as_deref())?
        .load()?;
    output::print_brief_diagnostics(workbench.grammar().notes());
    let mut request = InfoRequest::default();
    if args.format == ReportFormat::Json {
        request.max_rows = Some(usize::MAX);
    }
    let info = workbench.info(&request);
    output::write_result(
        &info.render(args.format.into(), &output::render_options()),
        None,
    )?;
    Ok(true)
}

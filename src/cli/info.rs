//! `parsewright info`

use std::path::PathBuf;

use super::args::ReportFormat;
use super::call::Call;
use super::{Passed, flags, output};
use crate::report;
use crate::source::Result;

/// Describe a grammar: sizes, nullable categories, recursion and left corners
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright info grammar.cfg")]
#[command(args = flags::of(parsewright_engine::api::Operation::Info))]
pub(super) struct Args {
    /// The grammar file [default: the project's]
    grammar: Option<PathBuf>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub(super) fn run(args: &Args, call: &Call) -> Result<Passed> {
    let workbench = call.project_of(args.grammar.as_deref())?.load()?;
    output::briefly(workbench.grammar.notes());
    let most = match workbench.grammar.cat_count() {
        _ if workbench.options().all || args.format == ReportFormat::Json => usize::MAX,
        ..=120 => 120,
        _ => 12,
    };
    let info = workbench.grammar_info(most);
    args.format.show(&info, || {
        report::grammars::info::page(&info, most, output::FLAGS)
    })?;
    Ok(true)
}

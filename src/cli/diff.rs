//! `parsewright diff`

use std::path::{Path, PathBuf};

use super::args::ReportFormat;
use super::call::{self, Call, Scope};
use super::{Passed, ctrl_c, flags, output};
use crate::report;
use crate::source::Result;

/// Show what a change of grammar did
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  parsewright diff old.cfg new.cfg suite.txt

If no corpus is named, sentences of up to --max-length words (default 8) are generated and tried,
and --timeout and --max-steps are for the whole search.")]
#[command(args = flags::of(parsewright_engine::api::Operation::Diff))]
pub(super) struct Args {
    /// The grammar before
    old: PathBuf,
    /// The grammar after [default: the project's]
    new: Option<PathBuf>,
    /// Suites and treebanks to compare them on [default: the project's]
    corpus: Vec<PathBuf>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub(super) fn run(args: &Args, call: &Call) -> Result<Passed> {
    let mut named: Vec<&Path> = args
        .corpus
        .iter()
        .chain(&args.new)
        .map(PathBuf::as_path)
        .collect();
    named.push(&args.old);
    let mut project = call.project(if args.new.is_some() {
        Scope::Naming(&named)
    } else {
        Scope::Always
    })?;
    if let Some(new) = &args.new {
        project.grammar = Some(new.clone());
    }
    let searches = args.corpus.is_empty();
    if searches {
        ctrl_c::wind_down_first();
    } else {
        project.corpora.clone_from(&args.corpus);
    }
    let old = project.load_file(&args.old)?;
    let new = call::load(&project)?;
    // A project's limits are for one sentence, so only flags can set those of the whole search.
    let diff = new.compare_grammars(&old, searches.then(|| call.given()).as_ref())?;
    output::mention_skipped(&diff.skipped);
    let rows = report::evaluation::run::row_limit(project.options.all);
    args.format.show(&diff, || {
        report::evaluation::compare::grammar_diff(&diff, rows, output::FLAGS)
    })?;
    Ok(!diff.regressed())
}

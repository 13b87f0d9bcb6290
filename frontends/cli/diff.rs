//! The `diff` command, which compares two versions of a grammar.

use std::path::{Path, PathBuf};

use parsewright_engine::api::{DiffRequest, DiffSearch, Operation, Result};

use super::args::ReportFormat;
use super::call::{self, Invocation, ProjectScope};
use super::{Passed, ctrl_c, flags, output};

/// Show what a change of grammar did
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  parsewright diff old.cfg new.cfg suite.txt

If no corpus is named, sentences of up to --max-length words (default 8) are generated and tried,
and --timeout and --max-steps are for the whole search.")]
#[command(args = flags::of(Operation::Diff))]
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

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    let mut named_files: Vec<&Path> = args
        .corpus
        .iter()
        .chain(&args.new)
        .map(PathBuf::as_path)
        .collect();
    named_files.push(&args.old);
    let mut project = invocation.project(if args.new.is_some() {
        ProjectScope::IfIncludesAny(&named_files)
    } else {
        ProjectScope::Always
    })?;
    if let Some(new) = &args.new {
        project.grammar = Some(new.clone());
    }
    let searches = args.corpus.is_empty();
    if searches {
        ctrl_c::enable_graceful_shutdown();
    } else {
        project.corpora.clone_from(&args.corpus);
    }
    let mut request = DiffRequest::new(project.load_file(&args.old)?);
    // The limits in a project file are for one sentence, so only flags can limit the whole search.
    request.search = searches.then(|| DiffSearch::from_options(&invocation.options_from_flags()));
    let diff = call::load(&project)?.diff(&request)?;
    output::report_skipped(diff.skipped_entries());
    output::write_result(
        &diff.render(args.format.into(), &output::render_options()),
        None,
    )?;
    Ok(!diff.has_regressions())
}

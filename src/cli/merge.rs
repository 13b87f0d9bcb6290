//! `parsewright merge`

use std::path::PathBuf;

use super::call::{Call, Scope};
use super::inputs::INPUTS;
use super::reports::{ReportArgs, Reports};
use super::{Passed, flags};
use crate::project::{EvalFormat, Project};
use crate::source::{Diagnostic, Result};

/// Join the shards of a run, and report and judge it as eval would
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright merge shard-*.jsonl --save run.jsonl")]
#[command(args = flags::of(parsewright_engine::api::Operation::Merge))]
pub(super) struct Args {
    /// Every shard, from `eval --shard K/N --save`; or one whole run, to report it again
    #[arg(required = true)]
    run: Vec<PathBuf>,
    /// Where the run's corpus is, for placing annotations [default: the project's]
    #[arg(long, value_name = "PATH")]
    corpus: Vec<PathBuf>,
    #[command(flatten)]
    reports: ReportArgs,
}

pub(super) fn run(args: &Args, call: &Call) -> Result<Passed> {
    let (mut project, read) = call.read_project(Scope::Always);
    if !args.corpus.is_empty() {
        project.corpora.clone_from(&args.corpus);
    }
    for run in &args.run {
        INPUTS.add(run);
    }
    let reports = args.reports.plan(&mut project, false);
    reports.or_write_errors(read, &args.run[0], || merge(args, &project, &reports))
}

fn merge(args: &Args, project: &Project, reports: &Reports) -> Result<Passed> {
    if reports.has(EvalFormat::Lcov) || project.options.gates.min_rule_coverage.is_some() {
        let problem = Diagnostic::usage("a saved run does not hold rule coverage");
        return Err(problem
            .help("measure it with `parsewright eval` in one process")
            .into());
    }
    if reports.need_timing() {
        let problem = Diagnostic::usage("a saved run holds no times");
        return Err(problem
            .help("compare parsers with `parsewright eval --parsers`")
            .into());
    }
    // The grammar is not needed, but only reading it shows which files it includes, and those must
    // not be written over.
    if reports.files().iter().any(|file| file.is_file()) {
        _ = project.load();
    }
    reports.check_writable(project, &[])?;
    let baseline = reports.open_baseline(project)?;
    let mut run = project.merge_runs(&args.run)?;
    project.judge(&mut run, baseline.as_ref(), args.reports.accept);
    reports.write(&run, &[])?;
    Ok(!run.failed())
}

//! The `merge` command, which joins the saved shards of an evaluation and writes its reports.

use std::path::PathBuf;

use parsewright_engine::api::{EvalOutput, MergeRequest, Operation, Project, Result};

use super::call::{Invocation, ProjectScope};
use super::inputs::INPUTS;
use super::reports::{ReportArgs, ReportPlan};
use super::{Passed, flags};

/// Join the shards of a run, and report and judge it as eval would
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright merge shard-*.jsonl --save run.jsonl")]
#[command(args = flags::of(Operation::Merge))]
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

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    let (mut project, read_result) = invocation.read_project(ProjectScope::Always);
    if !args.corpus.is_empty() {
        project.corpora.clone_from(&args.corpus);
    }
    for run in &args.run {
        INPUTS.add(run);
    }
    let plan = args.reports.plan(&mut project, false);
    plan.run_or_write_errors(&project, read_result, &args.run[0], || {
        merge(args, &project, &plan)
    })
}

fn merge(args: &Args, project: &Project, plan: &ReportPlan) -> Result<Passed> {
    let mut request = MergeRequest::new(&args.run);
    request.outputs = plan.outputs();
    request.baseline_mode = plan.baseline_mode();
    // This gate could never pass. Requesting its measure gives an error that explains why.
    if project.options.gates.min_rule_coverage.is_some() {
        request.outputs.push(EvalOutput::RuleCoverage);
    }
    let mut prepared = project.prepare_merge(&request)?;
    // A merge does not need the grammar, but the grammar's included files must not be overwritten,
    // and only loading the grammar records those files as inputs.
    if plan.paths().iter().any(|path| path.is_file()) {
        _ = project.load();
    }
    plan.check_writable(project, &[])?;
    prepared.read_baseline(&plan.baseline_files(project))?;
    let evaluation = prepared.run()?;
    plan.write(&evaluation)?;
    Ok(evaluation.passed())
}

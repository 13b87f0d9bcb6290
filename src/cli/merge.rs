//! `parsewright merge`

use std::path::PathBuf;

use super::Passed;
use super::project::ProjectArgs;
use super::reports::ReportArgs;
use super::writer::check_writable;
use crate::eval::Run;
use crate::source::{Diagnostic, ReadOptions, Result};

/// Join the shards of a run, and report and judge it as eval would
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright merge shard-*.jsonl --save run.jsonl")]
pub(super) struct Args {
    /// Every shard, from `eval --shard K/N --save`; or one whole run, to report it again
    #[arg(required = true)]
    run: Vec<PathBuf>,
    #[command(flatten)]
    project: ProjectArgs,
    #[command(flatten)]
    reports: ReportArgs,
}

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    if args.reports.needs_rule_coverage() {
        return Err(Diagnostic::usage("a saved run does not hold rule coverage")
            .help("measure it with `parsewright eval` in one process")
            .into());
    }
    check_writable(args.reports.files())?;
    let baseline = args.reports.open_baseline(read)?;
    let shards = args.run.iter().map(|path| Run::open(path, read)).collect::<Result<_>>()?;
    let mut run = Run::merge(shards, args.reports.all)?;
    args.reports.judge(&mut run, baseline.as_ref());
    args.reports.write(&run, &[])
}

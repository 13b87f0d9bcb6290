//! `parsewright merge`

use std::path::PathBuf;

use super::Passed;
use super::project::ProjectArgs;
use super::reports::ReportArgs;
use super::writer::check_writable;
use crate::corpus::members;
use crate::eval::Run;
use crate::source::{Diagnostic, Error, ReadOptions, Result, repository_path};

/// Join the shards of a run, and report and judge it as eval would
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright merge shard-*.jsonl --save run.jsonl")]
pub(super) struct Args {
    /// Every shard, from `eval --shard K/N --save`; or one whole run, to report it again
    #[arg(required = true)]
    run: Vec<PathBuf>,
    /// Where the run's corpus is, for placing annotations [default: the project's]
    #[arg(long, value_name = "PATH")]
    corpus: Vec<PathBuf>,
    #[command(flatten)]
    project: ProjectArgs,
    #[command(flatten)]
    reports: ReportArgs,
}

impl Args {
    fn protect(&self) {
        self.reports.protect(self.run.iter().chain(&self.corpus).map(PathBuf::as_path), false);
    }

    pub fn write_errors(&self, error: &Error) {
        self.protect();
        self.reports.write_errors(error, &self.run[0]);
    }
}

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    args.protect();
    merge_and_report(args, read).inspect_err(|error| args.write_errors(error))
}

/// A whole run names each file only from its corpus argument down.
fn locate_files(run: &mut Run, corpora: &[PathBuf]) {
    for corpus in corpora {
        let files = if corpus.is_dir() { members(corpus) } else { vec![corpus.clone()] };
        for file in files {
            let Some(path) = repository_path(&file) else { continue };
            let names = run.sentences.chunk_by(|a, b| a.file == b.file).map(|sentences| &sentences[0].file);
            for name in names.filter(|&name| file.ends_with(&**name)) {
                run.repository_paths.entry(name.clone()).or_insert_with(|| path.clone());
            }
        }
    }
}

fn merge_and_report(args: &Args, read: &ReadOptions) -> Result<Passed> {
    if args.reports.needs_rule_coverage() {
        return Err(Diagnostic::usage("a saved run does not hold rule coverage")
            .help("measure it with `parsewright eval` in one process")
            .into());
    }
    check_writable(args.reports.files())?;
    let baseline = args.reports.open_baseline(read)?;
    let shards = args.run.iter().map(|path| Run::open(path, read)).collect::<Result<_>>()?;
    let mut run = Run::merge(shards, args.reports.all)?;
    locate_files(&mut run, &args.corpus);
    args.reports.judge(&mut run, baseline.as_ref());
    args.reports.write(&run, &[], true)?;
    Ok(!run.failed())
}

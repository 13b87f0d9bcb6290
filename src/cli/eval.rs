//! `parsewright eval`

use std::path::{Path, PathBuf};

use super::call::{self, Call, Scope};
use super::reports::{ReportArgs, Reports};
use super::{Passed, ctrl_c, flags, output, progress, writer};
use crate::eval::{ExternalParserSpec, Run, Shard};
use crate::project::{EvalFormat, PROJECT_FILE_NAME, Project, Wanted};
use crate::report;
use crate::report::evaluation::timing::plot::{self, PlotTarget};
use crate::source::{Result, WorkSize};

/// Run a grammar over a corpus: coverage, overgeneration, ambiguity, accuracy and timings
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  parsewright eval grammar.cfg suite.txt
  parsewright eval grammar.cfg suite.txt --parsers all --plots plots")]
#[command(args = flags::of(parsewright_engine::api::Operation::Eval))]
pub(super) struct Args {
    /// The grammar file [default: the project's]
    grammar: Option<PathBuf>,
    /// Suites and treebanks: files, folders, or - for standard input [default: the project's]
    corpus: Vec<PathBuf>,
    /// Write each sentence's best tree to a file, line for line
    #[arg(long, value_name = "FILE")]
    trees_out: Option<PathBuf>,
    /// Run again on each save, and show what changed
    #[arg(long, conflicts_with_all = ["save", "shard", "accept"])]
    pub watch: bool,
    /// Do only the Kth of N parts, to be saved and merged
    #[arg(long, value_name = "K/N", conflicts_with = "accept")]
    shard: Option<Shard>,
    /// Also time someone else's parser, which answers each line with a count; may be repeated
    #[arg(long, value_name = "NAME=COMMAND", help_heading = "Comparing parsers")]
    external: Vec<ExternalParserSpec>,
    /// Write the comparison's plots into this folder, as SVG
    #[arg(long, value_name = "FOLDER", help_heading = "Comparing parsers")]
    plots: Option<PathBuf>,
    #[command(flatten)]
    pub reports: ReportArgs,
}

impl Args {
    pub fn reads_stdin(&self) -> bool {
        self.grammar
            .iter()
            .chain(&self.corpus)
            .any(|path| path == Path::new("-"))
    }

    /// A call that names both its grammar and its corpus stands alone, with no baseline, gates or
    /// options but its own.
    pub fn read_project(&self, call: &Call) -> (Project, Result<()>) {
        let (mut project, read) = call.read_project(if self.corpus.is_empty() {
            Scope::Always
        } else {
            Scope::Never
        });
        if let Some(grammar) = &self.grammar {
            project.grammar = Some(grammar.clone());
        }
        if !self.corpus.is_empty() {
            project.corpora.clone_from(&self.corpus);
        }
        (project, read)
    }
}

pub(super) fn run(args: &Args, call: &Call) -> Result<Passed> {
    if let (Some(grammar), [_, ..]) = (&args.grammar, &args.corpus[..])
        && let Some(file) = call.passes_over_project(grammar)
    {
        let file = file.display();
        output::say(&format!(
            "note: the options in {file} are not used, as both files are named; add --project \
             {file}"
        ));
    }
    let (project, read) = args.read_project(call);
    Ok(!once(args, project, read)?.failed())
}

/// `read` is how reading the project file went.
pub(super) fn once(args: &Args, mut project: Project, read: Result<()>) -> Result<Run> {
    let mut reports = args.reports.plan(&mut project, args.shard.is_some());
    if args.watch {
        reports.leave_screen_to_caller();
    }
    let home = project
        .grammar
        .as_deref()
        .or(project.file.as_deref())
        .unwrap_or(Path::new(PROJECT_FILE_NAME));
    reports.or_write_errors(read, home, || evaluate(args, &project, &reports))
}

fn evaluate(args: &Args, project: &Project, reports: &Reports) -> Result<Run> {
    let workbench = call::load(project)?;
    let corpus = project.open_corpora()?;
    let plots = args.plots.as_deref().map_or(Ok(Vec::new()), plot_files)?;
    reports.check_writable(project, &[args.trees_out.as_slice(), &plots].concat())?;
    let baseline = if args.shard.is_some() {
        None
    } else {
        reports.open_baseline(project)?
    };
    let trees = args.trees_out.is_some() || args.watch || reports.compares();
    let wanted = Wanted {
        trees,
        sentences: trees || reports.list_sentences(),
        rule_coverage: reports.has(EvalFormat::Lcov),
        details: reports.has(EvalFormat::Html),
        shard: args.shard.clone(),
        externals: args.external.clone(),
        timing: args.plots.is_some() || reports.need_timing(),
    };
    ctrl_c::wind_down_first();
    let mut run = workbench.run(&corpus, &wanted)?;
    progress::begin("writing", WorkSize::Unknown);
    project.judge(&mut run, baseline.as_ref(), args.reports.accept);
    if run.shard.is_some() && !project.options.gates.is_empty() {
        output::say(
            "gates are not applied to a shard; `parsewright merge` applies them to the whole run",
        );
    }
    if !run.partial
        && let Some(path) = &args.trees_out
    {
        output::deliver(&report::parsing::parse::best_trees(&run), Some(path))?;
    }
    for (path, draw) in plots
        .iter()
        .zip([plot::time_by_length, plot::sentences_finished])
    {
        let svg = draw(&run, PlotTarget::File).unwrap_or_else(plot::empty_plot);
        output::deliver(&svg, Some(path))?;
    }
    let annotates = reports.has(EvalFormat::Sarif) || reports.has(EvalFormat::Github);
    reports.write(
        &run,
        &if annotates {
            workbench.warnings()
        } else {
            Vec::new()
        },
    )?;
    Ok(run)
}

/// Makes the folder, if it is not there.
fn plot_files(folder: &Path) -> Result<Vec<PathBuf>> {
    std::fs::create_dir_all(folder).map_err(|error| writer::write_failure(folder, &error))?;
    Ok(plot::FILES.iter().map(|name| folder.join(name)).collect())
}

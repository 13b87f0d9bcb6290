//! The `eval` command, which evaluates a grammar on corpora and writes the reports.

use std::path::{Path, PathBuf};

use parsewright_engine::api::{
    EvalOutput, EvalRequest, Evaluation, ExternalParser, Named, Operation, PROJECT_FILE_NAME,
    Project, Result, Shard, TimingPlot, WorkSize,
};

use super::call::{self, Invocation, ProjectScope};
use super::reports::{ReportArgs, ReportPlan};
use super::{Passed, ctrl_c, flags, output, progress, writer};

/// Run a grammar over a corpus: coverage, overgeneration, ambiguity, accuracy and timings
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  parsewright eval grammar.cfg suite.txt
  parsewright eval grammar.cfg suite.txt --parsers all --plots plots")]
#[command(args = flags::of(Operation::Eval))]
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
    external: Vec<ExternalParser>,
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

    /// Returns the project, and whether its file could be read. A command that names both a grammar
    /// and a corpus does not use the baseline, gates or options of the nearest project file.
    pub fn read_project(&self, invocation: &Invocation) -> (Project, Result<()>) {
        let (mut project, read_result) = invocation.read_project(if self.corpus.is_empty() {
            ProjectScope::Always
        } else {
            ProjectScope::Never
        });
        if let Some(grammar) = &self.grammar {
            project.grammar = Some(grammar.clone());
        }
        if !self.corpus.is_empty() {
            project.corpora.clone_from(&self.corpus);
        }
        (project, read_result)
    }

    fn request(&self, plan: &ReportPlan) -> EvalRequest {
        let mut request = EvalRequest::new(plan.outputs());
        for (is_needed, output) in [
            (self.trees_out.is_some(), EvalOutput::BestTrees),
            (self.watch, EvalOutput::Comparison),
            (self.plots.is_some(), EvalOutput::Plots),
        ] {
            request.outputs.extend(is_needed.then_some(output));
        }
        request.baseline_mode = plan.baseline_mode();
        request.shard.clone_from(&self.shard);
        request.external_parsers.clone_from(&self.external);
        request
    }
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    if let (Some(grammar), [_, ..]) = (&args.grammar, &args.corpus[..])
        && let Some(file) = invocation.ignored_project_file(grammar)
    {
        let file = file.display();
        output::print_message(&format!(
            "note: the options in {file} are not used, as both files are named; add --project \
             {file}"
        ));
    }
    let (project, read_result) = args.read_project(invocation);
    Ok(run_once(args, project, read_result)?.passed())
}

/// Evaluates the project, and writes either its reports or its error reports. `read_result` is the
/// result of reading the project file.
pub(super) fn run_once(
    args: &Args,
    mut project: Project,
    read_result: Result<()>,
) -> Result<Evaluation> {
    let mut plan = args.reports.plan(&mut project, args.shard.is_some());
    if args.watch {
        plan.omit_text_on_stdout();
    }
    let main_file = project
        .grammar
        .as_deref()
        .or(project.file())
        .unwrap_or(Path::new(PROJECT_FILE_NAME));
    plan.run_or_write_errors(&project, read_result, main_file, || {
        evaluate(args, &project, &plan)
    })
}

fn evaluate(args: &Args, project: &Project, plan: &ReportPlan) -> Result<Evaluation> {
    let workbench = call::load(project)?;
    let mut prepared = workbench.prepare_evaluation(&args.request(plan))?;
    let plot_paths = args
        .plots
        .as_deref()
        .map_or(Ok(Vec::new()), create_plot_folder)?;
    plan.check_writable(project, &[args.trees_out.as_slice(), &plot_paths].concat())?;
    prepared.read_baseline(&plan.baseline_files(project))?;
    // From here on, an interrupted evaluation has partial results that are worth reporting.
    ctrl_c::enable_graceful_shutdown();
    let evaluation = prepared.run()?;
    progress::begin("writing", WorkSize::Unknown);
    if evaluation.has_deferred_gates() {
        output::print_message(
            "gates are not applied to a shard; `parsewright merge` applies them to the whole run",
        );
    }
    if let Some(path) = &args.trees_out
        && let Some(trees) = evaluation.to_best_trees()
    {
        output::write_result(&trees, Some(path))?;
    }
    for (plot, path) in TimingPlot::values().zip(&plot_paths) {
        let svg = evaluation
            .plot(plot)
            .unwrap_or_else(TimingPlot::placeholder);
        output::write_result(&svg, Some(path))?;
    }
    plan.write(&evaluation)?;
    Ok(evaluation)
}

/// Creates the folder if it does not exist, and returns the path for each `TimingPlot`.
fn create_plot_folder(folder: &Path) -> Result<Vec<PathBuf>> {
    std::fs::create_dir_all(folder).map_err(|error| writer::write_error(folder, &error))?;
    let path_of = |plot: TimingPlot| folder.join(format!("{}.svg", plot.name()));
    Ok(TimingPlot::values().map(path_of).collect())
}

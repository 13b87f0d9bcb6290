//! `parsewright eval`

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::args::{self, AllowArg, BudgetArgs, CorpusArgs, GrammarArgs, JobsArg, SentenceArgs};
use super::progress::Terminal;
use super::project::{self, ProjectArgs};
use super::reports::{Format, ReportArgs};
use super::writer::check_writable;
use super::{Passed, ctrl_c, output};
use crate::corpus::CorpusOptions;
use crate::eval::{Contest, Options, Run, Settings, Shard, add_details, evaluate};
use crate::grammar::Grammar;
use crate::parse::{Algorithm, Policy, is_dense};
use crate::render;
use crate::source::{Error, Progress, ReadOptions, Result, Size};

/// Run a grammar over a corpus: coverage, overgeneration, ambiguity, accuracy and timings
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  parsewright eval grammar.cfg suite.txt\n  parsewright eval grammar.cfg suite.txt --parsers all --repeat 5"
)]
pub(super) struct Args {
    /// The grammar file [default: the project's]
    grammar: Option<PathBuf>,
    /// Suites and treebanks: files, folders, or - for standard input [default: the project's]
    corpus: Vec<PathBuf>,
    /// Give every digit of a large count
    #[arg(long)]
    exact: bool,
    /// Also find what to mend first, the rules that cause ambiguity, and rule coverage
    #[arg(long)]
    explain: bool,
    /// Write each sentence's best tree to a file, line for line
    #[arg(long, value_name = "FILE")]
    trees_out: Option<PathBuf>,
    /// Run again on each save, and show what changed
    #[arg(long, conflicts_with_all = ["save", "shard", "accept"])]
    pub watch: bool,
    /// Do only the Kth of N parts, to be saved and merged
    #[arg(long, value_name = "K/N", conflicts_with = "accept")]
    shard: Option<Shard>,
    #[command(flatten)]
    allow: AllowArg,
    #[command(flatten)]
    project: ProjectArgs,
    #[command(flatten)]
    jobs: JobsArg,
    #[command(flatten)]
    pub reports: ReportArgs,
    #[command(flatten)]
    timing: TimingArgs,
    #[command(flatten)]
    load: GrammarArgs,
    #[command(flatten)]
    sentences: SentenceArgs,
    #[command(flatten)]
    corpora: CorpusArgs,
    #[command(flatten)]
    budget: BudgetArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Comparing parsers")]
struct TimingArgs {
    /// Time these parsers against each other, on one thread
    #[arg(long, alias = "parser", value_name = "NAMES", value_delimiter = ',', value_parser = parser_names())]
    parsers: Vec<Option<Algorithm>>,
    /// Time each sentence this often, and give the median and the spread
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    repeat: u16,
    /// After this many timeouts, give a parser only shorter sentences; 0 never gives up
    #[arg(long, value_name = "N", default_value_t = 3)]
    give_up_after: usize,
    /// How shift-reduce settles a conflict
    #[arg(long, default_value = "first")]
    policy: Policy,
}

/// `all` is `None`.
fn parser_names() -> impl TypedValueParser<Value = Option<Algorithm>> {
    let names = Algorithm::value_variants().iter().filter_map(Algorithm::to_possible_value);
    PossibleValuesParser::new(std::iter::once("all".into()).chain(names))
        .map(|name| Algorithm::from_str(&name, false).ok())
}

impl Args {
    fn settings(&self, grammar: &Grammar) -> Result<Settings> {
        let timing = &self.timing;
        let named = timing.parsers.iter().flat_map(|name| name.map_or(Algorithm::ALL.to_vec(), |parser| vec![parser]));
        let mut parsers: Vec<Algorithm> = named.collect::<indexmap::IndexSet<_>>().into_iter().collect();
        parsers.extend((parsers.is_empty() && timing.repeat > 1).then_some(Algorithm::Auto));
        let mut budget = self.budget.budget();
        let unbudgeted = self.budget.timeout.is_none() && self.budget.max_steps.is_none();
        if unbudgeted && !parsers.is_empty() {
            budget.time = Some(Contest::TIME);
        }
        let backtracking_steps = unbudgeted.then_some(Contest::BACKTRACKING_STEPS);
        let contest =
            Contest { parsers, repeat: timing.repeat.into(), give_up_after: timing.give_up_after, backtracking_steps };
        let is_page = self.reports.wants(&[Format::Html]);
        Ok(Settings {
            jobs: self.jobs.count(),
            budget,
            contest: Some(contest).filter(|contest| !contest.parsers.is_empty()),
            policy: timing.policy,
            max_length: self.budget.max_length,
            exact: self.exact,
            max_parses: self.reports.gates.max_parses.clone(),
            input: self.sentences.options(grammar)?,
            trees: self.trees_out.is_some() || self.watch || self.reports.compares() || is_page,
            keep: self.trees_out.is_some() || self.watch || self.reports.needs_sentences(),
            explain: self.explain || self.reports.needs_rule_coverage() || is_page,
            blame_ambiguity: self.explain || (is_page && !is_dense(grammar)),
            list_all: self.reports.all,
            shard: self.shard.clone(),
        })
    }

    /// The flags that a baseline must share with a run for the two to compare.
    fn options(&self, settings: &Settings) -> Options {
        let switch = |on: bool| on.then(String::new);
        let list = |items: &[String]| Some(items.join(",")).filter(|list| !list.is_empty());
        let name = |value: Option<clap::builder::PossibleValue>| value.map(|value| value.get_name().to_owned());
        let options = [
            ("start", list(&self.load.start)),
            ("normalize", switch(self.load.normalize)),
            ("ignore-case", switch(self.load.ignore_case)),
            ("input", name(self.load.input.and_then(|kind| kind.to_possible_value()))),
            ("unknown", name(self.load.unknown.and_then(|model| model.to_possible_value()))),
            ("unknown-as", list(&self.sentences.unknown_as)),
            ("tokenize", switch(self.sentences.tokenize)),
            ("ignore-punctuation", switch(self.sentences.ignore_punctuation)),
            ("keep-tags", switch(self.corpora.keep_tags)),
            ("keep-traces", switch(self.corpora.keep_traces)),
            ("exact", switch(self.exact)),
            ("max-length", self.budget.max_length.map(|length| length.to_string())),
            ("max-steps", self.budget.max_steps.map(|steps| steps.to_string())),
            (
                "parsers",
                settings
                    .contest
                    .as_ref()
                    .and_then(|contest| list(&contest.parsers.iter().map(ToString::to_string).collect::<Vec<_>>())),
            ),
        ];
        options.into_iter().filter_map(|(flag, value)| Some((flag.to_owned(), value?))).collect()
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.grammar.iter().chain(&self.corpus).chain(&self.project.project).map(PathBuf::as_path)
    }

    fn outputs(&self) -> impl Iterator<Item = &Path> {
        self.reports.files().into_iter().chain(self.trees_out.as_deref())
    }

    pub fn write_errors(&self, error: &Error) {
        self.reports.protect(self.inputs(), self.shard.is_some());
        self.reports.write_errors(error, self.inputs().next().unwrap_or(Path::new(project::FILE_NAME)));
    }
}

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    Ok(!once(args, read)?.failed())
}

pub(super) fn once(args: &Args, read: &ReadOptions) -> Result<Run> {
    args.reports.protect(args.inputs(), args.shard.is_some());
    evaluate_and_report(args, read).inspect_err(|error| args.write_errors(error))
}

fn evaluate_and_report(args: &Args, read: &ReadOptions) -> Result<Run> {
    let path = args.grammar.as_ref().ok_or_else(|| project::missing("grammar"))?;
    let annotates = args.reports.wants(&[Format::Sarif, Format::Github]);
    let grammar = args.load.load_quietly(path, read)?;
    args.corpus.first().ok_or_else(|| project::missing("corpus"))?;
    args.allow.mention_warnings(&grammar);
    let corpus = args::open_corpus(
        &args.corpus,
        CorpusOptions { punctuation: args.sentences.punctuation(), ..args.corpora.options(read) },
    )?;
    check_writable(args.outputs())?;
    let baseline = if args.shard.is_some() { None } else { args.reports.open_baseline(read)? };
    let settings = args.settings(&grammar)?;

    ctrl_c::wind_down_first();
    let mut run = evaluate(&grammar, &corpus, &settings, &Terminal)?;
    run.corpora = args.corpus.iter().map(|path| path.display().to_string()).collect();
    run.options = args.options(&settings);
    if args.reports.wants(&[Format::Html]) {
        Terminal.begin("explaining", Size::Unknown);
        add_details(&mut run, &grammar, &corpus, &settings);
    }
    args.reports.judge(&mut run, baseline.as_ref());
    if let Some(path) = args.trees_out.as_ref().filter(|_| !run.partial) {
        output::deliver(&render::parse::best_trees(&run), Some(path))?;
    }
    let warnings = if annotates { args.allow.filter(grammar.warnings()) } else { Vec::new() };
    args.reports.write(&run, &warnings, !args.watch)?;
    Ok(run)
}

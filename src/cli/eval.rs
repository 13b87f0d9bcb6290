//! `parsewright eval`

use std::path::PathBuf;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressStyle};

use super::args::{self, BudgetArgs, CorpusArgs, GrammarArgs, JobsArg, SentenceArgs};
use super::reports::ReportArgs;
use super::{Passed, output};
use crate::corpus::CorpusOptions;
use crate::eval::{Contest, Progress, Settings, evaluate};
use crate::grammar::Grammar;
use crate::parse::{Algorithm, Policy};
use crate::render;
use crate::source::{ReadOptions, Result, check_writable};

/// Run a grammar over a corpus: coverage, overgeneration, ambiguity, accuracy and timings
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  parsewright eval grammar.cfg suite.txt\n  parsewright eval grammar.cfg suite.txt --parsers all --repeat 5"
)]
pub(super) struct Args {
    /// The grammar file
    grammar: PathBuf,
    /// Suites and treebanks: files, folders, or - for standard input
    #[arg(required = true)]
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
    #[command(flatten)]
    jobs: JobsArg,
    #[command(flatten)]
    reports: ReportArgs,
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
        Ok(Settings {
            jobs: self.jobs.count(),
            budget,
            contest: Some(contest).filter(|contest| !contest.parsers.is_empty()),
            policy: timing.policy,
            max_length: self.budget.max_length,
            exact: self.exact,
            input: self.sentences.options(grammar)?,
            trees: self.trees_out.is_some(),
            keep: self.trees_out.is_some() || self.reports.need_sentences(),
            explain: self.explain,
            list_all: self.reports.all,
        })
    }
}

pub(super) struct Bar(ProgressBar);

impl Bar {
    /// It shows only on a terminal, and clears itself when dropped.
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} sentences, {eta} left");
        Self(ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())))
    }
}

impl Progress for Bar {
    fn begin(&self, sentences: usize) {
        self.0.set_length(sentences as u64);
    }

    fn advance(&self) {
        self.0.inc(1);
    }
}

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    let grammar = args.load.load(&args.grammar, read)?;
    let corpus = args::open_corpus(
        &args.corpus,
        CorpusOptions { tokenize: args.sentences.tokenize, ..args.corpora.options(read) },
    )?;
    args.reports.files().chain(args.trees_out.as_deref()).try_for_each(check_writable)?;
    let mut run = evaluate(&grammar, &corpus, &args.settings(&grammar)?, &Bar::new())?;
    run.corpora = args.corpus.iter().map(|path| path.display().to_string()).collect();
    if let Some(path) = &args.trees_out {
        output::deliver(&render::parse::best_trees(&run), Some(path))?;
    }
    args.reports.write(&run)?;
    Ok(!run.failed())
}

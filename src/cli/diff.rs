//! `parsewright diff`

use std::path::PathBuf;

use serde::Serialize;

use super::Passed;
use super::args::{self, BudgetArgs, CorpusArgs, GrammarArgs, JobsArg, ReportFormat, SentenceArgs};
use super::progress::Terminal;
use crate::corpus::CorpusOptions;
use crate::eval::{Comparison, Settings, evaluate};
use crate::generate::{Difference, Reader, Search, shortest_differences};
use crate::grammar::{Grammar, RuleChanges};
use crate::render;
use crate::source::{ReadOptions, Result};

/// Show what a change of grammar did
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  parsewright diff old.cfg new.cfg suite.txt\n\nWithout a corpus, sentences of up to --max-length words (default 8) are generated and tried,\nand --timeout and --max-steps are for the whole search."
)]
pub(super) struct Args {
    /// The grammar before
    old: PathBuf,
    /// The grammar after
    new: PathBuf,
    /// Suites and treebanks to compare them on
    corpus: Vec<PathBuf>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: ReportFormat,
    /// Cut no list short
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    jobs: JobsArg,
    #[command(flatten)]
    load: GrammarArgs,
    #[command(flatten)]
    sentences: SentenceArgs,
    #[command(flatten)]
    corpora: CorpusArgs,
    #[command(flatten)]
    budget: BudgetArgs,
}

#[derive(Serialize)]
struct Report {
    rules: RuleChanges,
    comparison: Option<Comparison>,
    only_old: Option<Difference>,
    only_new: Option<Difference>,
}

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    let (old, new) = (args.load.load_quietly(&args.old, read)?, args.load.load(&args.new, read)?);
    let mut report = Report { rules: RuleChanges::new(&old, &new), comparison: None, only_old: None, only_new: None };
    if args.corpus.is_empty() {
        // Each of the two directions gets half of the budget.
        let mut budget = args.budget.budget();
        budget.time = budget.time.map(|time| time / 2);
        budget.steps = budget.steps.map(|steps| steps / 2);
        let search = Search { longest: args.budget.max_length.unwrap_or(8), budget, limits: &read.limits };
        let old = Reader { grammar: &old, options: args.sentences.options(&old)? };
        let new = Reader { grammar: &new, options: args.sentences.options(&new)? };
        let most = if args.all { 1000 } else { 5 };
        super::ctrl_c::wind_down_first();
        report.only_old = Some(shortest_differences(&old, &new, most, &search)?);
        report.only_new = Some(shortest_differences(&new, &old, most, &search)?);
    } else {
        let corpus = args::open_corpus(
            &args.corpus,
            CorpusOptions { punctuation: args.sentences.punctuation(), ..args.corpora.options(read) },
        )?;
        let run = |grammar: &Grammar| {
            let (jobs, budget, max_length, input) =
                (args.jobs.count(), args.budget.budget(), args.budget.max_length, args.sentences.options(grammar)?);
            evaluate(
                grammar,
                &corpus,
                &Settings { jobs, budget, max_length, input, trees: true, keep: true, ..Settings::default() },
                &Terminal,
            )
        };
        let (before, after) = (run(&old)?, run(&new)?);
        args::mention_skipped(&after.skipped);
        report.comparison = Some(Comparison::new(&before, &after, args.old.display().to_string()));
    }
    args.format.show(&report, || {
        let rows = args::rows(args.all);
        let mut page = render::compare::rules(&report.rules, rows.saturating_mul(2));
        report.comparison.iter().for_each(|found| page.append(render::compare::page(found, rows)));
        report.only_old.iter().for_each(|found| page.append(render::compare::sentences("old", found)));
        report.only_new.iter().for_each(|found| page.append(render::compare::sentences("new", found)));
        page
    })?;
    Ok(!report.comparison.is_some_and(|found| found.regressed()))
}

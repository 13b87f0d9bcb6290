//! Runs parsers over a corpus into one [`Run`]; PARSEVAL; comparing and judging runs.

mod diagnosis;
mod grid;
mod hints;
mod outcome;
mod pairing;
mod params;
mod parseval;
mod report;
mod summary;
mod timing;
mod worker;

use serde::Serialize;

pub(crate) use diagnosis::{Diagnosis, RuleUse};
pub(crate) use grid::{Cell, Column, Grid};
pub(crate) use outcome::{Outcome, ParserRun, Status, Verdict, describe_count};
pub(crate) use pairing::{Pair, read_pairs};
pub(crate) use params::Params;
pub(crate) use parseval::{Brackets, Figures, Labels, Row, RowStatus, Score};
pub(crate) use report::{Asking, Report, ReportedTree};
pub(crate) use summary::{Group, Listed, Mention, Share, Summary};
pub(crate) use timing::{Contest, Entrant};
pub(crate) use worker::too_long;

use self::diagnosis::Gathering;
use self::worker::Worker;
use crate::corpus::{Corpus, Sentence};
use crate::forest::{Budget, interrupted};
use crate::grammar::{Grammar, InputOptions};
use crate::parse::{BATCH, Policy, Prepared, map_in_order};
use crate::source::{Diagnostic, Result};

/// Sentences longer than this are refused unless a user sets another limit.
pub(crate) const DEFAULT_MAX_LENGTH: usize = 50_000;

#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub jobs: usize,
    pub budget: Budget,
    /// The parsers to time against each other, if any.
    pub contest: Option<Contest>,
    pub policy: Policy,
    /// A length that the user set: longer sentences are left out of every figure.
    pub max_length: Option<usize>,
    pub exact: bool,
    pub input: InputOptions,
    /// Find a best tree even if the grammar has no weights.
    pub trees: bool,
    /// Keep every sentence's outcome, not only the summary.
    pub keep: bool,
    /// Let the summary's lists name every sentence.
    pub list_all: bool,
    /// Find out what to mend, and which rules are used.
    pub explain: bool,
}

/// Everything that one evaluation found. Every report is a function of it.
#[derive(Default, Serialize)]
pub(crate) struct Run {
    pub grammar: GrammarFacts,
    pub corpora: Vec<String>,
    /// Whether the run was interrupted.
    pub partial: bool,
    /// How many sentences the run was to cover.
    pub planned: usize,
    pub summary: Summary,
    /// What `--skip-bad` passed over.
    pub skipped: Vec<Diagnostic>,
    pub grid: Option<Grid>,
    pub explain: Option<Diagnosis>,
    /// Empty unless they were to be kept.
    pub sentences: Vec<Outcome>,
}

#[derive(Clone, Default, Serialize)]
pub(crate) struct GrammarFacts {
    pub file: String,
    pub rules: usize,
    pub weighted: bool,
}

/// Told how far a run has come, from any thread.
pub(crate) trait Progress: Sync {
    fn begin(&self, _sentences: usize) {}
    fn advance(&self) {}
}

impl Progress for () {}

pub(crate) fn evaluate(
    grammar: &Grammar,
    corpus: &Corpus,
    settings: &Settings,
    progress: &dyn Progress,
) -> Result<Run> {
    let survey = corpus.survey(Some(grammar), drop)?;
    let mut run = Run {
        grammar: GrammarFacts {
            file: grammar.file_name().to_owned(),
            rules: grammar.rule_count(),
            weighted: grammar.is_weighted(),
        },
        summary: Summary::new(settings.list_all),
        planned: survey.sentences,
        skipped: survey.skipped,
        ..Run::default()
    };
    progress.begin(run.planned);
    let mut prepared = Prepared::new(grammar);
    prepared.policy = settings.policy;
    // Parsers are timed with the machine to themselves.
    let threads = if settings.contest.is_some() { 1 } else { settings.jobs.clamp(1, run.planned.max(1)) };
    let mut workers: Vec<Worker<'_>> = (0..threads).map(|_| Worker::new(&prepared, settings)).collect();
    let mut gathering = settings.explain.then(|| Gathering::new(grammar));
    let mut sentences = corpus.sentences(Some(grammar));
    while !interrupted() {
        let batch: Vec<Sentence> = sentences.by_ref().take(BATCH).collect();
        if batch.is_empty() {
            break;
        }
        let work =
            |worker: &mut Worker<'_>, sentence: &Sentence| worker.evaluate(sentence).inspect(|_| progress.advance());
        for mut outcome in
            map_in_order(&mut workers, &batch, |sentence| sentence.words.len(), work).into_iter().flatten()
        {
            run.summary.add(&outcome, run.grammar.weighted);
            gathering
                .iter_mut()
                .zip(outcome.evidence.take())
                .for_each(|(gathering, evidence)| gathering.add(&outcome, &evidence));
            run.sentences.extend((settings.keep || settings.contest.is_some()).then_some(outcome));
        }
    }
    run.summary.finish();
    run.explain = gathering.map(|gathering| gathering.finish(grammar));
    run.partial = run.summary.sentences < run.planned;
    run.grid = settings.contest.as_ref().map(|contest| Grid::new(contest, &workers[0].entrants, &run.sentences));
    Ok(run)
}

impl Run {
    /// Whether the run should fail a build.
    pub fn failed(&self) -> bool {
        self.summary.failed_expectations > 0 || self.summary.disagreements.count > 0
    }
}

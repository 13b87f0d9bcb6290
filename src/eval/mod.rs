//! Runs parsers over a corpus into one [`Run`]; PARSEVAL; comparing and judging runs.

mod baseline;
mod gates;
mod parseval;
mod results;
mod runner;
mod timing;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

pub(crate) use baseline::{Comparison, SavedOptions};
pub(crate) use gates::Gate;
pub use gates::Gates;
pub(crate) use parseval::{
    Brackets, Figures, Labels, Pair, Pairing, Params, Row, RowStatus, Score, Scorer,
};
pub(crate) use results::{
    Detail, Diagnosis, Group, Listed, MOST_EXPLAINED, Mention, Outcome, ParserRun, RuleUse, Share,
    Status, Summary, Verdict, add_details, describe_count,
};
pub(crate) use runner::{
    Fingerprint, Report, ReportedTree, Reporter, Shard, evaluate_in_stages, too_long, used_rules,
};
pub(crate) use timing::{Cell, Column, Estimate, External, Finds, Grid, Growth, Standing, Timing};

use self::results::Findings;
use self::runner::Worker;
use self::timing::time_in_rounds;
use crate::corpus::{Corpus, Sentence};
use crate::forest::{Budget, Count};
use crate::grammar::{Decoding, InputOptions};
use crate::parse::{BATCH, Policy, SharedGrammar, map_in_order};
use crate::source::{Diagnostic, Host, Naming, Result, Size, Source};

/// Sentences longer than this are refused unless a user sets another limit.
pub(crate) const DEFAULT_MAX_LENGTH: usize = 50_000;

#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub jobs: usize,
    pub budget: Budget,
    pub host: Host,
    /// The parsers to time against each other, if any.
    pub timing: Option<Timing>,
    pub policy: Policy,
    /// A length that the user set: longer sentences are left out of every figure.
    pub max_length: Option<usize>,
    pub exact: bool,
    /// A gate's limit. A count that is too near it to be told from it is made exact.
    pub max_parses: Option<Count>,
    pub input: InputOptions,
    /// Find a best tree even if the grammar has no weights.
    pub trees: bool,
    /// Keep every sentence's outcome, not only the summary.
    pub keep: bool,
    /// Let the summary's lists name every sentence.
    pub list_all: bool,
    /// Find out what to mend, and which rules are used.
    pub explain: bool,
    /// With `explain`, also share out the ambiguity among the rules, which is most of its cost.
    pub blame_ambiguity: bool,
    pub shard: Option<Shard>,
}

/// Everything that one evaluation found. Every report is a function of it.
#[derive(Default, Serialize)]
pub(crate) struct Run {
    pub grammar: GrammarFacts,
    /// How the best trees were chosen.
    pub decode: Decoding,
    pub corpora: Vec<String>,
    /// Whether the run was interrupted.
    pub partial: bool,
    /// How many sentences the run was to cover.
    pub planned: usize,
    pub summary: Summary,
    /// What `--skip-bad` passed over.
    pub skipped: Vec<Diagnostic>,
    /// How many those are, which is all that a saved run keeps of them.
    #[serde(skip)]
    pub unreadable: usize,
    /// For a shard or a merged run, the path from the repository's root of each file that was read.
    #[serde(skip)]
    pub repository_paths: BTreeMap<Arc<str>, String>,
    pub grid: Option<Grid>,
    pub explain: Option<Diagnosis>,
    pub baseline: Option<Comparison>,
    pub gates: Vec<Gate>,
    pub options: SavedOptions,
    pub shard: Option<Shard>,
    /// Empty unless they were to be kept.
    pub sentences: Vec<Outcome>,
    /// The text of the corpus, only for a report that lists it.
    #[serde(skip)]
    pub corpus_sources: Vec<Source>,
    #[serde(skip)]
    pub naming: Naming,
}

#[derive(Clone, Default, Serialize)]
pub(crate) struct GrammarFacts {
    pub file: String,
    pub rules: usize,
    pub weighted: bool,
    #[serde(skip)]
    pub sources: Vec<Arc<Source>>,
}

impl Settings {
    fn covers(&self, index: usize) -> bool {
        self.shard.as_ref().is_none_or(|shard| shard.has(index))
    }

    /// The timing grid is made from the outcomes.
    fn keeps_sentences(&self) -> bool {
        self.keep || self.timing.is_some()
    }
}

/// The corpus is read twice: once to count it and find its mistakes, and then a batch at a time to
/// parse it.
pub(crate) fn evaluate(
    grammar: &SharedGrammar,
    corpus: &Corpus,
    settings: &Settings,
) -> Result<Run> {
    let host = &settings.host;
    let mut run = plan(grammar, corpus, settings)?;
    host.progress
        .begin("parsing", Size::Sentences(run.planned as u64));
    let prepared = grammar.prepared(settings.policy);
    // Parsers are timed with the machine to themselves.
    let threads = if settings.timing.is_some() {
        1
    } else {
        settings.jobs.clamp(1, run.planned.max(1))
    };
    let mut workers: Vec<Worker<'_>> = (0..threads)
        .map(|_| Worker::new(&prepared, settings))
        .collect();
    let mut findings = settings
        .explain
        .then(|| Findings::new(grammar, host.naming));
    let mut sentences = corpus
        .sentences(Some(grammar))
        .filter(|sentence| settings.covers(sentence.index));
    while !host.cancellation.is_cancelled() {
        let batch: Vec<Sentence> = sentences.by_ref().take(BATCH).collect();
        if batch.is_empty() {
            break;
        }
        let length = |sentence: &Sentence| sentence.words.len();
        let outcomes = map_in_order(&mut workers, &batch, length, Worker::evaluate);
        for mut outcome in outcomes.into_iter().flatten() {
            run.summary.add(&outcome, run.grammar.weighted);
            if let (Some(findings), Some(evidence)) = (&mut findings, outcome.evidence.take()) {
                findings.add(&outcome, &evidence);
            }
            if settings.keeps_sentences() {
                run.sentences.push(outcome);
            }
        }
    }
    corpus.check_files()?;
    if let Some(timing) = &settings.timing {
        let jobs = workers[0].take_jobs(&run.sentences);
        let entrants = &mut workers[0].entrants;
        time_in_rounds(entrants, &jobs, &mut run.sentences, timing, settings);
        run.grid = Some(Grid::new(entrants, &jobs, &run.sentences));
    }
    host.progress.begin("summing up", Size::Unknown);
    run.summary.finish();
    run.partial = run.summary.sentences < run.planned;
    run.explain =
        findings.map(|findings| findings.finish(grammar, run.partial, &host.cancellation));
    Ok(run)
}

/// A run with all that is known before any sentence is parsed.
fn plan(grammar: &SharedGrammar, corpus: &Corpus, settings: &Settings) -> Result<Run> {
    let mut whole_corpus = Fingerprint::new();
    let survey = corpus.survey(Some(grammar), |sentence| {
        if settings.shard.is_some() {
            whole_corpus.add_sentence(&sentence);
        }
    })?;
    let naming = settings.host.naming;
    Ok(Run {
        grammar: GrammarFacts {
            file: grammar.file_name().to_owned(),
            rules: grammar.rule_count(),
            weighted: grammar.is_weighted(),
            sources: grammar.sources.clone(),
        },
        decode: grammar.conventions.decode,
        summary: Summary::new(settings.list_all),
        planned: (0..survey.sentences)
            .filter(|&index| settings.covers(index))
            .count(),
        shard: settings.shard.clone().map(|shard| Shard {
            grammar: Fingerprint::new().add(&grammar.to_string()).text(),
            corpus: whole_corpus.text(),
            ..shard
        }),
        unreadable: survey.skipped.len(),
        skipped: survey
            .skipped
            .iter()
            .map(|problem| problem.worded(naming))
            .collect(),
        naming,
        ..Run::default()
    })
}

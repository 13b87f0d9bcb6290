//! Runs parsers over a corpus into one [`Run`]; PARSEVAL; comparing and judging runs.

mod compare;
mod details;
mod diagnosis;
mod gates;
mod grid;
mod identity;
mod outcome;
mod pairing;
mod params;
mod parseval;
mod report;
mod saved;
mod shard;
mod summary;
mod timing;
mod worker;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

pub(crate) use compare::Comparison;
pub(crate) use details::{Detail, Growth, MOST_EXPLAINED, add_details};
pub(crate) use diagnosis::{Diagnosis, RuleUse};
pub(crate) use gates::Gate;
pub use gates::Gates;
pub(crate) use grid::{Cell, Column, Grid};
pub(crate) use outcome::{Outcome, ParserRun, Status, Verdict, describe_count};
pub(crate) use pairing::{Pair, Pairing};
pub(crate) use params::Params;
pub(crate) use parseval::{Brackets, Figures, Labels, Row, RowStatus, Score, Scorer};
pub(crate) use report::{Report, ReportedTree, Reporter};
pub(crate) use saved::SavedOptions;
pub(crate) use shard::Shard;
pub(crate) use summary::{Group, Listed, Mention, Share, Summary};
pub(crate) use timing::{TimedParser, Timing};
pub(crate) use worker::too_long;

use self::diagnosis::Findings;
use self::shard::Fingerprint;
use self::worker::Worker;
use crate::corpus::{Corpus, Sentence};
use crate::forest::{Budget, Count};
use crate::grammar::InputOptions;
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

pub(crate) fn evaluate(
    grammar: &SharedGrammar,
    corpus: &Corpus,
    settings: &Settings,
) -> Result<Run> {
    let Host {
        cancellation,
        progress,
        naming,
    } = &settings.host;
    let is_ours = |index: usize| settings.shard.as_ref().is_none_or(|shard| shard.has(index));
    let mut whole = Fingerprint::new();
    let survey = corpus.survey(Some(grammar), |sentence| {
        if settings.shard.is_some() {
            let Sentence {
                words,
                tags,
                gold,
                judgement,
                expected_parses,
                id,
                phenomenon,
                known_failure,
                ..
            } = sentence;
            whole.add(
                &serde_json::json!([
                    words,
                    tags,
                    gold,
                    judgement,
                    expected_parses,
                    id,
                    phenomenon,
                    known_failure
                ])
                .to_string(),
            );
        }
    })?;
    let mut run = Run {
        grammar: GrammarFacts {
            file: grammar.file_name().to_owned(),
            rules: grammar.rule_count(),
            weighted: grammar.is_weighted(),
            sources: grammar.sources.clone(),
        },
        summary: Summary::new(settings.list_all),
        planned: (0..survey.sentences)
            .filter(|&index| is_ours(index))
            .count(),
        shard: settings.shard.clone().map(|shard| Shard {
            grammar: Fingerprint::new().add(&grammar.to_string()).text(),
            corpus: whole.text(),
            ..shard
        }),
        unreadable: survey.skipped.len(),
        skipped: survey
            .skipped
            .iter()
            .map(|problem| problem.worded(*naming))
            .collect(),
        naming: *naming,
        ..Run::default()
    };
    progress.begin("parsing", Size::Sentences(run.planned as u64));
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
    let mut findings = settings.explain.then(|| Findings::new(grammar, *naming));
    let mut sentences = corpus
        .sentences(Some(grammar))
        .filter(|sentence| is_ours(sentence.index));
    while !cancellation.is_cancelled() {
        let batch: Vec<Sentence> = sentences.by_ref().take(BATCH).collect();
        if batch.is_empty() {
            break;
        }
        let work = |worker: &mut Worker<'_>, sentence: &Sentence| {
            worker.evaluate(sentence).inspect(|_| progress.advance(1))
        };
        for mut outcome in map_in_order(&mut workers, &batch, |sentence| sentence.words.len(), work)
            .into_iter()
            .flatten()
        {
            run.summary.add(&outcome, run.grammar.weighted);
            findings
                .iter_mut()
                .zip(outcome.evidence.take())
                .for_each(|(findings, evidence)| findings.add(&outcome, &evidence));
            run.sentences
                .extend((settings.keep || settings.timing.is_some()).then_some(outcome));
        }
    }
    corpus.check_files()?;
    progress.begin("summing up", Size::Unknown);
    run.summary.finish();
    run.partial = run.summary.sentences < run.planned;
    run.explain = findings.map(|findings| findings.finish(grammar, run.partial));
    run.grid = settings
        .timing
        .as_ref()
        .map(|timing| Grid::new(timing, &workers[0].timed_parsers, &run.sentences));
    Ok(run)
}

//! Evaluation of a grammar on a corpus.
//!
//! `evaluate` parses every sentence and returns a `Run`, which holds a summary and, optionally, an
//! `Outcome` for each sentence. Submodules compute PARSEVAL scores, time parsers against each
//! other, save and compare runs, and check gates (thresholds that a run must meet). A shard is one
//! of N parts of a run, which are evaluated separately and then merged.

mod baseline;
mod gates;
mod parseval;
mod results;
mod runner;
mod timing;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

pub(crate) use baseline::{RunComparison, SavedOptions};
pub(crate) use gates::GateResult;
pub use gates::Gates;
pub(crate) use parseval::{
    BracketCounts, CountsByLabel, EvalbParams, ParsevalScore, ParsevalScorer, ParsevalTotals,
    ScoreStatus, SentenceScore, TreePair, TreePairReader,
};
pub(crate) use results::{
    Diagnosis, GroupStats, ListedSentence, MAX_EXPLAINED_FAILURES, Outcome, ParseStatus, ParserRun,
    Proportion, RuleUse, SentenceDetail, SentenceList, Summary, Verdict, add_details,
    describe_count,
};
pub(crate) use runner::{
    Fingerprint, ParseReport, ParseReporter, ReportedTree, Shard, evaluate_in_stages,
    length_limit_message, used_rules,
};
pub(crate) use timing::{
    Estimate, ExternalParserSpec, ParserColumn, ParsesFound, RelativeTiming, TimeGrowth,
    TimingGrid, TimingOptions, TimingTotals,
};

use self::results::DiagnosisBuilder;
use self::runner::EvalWorker;
use self::timing::time_in_rounds;
use crate::corpus::{Corpus, Sentence};
use crate::forest::{Budget, Count};
use crate::grammar::{Decoding, InputOptions};
use crate::parse::{BATCH_SIZE, Policy, SharedGrammar, map_in_order};
use crate::source::{Diagnostic, Host, OptionNames, Result, Source, WorkSize};

/// The maximum sentence length in tokens, unless the user sets another limit.
pub(crate) const DEFAULT_MAX_LENGTH: usize = 50_000;

/// The options of one evaluation.
#[derive(Clone, Default)]
pub(crate) struct EvalSettings {
    /// The number of worker threads.
    pub jobs: usize,
    /// The limits on each sentence's parse.
    pub budget: Budget,
    pub host: Host,
    /// The parsers to time against each other, if any.
    pub timing: Option<TimingOptions>,
    /// How the shift-reduce parser chooses between moves.
    pub policy: Policy,
    /// The user's limit on sentence length. Longer sentences are excluded from every statistic.
    pub max_length: Option<usize>,
    /// Whether parse counts must be exact, however large they are.
    pub exact: bool,
    /// The threshold of the gate on parse counts. An approximate count that is too close to the
    /// threshold is recomputed exactly.
    pub max_parses: Option<Count>,
    pub input: InputOptions,
    /// Whether to find a best tree even if the grammar has no weights.
    pub needs_best_tree: bool,
    /// Whether to keep every sentence's outcome in addition to the summary.
    pub keep_outcomes: bool,
    /// Whether the summary's lists include every sentence, instead of only the first few.
    pub list_all: bool,
    /// Whether to compute a `Diagnosis`, which says what to fix and which rules are used.
    pub explain: bool,
    /// Whether the diagnosis also attributes ambiguity to rules, which accounts for most of its
    /// cost.
    pub attribute_ambiguity: bool,
    /// The part of the corpus to evaluate. `None` means the whole corpus.
    pub shard: Option<Shard>,
}

/// The complete result of one evaluation. Every report is rendered from a `Run`.
#[derive(Default, Serialize)]
pub(crate) struct Run {
    pub grammar: GrammarMetadata,
    /// How the best trees were chosen.
    pub decode: Decoding,
    pub corpora: Vec<String>,
    /// Whether the run was interrupted.
    pub partial: bool,
    /// The number of sentences that the run would evaluate if it were not interrupted.
    pub planned: usize,
    pub summary: Summary,
    /// A diagnostic for each unreadable corpus entry that `--skip-bad` skipped.
    pub skipped: Vec<Diagnostic>,
    /// The number of skipped entries. A saved run keeps this number and not the diagnostics.
    #[serde(skip)]
    pub unreadable: usize,
    /// For a shard or a merged run, the path from the repository's root of each file that was read.
    #[serde(skip)]
    pub repository_paths: BTreeMap<Arc<str>, String>,
    /// The timing results, if parsers were compared.
    pub grid: Option<TimingGrid>,
    /// The diagnosis of the grammar, if the settings requested a diagnosis.
    pub explain: Option<Diagnosis>,
    /// The comparison with a saved run, if a baseline was given.
    pub baseline: Option<RunComparison>,
    pub gates: Vec<GateResult>,
    pub options: SavedOptions,
    pub shard: Option<Shard>,
    /// The outcome of each sentence. This is empty unless the settings say to keep the outcomes.
    pub sentences: Vec<Outcome>,
    /// The text of the corpus files. This is filled only for a report that lists the corpus.
    #[serde(skip)]
    pub corpus_sources: Vec<Source>,
    #[serde(skip)]
    pub naming: OptionNames,
}

/// The description of the evaluated grammar that reports need.
#[derive(Clone, Default, Serialize)]
pub(crate) struct GrammarMetadata {
    pub file: String,
    /// The number of rules.
    pub rules: usize,
    pub weighted: bool,
    #[serde(skip)]
    pub sources: Vec<Arc<Source>>,
}

impl EvalSettings {
    /// Returns whether the sentence at this corpus index belongs to the shard being evaluated.
    fn includes_sentence(&self, index: usize) -> bool {
        self.shard
            .as_ref()
            .is_none_or(|shard| shard.contains(index))
    }

    /// Returns whether the outcomes are kept. Timing always keeps them, because its results are
    /// computed from them.
    fn should_keep_outcomes(&self) -> bool {
        self.keep_outcomes || self.timing.is_some()
    }
}

/// Evaluates `grammar` on `corpus`. The corpus is read twice: once to count the sentences and find
/// malformed entries, and then in batches for parsing. If the evaluation is cancelled, the returned
/// run is marked as partial.
pub(crate) fn evaluate(
    grammar: &SharedGrammar,
    corpus: &Corpus,
    settings: &EvalSettings,
) -> Result<Run> {
    let host = &settings.host;
    let mut run = initial_run(grammar, corpus, settings)?;
    host.progress
        .begin("parsing", WorkSize::Sentences(run.planned as u64));
    let engine_factory = grammar.engine_factory(settings.policy);
    // Timing uses one thread, so that the parsers do not compete for the machine.
    let thread_count = if settings.timing.is_some() {
        1
    } else {
        settings.jobs.clamp(1, run.planned.max(1))
    };
    let mut workers: Vec<EvalWorker<'_>> = (0..thread_count)
        .map(|_| EvalWorker::new(&engine_factory, settings))
        .collect();
    let mut diagnosis_builder = settings
        .explain
        .then(|| DiagnosisBuilder::new(grammar, host.option_names));
    let mut sentences = corpus
        .sentences(Some(grammar))
        .filter(|sentence| settings.includes_sentence(sentence.index));
    while !host.cancellation.is_cancelled() {
        let batch: Vec<Sentence> = sentences.by_ref().take(BATCH_SIZE).collect();
        if batch.is_empty() {
            break;
        }
        let length = |sentence: &Sentence| sentence.words.len();
        let outcomes = map_in_order(&mut workers, &batch, length, EvalWorker::evaluate);
        for mut outcome in outcomes.into_iter().flatten() {
            run.summary.add(&outcome, run.grammar.weighted);
            if let (Some(diagnosis_builder), Some(evidence)) =
                (&mut diagnosis_builder, outcome.evidence.take())
            {
                diagnosis_builder.add(&outcome, &evidence);
            }
            if settings.should_keep_outcomes() {
                run.sentences.push(outcome);
            }
        }
    }
    corpus.check_files()?;
    if let Some(timing) = &settings.timing {
        let timed_sentences = workers[0].take_timed_sentences(&run.sentences);
        let timed_parsers = &mut workers[0].timed_parsers;
        time_in_rounds(
            timed_parsers,
            &timed_sentences,
            &mut run.sentences,
            timing,
            settings,
        );
        run.grid = Some(TimingGrid::new(
            timed_parsers,
            &timed_sentences,
            &run.sentences,
        ));
    }
    host.progress.begin("summing up", WorkSize::Unknown);
    run.summary.finish();
    run.partial = run.summary.sentences < run.planned;
    run.explain = diagnosis_builder.map(|diagnosis_builder| {
        diagnosis_builder.finish(grammar, run.partial, &host.cancellation)
    });
    Ok(run)
}

/// Makes the first pass over the corpus, and returns a `Run` with the fields that are known before
/// any sentence is parsed.
fn initial_run(grammar: &SharedGrammar, corpus: &Corpus, settings: &EvalSettings) -> Result<Run> {
    let mut corpus_fingerprint = Fingerprint::new();
    let survey = corpus.for_each_sentence(Some(grammar), |sentence| {
        if settings.shard.is_some() {
            corpus_fingerprint.add_sentence(&sentence);
        }
    })?;
    let option_names = settings.host.option_names;
    Ok(Run {
        grammar: GrammarMetadata {
            file: grammar.file_name().to_owned(),
            rules: grammar.rule_count(),
            weighted: grammar.is_weighted(),
            sources: grammar.sources.clone(),
        },
        decode: grammar.conventions.decode,
        summary: Summary::new(settings.list_all),
        planned: (0..survey.sentences)
            .filter(|&index| settings.includes_sentence(index))
            .count(),
        shard: settings.shard.clone().map(|shard| Shard {
            grammar: Fingerprint::new().add(&grammar.to_string()).to_hex(),
            corpus: corpus_fingerprint.to_hex(),
            ..shard
        }),
        unreadable: survey.skipped.len(),
        skipped: survey
            .skipped
            .iter()
            .map(|problem| problem.with_option_names(option_names))
            .collect(),
        naming: option_names,
        ..Run::default()
    })
}

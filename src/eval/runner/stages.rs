//! Evaluation for interactive use, which reports partial results while it runs.
//!
//! The first stage parses the sentences from shortest to longest with a short time limit. The
//! second stage parses the sentences that timed out with the full budget. A slow sentence therefore
//! does not delay the results of the fast sentences.

use std::time::{Duration, Instant};

use super::worker::EvalWorker;
use crate::algorithms::IndirectSort;
use crate::corpus::{Corpus, Judgement, Sentence};
use crate::eval::{EvalSettings, Outcome, ParseStatus, Run, initial_run};
use crate::explain::Explainer;
use crate::grammar::Grammar;
use crate::parse::SharedGrammar;
use crate::source::Result;

/// The time limit for each sentence in the first stage.
const FIRST_STAGE_TIME_LIMIT: Duration = Duration::from_millis(25);
/// The minimum time between two partial results in the first stage.
const MIN_REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// Evaluates the corpus, periodically passes the partial run to `on_partial_run`, and returns the
/// final run. Every run includes the outcomes of all the finished sentences.
pub(crate) fn evaluate_in_stages(
    grammar: &SharedGrammar,
    corpus: &Corpus,
    settings: &EvalSettings,
    mut on_partial_run: impl FnMut(Run),
) -> Result<Run> {
    let empty_run = initial_run(grammar, corpus, settings)?;
    let make_run = |mut sentences: Vec<Outcome>| {
        sentences.indirect_sort_by_key(|outcome| outcome.index);
        let mut run = Run {
            grammar: empty_run.grammar.clone(),
            skipped: empty_run.skipped.clone(),
            planned: empty_run.planned,
            partial: sentences.len() < empty_run.planned,
            naming: empty_run.naming,
            sentences,
            ..Run::default()
        };
        run.summary = run.summary_with_full_lists();
        run
    };
    let mut pending: Vec<Sentence> = corpus.sentences(Some(grammar)).collect();
    pending.indirect_sort_by_key(|sentence| sentence.words.len());
    let mut first_stage_settings = settings.clone();
    first_stage_settings.budget.time =
        Some(settings.budget.time.map_or(FIRST_STAGE_TIME_LIMIT, |time| {
            time.min(FIRST_STAGE_TIME_LIMIT)
        }));

    let engine_factory = grammar.engine_factory(settings.policy);
    let mut outcomes = Vec::new();
    let (mut reported_count, mut next_report_time) = (0, Instant::now() + MIN_REPORT_INTERVAL);
    for (stage_settings, is_last_stage) in [(&first_stage_settings, false), (settings, true)] {
        let mut worker = EvalWorker::new(&engine_factory, stage_settings);
        for sentence in std::mem::take(&mut pending) {
            // In the last stage, report before every sentence, because the sentence may take a long
            // time.
            if outcomes.len() > reported_count
                && (is_last_stage || Instant::now() >= next_report_time)
            {
                let started = Instant::now();
                reported_count = outcomes.len();
                on_partial_run(make_run(outcomes.clone()));
                // Wait at least five times as long as the report took, so that reports use at most
                // a sixth of the time.
                next_report_time = Instant::now() + MIN_REPORT_INTERVAL.max(started.elapsed() * 5);
            }
            match worker.evaluate(&sentence) {
                Some(outcome) if is_last_stage || !has_timeout(&outcome) => outcomes.push(outcome),
                Some(_) => pending.push(sentence),
                None => break,
            }
        }
    }
    corpus.check_files()?;
    Ok(make_run(outcomes))
}

/// Returns whether the sentence timed out, or any sentence did that its corpus line would represent
/// under another grammar.
fn has_timeout(outcome: &Outcome) -> bool {
    std::iter::once(outcome)
        .chain(outcome.other_readings.iter().flatten())
        .any(|outcome| outcome.status == ParseStatus::Timeout)
}

/// Returns, for each rule id, whether the rule occurs in a parse of a sentence that is not marked
/// ungrammatical. Returns `None` if a limit or cancellation stopped any such sentence. `run` must
/// cover the whole corpus.
pub(crate) fn used_rules(
    grammar: &Grammar,
    corpus: &Corpus,
    run: &Run,
    settings: &EvalSettings,
) -> Option<Vec<bool>> {
    let mut explainer = Explainer::new(grammar, settings.budget, &settings.host);
    let mut used = vec![false; grammar.rule_count()];
    for (sentence, outcome) in corpus.sentences(Some(grammar)).zip(&run.sentences) {
        if outcome.judgement == Judgement::Ungrammatical
            || outcome.status.is_rejection()
            || outcome.left_out
        {
            continue;
        }
        if outcome.status != ParseStatus::Parsed || settings.host.cancellation.is_cancelled() {
            return None;
        }
        let usage = explainer.usage(&sentence.input(grammar, &settings.input), false);
        for (rule, _) in usage.ok()?.0 {
            used[rule] = true;
        }
    }
    Some(used)
}

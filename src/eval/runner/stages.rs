//! Evaluation for someone who is watching: the quick sentences first, so that a slow one holds up no
//! other's result.

use std::time::{Duration, Instant};

use super::worker::Worker;
use crate::corpus::{Corpus, Judgement, Sentence};
use crate::eval::{Outcome, Run, Settings, Status, plan};
use crate::explain::Explainer;
use crate::grammar::Grammar;
use crate::parse::SharedGrammar;
use crate::source::Result;

/// What a sentence gets in the first stage. One that needs more is parsed again in the second.
const FIRST_TRY: Duration = Duration::from_millis(25);
/// The least time between two partial runs.
const PAUSE: Duration = Duration::from_millis(100);

/// Gives `show` the run so far, now and then, and then returns the whole. Both keep every sentence
/// that is finished.
pub(crate) fn evaluate_in_stages(
    grammar: &SharedGrammar,
    corpus: &Corpus,
    settings: &Settings,
    mut show: impl FnMut(Run),
) -> Result<Run> {
    let empty = plan(grammar, corpus, settings)?;
    let run_of = |mut sentences: Vec<Outcome>| {
        sentences.sort_by_key(|outcome| outcome.index);
        let mut run = Run {
            grammar: empty.grammar.clone(),
            skipped: empty.skipped.clone(),
            planned: empty.planned,
            partial: sentences.len() < empty.planned,
            naming: empty.naming,
            sentences,
            ..Run::default()
        };
        run.summary = run.full_lists();
        run
    };
    let mut waiting: Vec<Sentence> = corpus.sentences(Some(grammar)).collect();
    waiting.sort_by_key(|sentence| sentence.words.len());
    let mut hurried = settings.clone();
    hurried.budget.time = Some(
        settings
            .budget
            .time
            .map_or(FIRST_TRY, |time| time.min(FIRST_TRY)),
    );

    let prepared = grammar.prepared(settings.policy);
    let mut outcomes = Vec::new();
    let (mut shown, mut due) = (0, Instant::now() + PAUSE);
    for (stage, is_last) in [(&hurried, false), (settings, true)] {
        let mut worker = Worker::new(&prepared, stage);
        for sentence in std::mem::take(&mut waiting) {
            // The next sentence of the last stage may take a minute.
            if outcomes.len() > shown && (is_last || Instant::now() >= due) {
                let began = Instant::now();
                shown = outcomes.len();
                show(run_of(outcomes.clone()));
                due = Instant::now() + PAUSE.max(began.elapsed() * 5);
            }
            match worker.evaluate(&sentence) {
                Some(outcome) if is_last || !has_timeout(&outcome) => outcomes.push(outcome),
                Some(_) => waiting.push(sentence),
                None => break,
            }
        }
    }
    corpus.check_files()?;
    Ok(run_of(outcomes))
}

fn has_timeout(outcome: &Outcome) -> bool {
    std::iter::once(outcome)
        .chain(outcome.other_readings.iter().flatten())
        .any(|outcome| outcome.status == Status::Timeout)
}

/// By rule: whether it is in a parse of a sentence that has no star. `None` if some sentence of the
/// run, which must be whole, was stopped.
pub(crate) fn used_rules(
    grammar: &Grammar,
    corpus: &Corpus,
    run: &Run,
    settings: &Settings,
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
        if outcome.status != Status::Parsed || settings.host.cancellation.is_cancelled() {
            return None;
        }
        let usage = explainer.usage(&sentence.input(grammar, &settings.input), false);
        for (rule, _) in usage.ok()?.0 {
            used[rule] = true;
        }
    }
    Some(used)
}

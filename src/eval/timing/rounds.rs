//! Runs the timed rounds of a parser comparison, and decides how many rounds each parser gets.
//!
//! In a round, each sentence is given to the parsers in a new random order, so that a change in the
//! machine's speed affects all the parsers equally. An earlier first pass has already found which
//! parsers finish which sentences.

use std::time::{Duration, Instant};

use super::{Estimate, ParsesFound, TimedParser, TimedSentence, TimingOptions};
use crate::eval::{EvalSettings, Outcome, ParserRun};
use crate::source::WorkSize;

const MAX_ROUNDS: usize = 200;
/// With this many rounds, the confidence interval excludes one outlier at each end. To reach this
/// number, the rounds may take up to `MAX_BUDGET_OVERRUN_FACTOR` times the time budget.
const MIN_ROUNDS: usize = 11;
const MAX_BUDGET_OVERRUN_FACTOR: u32 = 10;
/// A parser that is more than this many times slower than the fastest parser gets a separate time
/// budget. The shared budget is then spent on the parsers that are hard to distinguish.
const SEPARATE_BUDGET_RATIO: u32 = 10;
/// The lower bound on a recorded time, which keeps every ratio of times finite.
const MIN_SECONDS: f64 = 1e-9;

/// Repeats the parses that finished in the first pass, and replaces their times in `outcomes` with
/// the medians over the rounds.
pub(in crate::eval) fn time_in_rounds(
    timed_parsers: &mut [TimedParser<'_>],
    sentences: &[TimedSentence],
    outcomes: &mut [Outcome],
    timing: &TimingOptions,
    settings: &EvalSettings,
) {
    let mut scheduler = RoundScheduler {
        time_spent: vec![Duration::ZERO; timed_parsers.len()],
        rng: fastrand::Rng::with_seed(0),
        timed_parsers,
        sentences,
        outcomes,
        timing,
        settings,
    };
    loop {
        let running = scheduler.parsers_for_next_round();
        if running.is_empty() || !scheduler.run_round(running) {
            break;
        }
    }
    for (parser_index, timed_parser) in timed_parsers.iter_mut().enumerate() {
        for (sentence_index, sentence) in sentences.iter().enumerate() {
            let times = timed_parser
                .round_times
                .iter()
                .map(|round| round[sentence_index]);
            timed_parser.preparation_seconds += record_median_time(
                &mut outcomes[sentence.outcome_index].runs[parser_index],
                times.collect(),
            );
        }
    }
}

/// Stores the median, the interval and the spread of `times` in `run`. Returns the warm-up time,
/// which is how many seconds longer the first pass took while the parser filled its tables.
fn record_median_time(run: &mut ParserRun, times: Vec<f64>) -> f64 {
    let fastest = times.iter().copied().fold(f64::MAX, f64::min);
    let slowest = times.iter().copied().fold(0.0, f64::max);
    let is_repeated = times.len() > 1;
    let (Some(first_pass_seconds), Some(time), true) =
        (run.seconds, Estimate::median(times), run.is_finished())
    else {
        return 0.0;
    };
    run.seconds = Some(time.value);
    run.interval = is_repeated.then_some([time.low, time.high]);
    run.spread = is_repeated.then_some(slowest - fastest);
    (first_pass_seconds - time.high).max(0.0)
}

/// Chooses the parsers for each round, and runs the rounds.
struct RoundScheduler<'a, 'g> {
    timed_parsers: &'a mut [TimedParser<'g>],
    sentences: &'a [TimedSentence],
    outcomes: &'a [Outcome],
    timing: &'a TimingOptions,
    settings: &'a EvalSettings,
    /// The total time that each parser has spent in the rounds, indexed like `timed_parsers`.
    time_spent: Vec<Duration>,
    rng: fastrand::Rng,
}

impl RoundScheduler<'_, '_> {
    /// Returns the indices of the parsers that take part in the next round. An empty list ends the
    /// timing.
    fn parsers_for_next_round(&self) -> Vec<usize> {
        let can_run = |&parser_index: &usize| {
            let has_finished = |sentence: &TimedSentence| {
                self.outcomes[sentence.outcome_index].runs[parser_index].is_finished()
            };
            self.timed_parsers[parser_index]
                .termination_reason
                .is_none()
                && self.sentences.iter().any(has_finished)
        };
        let round_count = |parser_index: usize| self.timed_parsers[parser_index].round_times.len();
        let mut running: Vec<usize> = (0..self.timed_parsers.len()).filter(can_run).collect();
        let completed_rounds = running
            .iter()
            .map(|&parser_index| round_count(parser_index))
            .max()
            .unwrap_or(0);
        // A parser that has missed a round takes no part in later rounds, so a round has the same
        // index for every parser.
        running.retain(|&parser_index| round_count(parser_index) == completed_rounds);
        if let Some(repeat) = self.timing.repeat {
            return if completed_rounds < repeat {
                running
            } else {
                Vec::new()
            };
        }
        if completed_rounds == 0 {
            return running;
        }

        let is_eligible_for_fastest = |&&parser_index: &&usize| {
            self.timed_parsers[parser_index].finds == ParsesFound::All
                && self.timed_parsers[parser_index].timeout_count == 0
        };
        let fastest_time = running
            .iter()
            .filter(is_eligible_for_fastest)
            .map(|&parser_index| self.time_spent[parser_index])
            .min();
        let shares_budget = |parser_index: usize| {
            fastest_time.is_none_or(|fastest_time| {
                self.time_spent[parser_index] <= fastest_time * SEPARATE_BUDGET_RATIO
            })
        };
        let shared_time_spent: Duration = running
            .iter()
            .filter(|&&parser_index| shares_budget(parser_index))
            .map(|&parser_index| self.time_spent[parser_index])
            .sum();
        let budget = self.timing.time_budget;
        let should_continue = if completed_rounds < MIN_ROUNDS {
            shared_time_spent < budget.saturating_mul(MAX_BUDGET_OVERRUN_FACTOR)
        } else {
            completed_rounds < MAX_ROUNDS && shared_time_spent < budget
        };
        running.retain(|&parser_index| {
            should_continue
                && (shares_budget(parser_index) || self.time_spent[parser_index] < budget)
        });
        running
    }

    /// Runs one round with the parsers in `running`. Returns false if the round was cancelled, in
    /// which case its times are discarded.
    fn run_round(&mut self, mut running: Vec<usize>) -> bool {
        let EvalSettings { budget, host, .. } = self.settings;
        let mut times = vec![Vec::new(); self.timed_parsers.len()];
        host.progress
            .begin("timing", WorkSize::Sentences(self.sentences.len() as u64));
        for sentence in self.sentences {
            self.rng.shuffle(&mut running);
            for &parser_index in &running {
                let (timed_parser, first_pass_run) = (
                    &mut self.timed_parsers[parser_index],
                    &self.outcomes[sentence.outcome_index].runs[parser_index],
                );
                if !first_pass_run.is_finished() {
                    times[parser_index].push(0.0);
                    continue;
                }
                let started = Instant::now();
                let trial = timed_parser.run(sentence, self.timing, budget, host);
                self.time_spent[parser_index] += started.elapsed();
                if host.cancellation.is_cancelled() {
                    return false;
                }
                let Some(trial) = trial else {
                    continue;
                };
                times[parser_index].push(trial.seconds.max(MIN_SECONDS));
                // An external parser, which has no `algorithm`, must repeat the count that it gave
                // in the first pass.
                if let (None, Ok(answer)) = (timed_parser.algorithm, &trial.answer)
                    && answer
                        .parse_count
                        .as_ref()
                        .map(|parse_count| &parse_count.count)
                        != first_pass_run.parses.as_ref()
                {
                    timed_parser.terminate(format!("changed its answer on {}", sentence.location));
                }
            }
            host.progress.advance(1);
        }
        for parser_index in running {
            if self.timed_parsers[parser_index]
                .termination_reason
                .is_none()
            {
                self.timed_parsers[parser_index]
                    .round_times
                    .push(std::mem::take(&mut times[parser_index]));
            }
        }
        true
    }
}

//! The results of a timing comparison, as a grid with a column for each parser and a row for each
//! sentence or range of lengths. This module also computes each parser's time relative to the
//! fastest parser, and decides which parsers are tied for fastest.
//!
//! A round is one timed pass of the parsers over all the sentences. A step is a parser's unit of
//! work, which is the same on every machine.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use super::machine::MachineInfo;
use super::{Estimate, ParsesFound, TimeGrowth, TimedParser, TimedSentence};
use crate::algorithms::IndirectSort;
use crate::eval::results::length_bin;
use crate::eval::{Outcome, ParseStatus, ParserRun};
use crate::forest::LimitsHit;

/// The maximum number of sentences that get a row each. A larger corpus gets a row for each range
/// of lengths.
const MAX_SENTENCE_ROWS: usize = 20;
/// A parser is slower than another if the whole confidence interval of their time ratio is above
/// this value. Two copies of one parser differ by a few percent because of memory layout.
const SLOWER_RATIO: f64 = 1.05;
/// With fewer rounds than this, the interval is unreliable, so `SLOWER_RATIO_WITH_FEW_ROUNDS` is
/// the threshold instead.
const MIN_ROUNDS_FOR_INTERVAL: usize = 5;
const SLOWER_RATIO_WITH_FEW_ROUNDS: f64 = 2.0;

/// Totals for one parser over a set of sentences.
#[derive(Clone, Default, Serialize)]
pub(crate) struct TimingTotals {
    /// The total time. It is a lower bound if there were timeouts.
    pub seconds: f64,
    /// The sum over sentences of the slowest round's time minus the fastest round's time.
    pub spread: f64,
    /// The total steps over the finished sentences.
    pub steps: u64,
    /// The mean time over the finished sentences.
    pub seconds_a_sentence: Option<f64>,
    /// The peak chart size over the finished sentences.
    pub largest_chart_bytes: Option<usize>,
    pub finished: usize,
    pub parsed: usize,
    /// The number of sentences on which the parser hit any limit, including the limit on memory.
    pub timeouts: usize,
    pub not_tried: usize,
    pub failed: usize,
    /// The number of sentences that have a parse that this parser did not find.
    pub missed: usize,
}

impl TimingTotals {
    fn add(&mut self, run: &ParserRun, outcome: &Outcome) {
        let seconds = run.seconds.unwrap_or(0.0);
        self.seconds += seconds;
        self.spread += run.spread.unwrap_or(0.0);
        if run.is_finished() {
            self.steps += run.steps.unwrap_or(0);
            self.finished += 1;
            let mean = self.seconds_a_sentence.get_or_insert(0.0);
            *mean += (seconds - *mean) / self.finished as f64;
            self.largest_chart_bytes = self.largest_chart_bytes.max(run.chart_bytes);
        }
        self.parsed += usize::from(run.status == ParseStatus::Parsed);
        self.timeouts += usize::from(matches!(
            run.status,
            ParseStatus::Timeout | ParseStatus::TooLong
        ));
        self.not_tried += usize::from(run.status == ParseStatus::NotTried);
        self.failed += usize::from(run.status == ParseStatus::Failed);
        self.missed += usize::from(
            run.status == ParseStatus::NoParse && outcome.status == ParseStatus::Parsed,
        );
    }

    pub fn unfinished(&self) -> usize {
        self.timeouts + self.not_tried + self.failed
    }
}

/// A parser's time compared with other parsers, over sentences that all of those parsers finished.
#[derive(Clone, Serialize)]
pub(crate) struct RelativeTiming {
    pub seconds: Estimate,
    /// The time divided by the reference parser's time. The reference is the fastest parser that
    /// counts all parses correctly or, if there is none, the fastest parser.
    pub ratio: Estimate,
    pub steps: Option<u64>,
    pub largest_chart_bytes: Option<usize>,
}

/// The results of one parser.
#[derive(Serialize)]
pub(crate) struct ParserColumn {
    pub parser: Arc<str>,
    pub finds: ParsesFound,
    pub external: bool,
    /// The reason that the parser does not support the grammar.
    pub unsupported: Option<String>,
    /// The reason that an external parser was terminated.
    pub ended: Option<String>,
    /// The number of sentences on which the parser contradicts the recorded answer.
    pub wrong: usize,
    /// Whether an external parser has reported a much longer time than actually elapsed.
    pub overstates_time: bool,
    /// Whether the parser runs on the context-free expansion of a feature grammar.
    pub spells_out: bool,
    /// The number of rounds that the parser ran.
    pub rounds: usize,
    /// The time spent preparing the grammar and warming up, which is excluded from the sentences'
    /// times.
    pub preparation_seconds: f64,
    /// The sentence length at and above which the parser was skipped because of repeated timeouts.
    pub given_up_from_length: Option<usize>,
    /// The limits that stopped the parser.
    pub limits_hit: LimitsHit,
    pub total: TimingTotals,
    /// The relative time over all the timed sentences, if the parser finished all of them.
    pub overall: Option<RelativeTiming>,
    /// The relative time over the sentences that every parser finished. A parser that finished no
    /// sentence, or was terminated, is excluded.
    pub common: Option<RelativeTiming>,
}

/// The results for one sentence, or for one range of sentence lengths.
#[derive(Serialize)]
pub(crate) struct GridRow {
    pub label: String,
    pub sentences: usize,
    /// The totals of each parser, in the order of the grid's columns.
    pub cells: Vec<TimingTotals>,
}

/// The number of sentences that were timed, and the numbers that were excluded for each of two
/// reasons.
#[derive(Serialize)]
pub(crate) struct TimedSentenceCounts {
    pub timed: usize,
    pub unknown_words: usize,
    pub too_long: usize,
    /// The number of timed sentences that every parser finished.
    pub common: usize,
}

#[derive(Serialize)]
pub(crate) struct TimingGrid {
    /// The largest number of rounds that any parser ran.
    pub repeat: usize,
    /// Whether each row is a range of sentence lengths instead of a single sentence.
    pub by_length: bool,
    pub columns: Vec<ParserColumn>,
    pub rows: Vec<GridRow>,
    /// The fastest parser, if `tied_for_fastest` has exactly one entry.
    pub fastest: Option<Arc<str>>,
    /// The fastest parser that counted every sentence correctly, followed by the other such parsers
    /// that are not significantly slower.
    pub tied_for_fastest: Vec<Arc<str>>,
    pub sentences: TimedSentenceCounts,
    pub growth: Vec<TimeGrowth>,
    pub machine: MachineInfo,
}

impl ParserColumn {
    fn new(timed_parser: &TimedParser<'_>) -> Self {
        Self {
            parser: Arc::clone(&timed_parser.name),
            finds: timed_parser.finds,
            external: timed_parser.algorithm.is_none(),
            unsupported: timed_parser.unsupported_reason.clone(),
            ended: timed_parser.termination_reason.clone(),
            wrong: 0,
            overstates_time: timed_parser.overstates_time,
            spells_out: timed_parser.expands_features,
            rounds: timed_parser.round_times.len(),
            preparation_seconds: timed_parser.preparation_seconds,
            given_up_from_length: timed_parser.given_up_from_length,
            limits_hit: timed_parser.limits_hit.clone(),
            total: TimingTotals::default(),
            overall: None,
            common: None,
        }
    }

    /// Returns whether the parser can be named the fastest, which requires that it counts all
    /// parses and is never wrong.
    pub fn is_eligible_for_fastest(&self) -> bool {
        self.finds == ParsesFound::All && self.wrong == 0
    }
}

impl TimingGrid {
    pub(in crate::eval) fn new(
        timed_parsers: &[TimedParser<'_>],
        timed_sentences: &[TimedSentence],
        outcomes: &[Outcome],
    ) -> Self {
        let timed_outcomes: Vec<&Outcome> = timed_sentences
            .iter()
            .map(|sentence| &outcomes[sentence.outcome_index])
            .collect();
        let mut columns: Vec<ParserColumn> = timed_parsers.iter().map(ParserColumn::new).collect();
        for outcome in &timed_outcomes {
            for (run, column) in outcome.runs.iter().zip(&mut columns) {
                column.total.add(run, outcome);
                column.wrong += usize::from(outcome.contradicts(run));
            }
        }

        let calculator = RelativeTimingCalculator {
            timed_parsers,
            timed_outcomes: &timed_outcomes,
            is_eligible_for_fastest: columns
                .iter()
                .map(ParserColumn::is_eligible_for_fastest)
                .collect(),
        };
        let mut parsers: Vec<usize> = (0..columns.len()).collect();
        parsers.retain(|&parser_index| {
            columns[parser_index].rounds > 0 && columns[parser_index].ended.is_none()
        });
        let mut common_sentences: Vec<usize> = (0..timed_outcomes.len()).collect();
        common_sentences.retain(|&sentence_index| {
            parsers.iter().all(|&parser_index| {
                timed_outcomes[sentence_index].runs[parser_index].is_finished()
            })
        });
        if parsers.is_empty() {
            common_sentences.clear();
        }
        for (parser_index, relative_timing) in
            calculator.relative_timings(&parsers, &common_sentences)
        {
            columns[parser_index].common = Some(relative_timing);
        }
        parsers.retain(|&parser_index| columns[parser_index].total.unfinished() == 0);
        let overall =
            calculator.relative_timings(&parsers, &Vec::from_iter(0..timed_outcomes.len()));
        let tied = calculator.tied_for_fastest(&overall);
        for (parser_index, relative_timing) in overall {
            columns[parser_index].overall = Some(relative_timing);
        }

        let is_unknown = |outcome: &&Outcome| outcome.status == ParseStatus::UnknownWords;
        let unknown_words = outcomes.iter().filter(is_unknown).count();
        Self {
            repeat: columns
                .iter()
                .map(|column| column.rounds)
                .max()
                .unwrap_or(0),
            by_length: timed_outcomes.len() > MAX_SENTENCE_ROWS,
            rows: build_rows(&timed_outcomes),
            columns,
            fastest: tied.first().filter(|_| tied.len() == 1).cloned(),
            tied_for_fastest: tied,
            sentences: TimedSentenceCounts {
                timed: timed_outcomes.len(),
                unknown_words,
                too_long: outcomes.len() - timed_outcomes.len() - unknown_words,
                common: common_sentences.len(),
            },
            growth: TimeGrowth::for_each_parser(outcomes),
            machine: MachineInfo::current(),
        }
    }
}

fn build_rows(timed_outcomes: &[&Outcome]) -> Vec<GridRow> {
    let mut rows = BTreeMap::new();
    for (index, outcome) in timed_outcomes.iter().enumerate() {
        let (key, label) = if timed_outcomes.len() > MAX_SENTENCE_ROWS {
            length_bin(outcome.words.len())
        } else {
            (index, outcome.marked_text())
        };
        let row = rows.entry(key).or_insert_with(|| GridRow {
            label,
            sentences: 0,
            cells: vec![TimingTotals::default(); outcome.runs.len()],
        });
        row.sentences += 1;
        for (run, cell) in outcome.runs.iter().zip(&mut row.cells) {
            cell.add(run, outcome);
        }
    }
    rows.into_values().collect()
}

/// Computes relative times. Its methods identify parsers by index into `timed_parsers`, and
/// sentences by index into `timed_outcomes`.
struct RelativeTimingCalculator<'a, 'g> {
    timed_parsers: &'a [TimedParser<'g>],
    timed_outcomes: &'a [&'a Outcome],
    is_eligible_for_fastest: Vec<bool>,
}

impl RelativeTimingCalculator<'_, '_> {
    /// Returns the relative time of each of `parsers` over `sentences`. The reference parser for
    /// the ratios comes first.
    fn relative_timings(
        &self,
        parsers: &[usize],
        sentences: &[usize],
    ) -> Vec<(usize, RelativeTiming)> {
        if sentences.is_empty() {
            return Vec::new();
        }
        let mut timings = Vec::new();
        for &parser_index in parsers {
            let mut seconds = Estimate::default();
            let runs = sentences
                .iter()
                .map(|&sentence_index| &self.timed_outcomes[sentence_index].runs[parser_index]);
            for run in runs.clone() {
                let time = run.seconds.unwrap_or(0.0);
                let [low, high] = run.interval.unwrap_or([time; 2]);
                seconds.value += time;
                seconds.low += low;
                seconds.high += high;
            }
            let relative_timing = RelativeTiming {
                seconds,
                ratio: Estimate::default(),
                steps: runs.clone().map(|run| run.steps).sum(),
                largest_chart_bytes: runs.filter_map(|run| run.chart_bytes).max(),
            };
            timings.push((parser_index, relative_timing));
        }
        timings.indirect_sort_by(|(a, timing_a), (b, timing_b)| {
            let by_time = timing_a.seconds.value.total_cmp(&timing_b.seconds.value);
            self.is_eligible_for_fastest[*b]
                .cmp(&self.is_eligible_for_fastest[*a])
                .then(by_time)
        });
        if let Some(&(reference, RelativeTiming { seconds, .. })) = timings.first() {
            for (parser_index, relative_timing) in &mut timings {
                let ratio = relative_timing.seconds.value / seconds.value;
                relative_timing.ratio =
                    self.ratio_with_interval(ratio, [*parser_index, reference], sentences);
            }
        }
        timings
    }

    /// Adds a confidence interval to the time ratio `value` of a pair of parsers. The interval is
    /// computed from the ratio within each round, so that changes in the machine's speed cancel.
    fn ratio_with_interval(&self, value: f64, pair: [usize; 2], sentences: &[usize]) -> Estimate {
        let total = |round: &Vec<f64>| {
            sentences
                .iter()
                .map(|&sentence_index| round[sentence_index])
                .sum::<f64>()
        };
        let [parser_rounds, reference_rounds] =
            pair.map(|parser_index| &self.timed_parsers[parser_index].round_times);
        let ratios = parser_rounds
            .iter()
            .zip(reference_rounds)
            .map(|(parser_round, reference_round)| total(parser_round) / total(reference_round));
        let by_round = Estimate::median(ratios.collect());
        // If the parsers ran different numbers of rounds, their totals reflect different states of
        // the machine, so use the median of the paired ratios instead of `value`.
        if let Some(ratio) = by_round.filter(|_| parser_rounds.len() != reference_rounds.len()) {
            return ratio;
        }
        Estimate {
            value,
            low: by_round.map_or(value, |ratio| ratio.low.min(value)),
            high: by_round.map_or(value, |ratio| ratio.high.max(value)),
        }
    }

    /// Returns the names of the eligible parsers that are not significantly slower than the
    /// reference parser, which is the first entry of `timings`.
    fn tied_for_fastest(&self, timings: &[(usize, RelativeTiming)]) -> Vec<Arc<str>> {
        let mut tied = Vec::new();
        for (parser_index, relative_timing) in timings
            .iter()
            .filter(|(parser_index, _)| self.is_eligible_for_fastest[*parser_index])
        {
            let [parser_round_count, reference_round_count] = [*parser_index, timings[0].0]
                .map(|parser_index| self.timed_parsers[parser_index].round_times.len());
            let slower_threshold =
                if parser_round_count.min(reference_round_count) < MIN_ROUNDS_FOR_INTERVAL {
                    SLOWER_RATIO_WITH_FEW_ROUNDS
                } else {
                    SLOWER_RATIO
                };
            if relative_timing.ratio.low <= slower_threshold {
                tied.push(Arc::clone(&self.timed_parsers[*parser_index].name));
            }
        }
        tied
    }
}

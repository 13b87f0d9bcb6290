//! The result of a comparison: sentences by parsers, their totals, and which is the fastest.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use super::machine::Machine;
use super::{Entrant, Estimate, Finds, Growth, Job};
use crate::eval::results::length_band;
use crate::eval::{Outcome, ParserRun, Status};
use crate::forest::LimitsHit;

/// A larger corpus gets a row for each band of lengths.
const MOST_ROWS: usize = 20;
/// One parser is slower than another if the whole interval of their ratio is above this. Two copies
/// of one parser differ by a few percent, by where their memory happens to lie.
const SLOWER: f64 = 1.05;
/// With fewer rounds than this there is no such interval, so it must take twice as long in each.
const ENOUGH_ROUNDS: usize = 5;
const FAR_SLOWER: f64 = 2.0;

/// One parser's runs over some sentences.
#[derive(Clone, Default, Serialize)]
pub(crate) struct Cell {
    /// With timeouts, a lower bound.
    pub seconds: f64,
    pub spread: f64,
    /// These three are over the sentences that it finished.
    pub steps: u64,
    pub seconds_a_sentence: Option<f64>,
    pub largest_chart_bytes: Option<usize>,
    pub finished: usize,
    pub parsed: usize,
    pub timeouts: usize,
    pub not_tried: usize,
    pub failed: usize,
    /// Sentences with a parse that it did not find.
    pub missed: usize,
}

impl Cell {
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
        self.parsed += usize::from(run.status == Status::Parsed);
        self.timeouts += usize::from(matches!(run.status, Status::Timeout | Status::TooLong));
        self.not_tried += usize::from(run.status == Status::NotTried);
        self.failed += usize::from(run.status == Status::Failed);
        self.missed +=
            usize::from(run.status == Status::NoParse && outcome.status == Status::Parsed);
    }

    pub fn unfinished(&self) -> usize {
        self.timeouts + self.not_tried + self.failed
    }
}

/// A parser beside the others, over sentences that each of them finished.
#[derive(Clone, Serialize)]
pub(crate) struct Standing {
    pub seconds: Estimate,
    /// To the quickest that counts all parses, if one does.
    pub ratio: Estimate,
    pub steps: Option<u64>,
    pub largest_chart_bytes: Option<usize>,
}

#[derive(Serialize)]
pub(crate) struct Column {
    pub parser: Arc<str>,
    pub finds: Finds,
    pub external: bool,
    /// Why it cannot take the grammar.
    pub unsupported: Option<String>,
    /// What an external parser did to be ended.
    pub ended: Option<String>,
    /// The sentences on which its answer is not the sentence's own.
    pub wrong: usize,
    /// Whether an external parser has claimed to take longer than the time that passed.
    pub overstates_time: bool,
    /// Whether it runs on a feature grammar that is spelled out.
    pub spells_out: bool,
    pub rounds: usize,
    pub preparation_seconds: f64,
    pub given_up_from_length: Option<usize>,
    /// The flags that stopped it.
    pub limits_hit: LimitsHit,
    pub total: Cell,
    /// Over all the timed sentences, if it finished them.
    pub overall: Option<Standing>,
    /// Over those that all the parsers finished. One that finished none, or was ended, is left out.
    pub common: Option<Standing>,
}

#[derive(Serialize)]
pub(crate) struct GridRow {
    pub label: String,
    pub sentences: usize,
    pub cells: Vec<Cell>,
}

/// Each sentence of the run is timed, or is left out for one of two reasons.
#[derive(Serialize)]
pub(crate) struct Sentences {
    pub timed: usize,
    pub unknown_words: usize,
    pub too_long: usize,
    /// Of those timed, the ones that all the parsers finished.
    pub common: usize,
}

#[derive(Serialize)]
pub(crate) struct Grid {
    /// The most rounds that any parser had.
    pub repeat: usize,
    pub by_length: bool,
    pub columns: Vec<Column>,
    pub rows: Vec<GridRow>,
    /// The only one of `tied_for_fastest`, if there is just one.
    pub fastest: Option<Arc<str>>,
    /// Of the parsers that rightly counted every sentence: the quickest, and then those that cannot
    /// be told from it.
    pub tied_for_fastest: Vec<Arc<str>>,
    pub sentences: Sentences,
    pub growth: Vec<Growth>,
    pub machine: Machine,
}

impl Column {
    fn new(entrant: &Entrant<'_>) -> Self {
        Self {
            parser: Arc::clone(&entrant.name),
            finds: entrant.finds,
            external: entrant.algorithm.is_none(),
            unsupported: entrant.unsupported.clone(),
            ended: entrant.ended.clone(),
            wrong: 0,
            overstates_time: entrant.overstates_time,
            spells_out: entrant.spells_out,
            rounds: entrant.rounds.len(),
            preparation_seconds: entrant.preparation,
            given_up_from_length: entrant.given_up_from,
            limits_hit: entrant.limits_hit.clone(),
            total: Cell::default(),
            overall: None,
            common: None,
        }
    }

    pub fn can_win(&self) -> bool {
        self.finds == Finds::All && self.wrong == 0
    }
}

impl Grid {
    pub(in crate::eval) fn new(
        entrants: &[Entrant<'_>],
        jobs: &[Job],
        outcomes: &[Outcome],
    ) -> Self {
        let timed: Vec<&Outcome> = jobs.iter().map(|job| &outcomes[job.outcome]).collect();
        let mut columns: Vec<Column> = entrants.iter().map(Column::new).collect();
        for outcome in &timed {
            for (run, column) in outcome.runs.iter().zip(&mut columns) {
                column.total.add(run, outcome);
                column.wrong += usize::from(outcome.contradicts(run));
            }
        }

        let race = Race {
            entrants,
            timed: &timed,
            can_win: columns.iter().map(Column::can_win).collect(),
        };
        let mut parsers: Vec<usize> = (0..columns.len()).collect();
        parsers.retain(|&nth| columns[nth].rounds > 0 && columns[nth].ended.is_none());
        let mut common: Vec<usize> = (0..timed.len()).collect();
        common.retain(|&at| parsers.iter().all(|&nth| timed[at].runs[nth].is_finished()));
        if parsers.is_empty() {
            common.clear();
        }
        for (nth, standing) in race.standings(&parsers, &common) {
            columns[nth].common = Some(standing);
        }
        parsers.retain(|&nth| columns[nth].total.unfinished() == 0);
        let overall = race.standings(&parsers, &Vec::from_iter(0..timed.len()));
        let tied = race.tied(&overall);
        for (nth, standing) in overall {
            columns[nth].overall = Some(standing);
        }

        let is_unknown = |outcome: &&Outcome| outcome.status == Status::UnknownWords;
        let unknown_words = outcomes.iter().filter(is_unknown).count();
        Self {
            repeat: columns
                .iter()
                .map(|column| column.rounds)
                .max()
                .unwrap_or(0),
            by_length: timed.len() > MOST_ROWS,
            rows: rows(&timed),
            columns,
            fastest: tied.first().filter(|_| tied.len() == 1).cloned(),
            tied_for_fastest: tied,
            sentences: Sentences {
                timed: timed.len(),
                unknown_words,
                too_long: outcomes.len() - timed.len() - unknown_words,
                common: common.len(),
            },
            growth: Growth::of_each(outcomes),
            machine: Machine::this(),
        }
    }
}

fn rows(timed: &[&Outcome]) -> Vec<GridRow> {
    let mut rows = BTreeMap::new();
    for (index, outcome) in timed.iter().enumerate() {
        let (key, label) = if timed.len() > MOST_ROWS {
            length_band(outcome.words.len())
        } else {
            (index, outcome.text())
        };
        let row = rows.entry(key).or_insert_with(|| GridRow {
            label,
            sentences: 0,
            cells: vec![Cell::default(); outcome.runs.len()],
        });
        row.sentences += 1;
        for (run, cell) in outcome.runs.iter().zip(&mut row.cells) {
            cell.add(run, outcome);
        }
    }
    rows.into_values().collect()
}

/// Parsers and sentences are named by their places here.
struct Race<'a, 'g> {
    entrants: &'a [Entrant<'g>],
    timed: &'a [&'a Outcome],
    can_win: Vec<bool>,
}

impl Race<'_, '_> {
    /// The one that ratios are to comes first.
    fn standings(&self, parsers: &[usize], sentences: &[usize]) -> Vec<(usize, Standing)> {
        if sentences.is_empty() {
            return Vec::new();
        }
        let mut standings = Vec::new();
        for &nth in parsers {
            let mut seconds = Estimate::default();
            let runs = sentences.iter().map(|&at| &self.timed[at].runs[nth]);
            for run in runs.clone() {
                let time = run.seconds.unwrap_or(0.0);
                let [low, high] = run.interval.unwrap_or([time; 2]);
                seconds.value += time;
                seconds.low += low;
                seconds.high += high;
            }
            let standing = Standing {
                seconds,
                ratio: Estimate::default(),
                steps: runs.clone().map(|run| run.steps).sum(),
                largest_chart_bytes: runs.filter_map(|run| run.chart_bytes).max(),
            };
            standings.push((nth, standing));
        }
        standings.sort_by(|(a, own), (b, other)| {
            let by_time = own.seconds.value.total_cmp(&other.seconds.value);
            self.can_win[*b].cmp(&self.can_win[*a]).then(by_time)
        });
        if let Some(&(quickest, Standing { seconds, .. })) = standings.first() {
            for (nth, standing) in &mut standings {
                let ratio = standing.seconds.value / seconds.value;
                standing.ratio = self.with_interval(ratio, [*nth, quickest], sentences);
            }
        }
        standings
    }

    /// A ratio's interval is from the two parsers' ratio in each round, in which the machine's own
    /// changes of speed cancel.
    fn with_interval(&self, value: f64, pair: [usize; 2], sentences: &[usize]) -> Estimate {
        let total = |round: &Vec<f64>| sentences.iter().map(|&at| round[at]).sum::<f64>();
        let [own, other] = pair.map(|nth| &self.entrants[nth].rounds);
        let ratios = own
            .iter()
            .zip(other)
            .map(|(own, other)| total(own) / total(other));
        let by_round = Estimate::median(ratios.collect());
        // Totals from different rounds are from different states of the machine.
        if let Some(ratio) = by_round.filter(|_| own.len() != other.len()) {
            return ratio;
        }
        Estimate {
            value,
            low: by_round.map_or(value, |ratio| ratio.low.min(value)),
            high: by_round.map_or(value, |ratio| ratio.high.max(value)),
        }
    }

    fn tied(&self, standings: &[(usize, Standing)]) -> Vec<Arc<str>> {
        let mut tied = Vec::new();
        for (nth, standing) in standings.iter().filter(|(nth, _)| self.can_win[*nth]) {
            let [own, quickest] = [*nth, standings[0].0].map(|nth| self.entrants[nth].rounds.len());
            let margin = if own.min(quickest) < ENOUGH_ROUNDS {
                FAR_SLOWER
            } else {
                SLOWER
            };
            if standing.ratio.low <= margin {
                tied.push(Arc::clone(&self.entrants[*nth].name));
            }
        }
        tied
    }
}

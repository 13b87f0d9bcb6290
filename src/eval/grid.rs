//! The timing grid: sentences by parsers, with totals.

use std::collections::BTreeMap;

use serde::Serialize;

use super::summary::length_band;
use super::{Outcome, ParserRun, Status, TimedParser, Timing};
use crate::forest::LimitsHit;
use crate::parse::Algorithm;

/// A larger corpus gets a row for each band of lengths.
const MOST_ROWS: usize = 20;

/// One parser's runs over some sentences.
#[derive(Clone, Default, Serialize)]
pub(crate) struct Cell {
    /// With timeouts, a lower bound.
    pub seconds: f64,
    pub spread: f64,
    /// Over the sentences that it finished.
    pub steps: u64,
    pub finished: usize,
    pub parsed: usize,
    pub timeouts: usize,
    /// Sentences with a parse that it did not find.
    pub missed: usize,
}

impl Cell {
    fn add(&mut self, run: &ParserRun, outcome: &Outcome) {
        self.seconds += run.seconds.unwrap_or(0.0);
        self.spread += run.spread.unwrap_or(0.0);
        if run.status.is_decided() {
            self.steps += run.steps.unwrap_or(0);
            self.finished += 1;
        }
        self.parsed += usize::from(run.status == Status::Parsed);
        self.timeouts += usize::from(matches!(run.status, Status::Timeout | Status::TooLong));
        self.missed +=
            usize::from(run.status == Status::NoParse && outcome.status == Status::Parsed);
    }
}

#[derive(Serialize)]
pub(crate) struct Column {
    pub parser: Algorithm,
    /// Why it cannot take the grammar.
    pub unsupported: Option<String>,
    pub preparation_seconds: f64,
    pub given_up_from_length: Option<usize>,
    /// The flags that stopped it.
    pub limits_hit: LimitsHit,
    pub total: Cell,
}

#[derive(Serialize)]
pub(crate) struct GridRow {
    pub label: String,
    pub sentences: usize,
    pub cells: Vec<Cell>,
}

#[derive(Serialize)]
pub(crate) struct Grid {
    pub repeat: usize,
    pub by_length: bool,
    pub columns: Vec<Column>,
    pub rows: Vec<GridRow>,
    /// The quickest of the parsers that count all parses and finished every sentence.
    pub fastest: Option<Algorithm>,
}

impl Grid {
    pub(super) fn new(
        timing: &Timing,
        timed_parsers: &[TimedParser<'_>],
        outcomes: &[Outcome],
    ) -> Self {
        let column = |timed: &TimedParser<'_>| Column {
            parser: timed.parser,
            unsupported: timed
                .engine
                .as_ref()
                .err()
                .map(|cause| cause.message().to_owned()),
            preparation_seconds: timed.preparation,
            given_up_from_length: timed.given_up_from,
            limits_hit: timed.limits_hit.clone(),
            total: Cell::default(),
        };
        let mut columns: Vec<Column> = timed_parsers.iter().map(column).collect();
        let tried: Vec<&Outcome> = outcomes
            .iter()
            .filter(|outcome| outcome.was_parsed())
            .collect();
        let by_length = tried.len() > MOST_ROWS;
        let mut rows = BTreeMap::new();
        for (index, outcome) in tried.into_iter().enumerate() {
            let (key, label) = if by_length {
                length_band(outcome.words.len())
            } else {
                (index, outcome.text())
            };
            let row = rows.entry(key).or_insert_with(|| GridRow {
                label,
                sentences: 0,
                cells: vec![Cell::default(); timed_parsers.len()],
            });
            row.sentences += 1;
            for ((run, cell), column) in outcome.runs.iter().zip(&mut row.cells).zip(&mut columns) {
                cell.add(run, outcome);
                column.total.add(run, outcome);
            }
        }
        let finishers = columns.iter().filter(|column| {
            column.parser.counts_parses() && column.total.finished > 0 && column.total.timeouts == 0
        });
        let fastest = finishers
            .min_by(|a, b| a.total.seconds.total_cmp(&b.total.seconds))
            .map(|column| column.parser);
        Self {
            repeat: timing.repeat,
            by_length,
            columns,
            rows: rows.into_values().collect(),
            fastest,
        }
    }
}

impl Outcome {
    /// Whether any parser was asked: an unknown word or the limit on length stops a sentence before
    /// that.
    fn was_parsed(&self) -> bool {
        self.status != Status::UnknownWords
            && (self.status != Status::TooLong
                || self.runs.iter().any(|run| run.seconds > Some(0.0)))
    }
}

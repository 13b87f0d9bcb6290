//! How time grows with the length of a sentence.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use super::statistics::{Estimate, slope};
use crate::eval::{Outcome, Status};

/// In a shorter sentence, the time is mostly that of starting.
const SHORTEST_FITTED: usize = 5;
/// An exponent needs this many lengths. Of those, so many must be over ten words, and the longest must
/// be at least twenty words and twice the shortest.
const LEAST_LENGTHS: usize = 5;
const LEAST_LONG_LENGTHS: usize = 4;

/// One parser's times against sentence length.
#[derive(Serialize)]
pub(crate) struct Growth {
    pub parser: Arc<str>,
    /// Each length with the median time of its sentences, up to the first at which the parser did not
    /// finish half of them. Only sentences with a parse count: a rejection is often over at its
    /// first word, and would hide the trend.
    pub points: Vec<(usize, f64)>,
    /// Of the line through their logs, if the lengths support one.
    pub exponent: Option<Estimate>,
}

impl Growth {
    /// For each parser, in the order of the runs.
    pub fn of_each(outcomes: &[Outcome]) -> Vec<Self> {
        let parsers = outcomes.first().map_or(&[][..], |outcome| &outcome.runs);
        let mut all = Vec::new();
        for (nth, first) in parsers.iter().enumerate() {
            let mut by_length: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
            for outcome in outcomes {
                if outcome.status == Status::Parsed && !outcome.words.is_empty() {
                    let run = &outcome.runs[nth];
                    let seconds = run.seconds.filter(|_| run.is_finished());
                    let times = by_length.entry(outcome.words.len()).or_default();
                    times.push(seconds.map_or(f64::INFINITY, |seconds| seconds.max(1e-9)));
                }
            }
            let mut points = Vec::new();
            for (length, times) in by_length {
                match Estimate::median(times) {
                    Some(median) if median.value.is_finite() => points.push((length, median.value)),
                    _ => break,
                }
            }
            // The time that it takes to miss a parse is no measure.
            let may_miss = outcomes.iter().any(|outcome| outcome.runs[nth].may_miss);
            all.push(Self {
                parser: Arc::clone(&first.parser),
                exponent: exponent(&points).filter(|_| !may_miss),
                points,
            });
        }
        all
    }
}

fn exponent(points: &[(usize, f64)]) -> Option<Estimate> {
    let points = &points[points.partition_point(|&(words, _)| words < SHORTEST_FITTED)..];
    let (shortest, longest) = (points.first()?.0, points.last()?.0);
    let long = points.iter().filter(|&&(words, _)| words > 10).count();
    if points.len() < LEAST_LENGTHS || long < LEAST_LONG_LENGTHS || longest < 20.max(2 * shortest) {
        return None;
    }
    let logs = points
        .iter()
        .map(|&(words, seconds)| ((words as f64).ln(), seconds.ln()));
    Some(slope(&logs.collect::<Vec<_>>()))
}

#[cfg(test)]
mod tests {
    fn cubic(lengths: impl IntoIterator<Item = usize>) -> Option<f64> {
        let points = lengths
            .into_iter()
            .map(|words| (words, 2e-6 * (words as f64).powi(3)));
        super::exponent(&points.collect::<Vec<_>>()).map(|exponent| exponent.value)
    }

    #[test]
    fn a_power_law_gives_back_its_exponent_where_the_lengths_support_it() {
        assert!((cubic(1..30).unwrap() - 3.0).abs() < 1e-9);
        assert!(cubic([10, 20, 40, 80, 160]).is_some());
        assert_eq!(cubic((1..=10).chain([14, 25])), None);
        assert_eq!(cubic(30..40), None);
    }
}

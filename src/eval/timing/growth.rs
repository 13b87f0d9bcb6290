//! Estimates how a parser's time grows with sentence length. The growth exponent k in time = c ×
//! length^k is the slope of a least-squares line on a log-log scale.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use super::statistics::{Estimate, regression_slope};
use crate::eval::{Outcome, ParseStatus};

/// Shorter sentences are excluded from the fit, because their time is mostly fixed overhead.
const MIN_FITTED_LENGTH: usize = 5;
/// The minimum number of distinct lengths for a fit. The longest length must also be at least
/// twenty words, and at least twice the shortest length.
const MIN_DISTINCT_LENGTHS: usize = 5;
/// The minimum number of distinct lengths of more than ten words.
const MIN_DISTINCT_LONG_LENGTHS: usize = 4;

/// One parser's times against sentence length.
#[derive(Serialize)]
pub(crate) struct TimeGrowth {
    pub parser: Arc<str>,
    /// Pairs of a sentence length and the median time in seconds. The list stops before the first
    /// length at which half or more of the sentences are unfinished. Only sentences with a parse
    /// are included, because a rejection often happens at the first word and would hide the trend.
    pub points: Vec<(usize, f64)>,
    /// The growth exponent. `None` if the lengths are too few or too similar, or if the parser is
    /// incomplete.
    pub exponent: Option<Estimate>,
}

impl TimeGrowth {
    /// Returns the growth of each parser, in the order of `Outcome::runs`.
    pub fn for_each_parser(outcomes: &[Outcome]) -> Vec<Self> {
        let parsers = outcomes.first().map_or(&[][..], |outcome| &outcome.runs);
        let mut growths = Vec::new();
        for (parser_index, first_run) in parsers.iter().enumerate() {
            let mut by_length: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
            for outcome in outcomes {
                if outcome.status == ParseStatus::Parsed && !outcome.words.is_empty() {
                    let run = &outcome.runs[parser_index];
                    let seconds = run.seconds.filter(|_| run.is_finished());
                    let times = by_length.entry(outcome.words.len()).or_default();
                    // An unfinished parse counts as infinitely slow. The minimum keeps the
                    // logarithm of a time finite.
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
            // An incomplete parser may stop early without a parse, so its times give no meaningful
            // exponent.
            let may_miss = outcomes
                .iter()
                .any(|outcome| outcome.runs[parser_index].may_miss);
            growths.push(Self {
                parser: Arc::clone(&first_run.parser),
                exponent: fit_exponent(&points).filter(|_| !may_miss),
                points,
            });
        }
        growths
    }
}

fn fit_exponent(points: &[(usize, f64)]) -> Option<Estimate> {
    let points = &points[points.partition_point(|&(length, _)| length < MIN_FITTED_LENGTH)..];
    let (shortest, longest) = (points.first()?.0, points.last()?.0);
    let long_length_count = points.iter().filter(|&&(length, _)| length > 10).count();
    if points.len() < MIN_DISTINCT_LENGTHS
        || long_length_count < MIN_DISTINCT_LONG_LENGTHS
        || longest < 20.max(2 * shortest)
    {
        return None;
    }
    let logs = points
        .iter()
        .map(|&(length, seconds)| ((length as f64).ln(), seconds.ln()));
    Some(regression_slope(&logs.collect::<Vec<_>>()))
}

#[cfg(test)]
mod tests {
    fn cubic(lengths: impl IntoIterator<Item = usize>) -> Option<f64> {
        let points = lengths
            .into_iter()
            .map(|words| (words, 2e-6 * (words as f64).powi(3)));
        super::fit_exponent(&points.collect::<Vec<_>>()).map(|exponent| exponent.value)
    }

    #[test]
    fn fit_recovers_the_exponent_only_with_enough_lengths() {
        assert!((cubic(1..30).unwrap() - 3.0).abs() < 1e-9);
        assert!(cubic([10, 20, 40, 80, 160]).is_some());
        assert_eq!(cubic((1..=10).chain([14, 25])), None);
        assert_eq!(cubic(30..40), None);
    }
}

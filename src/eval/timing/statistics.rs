//! Statistics for timing: the median of a sample and the slope of a regression line, each with a
//! 95% confidence interval.

use serde::Serialize;

/// A point estimate with the bounds of its confidence interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Estimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Estimate {
    /// Returns the median with a distribution-free 95% confidence interval, whose bounds are the
    /// order statistics given by the sign test. With five or fewer samples, the interval is the
    /// whole range and has less than 95% confidence. Returns `None` if there are no samples.
    pub(super) fn median(mut samples: Vec<f64>) -> Option<Self> {
        samples.sort_by(f64::total_cmp);
        let last = samples.len().checked_sub(1)?;
        let outside_count = samples_outside_interval(samples.len());
        Some(Self {
            value: samples[last / 2].midpoint(samples[last.div_ceil(2)]),
            low: samples[outside_count],
            high: samples[last - outside_count],
        })
    }

    /// Returns the larger distance from the value to a bound of the interval, as a fraction of the
    /// value.
    pub fn relative_error(&self) -> f64 {
        (self.high - self.value).max(self.value - self.low) / self.value
    }
}

/// Returns how many sorted samples lie outside the median's confidence interval at each end. The
/// number of samples below the true median has a binomial distribution with p = 1/2.
fn samples_outside_interval(sample_count: usize) -> usize {
    // Use logarithms, because the probability that no sample is below the median can underflow.
    let mut log_probability = -(sample_count as f64) * std::f64::consts::LN_2;
    let mut cumulative_probability = log_probability.exp();
    for below in 1..sample_count {
        log_probability += ((sample_count - below + 1) as f64 / below as f64).ln();
        cumulative_probability += log_probability.exp();
        // A 95% interval leaves a probability of 2.5% at each end.
        if cumulative_probability > 0.025 {
            return below - 1;
        }
    }
    0
}

/// Returns the slope of the least-squares line, with its 95% confidence interval. There must be at
/// least five points.
pub(super) fn regression_slope(points: &[(f64, f64)]) -> Estimate {
    let count = points.len() as f64;
    let mean_x = points.iter().map(|(x, _)| x).sum::<f64>() / count;
    let mean_y = points.iter().map(|(_, y)| y).sum::<f64>() / count;
    // These variables hold the sums of squares and of products of the deviations from the means.
    let (mut xx, mut xy, mut yy) = (0.0, 0.0, 0.0);
    for (x, y) in points {
        let (x, y) = (x - mean_x, y - mean_y);
        xx += x * x;
        xy += x * y;
        yy += y * y;
    }
    let value = xy / xx;
    let degrees_of_freedom = count - 2.0;
    let standard_error = ((yy - value * xy).max(0.0) / degrees_of_freedom / xx).sqrt();
    let half_width = t_critical_value(degrees_of_freedom) * standard_error;
    Estimate {
        value,
        low: value - half_width,
        high: value + half_width,
    }
}

/// Returns the 97.5th percentile of Student's t distribution, approximated by a series in the
/// reciprocal of the degrees of freedom.
fn t_critical_value(degrees_of_freedom: f64) -> f64 {
    let coefficients = [1.959_964, 2.372_272, 2.822_499, 2.555_850, 1.589_534];
    coefficients.iter().rev().fold(0.0, |sum, coefficient| {
        sum / degrees_of_freedom + coefficient
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn median_interval_ranks_match_the_sign_test() {
        for (samples, low, high) in [
            (1, 1, 1),
            (5, 1, 5),
            (8, 1, 8),
            (9, 2, 8),
            (20, 6, 15),
            (100, 40, 61),
            (2000, 956, 1045),
        ] {
            let found = Estimate::median((1..=samples).rev().map(f64::from).collect()).unwrap();
            assert_eq!((found.low, found.high), (f64::from(low), f64::from(high)));
            assert_eq!(found.value, f64::from(samples + 1) / 2.0);
        }
    }

    #[test]
    fn slope_interval_matches_a_worked_example() {
        // Slope 0.8, with a standard error of √0.12, and t = 3.182 for three degrees of freedom.
        let found = regression_slope(&[(1.0, 1.0), (2.0, 3.0), (3.0, 2.0), (4.0, 5.0), (5.0, 4.0)]);
        assert!((found.value - 0.8).abs() < 1e-12);
        assert!((found.high - 0.8 - 3.182 * 0.12f64.sqrt()).abs() < 0.003);
    }
}

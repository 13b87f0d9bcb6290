//! Medians and lines, with their 95% intervals.

use serde::Serialize;

/// A figure with its interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Estimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Estimate {
    /// The median of some samples, between the two that hold it 95 times in 100 whatever their
    /// distribution. With five or fewer, those are the least and the greatest.
    pub(super) fn median(mut samples: Vec<f64>) -> Option<Self> {
        samples.sort_by(f64::total_cmp);
        let last = samples.len().checked_sub(1)?;
        let outside = samples_outside(samples.len());
        Some(Self {
            value: samples[last / 2].midpoint(samples[last.div_ceil(2)]),
            low: samples[outside],
            high: samples[last - outside],
        })
    }

    /// The longer arm of the interval, as a share of the value.
    pub fn relative_error(&self) -> f64 {
        (self.high - self.value).max(self.value - self.low) / self.value
    }
}

/// How many samples can be left out at each end. Each falls below the median as a coin falls heads.
fn samples_outside(samples: usize) -> usize {
    // In logs, since the chance that none is below can be too small for a float.
    let mut log_chance = -(samples as f64) * std::f64::consts::LN_2;
    let mut at_most = log_chance.exp();
    for below in 1..samples {
        log_chance += ((samples - below + 1) as f64 / below as f64).ln();
        at_most += log_chance.exp();
        if at_most > 0.025 {
            return below - 1;
        }
    }
    0
}

/// The slope of the least-squares line through five points or more.
pub(super) fn slope(points: &[(f64, f64)]) -> Estimate {
    let count = points.len() as f64;
    let mean_x = points.iter().map(|(x, _)| x).sum::<f64>() / count;
    let mean_y = points.iter().map(|(_, y)| y).sum::<f64>() / count;
    let (mut xx, mut xy, mut yy) = (0.0, 0.0, 0.0);
    for (x, y) in points {
        let (x, y) = (x - mean_x, y - mean_y);
        xx += x * x;
        xy += x * y;
        yy += y * y;
    }
    let value = xy / xx;
    let freedom = count - 2.0;
    let error = ((yy - value * xy).max(0.0) / freedom / xx).sqrt();
    let arm = students_t(freedom) * error;
    Estimate {
        value,
        low: value - arm,
        high: value + arm,
    }
}

/// The point of Student's t that 2.5% lies beyond, by its series in 1/freedom.
fn students_t(freedom: f64) -> f64 {
    let terms = [1.959_964, 2.372_272, 2.822_499, 2.555_850, 1.589_534];
    terms
        .iter()
        .rev()
        .fold(0.0, |sum, term| sum / freedom + term)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ranks_of_a_medians_interval_are_the_sign_tests() {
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
    fn a_slope_has_the_textbooks_interval() {
        // Slope 0.8, with a standard error of √0.12, and t = 3.182 for three degrees of freedom.
        let found = slope(&[(1.0, 1.0), (2.0, 3.0), (3.0, 2.0), (4.0, 5.0), (5.0, 4.0)]);
        assert!((found.value - 0.8).abs() < 1e-12);
        assert!((found.high - 0.8 - 3.182 * 0.12f64.sqrt()).abs() < 0.003);
    }
}

//! Tests the statistics for timing against exact calculations and published tables.

use super::statistics::{Estimate, regression_slope};

#[test]
fn the_median_is_not_moved_by_an_outlier() {
    for (samples, expected) in [
        (&[][..], None),
        (&[3.0, 1e9, 1.0], Some(3.0)),
        (&[4.0, f64::INFINITY, 1.0, 2.0], Some(3.0)),
        (&[1.0, f64::INFINITY], Some(f64::INFINITY)),
    ] {
        let median = Estimate::median(samples.to_vec());
        assert_eq!(median.map(|median| median.value), expected, "{samples:?}");
    }
}

#[test]
fn the_median_interval_is_the_narrowest_with_95_percent_confidence() {
    // This is a row of Pascal's triangle, which gives the exact binomial probabilities.
    let mut binomials = vec![1u128];
    for size in 1..=100u32 {
        binomials.push(0);
        for index in (1..binomials.len()).rev() {
            binomials[index] += binomials[index - 1];
        }
        // The interval misses the true median if at most `outside` samples are on one side of it.
        let is_confident =
            |outside: usize| 40 * binomials[..=outside].iter().sum::<u128>() <= 1 << size;
        let median = Estimate::median((0..size).map(f64::from).collect()).unwrap();
        let outside = median.low as usize;
        assert_eq!(median.high, f64::from(size - 1) - median.low);
        assert_eq!(is_confident(outside), size >= 6, "{size} samples");
        assert!(!is_confident(outside + 1), "{size} samples");
    }
}

#[test]
fn the_relative_error_uses_the_more_distant_bound() {
    for (low, high, expected) in [(9.0, 15.0, 0.5), (2.0, 11.0, 0.8), (10.0, 10.0, 0.0)] {
        let estimate = Estimate {
            value: 10.0,
            low,
            high,
        };
        assert_eq!(estimate.relative_error(), expected);
    }
}

#[test]
fn points_on_a_line_give_its_slope_with_no_uncertainty() {
    for slope in [-2.0, 0.0, 0.1, 3.0] {
        let points = [1.0, 2.0, 4.0, 8.0, 9.0].map(|x| (x, 7.0 + slope * x));
        let found = regression_slope(&points);
        for bound in [found.low, found.value, found.high] {
            assert!((bound - slope).abs() < 1e-6, "{found:?}");
        }
    }
}

#[test]
fn the_slope_interval_uses_the_critical_values_of_the_t_distribution() {
    for (count, critical_value) in [(8, 2.447), (12, 2.228), (32, 2.042)] {
        // These residuals are uncorrelated with x, so the slope is 0 and their squares sum to n.
        let points: Vec<(f64, f64)> = (0..count)
            .map(|x| (x as f64, [1.0, -1.0, -1.0, 1.0][x % 4]))
            .collect();
        let n = count as f64;
        let standard_error = (n / (n - 2.0) / (n * (n * n - 1.0) / 12.0)).sqrt();
        let found = regression_slope(&points).high / standard_error;
        assert!(
            (found - critical_value).abs() < 1e-3,
            "{count} points: {found}"
        );
    }
}

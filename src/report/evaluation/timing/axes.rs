//! An axis of a plot: where a value lies on it, and its ticks.

use crate::report::formatting::{duration, number};

pub(super) struct Axis {
    pub title: &'static str,
    /// Its ends, as logs to base 10 if it is logarithmic.
    low: f64,
    high: f64,
    is_logarithmic: bool,
    pub ticks: Vec<(f64, String)>,
}

fn least_and_greatest(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| {
        (low.min(value), high.max(value))
    })
}

impl Axis {
    /// Logarithmic, over at least one power of ten.
    pub fn of_times(title: &'static str, seconds: impl Iterator<Item = f64>) -> Self {
        let (low, high) = least_and_greatest(seconds.map(f64::log10));
        let room = 0.1f64.max((1.0 - (high - low)) / 2.0);
        let (low, high) = (low - room, high + room);
        let steps: &[f64] = if high - low < 2.2 {
            &[1.0, 2.0, 5.0]
        } else {
            &[1.0]
        };
        let mut ticks = Vec::new();
        for power in low.floor() as i32..=high.ceil() as i32 {
            for seconds in steps.iter().map(|step| step * 10f64.powi(power)) {
                let label = match power {
                    ..-6 => format!("{:.0} ns", seconds * 1e9),
                    _ => duration(seconds).replace(".0 ", " "),
                };
                if (low..=high).contains(&seconds.log10()) {
                    ticks.push((seconds, label));
                }
            }
        }
        Self {
            title,
            low,
            high,
            is_logarithmic: true,
            ticks,
        }
    }

    /// Logarithmic, with a little room at each end.
    pub fn of_lengths(title: &'static str, words: impl Iterator<Item = f64>) -> Self {
        let (least, greatest) = least_and_greatest(words);
        let (low, high) = (least.log10() - 0.04, greatest.log10() + 0.04);
        let steps: &[f64] = match high - low {
            ..0.7 => &[1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0],
            ..2.0 => &[1.0, 2.0, 3.0, 5.0],
            _ => &[1.0],
        };
        let mut ticks = Vec::new();
        for power in 0..6 {
            for words in steps.iter().map(|step| step * 10f64.powi(power)) {
                if words.fract() == 0.0 && (low..=high).contains(&words.log10()) {
                    ticks.push((words, number(words)));
                }
            }
        }
        if ticks.is_empty() {
            ticks.push((least, number(least)));
        }
        Self {
            title,
            low,
            high,
            is_logarithmic: true,
            ticks,
        }
    }

    /// From nothing to `most`, which is the last tick.
    pub fn of_counts(title: &'static str, most: usize) -> Self {
        let round = (0..12).flat_map(|power| [1, 2, 5].map(|step| step * 10usize.pow(power)));
        let step = round
            .into_iter()
            .find(|step| 6 * step >= most)
            .unwrap_or(most);
        let counts = (0..most)
            .step_by(step)
            .filter(|count| 3 * (most - count) > step);
        let ticks = counts
            .chain([most])
            .map(|count| (count as f64, number(count)));
        Self {
            title,
            low: 0.0,
            high: 1.03 * most as f64,
            is_logarithmic: false,
            ticks: ticks.collect(),
        }
    }

    /// How far along it a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let value = if self.is_logarithmic {
            value.log10()
        } else {
            value
        };
        (value - self.low) / (self.high - self.low)
    }

    pub fn end(&self) -> f64 {
        if self.is_logarithmic {
            10f64.powf(self.high)
        } else {
            self.high
        }
    }
}

//! The axes of the timing plots. An `Axis` chooses its range and ticks, and maps a value to a
//! position.

use crate::report::formatting::{duration, number};

pub(super) struct Axis {
    pub title: &'static str,
    /// The lower end of the axis. `low` and `high` are base-10 logarithms if the axis is
    /// logarithmic.
    low: f64,
    high: f64,
    is_logarithmic: bool,
    /// The value and the label of each tick.
    pub ticks: Vec<(f64, String)>,
}

fn min_and_max(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| {
        (low.min(value), high.max(value))
    })
}

impl Axis {
    /// Creates a logarithmic axis of times that spans at least one power of ten.
    pub fn for_times(title: &'static str, seconds: impl Iterator<Item = f64>) -> Self {
        let (low, high) = min_and_max(seconds.map(f64::log10));
        let margin = 0.1f64.max((1.0 - (high - low)) / 2.0);
        let (low, high) = (low - margin, high + margin);
        // A short axis has ticks at 1, 2 and 5 times each power of ten. A longer axis has ticks
        // only at the powers of ten.
        let multipliers: &[f64] = if high - low < 2.2 {
            &[1.0, 2.0, 5.0]
        } else {
            &[1.0]
        };
        let mut ticks = Vec::new();
        for power in low.floor() as i32..=high.ceil() as i32 {
            for seconds in multipliers
                .iter()
                .map(|multiplier| multiplier * 10f64.powi(power))
            {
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

    /// Creates a logarithmic axis of sentence lengths, with a small margin at each end.
    pub fn for_lengths(title: &'static str, words: impl Iterator<Item = f64>) -> Self {
        let (least, greatest) = min_and_max(words);
        let (low, high) = (least.log10() - 0.04, greatest.log10() + 0.04);
        // The fewer powers of ten the axis spans, the more ticks each power of ten gets.
        let multipliers: &[f64] = match high - low {
            ..0.7 => &[1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0],
            ..2.0 => &[1.0, 2.0, 3.0, 5.0],
            _ => &[1.0],
        };
        let mut ticks = Vec::new();
        for power in 0..6 {
            for words in multipliers
                .iter()
                .map(|multiplier| multiplier * 10f64.powi(power))
            {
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

    /// Creates a linear axis from zero to `max_count`, which is the last tick.
    pub fn for_counts(title: &'static str, max_count: usize) -> Self {
        // Choose the smallest round step that divides the axis into at most six intervals.
        let round_steps = (0..12).flat_map(|power| [1, 2, 5].map(|step| step * 10usize.pow(power)));
        let step = round_steps
            .into_iter()
            .find(|step| 6 * step >= max_count)
            .unwrap_or(max_count);
        // Omit a tick that is within a third of a step of the last tick, so that their labels do
        // not overlap.
        let counts = (0..max_count)
            .step_by(step)
            .filter(|count| 3 * (max_count - count) > step);
        let ticks = counts
            .chain([max_count])
            .map(|count| (count as f64, number(count)));
        Self {
            title,
            low: 0.0,
            high: 1.03 * max_count as f64,
            is_logarithmic: false,
            ticks: ticks.collect(),
        }
    }

    /// Returns the position of a value along the axis, from 0 to 1.
    pub fn fraction(&self, value: f64) -> f64 {
        let value = if self.is_logarithmic {
            value.log10()
        } else {
            value
        };
        (value - self.low) / (self.high - self.low)
    }

    pub fn max_value(&self) -> f64 {
        if self.is_logarithmic {
            10f64.powf(self.high)
        } else {
            self.high
        }
    }
}

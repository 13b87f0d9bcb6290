//! Time against sentence length: a small plot for each parser, all on the same log axes.

use std::fmt::Write;

use crate::eval::Growth;
use crate::render::numbers::duration;
use crate::source::plural;

const MOST_POINTS: usize = 600;
const WIDTH: f64 = 270.0;
const HEIGHT: f64 = 200.0;
// The edges of the area inside the axes.
const LEFT: f64 = 50.0;
const RIGHT: f64 = WIDTH - 12.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = HEIGHT - 36.0;

pub(super) fn growth(all: &[Growth], left_out: &mut Vec<String>) -> String {
    if all.is_empty() {
        return String::new();
    }
    if all.iter().any(|growth| growth.points.len() > MOST_POINTS) {
        left_out.push(format!(
            "Each plot shows an even sample of at most {MOST_POINTS} sentences; \
             its line is fitted to them all."
        ));
    }
    let axes = Axes::around(all);
    let plots: String = all.iter().map(|growth| axes.plot(growth)).collect();
    format!(
        "<div class=\"plots\">{plots}</div><p class=\"note\">A dot is a sentence that the grammar \
         parses; timeouts have none. Both axes are logarithmic, and the line is the least-squares \
         fit.</p>"
    )
}

struct Interval {
    low: f64,
    high: f64,
}

impl Interval {
    fn around(values: impl Iterator<Item = f64>) -> Self {
        let mut low = f64::MAX;
        let mut high = f64::MIN;
        for value in values {
            low = low.min(value);
            high = high.max(value);
        }
        Self { low, high }
    }

    fn length(&self) -> f64 {
        self.high - self.low
    }
}

/// In logs to base 10.
struct Axes {
    words: Interval,
    seconds: Interval,
}

impl Axes {
    /// With a little room beside the points, and whole powers of ten above and below them.
    fn around(all: &[Growth]) -> Self {
        let points = || all.iter().flat_map(|growth| &growth.points);
        let words = Interval::around(points().map(|(words, _)| words.log10()));
        let seconds = Interval::around(points().map(|(_, seconds)| seconds.log10()));
        Self {
            words: Interval {
                low: words.low - 0.06,
                high: words.high + 0.06,
            },
            seconds: Interval {
                low: seconds.low.floor(),
                high: seconds.high.ceil().max(seconds.low.floor() + 1.0),
            },
        }
    }

    fn x(&self, words: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * (words.log10() - self.words.low) / self.words.length()
    }

    fn y(&self, seconds: f64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * (seconds.log10() - self.seconds.low) / self.seconds.length()
    }

    fn plot(&self, growth: &Growth) -> String {
        let mut svg = self.time_axis() + &self.length_axis();
        let stride = growth.points.len().div_ceil(MOST_POINTS);
        for &(words, seconds) in growth.points.iter().step_by(stride) {
            let (x, y) = (self.x(words), self.y(seconds));
            _ = write!(svg, r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.2"/>"#);
        }
        let mut notes = Vec::new();
        if let Some((factor, exponent)) = growth.fit {
            svg += &self.fitted_line(growth, factor, exponent);
            notes.push(format!("time ∝ words<sup>{exponent:.1}</sup>"));
        }
        if growth.timeouts > 0 {
            notes.push(plural(growth.timeouts, "timeout"));
        }
        let parser = growth.parser;
        format!(
            "<figure><figcaption><b>{parser}</b> <span class=\"note\">{}</span></figcaption>\
             <svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"img\" \
             aria-label=\"Time against length for {parser}\">{svg}</svg></figure>",
            notes.join("; ")
        )
    }

    fn time_axis(&self) -> String {
        let mut svg = String::new();
        for power in self.seconds.low as i32..=self.seconds.high as i32 {
            let seconds = 10f64.powi(power);
            let label = if seconds < 5e-7 {
                format!("{:.0} ns", seconds * 1e9)
            } else {
                duration(seconds).replace(".0 ", " ")
            };
            let y = self.y(seconds);
            _ = write!(svg, r#"<path class="rule" d="M{LEFT} {y:.1}H{RIGHT}"/>"#);
            _ = write!(
                svg,
                r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#,
                LEFT - 5.0,
                y + 4.0
            );
        }
        svg
    }

    fn length_axis(&self) -> String {
        let steps: &[f64] = if self.words.length() > 2.5 {
            &[1.0]
        } else {
            &[1.0, 2.0, 5.0]
        };
        let mut svg = String::new();
        for power in 0..6 {
            for step in steps {
                let words = step * 10f64.powi(power);
                let x = self.x(words);
                if (LEFT..=RIGHT).contains(&x) {
                    _ = write!(svg, r#"<path class="rule" d="M{x:.1} {TOP}V{BOTTOM}"/>"#);
                    _ = write!(
                        svg,
                        r#"<text x="{x:.1}" y="{}" text-anchor="middle">{words}</text>"#,
                        BOTTOM + 14.0
                    );
                }
            }
        }
        _ = write!(
            svg,
            r#"<text x="{}" y="{}" text-anchor="middle">words</text>"#,
            LEFT.midpoint(RIGHT),
            HEIGHT - 5.0
        );
        svg
    }

    /// `seconds = factor × words^exponent`, over the lengths that were measured.
    fn fitted_line(&self, growth: &Growth, factor: f64, exponent: f64) -> String {
        let mut words = Interval::around(growth.points.iter().map(|&(words, _)| words));
        // A line that rises stops where it would leave the plot.
        if exponent > 0.1 {
            let words_at = |log: f64| (10f64.powf(log) / factor).powf(1.0 / exponent);
            words.low = words.low.max(words_at(self.seconds.low));
            words.high = words.high.min(words_at(self.seconds.high));
        }
        let [from, to] = [words.low, words.high].map(|words| {
            let seconds = factor * words.powf(exponent);
            format!("{:.1} {:.1}", self.x(words), self.y(seconds))
        });
        format!(r#"<path class="fit" d="M{from}L{to}"/>"#)
    }
}

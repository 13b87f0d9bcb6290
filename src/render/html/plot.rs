//! Time against sentence length: a small plot for each parser, all on the same log axes.

use std::fmt::Write;

use crate::eval::Growth;
use crate::render::numbers::duration;
use crate::source::plural;

const MOST_POINTS: usize = 600;
const SIZE: (f64, f64) = (270.0, 200.0);
/// Left, right, top and bottom.
const MARGINS: [f64; 4] = [50.0, 12.0, 10.0, 36.0];

pub(super) fn growth(all: &[Growth], left_out: &mut Vec<String>) -> String {
    let points = || all.iter().flat_map(|growth| &growth.points);
    let range = |values: &mut dyn Iterator<Item = f64>| {
        values
            .map(f64::log10)
            .fold((f64::MAX, f64::MIN), |(low, high), log| {
                (low.min(log), high.max(log))
            })
    };
    let (words, seconds) = (
        range(&mut points().map(|point| point.0)),
        range(&mut points().map(|point| point.1)),
    );
    let axes = Axes {
        words: (words.0 - 0.06, words.1 + 0.06),
        seconds: (
            seconds.0.floor(),
            seconds.1.ceil().max(seconds.0.floor() + 1.0),
        ),
    };
    left_out.extend(all.iter().any(|growth| growth.points.len() > MOST_POINTS).then(|| {
        format!("Each plot shows an even sample of at most {MOST_POINTS} sentences; its line is fitted to them all.")
    }));
    let plots: String = all.iter().map(|growth| axes.plot(growth)).collect();
    if plots.is_empty() {
        plots
    } else {
        format!(
            "<div class=\"plots\">{plots}</div><p class=\"note\">A dot is a sentence that the grammar parses; timeouts have none. Both axes are logarithmic, and the line is the least-squares fit.</p>"
        )
    }
}

/// The logs at either end.
struct Axes {
    words: (f64, f64),
    seconds: (f64, f64),
}

impl Axes {
    fn x(&self, words: f64) -> f64 {
        MARGINS[0]
            + (SIZE.0 - MARGINS[0] - MARGINS[1]) * (words.log10() - self.words.0)
                / (self.words.1 - self.words.0)
    }

    fn y(&self, seconds: f64) -> f64 {
        SIZE.1
            - MARGINS[3]
            - (SIZE.1 - MARGINS[2] - MARGINS[3]) * (seconds.log10() - self.seconds.0)
                / (self.seconds.1 - self.seconds.0)
    }

    fn plot(&self, growth: &Growth) -> String {
        let (left, right, top, bottom) = (
            MARGINS[0],
            SIZE.0 - MARGINS[1],
            MARGINS[2],
            SIZE.1 - MARGINS[3],
        );
        let mut svg = String::new();
        for seconds in
            (self.seconds.0 as i32..=self.seconds.1 as i32).map(|power| 10f64.powi(power))
        {
            let (y, label) = (
                self.y(seconds),
                if seconds < 5e-7 {
                    format!("{:.0} ns", seconds * 1e9)
                } else {
                    duration(seconds).replace(".0 ", " ")
                },
            );
            _ = write!(
                svg,
                r#"<path class="rule" d="M{left} {y:.1}H{right}"/><text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#,
                left - 5.0,
                y + 4.0
            );
        }
        let steps: &[f64] = if self.words.1 - self.words.0 > 2.5 {
            &[1.0]
        } else {
            &[1.0, 2.0, 5.0]
        };
        let ticks = (0..6).flat_map(|power| steps.iter().map(move |step| step * 10f64.powi(power)));
        for (words, x) in ticks
            .map(|words| (words, self.x(words)))
            .filter(|(_, x)| (left..=right).contains(x))
        {
            _ = write!(
                svg,
                r#"<path class="rule" d="M{x:.1} {top}V{bottom}"/><text x="{x:.1}" y="{}" text-anchor="middle">{words}</text>"#,
                bottom + 14.0
            );
        }
        _ = write!(
            svg,
            r#"<text x="{}" y="{}" text-anchor="middle">words</text>"#,
            left.midpoint(right),
            SIZE.1 - 5.0
        );
        for &(words, seconds) in growth
            .points
            .iter()
            .step_by(growth.points.len().div_ceil(MOST_POINTS))
        {
            _ = write!(
                svg,
                r#"<circle cx="{:.1}" cy="{:.1}" r="2.2"/>"#,
                self.x(words),
                self.y(seconds)
            );
        }
        let mut notes = Vec::new();
        if let Some((factor, exponent)) = growth.fit {
            let (least, most) = growth
                .points
                .iter()
                .fold((f64::MAX, 0f64), |(least, most), point| {
                    (least.min(point.0), most.max(point.0))
                });
            // The line stops where it would leave the plot.
            let words_at = |log: f64| (10f64.powf(log) / factor).powf(1.0 / exponent);
            let (least, most) = if exponent > 0.1 {
                (
                    least.max(words_at(self.seconds.0)),
                    most.min(words_at(self.seconds.1)),
                )
            } else {
                (least, most)
            };
            let [from, to] = [least, most].map(|words| {
                format!(
                    "{:.1} {:.1}",
                    self.x(words),
                    self.y(factor * words.powf(exponent))
                )
            });
            _ = write!(svg, r#"<path class="fit" d="M{from}L{to}"/>"#);
            notes.push(format!("time ∝ words<sup>{exponent:.1}</sup>"));
        }
        notes.extend((growth.timeouts > 0).then(|| plural(growth.timeouts, "timeout")));
        let (parser, notes) = (growth.parser, notes.join("; "));
        format!(
            r#"<figure><figcaption><b>{parser}</b> <span class="note">{notes}</span></figcaption><svg viewBox="0 0 {} {}" role="img" aria-label="Time against length for {parser}">{svg}</svg></figure>"#,
            SIZE.0, SIZE.1
        )
    }
}

//! How time grows with the length of a sentence.

use serde::Serialize;

use super::{Run, Status};
use crate::parse::Algorithm;

/// One parser's times against sentence length.
#[derive(Serialize)]
pub(crate) struct Growth {
    pub parser: Algorithm,
    /// Words and seconds, for the sentences with a parse that it finished. A rejection is often
    /// over at its first word, and would hide the trend.
    pub points: Vec<(f64, f64)>,
    pub timeouts: usize,
    /// The least-squares line through their logs: `seconds = factor × words^exponent`, as factor
    /// and exponent.
    pub fit: Option<(f64, f64)>,
}

impl Run {
    /// For each parser that finished any sentence.
    pub fn growth(&self) -> Vec<Growth> {
        let parsers = self
            .sentences
            .first()
            .map_or(&[][..], |outcome| &outcome.runs);
        let mut all = Vec::new();
        for (nth, first) in parsers.iter().enumerate() {
            let mut growth = Growth {
                parser: first.parser,
                points: Vec::new(),
                timeouts: 0,
                fit: None,
            };
            for outcome in &self.sentences {
                if outcome.status != Status::Parsed || outcome.words.is_empty() {
                    continue;
                }
                let run = &outcome.runs[nth];
                match run.seconds {
                    _ if run.status == Status::Timeout => growth.timeouts += 1,
                    Some(seconds) if seconds > 0.0 && run.status.is_decided() => {
                        growth.points.push((outcome.words.len() as f64, seconds));
                    }
                    _ => {}
                }
            }
            if !growth.points.is_empty() {
                growth.fit = fit(&growth.points);
                all.push(growth);
            }
        }
        all
    }
}

fn fit(points: &[(f64, f64)]) -> Option<(f64, f64)> {
    let logs = || points.iter().map(|(x, y)| (x.ln(), y.ln()));
    let mean =
        |value: &dyn Fn((f64, f64)) -> f64| logs().map(value).sum::<f64>() / points.len() as f64;
    let (x0, y0) = (mean(&|(x, _)| x), mean(&|(_, y)| y));
    let spread = mean(&|(x, _)| (x - x0).powi(2));
    let exponent = mean(&|(x, y)| (x - x0) * (y - y0)) / spread;
    (points.len() >= 5 && spread > 0.01).then(|| ((y0 - exponent * x0).exp(), exponent))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_power_law_gives_back_its_exponent() {
        let points: Vec<(f64, f64)> = (1..20)
            .map(f64::from)
            .map(|words| (words, 2e-6 * words.powi(3)))
            .collect();
        let (factor, exponent) = super::fit(&points).unwrap();
        assert!((exponent - 3.0).abs() < 1e-9 && (factor / 2e-6 - 1.0).abs() < 1e-9);
        assert_eq!(super::fit(&[(4.0, 1.0); 9]), None);
    }
}

//! How ambiguous the sentences of a run are.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::eval::{Mention, Outcome};
use crate::forest::Count;

const MOST_AMBIGUOUS: usize = 5;

#[derive(Debug, Default, Serialize)]
pub(crate) struct Ambiguity {
    /// Of the sentences that parsed; the lower of two middle values.
    pub median: Option<Count>,
    pub maximum: Option<Count>,
    pub cyclic: usize,
    pub histogram: Vec<Bar>,
    pub most_ambiguous: Vec<Mention>,
    #[serde(skip)]
    pub(in crate::eval) counts: BTreeMap<Count, usize>,
    #[serde(skip)]
    top: Vec<(Count, Mention)>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Bar {
    pub parses: &'static str,
    pub sentences: usize,
}

/// Each bar's name, and the log of the most that it holds.
const BARS: [(&str, f64); 12] = [
    ("1", 0.0),
    ("2", 0.31),
    ("3–5", 0.7),
    ("6–10", 1.0),
    ("11–100", 2.0),
    ("101–1,000", 3.0),
    ("1e3–1e6", 6.0),
    ("1e6–1e12", 12.0),
    ("1e12–1e25", 25.0),
    ("1e25–1e50", 50.0),
    ("over 1e50", f64::MAX),
    ("infinite", f64::INFINITY),
];

impl Ambiguity {
    pub(in crate::eval) fn add(&mut self, outcome: &Outcome, count: &Count) {
        self.cyclic += usize::from(outcome.cyclic);
        *self.counts.entry(count.clone()).or_default() += 1;
        let place = self.top.partition_point(|(other, _)| other >= count);
        if place < MOST_AMBIGUOUS && count.log10() > 0.0 {
            self.top.insert(
                place,
                (count.clone(), Mention::new(outcome, count.to_string())),
            );
            self.top.truncate(MOST_AMBIGUOUS);
        }
    }

    pub(in crate::eval) fn finish(&mut self) {
        let total: usize = self.counts.values().sum();
        self.median = self
            .counts
            .iter()
            .flat_map(|(count, &times)| std::iter::repeat_n(count, times))
            .nth(total.saturating_sub(1) / 2)
            .cloned();
        self.maximum = self.counts.keys().next_back().cloned();
        self.most_ambiguous = self
            .top
            .iter()
            .map(|(_, mention)| mention.clone())
            .collect();
        let mut sizes = [0; BARS.len()];
        for (count, times) in &self.counts {
            sizes[BARS.partition_point(|&(_, most)| most < count.log10())] += times;
        }
        let bars = BARS.iter().zip(sizes).map(|(bar, sentences)| Bar {
            parses: bar.0,
            sentences,
        });
        self.histogram = bars.skip_while(|bar| bar.sentences == 0).collect();
        while self.histogram.pop_if(|bar| bar.sentences == 0).is_some() {}
    }
}

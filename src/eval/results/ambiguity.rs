//! Statistics on the number of parses per sentence in an evaluation: the median, the maximum, a
//! histogram and the most ambiguous sentences. Only sentences that parsed are included.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::eval::{ListedSentence, Outcome};
use crate::forest::Count;

const MAX_AMBIGUOUS_EXAMPLES: usize = 5;

/// Ambiguity statistics. Call `add` for each parsed sentence, and then `finish` to compute the
/// median, the maximum and the histogram.
#[derive(Debug, Default, Serialize)]
pub(crate) struct AmbiguityStats {
    /// The median parse count. With an even number of sentences, this is the lower of the two
    /// middle values.
    pub median: Option<Count>,
    pub maximum: Option<Count>,
    /// The number of sentences whose parse forest has a cycle.
    pub cyclic: usize,
    /// The histogram of parse counts, without the empty bins at either end.
    pub histogram: Vec<HistogramBin>,
    /// The sentences with the most parses, in descending order of parse count.
    pub most_ambiguous: Vec<AmbiguousSentence>,
    /// The number of sentences that have each parse count.
    #[serde(skip)]
    pub(in crate::eval) counts: BTreeMap<Count, usize>,
}

/// A sentence with more than one parse.
#[derive(Debug, Serialize)]
pub(crate) struct AmbiguousSentence {
    /// The number of parses. In JSON, this number is the `detail` of `listed`.
    #[serde(skip)]
    pub parses: Count,
    #[serde(flatten)]
    pub listed: ListedSentence,
}

#[derive(Debug, Serialize)]
pub(crate) struct HistogramBin {
    /// The bin's range of parse counts, as a label.
    pub parses: &'static str,
    pub sentences: usize,
}

/// Each histogram bin's label, and the base-10 logarithm of its inclusive upper bound. The
/// logarithms of 2 and 5 are rounded up to 0.31 and 0.7.
const HISTOGRAM_BINS: [(&str, f64); 12] = [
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

impl AmbiguityStats {
    pub(in crate::eval) fn add(&mut self, outcome: &Outcome, count: &Count) {
        self.cyclic += usize::from(outcome.cyclic);
        *self.counts.entry(count.clone()).or_default() += 1;
        let rank = self
            .most_ambiguous
            .partition_point(|other| other.parses >= *count);
        // A positive logarithm means that the sentence has more than one parse.
        if rank < MAX_AMBIGUOUS_EXAMPLES && count.log10() > 0.0 {
            let sentence = AmbiguousSentence {
                parses: count.clone(),
                listed: ListedSentence::new(outcome, count.to_string()),
            };
            self.most_ambiguous.insert(rank, sentence);
            self.most_ambiguous.truncate(MAX_AMBIGUOUS_EXAMPLES);
        }
    }

    pub(in crate::eval) fn finish(&mut self) {
        let sentence_count: usize = self.counts.values().sum();
        self.median = self
            .counts
            .iter()
            .flat_map(|(count, &frequency)| std::iter::repeat_n(count, frequency))
            .nth(sentence_count.saturating_sub(1) / 2)
            .cloned();
        self.maximum = self.counts.keys().next_back().cloned();
        let mut bin_sizes = [0; HISTOGRAM_BINS.len()];
        for (count, frequency) in &self.counts {
            bin_sizes[HISTOGRAM_BINS
                .partition_point(|&(_, upper_bound)| upper_bound < count.log10())] += frequency;
        }
        let bins = HISTOGRAM_BINS
            .iter()
            .zip(bin_sizes)
            .map(|(bin, sentences)| HistogramBin {
                parses: bin.0,
                sentences,
            });
        self.histogram = bins.skip_while(|bin| bin.sentences == 0).collect();
        while self.histogram.pop_if(|bin| bin.sentences == 0).is_some() {}
    }
}

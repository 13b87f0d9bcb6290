//! Computes summary statistics of a corpus: its size, its sentence lengths and tree heights, and
//! the frequencies of its labels, tags and rules.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::{ItemFrequency, by_frequency};
use crate::corpus::{Corpus, PassSummary};
use crate::grammar::local_tree_text;
use crate::source::Result;

#[derive(Serialize)]
pub(crate) struct DistributionSummary {
    pub minimum: usize,
    pub median: usize,
    pub mean: f64,
    pub maximum: usize,
}

/// A map from each value to its frequency.
#[derive(Default)]
struct Histogram(BTreeMap<usize, usize>);

impl Histogram {
    fn add(&mut self, value: usize) {
        *self.0.entry(value).or_default() += 1;
    }

    fn count(&self) -> usize {
        self.0.values().sum()
    }

    fn sum(&self) -> usize {
        self.0
            .iter()
            .map(|(value, frequency)| value * frequency)
            .sum()
    }

    /// Returns the median, or the lower of the two middle values if the count is even.
    fn median(&self) -> Option<usize> {
        let count = self.count();
        let mut cumulative_count = 0;
        for (&value, frequency) in &self.0 {
            cumulative_count += frequency;
            if 2 * cumulative_count >= count {
                return Some(value);
            }
        }
        None
    }

    fn summarize(&self) -> Option<DistributionSummary> {
        Some(DistributionSummary {
            minimum: *self.0.first_key_value()?.0,
            median: self.median()?,
            mean: self.sum() as f64 / self.count() as f64,
            maximum: *self.0.last_key_value()?.0,
        })
    }
}

#[derive(Serialize)]
pub(crate) struct CorpusStats {
    pub files: usize,
    pub sentences: usize,
    pub trees: usize,
    pub tokens: usize,
    pub distinct_words: usize,
    pub lengths: Option<DistributionSummary>,
    pub heights: Option<DistributionSummary>,
    /// The frequencies of phrase labels.
    pub labels: Vec<ItemFrequency>,
    pub tags: Vec<ItemFrequency>,
    /// The frequencies of phrasal rules.
    pub rules: Vec<ItemFrequency>,
}

impl CorpusStats {
    pub fn new(corpus: &Corpus) -> Result<(Self, PassSummary)> {
        let mut lengths = Histogram::default();
        let mut heights = Histogram::default();
        let mut words = FxHashSet::default();
        let mut labels: FxHashMap<String, usize> = FxHashMap::default();
        let mut tags: FxHashMap<String, usize> = FxHashMap::default();
        let mut rules: FxHashMap<String, usize> = FxHashMap::default();
        let summary = corpus.for_each_sentence(None, |sentence| {
            lengths.add(sentence.words.len());
            if let Some(tree) = sentence.tree() {
                heights.add(tree.height());
            }
            if let Some(gold) = &sentence.gold {
                for node in gold.subtrees() {
                    let label = node.label().to_owned();
                    if node.is_preterminal() {
                        *tags.entry(label).or_default() += 1;
                    } else {
                        *labels.entry(label).or_default() += 1;
                        *rules.entry(local_tree_text(node, None)).or_default() += 1;
                    }
                }
            } else if let Some(sentence_tags) = sentence.tags {
                for tag in sentence_tags {
                    *tags.entry(tag).or_default() += 1;
                }
            }
            words.extend(sentence.words);
        })?;
        let stats = Self {
            files: corpus.files.len(),
            sentences: summary.sentences,
            trees: heights.count(),
            tokens: lengths.sum(),
            distinct_words: words.len(),
            lengths: lengths.summarize(),
            heights: heights.summarize(),
            labels: by_frequency(labels),
            tags: by_frequency(tags),
            rules: by_frequency(rules),
        };
        Ok((stats, summary))
    }
}

//! A corpus in figures.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::{Counted, by_frequency};
use crate::corpus::{Corpus, Survey};
use crate::grammar::local_tree;
use crate::source::Result;

#[derive(Serialize)]
pub(crate) struct Spread {
    pub minimum: usize,
    pub median: usize,
    pub mean: f64,
    pub maximum: usize,
}

/// How often each value was seen.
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
        self.0.iter().map(|(value, times)| value * times).sum()
    }

    /// The lower of the two, if there are two in the middle.
    fn median(&self) -> Option<usize> {
        let count = self.count();
        let mut seen = 0;
        for (&value, times) in &self.0 {
            seen += times;
            if 2 * seen >= count {
                return Some(value);
            }
        }
        None
    }

    fn spread(&self) -> Option<Spread> {
        Some(Spread {
            minimum: *self.0.first_key_value()?.0,
            median: self.median()?,
            mean: self.sum() as f64 / self.count() as f64,
            maximum: *self.0.last_key_value()?.0,
        })
    }
}

#[derive(Serialize)]
pub(crate) struct Stats {
    pub files: usize,
    pub sentences: usize,
    pub trees: usize,
    pub tokens: usize,
    pub distinct_words: usize,
    pub lengths: Option<Spread>,
    pub heights: Option<Spread>,
    /// Of phrases.
    pub labels: Vec<Counted>,
    pub tags: Vec<Counted>,
    /// Phrasal ones.
    pub rules: Vec<Counted>,
}

impl Stats {
    pub fn new(corpus: &Corpus) -> Result<(Self, Survey)> {
        let mut lengths = Histogram::default();
        let mut heights = Histogram::default();
        let mut words = FxHashSet::default();
        let mut labels: FxHashMap<String, usize> = FxHashMap::default();
        let mut tags: FxHashMap<String, usize> = FxHashMap::default();
        let mut rules: FxHashMap<String, usize> = FxHashMap::default();
        let survey = corpus.survey(None, |sentence| {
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
                        *rules.entry(local_tree(node, None)).or_default() += 1;
                    }
                }
            } else if let Some(own_tags) = sentence.tags {
                for tag in own_tags {
                    *tags.entry(tag).or_default() += 1;
                }
            }
            words.extend(sentence.words);
        })?;
        let stats = Self {
            files: corpus.files.len(),
            sentences: survey.sentences,
            trees: heights.count(),
            tokens: lengths.sum(),
            distinct_words: words.len(),
            lengths: lengths.spread(),
            heights: heights.spread(),
            labels: by_frequency(labels),
            tags: by_frequency(tags),
            rules: by_frequency(rules),
        };
        Ok((stats, survey))
    }
}

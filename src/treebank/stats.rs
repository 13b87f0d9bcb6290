//! A corpus in figures.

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

impl Spread {
    fn of(mut values: Vec<usize>) -> Option<Self> {
        values.sort_unstable();
        let mean = values.iter().sum::<usize>() as f64 / values.len() as f64;
        Some(Self { minimum: *values.first()?, median: values[(values.len() - 1) / 2], mean, maximum: *values.last()? })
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
        let (mut lengths, mut heights, mut words) = (Vec::new(), Vec::new(), FxHashSet::default());
        let [mut labels, mut tags, mut rules] = <[FxHashMap<String, usize>; 3]>::default();
        let survey = corpus.survey(None, |sentence| {
            lengths.push(sentence.words.len());
            heights.extend(sentence.tree().map(crate::Tree::height));
            for node in sentence.gold.iter().flat_map(crate::Tree::subtrees) {
                *(if node.is_preterminal() { &mut tags } else { &mut labels })
                    .entry(node.label().to_owned())
                    .or_default() += 1;
                if !node.is_preterminal() {
                    *rules.entry(local_tree(node, None)).or_default() += 1;
                }
            }
            sentence
                .tags
                .into_iter()
                .flatten()
                .filter(|_| sentence.gold.is_none())
                .for_each(|tag| *tags.entry(tag).or_default() += 1);
            words.extend(sentence.words);
        })?;
        let stats = Self {
            files: corpus.files.len(),
            sentences: survey.sentences,
            trees: heights.len(),
            tokens: lengths.iter().sum(),
            distinct_words: words.len(),
            lengths: Spread::of(lengths),
            heights: Spread::of(heights),
            labels: by_frequency(labels),
            tags: by_frequency(tags),
            rules: by_frequency(rules),
        };
        Ok((stats, survey))
    }
}

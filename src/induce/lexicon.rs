//! Estimates the lexicon of an induced grammar, including its model of unknown words.
//!
//! An unknown word behaves much like a rare word, so the tags of rare words are also counted for a
//! pseudo-word such as `<unk>`. Under `UnknownModel::Shape`, there is a pseudo-word for each common
//! signature, which is a class of words by spelling. Each signature is smoothed toward coarser
//! signatures, and each uncommon word is smoothed toward its signature. A split tag is a tag with
//! annotations, such as its mother's label.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::grammar::{Conventions, UnknownModel, unknown_word_signatures};

/// Words with at most this frequency are the training data for unknown words.
const MAX_RARE_FREQUENCY: usize = 1;
/// A signature gets a pseudo-word if at least this many rare tokens have the signature.
const MIN_SIGNATURE_TOKENS: f64 = 4.0;
/// The pseudo-count for smoothing a signature toward the next coarser signature.
const SIGNATURE_PSEUDO_COUNT: f64 = 4.0;
/// Words with at most this frequency are smoothed toward the tags of their signature.
const MAX_UNCOMMON_FREQUENCY: usize = 10;
/// The pseudo-count for smoothing an uncommon word toward its signature.
const WORD_PSEUDO_COUNT: f64 = 0.4;
/// The pseudo-count for smoothing a word's split tags toward the overall splits of the unsplit tag.
const SPLIT_PSEUDO_COUNT: f64 = 1.0;
/// A tag that never occurred with a word is omitted if its probability given the word is below this
/// value.
const MIN_UNSEEN_TAG_PROBABILITY: f64 = 0.002;

/// A count or a probability for each tag. A sorted map fixes the order of every sum, so the output
/// is reproducible.
type TagWeights<'a> = BTreeMap<&'a str, f64>;

#[derive(Default)]
struct WordStatistics {
    /// The number of occurrences of the word with each tag.
    tags: BTreeMap<String, usize>,
    /// The number of times that the word begins a sentence.
    first_in_sentence: usize,
}

impl WordStatistics {
    fn count(&self) -> usize {
        self.tags.values().sum()
    }

    fn tags_seen(&self, min_count: usize) -> TagWeights<'_> {
        self.tags
            .iter()
            .filter(|(_, count)| **count >= min_count)
            .map(|(tag, &count)| (&**tag, count as f64))
            .collect()
    }

    /// Returns the word's signatures, from finest to coarsest. The word counts as sentence-initial
    /// if it begins a sentence in most of its occurrences.
    fn word_signatures(&self, word: &str, model: UnknownModel) -> Vec<String> {
        unknown_word_signatures(word, 2 * self.first_in_sentence > self.count(), model)
    }
}

#[derive(Default)]
pub(super) struct LexiconCounts(IndexMap<String, WordStatistics, FxBuildHasher>);

/// A lexical rule, with its count after smoothing.
pub(super) struct CountedLexicalRule<'a> {
    pub tag: &'a str,
    pub word: String,
    pub count: f64,
}

fn total(tags: &TagWeights<'_>) -> f64 {
    tags.values().sum()
}

/// Adds `pseudo_count` counts, distributed as `coarser`, to `counts`, and returns the normalised
/// distribution.
fn smooth_toward<'a>(
    counts: &TagWeights<'a>,
    coarser: &TagWeights<'a>,
    pseudo_count: f64,
) -> TagWeights<'a> {
    let mut mixed = counts.clone();
    let coarse_total = total(coarser);
    for (tag, count) in coarser {
        *mixed.entry(tag).or_default() += pseudo_count * count / coarse_total;
    }
    let sum = total(&mixed);
    for probability in mixed.values_mut() {
        *probability /= sum;
    }
    mixed
}

impl LexiconCounts {
    pub fn add(&mut self, tag: &str, word: &str, first_in_sentence: bool) {
        let at = match self.0.get_index_of(word) {
            Some(at) => at,
            None => {
                self.0
                    .insert_full(word.to_owned(), WordStatistics::default())
                    .0
            }
        };
        let entry = &mut self.0[at];
        entry.first_in_sentence += usize::from(first_in_sentence);
        // Allocate a string only if the tag is new for this word.
        if let Some(count) = entry.tags.get_mut(tag) {
            *count += 1;
        } else {
            entry.tags.insert(tag.to_owned(), 1);
        }
    }

    /// Returns the lexical rules, sorted by tag and then by word.
    pub fn entries<'a>(
        &'a mut self,
        min_count: usize,
        conventions: &Conventions,
    ) -> Vec<CountedLexicalRule<'a>> {
        self.0.sort_unstable_keys();
        let mut by_tag: BTreeMap<&str, Vec<(String, f64)>> = BTreeMap::new();
        let mut add = |word: &str, tags: TagWeights<'a>| {
            for (tag, count) in tags {
                by_tag
                    .entry(tag)
                    .or_default()
                    .push((word.to_owned(), count));
            }
        };
        // Raise the threshold if necessary, because a tiny treebank may have no word as rare as
        // `MAX_RARE_FREQUENCY`.
        let rare_threshold = self
            .0
            .values()
            .map(WordStatistics::count)
            .min()
            .unwrap_or(0)
            .max(MAX_RARE_FREQUENCY)
            .max(min_count.saturating_sub(1));
        let rare_words = self
            .0
            .iter()
            .filter(|(_, word)| word.count() <= rare_threshold);
        let smoother = (conventions.unknown == UnknownModel::Shape)
            .then(|| LexiconSmoother::new(self, rare_words.clone(), conventions));
        for (text, word) in &self.0 {
            let observed_tags = word.tags_seen(min_count);
            match &smoother {
                Some(smoother) if !observed_tags.is_empty() => {
                    add(text, smoother.smooth_known_word(text, word, &observed_tags))
                }
                _ => add(text, observed_tags),
            }
        }
        if let Some(smoother) = &smoother {
            for (signature, (tags, token_count)) in &smoother.by_signature {
                add(
                    signature,
                    smoother.distribute_among_splits(tags, &TagWeights::new(), *token_count),
                );
            }
        } else if conventions.unknown == UnknownModel::Simple {
            for (_, word) in rare_words {
                add("<unk>", word.tags_seen(0));
            }
        }
        let mut entries = Vec::new();
        for (tag, mut words) in by_tag {
            words.sort_by(|a, b| a.0.cmp(&b.0));
            for same_word in words.chunk_by(|a, b| a.0 == b.0) {
                entries.push(CountedLexicalRule {
                    tag,
                    word: same_word[0].0.clone(),
                    count: same_word.iter().map(|(_, count)| count).sum(),
                });
            }
        }
        entries
    }
}

/// Smooths the counts of unsplit tags, which are more reliable, and then divides each count among
/// the tag's splits.
struct LexiconSmoother<'a, 'c> {
    conventions: &'c Conventions,
    /// For each pseudo-word, its distribution over unsplit tags, and one more than the number of
    /// rare tokens for which it is the finest pseudo-word.
    by_signature: BTreeMap<String, (TagWeights<'a>, f64)>,
    /// For each unsplit tag, the counts of its splits. Word types are counted instead of tokens,
    /// because types better predict a new word.
    splits: BTreeMap<&'a str, TagWeights<'a>>,
}

impl<'a, 'c> LexiconSmoother<'a, 'c> {
    fn new(
        lexicon: &'a LexiconCounts,
        rare: impl Iterator<Item = (&'a String, &'a WordStatistics)> + Clone,
        conventions: &'c Conventions,
    ) -> Self {
        let mut splits: BTreeMap<&str, TagWeights<'_>> = BTreeMap::new();
        for tag in lexicon.0.values().flat_map(|word| word.tags.keys()) {
            *splits
                .entry(conventions.label(tag))
                .or_default()
                .entry(tag)
                .or_default() += 1.0;
        }
        let mut counts_by_signature: BTreeMap<String, TagWeights<'_>> = BTreeMap::new();
        for (text, word) in rare.clone() {
            for signature in word.word_signatures(text, UnknownModel::Shape) {
                let tags = counts_by_signature.entry(signature).or_default();
                for (tag, &count) in &word.tags {
                    *tags.entry(conventions.label(tag)).or_default() += count as f64;
                }
            }
        }
        let mut by_signature: BTreeMap<String, (TagWeights<'_>, f64)> = BTreeMap::new();
        for (text, word) in rare {
            let mut supported = word.word_signatures(text, UnknownModel::Shape);
            supported.retain(|signature| {
                signature == "<unk>"
                    || total(&counts_by_signature[signature]) >= MIN_SIGNATURE_TOKENS
            });
            let mut coarser = TagWeights::new();
            for signature in supported.iter().rev() {
                coarser = by_signature
                    .entry(signature.clone())
                    .or_insert_with(|| {
                        (
                            smooth_toward(
                                &counts_by_signature[signature],
                                &coarser,
                                SIGNATURE_PSEUDO_COUNT,
                            ),
                            1.0,
                        )
                    })
                    .0
                    .clone();
            }
            by_signature
                .entry(supported.swap_remove(0))
                .and_modify(|(_, token_count)| *token_count += word.count() as f64);
        }
        Self {
            conventions,
            by_signature,
            splits,
        }
    }

    /// Returns the smoothed tag counts of a word that occurs in the treebank.
    fn smooth_known_word(
        &self,
        text: &str,
        word: &WordStatistics,
        observed_tags: &TagWeights<'a>,
    ) -> TagWeights<'a> {
        let mut unsplit = TagWeights::new();
        for (tag, count) in observed_tags {
            *unsplit.entry(self.conventions.label(tag)).or_default() += count;
        }
        let signature = word
            .word_signatures(text, UnknownModel::Shape)
            .iter()
            .find_map(|signature| self.by_signature.get(signature));
        let prior = match signature {
            Some((tags, _)) if word.count() <= MAX_UNCOMMON_FREQUENCY => tags,
            _ => &TagWeights::new(),
        };
        self.distribute_among_splits(
            &smooth_toward(&unsplit, prior, WORD_PSEUDO_COUNT),
            observed_tags,
            total(observed_tags),
        )
    }

    /// Distributes `token_count` counts among split tags, given a distribution over unsplit tags
    /// and the word's observed split tags.
    fn distribute_among_splits(
        &self,
        unsplit: &TagWeights<'a>,
        observed_tags: &TagWeights<'a>,
        token_count: f64,
    ) -> TagWeights<'a> {
        let mut counts = TagWeights::new();
        for (label, probability) in unsplit {
            let seen_splits: TagWeights<'_> = observed_tags
                .iter()
                .filter(|(tag, _)| self.conventions.label(tag) == *label)
                .map(|(&tag, &count)| (tag, count))
                .collect();
            for (tag, split_probability) in
                smooth_toward(&seen_splits, &self.splits[label], SPLIT_PSEUDO_COUNT)
            {
                let probability = probability * split_probability;
                if probability >= MIN_UNSEEN_TAG_PROBABILITY || seen_splits.contains_key(tag) {
                    counts.insert(tag, probability * token_count);
                }
            }
        }
        counts
    }
}

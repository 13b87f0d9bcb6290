//! The lexical model for latent subcategories, called splits: estimates the distribution of each
//! word over the splits of its tag.
//!
//! A word's counts are smoothed toward the counts of the uncommon words with the same unknown-word
//! signature, such as the same suffix. Each signature is smoothed toward the next coarser
//! signature. Training uses leave-one-out estimation, so a word that occurs once behaves like an
//! unknown word and the splits cannot overfit it.
//!
//! A word's factor for a split is P(split | word, tag) / P(split | tag). Vectors over splits are
//! stored in zero-padded SIMD blocks.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::trees::TrainingTreebank;
use crate::grammar::tensor::{SimdBlock, SplitVector, ZEROS, add_scaled, blocks_for, dot};
use crate::grammar::{Grammar, UnknownModel, WordId, unknown_word_signatures};

// These constants were tuned on the development set of the GUM treebank.
/// Words with at most this frequency contribute to the counts of their signatures.
const MAX_UNCOMMON_FREQUENCY: usize = 10;
/// The pseudo-count for smoothing a word toward its unknown-word signature.
const WORD_PSEUDO_COUNT: f32 = 2.0;
/// The pseudo-count for smoothing a signature toward the next coarser signature.
const SIGNATURE_PSEUDO_COUNT: f32 = 15.0;
/// The interpolation weight for smoothing a word's distribution toward the overall distribution of
/// its tag.
const TAG_INTERPOLATION_WEIGHT: f32 = 0.03;

/// The occurrences of one word with one tag.
struct TaggedWordEntry {
    /// The indices of the word's tokens among the tag's tokens.
    tokens: Vec<usize>,
    /// The indices of the word's signatures among the tag's signatures, from coarsest to finest.
    signature_ids: Vec<usize>,
    is_uncommon: bool,
}

#[derive(Default)]
struct TagVocabulary {
    entries: IndexMap<WordId, TaggedWordEntry, FxBuildHasher>,
    signature_ids: IndexSet<usize, FxBuildHasher>,
}

pub(super) struct LatentLexicon {
    /// For each word, the ids of its signatures, from coarsest to finest. A pseudo-word such as
    /// `<unk>`, which represents a signature, has that signature and the coarser signatures.
    signature_ids: Vec<Vec<usize>>,
    /// The words of each tag, indexed by symbol.
    tags: Vec<TagVocabulary>,
}

impl LatentLexicon {
    pub fn new(grammar: &Grammar, treebank: &TrainingTreebank) -> Self {
        // For each word, its frequency and its frequency at the beginning of a sentence.
        let mut frequencies = vec![(0, 0); grammar.words().len()];
        for token in treebank.tokens.iter().flatten() {
            let (count, sentence_initial_count) = &mut frequencies[token.word];
            (*count, *sentence_initial_count) = (
                *count + 1,
                *sentence_initial_count + usize::from(token.is_first),
            );
        }
        let mut names: IndexSet<String, FxBuildHasher> = IndexSet::default();
        let mut signature_ids = vec![Vec::new(); frequencies.len()];
        for (at, word) in grammar
            .words()
            .enumerate()
            .filter(|&(at, _)| frequencies[at].0 > 0)
        {
            let (count, sentence_initial_count) = frequencies[at];
            // A word counts as sentence-initial if it begins a sentence in most of its occurrences.
            for name in unknown_word_signatures(
                word,
                2 * sentence_initial_count > count,
                UnknownModel::Shape,
            )
            .into_iter()
            .rev()
            {
                let pseudo_word = grammar
                    .word_named(&name)
                    .filter(|&word| frequencies[word].0 == 0);
                signature_ids[at].push(names.insert_full(name).0);
                if let Some(pseudo_word) = pseudo_word {
                    signature_ids[pseudo_word] = signature_ids[at].clone();
                }
            }
        }
        let mut tags = Vec::new();
        for tokens in &treebank.tokens {
            let mut tag = TagVocabulary::default();
            for (nth, token) in tokens.iter().enumerate() {
                let entry = tag
                    .entries
                    .entry(token.word)
                    .or_insert_with(|| TaggedWordEntry {
                        tokens: Vec::new(),
                        signature_ids: signature_ids[token.word]
                            .iter()
                            .map(|&signature| tag.signature_ids.insert_full(signature).0)
                            .collect(),
                        is_uncommon: frequencies[token.word].0 <= MAX_UNCOMMON_FREQUENCY,
                    });
                entry.tokens.push(nth);
            }
            tags.push(tag);
        }
        Self {
            signature_ids,
            tags,
        }
    }

    /// Sums the `posteriors` of a tag's tokens by word and by signature. `distribution` is the
    /// tag's overall distribution over its splits.
    pub fn counts_for_tag(
        &self,
        tag: usize,
        posteriors: &[SimdBlock],
        distribution: &[f32],
    ) -> TagCounts<'_> {
        let (vocabulary, width) = (&self.tags[tag], blocks_for(distribution.len()));
        let mut counts = TagCounts {
            lexicon: self,
            tag: vocabulary,
            width,
            tag_distribution: SplitVector::default(),
            inverse_tag_distribution: SplitVector::default(),
            entry_counts: vec![ZEROS; vocabulary.entries.len() * width],
            signature_counts: vec![ZEROS; vocabulary.signature_ids.len() * width],
        };
        for (split, &probability) in distribution.iter().enumerate() {
            counts.tag_distribution.as_flattened_mut()[split] = probability;
            counts.inverse_tag_distribution.as_flattened_mut()[split] = 1.0 / probability;
        }
        for (entry, sum) in vocabulary
            .entries
            .values()
            .zip(counts.entry_counts.chunks_mut(width))
        {
            for &token in &entry.tokens {
                add_scaled(sum, 1.0, &posteriors[token * width..]);
            }
            for &signature in &entry.signature_ids {
                add_scaled(
                    &mut counts.signature_counts[signature * width..][..width],
                    entry.token_weight(),
                    sum,
                );
            }
        }
        counts
    }
}

impl TaggedWordEntry {
    /// Returns the weight of each token in the counts of the word's signatures. An uncommon word
    /// has a total weight of 1, regardless of its frequency.
    fn token_weight(&self) -> f32 {
        if self.is_uncommon {
            1.0 / self.tokens.len() as f32
        } else {
            0.0
        }
    }
}

/// The expected counts of one tag's splits, by word and by signature.
pub(super) struct TagCounts<'a> {
    lexicon: &'a LatentLexicon,
    tag: &'a TagVocabulary,
    /// The number of SIMD blocks in a vector over the tag's splits.
    width: usize,
    tag_distribution: SplitVector,
    inverse_tag_distribution: SplitVector,
    entry_counts: Vec<SimdBlock>,
    signature_counts: Vec<SimdBlock>,
}

/// Replaces the prior in `distribution` with the normalised sum `weight × prior + counts −
/// left_out_weight × left_out`. The subtraction implements leave-one-out estimation, and is clamped
/// at zero.
#[inline]
fn smooth_in_place(
    distribution: &mut [SimdBlock],
    weight: f32,
    counts: &[SimdBlock],
    (left_out_weight, left_out): (f32, &[SimdBlock]),
) {
    for ((block, counts), left_out) in distribution.iter_mut().zip(counts).zip(left_out) {
        *block = std::array::from_fn(|lane| {
            weight * block[lane] + (counts[lane] - left_out_weight * left_out[lane]).max(0.0)
        });
    }
    // The dot product with ones is the sum. A vector over splits has at most 8 blocks.
    let factor = 1.0 / dot(distribution, &[[1.0; _]; 8]);
    for probability in distribution.as_flattened_mut() {
        *probability *= factor;
    }
}

impl TagCounts<'_> {
    /// Returns the prior for a word with these signatures, by smoothing from the coarsest signature
    /// to the finest. `left_out` holds the word's weight and counts, which are subtracted from each
    /// signature.
    fn prior(
        &self,
        signature_ids: impl Iterator<Item = usize>,
        left_out: (f32, &[SimdBlock]),
    ) -> SplitVector {
        let mut prior = self.tag_distribution;
        for signature in signature_ids {
            smooth_in_place(
                &mut prior[..self.width],
                SIGNATURE_PSEUDO_COUNT,
                &self.signature_counts[signature * self.width..],
                left_out,
            );
        }
        prior
    }

    /// Converts a word's distribution over the splits to its factors.
    fn write_factors(&self, distribution: &SplitVector, factors: &mut [SimdBlock]) {
        for (block, factors) in factors.iter_mut().enumerate() {
            *factors = std::array::from_fn(|lane| {
                let probability = (1.0 - TAG_INTERPOLATION_WEIGHT) * distribution[block][lane]
                    + TAG_INTERPOLATION_WEIGHT * self.tag_distribution[block][lane];
                probability * self.inverse_tag_distribution[block][lane]
            });
        }
    }

    /// Returns the factors of each token, estimated from the counts of all other tokens.
    pub fn token_factors(&self, posteriors: &[SimdBlock]) -> Vec<SimdBlock> {
        let width = self.width;
        let mut factors = vec![ZEROS; posteriors.len()];
        for (entry, counts) in self
            .tag
            .entries
            .values()
            .zip(self.entry_counts.chunks(width))
        {
            let prior = self.prior(
                entry.signature_ids.iter().copied(),
                (entry.token_weight(), counts),
            );
            for &token in &entry.tokens {
                let mut distribution = prior;
                smooth_in_place(
                    &mut distribution[..width],
                    WORD_PSEUDO_COUNT,
                    counts,
                    (1.0, &posteriors[token * width..]),
                );
                self.write_factors(&distribution, &mut factors[token * width..][..width]);
            }
        }
        factors
    }

    /// Returns the factors of a word of the grammar, or of a pseudo-word for unknown words.
    pub fn word_factors(&self, word: WordId) -> Vec<SimdBlock> {
        let nothing_left_out = (0.0, &self.tag_distribution[..]);
        let signature_ids = self.lexicon.signature_ids[word].iter();
        let signature_ids =
            signature_ids.filter_map(|signature| self.tag.signature_ids.get_index_of(signature));
        let distribution = match self.tag.entries.get_full(&word) {
            Some((at, _, entry)) => {
                let counts = &self.entry_counts[at * self.width..];
                let mut distribution = self.prior(signature_ids, (entry.token_weight(), counts));
                smooth_in_place(
                    &mut distribution[..self.width],
                    WORD_PSEUDO_COUNT,
                    counts,
                    nothing_left_out,
                );
                distribution
            }
            None => self.prior(signature_ids, nothing_left_out),
        };
        let mut factors = vec![ZEROS; self.width];
        self.write_factors(&distribution, &mut factors);
        factors
    }
}

//! The M step for latent subcategories, called splits: expected counts, and the smoothed factors
//! that are estimated from them.
//!
//! A rule's weight remains its relative frequency. Training learns J(x, y, z), the distribution of
//! the rule's occurrences over the splits x, y and z of its mother and two daughters. If π(x) is
//! the fraction of the mother's nodes that have split x, the factor that multiplies the rule's
//! weight is J(x, y, z) / π(x).

use super::trees::{BinaryRuleSymbols, TrainingTreebank};
use super::words::LatentLexicon;
use crate::grammar::tensor::{
    MAX_SPLITS, SimdBlock, TensorShape, ZEROS, add_outer, add_scaled, blocks_for,
    zero_if_negligible,
};
use crate::parse::{map_in_order, vectorised};

// These constants were tuned on the development set of the GUM treebank.
/// The pseudo-count for smoothing a rule's joint distribution toward the product of its marginals.
const INDEPENDENCE_PSEUDO_COUNT: f32 = 20.0;
/// The pseudo-count for smoothing each marginal of a rule toward the symbol's overall distribution
/// π.
const MARGINAL_PSEUDO_COUNT: f32 = 8.0;
/// The interpolation weight for smoothing each factor toward its mean over the mother's splits.
const MEAN_INTERPOLATION_WEIGHT: f32 = 0.01;

pub(super) struct ExpectedSplitCounts {
    /// For each symbol, its number of splits.
    pub splits: Vec<usize>,
    /// For each rule, the expected count of each combination of splits, in zero-padded SIMD blocks.
    pub rules: Vec<Vec<SimdBlock>>,
    /// For each tag, the concatenated posterior vectors of its tokens. The vector of an excluded
    /// held-out token is zero.
    pub tokens: Vec<Vec<SimdBlock>>,
}

/// The estimated factors, in the same layout as `ExpectedSplitCounts`.
pub(super) struct LatentModel {
    pub splits: Vec<usize>,
    pub rules: Vec<Vec<SimdBlock>>,
    pub tokens: Vec<Vec<SimdBlock>>,
    /// For each symbol, the distribution π over its splits.
    pub split_priors: Vec<Vec<f32>>,
}

#[inline(always)]
pub(super) fn shape_of(splits: &[usize], [mother, left, right]: BinaryRuleSymbols) -> TensorShape {
    TensorShape::new(splits[mother], splits[left], splits[right])
}

/// Returns a rule's marginal counts over the splits of its mother, its left daughter and its right
/// daughter.
#[inline(always)]
fn marginals(shape: TensorShape, counts: &[SimdBlock]) -> [Vec<f32>; 3] {
    let width = blocks_for(shape.rights);
    let mut summed_over_mothers = vec![ZEROS; shape.blocks_per_mother()];
    let mut mothers = Vec::new();
    for mother_blocks in counts.chunks_exact(shape.blocks_per_mother()) {
        add_scaled(&mut summed_over_mothers, 1.0, mother_blocks);
        let mut sum = [ZEROS];
        for block in mother_blocks.chunks(1) {
            add_scaled(&mut sum, 1.0, block);
        }
        mothers.push(sum[0].iter().sum());
    }
    let mut rights = vec![ZEROS; width];
    let mut lefts = Vec::new();
    for row in summed_over_mothers.chunks_exact(width) {
        add_scaled(&mut rights, 1.0, row);
        lefts.push(row.as_flattened().iter().sum());
    }
    [
        mothers,
        lefts,
        rights.as_flattened()[..shape.rights].to_vec(),
    ]
}

/// Adds `weight` pseudo-counts, distributed as `prior`, to `counts`, and returns the normalised
/// distribution.
fn smooth_toward(counts: &[f32], prior: &[f32], weight: f32) -> Vec<f32> {
    let total = counts.iter().sum::<f32>() + weight;
    let counts_and_priors = counts.iter().zip(prior);
    counts_and_priors
        .map(|(count, share)| (count + weight * share) / total)
        .collect()
}

impl ExpectedSplitCounts {
    /// Returns the counts before any splitting, with one split for each symbol.
    pub fn unsplit(treebank: &TrainingTreebank) -> Self {
        let single_value_block =
            |value: f32| std::array::from_fn(|lane| if lane == 0 { value } else { 0.0 });
        Self {
            splits: vec![1; treebank.symbol_count()],
            rules: treebank
                .occurrences
                .iter()
                .map(|occurrences| vec![single_value_block(occurrences.len() as f32)])
                .collect(),
            tokens: treebank
                .tokens
                .iter()
                .map(|tag_tokens| vec![single_value_block(1.0); tag_tokens.len()])
                .collect(),
        }
    }

    pub fn estimate(
        &self,
        treebank: &TrainingTreebank,
        lexicon: &LatentLexicon,
        threads: usize,
    ) -> LatentModel {
        let workers = &mut vec![(); threads];
        let rules = Vec::from_iter(0..self.rules.len());
        let size = |&rule: &usize| self.rules[rule].len();
        let marginals = map_in_order(workers, &rules, size, |(), &rule| {
            let shape = shape_of(&self.splits, treebank.rules[rule]);
            vectorised(
                #[inline(always)]
                || marginals(shape, &self.rules[rule]),
            )
        });
        let split_priors = self.split_priors(treebank, &marginals);
        let rules = map_in_order(workers, &rules, size, |(), &rule| {
            let priors = treebank.rules[rule].map(|symbol| &split_priors[symbol][..]);
            vectorised(
                #[inline(always)]
                || rule_factors(&self.rules[rule], &marginals[rule], priors),
            )
        });
        let tags = Vec::from_iter(0..self.tokens.len());
        let size = |&tag: &usize| self.tokens[tag].len();
        let tokens = map_in_order(workers, &tags, size, |(), &tag| {
            lexicon
                .counts_for_tag(tag, &self.tokens[tag], &split_priors[tag])
                .token_factors(&self.tokens[tag])
        });
        LatentModel {
            splits: self.splits.clone(),
            rules,
            tokens,
            split_priors,
        }
    }

    /// Returns the slightly smoothed distribution π for each symbol.
    fn split_priors(
        &self,
        treebank: &TrainingTreebank,
        marginals: &[[Vec<f32>; 3]],
    ) -> Vec<Vec<f32>> {
        let mut totals: Vec<Vec<f32>> = self
            .splits
            .iter()
            .map(|&splits| vec![0.0; splits])
            .collect();
        let mut add = |symbol: usize, counts: &[f32]| {
            for (total, count) in totals[symbol].iter_mut().zip(counts) {
                *total += count;
            }
        };
        for (rule, [mothers, ..]) in treebank.rules.iter().zip(marginals) {
            add(rule[0], mothers);
        }
        for (tag, posteriors) in self.tokens.iter().enumerate() {
            for token in posteriors.chunks(blocks_for(self.splits[tag])) {
                add(tag, token.as_flattened());
            }
        }
        let smooth_toward_uniform = |counts: &Vec<f32>| {
            smooth_toward(counts, &[1.0 / counts.len() as f32; MAX_SPLITS], 0.1)
        };
        totals.iter().map(smooth_toward_uniform).collect()
    }
}

/// Returns a rule's factors. The counts are first smoothed toward independent splits, and the
/// factors are then smoothed toward their mean over the mother's splits.
#[inline(always)]
fn rule_factors(
    counts: &[SimdBlock],
    marginals: &[Vec<f32>; 3],
    priors: [&[f32]; 3],
) -> Vec<SimdBlock> {
    let [mothers, lefts, rights] =
        [0, 1, 2].map(|nth| smooth_toward(&marginals[nth], priors[nth], MARGINAL_PSEUDO_COUNT));
    let shape = TensorShape::new(mothers.len(), lefts.len(), rights.len());
    let mut padded = vec![ZEROS; blocks_for(shape.rights)];
    padded.as_flattened_mut()[..shape.rights].copy_from_slice(&rights);
    let mut independent = vec![ZEROS; shape.blocks_per_mother()];
    add_outer(&mut independent, 1.0, &lefts, &padded);

    let total = marginals[0].iter().sum::<f32>() + INDEPENDENCE_PSEUDO_COUNT;
    let mut factors = vec![ZEROS; shape.blocks()];
    let mut mean = vec![ZEROS; shape.blocks_per_mother()];
    for (mother_split, mother_blocks) in factors
        .chunks_exact_mut(shape.blocks_per_mother())
        .enumerate()
    {
        let scale = 1.0 / (total * priors[0][mother_split]);
        add_scaled(
            mother_blocks,
            scale,
            &counts[mother_split * shape.blocks_per_mother()..],
        );
        add_scaled(
            mother_blocks,
            scale * INDEPENDENCE_PSEUDO_COUNT * mothers[mother_split],
            &independent,
        );
        add_scaled(&mut mean, priors[0][mother_split], mother_blocks);
    }
    for mother_blocks in factors.chunks_exact_mut(shape.blocks_per_mother()) {
        for (factor, mean) in mother_blocks
            .as_flattened_mut()
            .iter_mut()
            .zip(mean.as_flattened())
        {
            *factor = zero_if_negligible(
                (1.0 - MEAN_INTERPOLATION_WEIGHT) * *factor + MEAN_INTERPOLATION_WEIGHT * mean,
            );
        }
    }
    factors
}

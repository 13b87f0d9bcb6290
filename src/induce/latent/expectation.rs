//! The E step for latent subcategories: the inside-outside algorithm over the fixed training trees,
//! and the expected counts that follow from it (Matsuzaki et al., 2005).
//!
//! A split is one latent subcategory of a symbol. Each node has vectors with one value per split,
//! stored in zero-padded SIMD blocks. A factor is the multiplier of a rule's weight for one
//! combination of splits.
//!
//! The work is divided among threads first by batch of trees and then by rule. No sum is divided
//! between threads, so the result does not depend on the number of threads.

use super::model::{ExpectedSplitCounts, LatentModel, shape_of};
use super::trees::{NodeExpansion, NodeLocation, TrainingTreebank, TreeBatch};
use crate::grammar::tensor::{
    MAX_SPLITS, SimdBlock, ZEROS, add_inside, add_outer, add_scaled, blocks_for,
    compute_pair_outside, daughter_outsides, normalize, prune_unlikely_splits,
};
use crate::parse::{map_in_order, vectorised};

/// A split with a lower posterior than this passes no outside value to its daughters.
const MIN_POSTERIOR: f32 = 1e-5;

/// The inside and outside vectors of one batch of trees. Each inside vector is scaled so that its
/// largest value is 1. The elementwise product of a node's inside and outside vectors is its
/// posterior distribution.
struct BatchVectors {
    /// For each node, the index of its first block in `inside` and `outside`. A final entry marks
    /// the end.
    offsets: Vec<u32>,
    inside: Vec<SimdBlock>,
    outside: Vec<SimdBlock>,
    /// For each node, the number by which its inside vector was divided.
    scales: Vec<f32>,
}

impl BatchVectors {
    #[inline(always)]
    fn range(&self, node: u32) -> std::ops::Range<usize> {
        self.offsets[node as usize] as usize..self.offsets[node as usize + 1] as usize
    }

    #[inline(always)]
    fn new(
        treebank: &TrainingTreebank,
        batch: &TreeBatch,
        model: &LatentModel,
        scratch: &mut [SimdBlock],
    ) -> Self {
        let mut offsets = vec![0];
        for node in &batch.nodes {
            offsets.push(offsets[offsets.len() - 1] + blocks_for(model.splits[node.symbol]) as u32);
        }
        let blocks = offsets[batch.nodes.len()] as usize;
        let mut batch_vectors = Self {
            offsets,
            inside: vec![ZEROS; blocks],
            outside: vec![ZEROS; blocks],
            scales: Vec::with_capacity(batch.nodes.len()),
        };
        batch_vectors.inside_pass(treebank, batch, model, scratch);
        batch_vectors.outside_pass(treebank, batch, model, scratch);
        batch_vectors
    }

    #[inline(always)]
    fn inside_pass(
        &mut self,
        treebank: &TrainingTreebank,
        batch: &TreeBatch,
        model: &LatentModel,
        scratch: &mut [SimdBlock],
    ) {
        for (at, node) in (0..).zip(&batch.nodes) {
            let (range, splits) = (self.range(at), model.splits[node.symbol]);
            let (earlier_nodes, node_inside) = self.inside[..range.end].split_at_mut(range.start);
            match node.expansion {
                NodeExpansion::Phrasal { rule, left, right } => {
                    let shape = shape_of(&model.splits, treebank.rules[rule]);
                    let outer = &mut scratch[..shape.blocks_per_mother()];
                    outer.fill(ZEROS);
                    let lefts =
                        earlier_nodes[self.offsets[left as usize] as usize..].as_flattened();
                    let rights = &earlier_nodes[self.offsets[right as usize] as usize..]
                        [..blocks_for(shape.rights)];
                    add_outer(outer, 1.0, &lefts[..shape.lefts], rights);
                    add_inside(
                        &mut node_inside.as_flattened_mut()[..splits],
                        &model.rules[rule],
                        outer,
                    );
                }
                NodeExpansion::Token(nth) => node_inside.copy_from_slice(
                    &model.tokens[node.symbol][nth * node_inside.len()..][..node_inside.len()],
                ),
                NodeExpansion::Unweighted => node_inside.as_flattened_mut()[..splits].fill(1.0),
            }
            let scale = normalize(node_inside);
            if scale == 0.0 {
                // Every split has zero probability. Use a uniform vector, so that the rest of the
                // tree still contributes counts.
                node_inside.as_flattened_mut()[..splits].fill(1.0);
            }
            self.scales.push(scale);
        }
    }

    #[inline(always)]
    fn outside_pass(
        &mut self,
        treebank: &TrainingTreebank,
        batch: &TreeBatch,
        model: &LatentModel,
        scratch: &mut [SimdBlock],
    ) {
        for (at, node) in batch.nodes.iter().enumerate().rev() {
            let (range, scale) = (self.range(at as u32), self.scales[at]);
            // The symbol above the root has a single split, whose outside value is 1.
            if node.symbol == treebank.top_symbol {
                self.outside[range.start][0] = 1.0;
            }
            prune_unlikely_splits(
                &mut self.outside[range.clone()],
                &self.inside[range.clone()],
                MIN_POSTERIOR,
            );
            let NodeExpansion::Phrasal { rule, left, right } = node.expansion else {
                continue;
            };
            if scale == 0.0 {
                continue;
            }
            let shape = shape_of(&model.splits, treebank.rules[rule]);
            let daughter_pair_outside = &mut scratch[..shape.blocks_per_mother()];
            compute_pair_outside(
                daughter_pair_outside,
                &self.outside[range].as_flattened()[..shape.mothers],
                &model.rules[rule],
            );
            let (left, right) = (self.range(left), self.range(right));
            let lefts = &self.inside[left.clone()].as_flattened()[..shape.lefts];
            let (to_left, to_right) =
                daughter_outsides(daughter_pair_outside, lefts, &self.inside[right.clone()]);
            add_scaled(&mut self.outside[left], 1.0 / scale, &to_left);
            add_scaled(&mut self.outside[right], 1.0 / scale, &to_right);
        }
    }
}

pub(super) struct ExpectationStep<'a> {
    treebank: &'a TrainingTreebank,
    model: &'a LatentModel,
    /// The inside and outside vectors of each batch.
    batch_vectors: Vec<BatchVectors>,
}

/// Allocates scratch space for one outer product for each thread.
fn scratch_matrices(threads: usize) -> Vec<Vec<SimdBlock>> {
    vec![vec![ZEROS; MAX_SPLITS * blocks_for(MAX_SPLITS)]; threads]
}

impl<'a> ExpectationStep<'a> {
    pub fn new(treebank: &'a TrainingTreebank, model: &'a LatentModel, threads: usize) -> Self {
        let size = |batch: &TreeBatch| batch.nodes.len();
        let batch_vectors = map_in_order(
            &mut scratch_matrices(threads),
            &treebank.batches,
            size,
            |scratch, batch| {
                vectorised(
                    #[inline(always)]
                    || BatchVectors::new(treebank, batch, model, scratch),
                )
            },
        );
        Self {
            treebank,
            model,
            batch_vectors,
        }
    }

    /// Returns the mean log-likelihood gain per node of the held-out trees, relative to the grammar
    /// without splits.
    pub fn held_out_gain(&self) -> f64 {
        let (mut sum, mut nodes) = (0.0, 0);
        for (batch, batch_vectors) in self.treebank.batches.iter().zip(&self.batch_vectors) {
            if batch.is_held_out {
                sum += batch_vectors
                    .scales
                    .iter()
                    // A tree's likelihood, relative to the grammar without splits, is the product
                    // of its scales.
                    .map(|&scale| f64::from(scale).max(1e-9).ln())
                    .sum::<f64>();
                nodes += batch.nodes.len();
            }
        }
        sum / nodes.max(1) as f64
    }

    /// Calls `visit` with the symbol, inside vector and outside vector of each node of the training
    /// trees.
    pub fn for_each_node(&self, mut visit: impl FnMut(usize, &[f32], &[f32])) {
        let batches = self.treebank.batches.iter().zip(&self.batch_vectors);
        for (batch, batch_vectors) in batches.filter(|(batch, _)| !batch.is_held_out) {
            for (at, node) in (0..).zip(&batch.nodes) {
                let [inside, outside] = [&batch_vectors.inside, &batch_vectors.outside]
                    .map(|vectors| vectors[batch_vectors.range(at)].as_flattened());
                visit(node.symbol, inside, outside);
            }
        }
    }

    /// Returns the expected counts. The held-out trees contribute only if `with_held_out` is set.
    pub fn counts(&self, with_held_out: bool, threads: usize) -> ExpectedSplitCounts {
        let treebank = self.treebank;
        let is_included =
            |location: &NodeLocation| with_held_out || !treebank.is_held_out(*location);
        let rules = Vec::from_iter(0..treebank.rules.len());
        let size = |&rule: &usize| treebank.occurrences[rule].len() * self.model.rules[rule].len();
        let rules = map_in_order(
            &mut scratch_matrices(threads),
            &rules,
            size,
            |scratch, &rule| {
                vectorised(
                    #[inline(always)]
                    || {
                        self.count_rule(
                            rule,
                            treebank.occurrences[rule]
                                .iter()
                                .copied()
                                .filter(is_included),
                            scratch,
                        )
                    },
                )
            },
        );
        let mut tokens = Vec::new();
        for tag_tokens in &treebank.tokens {
            let mut posteriors = Vec::with_capacity(tag_tokens.len());
            for token in tag_tokens {
                let batch_vectors = &self.batch_vectors[token.location.batch as usize];
                let weight = if is_included(&token.location) {
                    1.0
                } else {
                    0.0
                };
                for block in batch_vectors.range(token.location.node) {
                    let (inside, outside) =
                        (batch_vectors.inside[block], batch_vectors.outside[block]);
                    posteriors.push(std::array::from_fn(|lane| {
                        weight * inside[lane] * outside[lane]
                    }));
                }
            }
            tokens.push(posteriors);
        }
        ExpectedSplitCounts {
            splits: self.model.splits.clone(),
            rules,
            tokens,
        }
    }

    /// Returns the expected count of each combination of splits, summed over the given occurrences
    /// of a rule.
    #[inline(always)]
    fn count_rule(
        &self,
        rule: usize,
        occurrences: impl Iterator<Item = NodeLocation>,
        scratch: &mut [SimdBlock],
    ) -> Vec<SimdBlock> {
        let shape = shape_of(&self.model.splits, self.treebank.rules[rule]);
        let mut counts = vec![ZEROS; shape.blocks()];
        let outer = &mut scratch[..shape.blocks_per_mother()];
        for NodeLocation { batch, node } in occurrences {
            let batch_vectors = &self.batch_vectors[batch as usize];
            let scale = batch_vectors.scales[node as usize];
            if let NodeExpansion::Phrasal { left, right, .. } =
                self.treebank.batches[batch as usize].nodes[node as usize].expansion
                && scale > 0.0
            {
                outer.fill(ZEROS);
                let lefts =
                    &batch_vectors.inside[batch_vectors.range(left)].as_flattened()[..shape.lefts];
                add_outer(
                    outer,
                    1.0 / scale,
                    lefts,
                    &batch_vectors.inside[batch_vectors.range(right)],
                );
                let outside = batch_vectors.outside[batch_vectors.range(node)].as_flattened();
                for (mother_counts, &value) in counts.chunks_exact_mut(outer.len()).zip(outside) {
                    if value > 0.0 {
                        add_scaled(mother_counts, value, outer);
                    }
                }
            }
        }
        for (count, factor) in counts
            .as_flattened_mut()
            .iter_mut()
            .zip(self.model.rules[rule].as_flattened())
        {
            *count *= factor;
        }
        counts
    }
}

//! The split and merge steps of latent-variable training (Petrov et al., 2006). A split is one
//! latent subcategory of a symbol. The split step divides each subcategory in two, and the merge
//! step rejoins the pairs that improve the likelihood least.

use fastrand::Rng;

use super::expectation::ExpectationStep;
use super::model::{ExpectedSplitCounts, LatentModel, shape_of};
use super::trees::TrainingTreebank;
use crate::grammar::tensor::{TensorShape, ZEROS, blocks_for};

/// The maximum relative size of the random perturbation of a count in the split step.
const MAX_RELATIVE_NOISE: f32 = 0.5;

/// For each old split of a symbol, the range of new splits that it maps to.
type SplitMapping = Vec<std::ops::Range<usize>>;

impl ExpectedSplitCounts {
    /// Doubles the splits of each symbol that `should_split` selects. Random noise breaks the
    /// symmetry between the two halves, so that EM can separate them.
    pub fn split(
        &self,
        treebank: &TrainingTreebank,
        should_split: impl Fn(usize) -> bool,
        rng: &mut Rng,
    ) -> Self {
        let mapping = |(symbol, &splits): (usize, &usize)| {
            let parts = if should_split(symbol) { 2 } else { 1 };
            (0..splits)
                .map(|old| old * parts..(old + 1) * parts)
                .collect()
        };
        let mut counts = self.remap_splits(
            treebank,
            &Vec::from_iter(self.splits.iter().enumerate().map(mapping)),
        );
        for count in counts
            .rules
            .iter_mut()
            .flat_map(|rule| rule.as_flattened_mut())
        {
            *count *= 1.0 + MAX_RELATIVE_NOISE * (2.0 * rng.f32() - 1.0);
        }
        counts
    }

    /// Returns the counts with pairs of splits merged. Each pair is given as a symbol and the first
    /// of two adjacent splits.
    pub fn merged(&self, treebank: &TrainingTreebank, pairs: &[(usize, usize)]) -> Self {
        let mut mappings = Vec::new();
        for (symbol, &splits) in self.splits.iter().enumerate() {
            let (mut mapping, mut new) = (SplitMapping::new(), 0);
            for old in 0..splits {
                mapping.push(new..new + 1);
                // The first split of a merged pair shares its new number with the next split.
                new += usize::from(!pairs.contains(&(symbol, old)));
            }
            mappings.push(mapping);
        }
        self.remap_splits(treebank, &mappings)
    }

    /// Transfers the counts to new splits. `mapping` has one entry for each symbol.
    fn remap_splits(&self, treebank: &TrainingTreebank, mapping: &[SplitMapping]) -> Self {
        let splits: Vec<usize> = mapping
            .iter()
            .map(|ranges| ranges[ranges.len() - 1].end)
            .collect();
        let mut rules = Vec::new();
        for (&rule, counts) in treebank.rules.iter().zip(&self.rules) {
            let (old, new) = (shape_of(&self.splits, rule), shape_of(&splits, rule));
            let mut new_counts = vec![ZEROS; new.blocks()];
            let [mothers, lefts, rights] = rule.map(|symbol| &mapping[symbol]);
            // `x` is a split of the mother, and `y` is a split of the left daughter.
            for (x, xs) in mothers.iter().enumerate() {
                for (y, ys) in lefts.iter().enumerate() {
                    let row = &counts.as_flattened()[old.flat_index(x, y, 0)..];
                    for (new_x, new_y) in xs.clone().flat_map(|x| ys.clone().map(move |y| (x, y))) {
                        let sums =
                            &mut new_counts.as_flattened_mut()[new.flat_index(new_x, new_y, 0)..];
                        distribute_counts(row, rights, 1.0 / (xs.len() * ys.len()) as f32, sums);
                    }
                }
            }
            rules.push(new_counts);
        }
        let mut tokens = Vec::new();
        for (tag, posteriors) in self.tokens.iter().enumerate() {
            let width = TensorShape::vector(splits[tag]).blocks();
            let mut new_posteriors = vec![ZEROS; treebank.tokens[tag].len() * width];
            for (old, new) in posteriors
                .chunks(blocks_for(self.splits[tag]))
                .zip(new_posteriors.chunks_mut(width))
            {
                distribute_counts(
                    old.as_flattened(),
                    &mapping[tag],
                    1.0,
                    new.as_flattened_mut(),
                );
            }
            tokens.push(new_posteriors);
        }
        Self {
            splits,
            rules,
            tokens,
        }
    }
}

/// Divides each count, multiplied by `factor`, evenly among the new splits that it maps to, and
/// adds the results to `sums`.
fn distribute_counts(counts: &[f32], mapping: &SplitMapping, factor: f32, sums: &mut [f32]) {
    for (count, new) in counts.iter().zip(mapping) {
        for sum in &mut sums[new.clone()] {
            *sum += factor * count / new.len() as f32;
        }
    }
}

/// Returns the most recently created pairs of splits, in increasing order of the likelihood that
/// merging the pair would lose. The loss is estimated by merging at one node at a time (Petrov et
/// al., 2006).
pub(super) fn pairs_by_merge_loss(
    expectation: &ExpectationStep<'_>,
    model: &LatentModel,
    was_split: impl Fn(usize) -> bool,
) -> Vec<(usize, usize)> {
    let pair_count_of = |symbol: usize| {
        if was_split(symbol) {
            model.splits[symbol] / 2
        } else {
            0
        }
    };
    let mut losses: Vec<Vec<f64>> = (0..model.splits.len())
        .map(|symbol| vec![0.0; pair_count_of(symbol)])
        .collect();
    expectation.for_each_node(|symbol, inside, outside| {
        let priors = &model.split_priors[symbol];
        for (pair, loss) in losses[symbol].iter_mut().enumerate() {
            let (a, b) = (2 * pair, 2 * pair + 1);
            let unmerged_posterior = inside[a] * outside[a] + inside[b] * outside[b];
            if unmerged_posterior > 0.0 {
                let merged_inside =
                    (priors[a] * inside[a] + priors[b] * inside[b]) / (priors[a] + priors[b]);
                *loss -=
                    f64::from(1.0 - unmerged_posterior + merged_inside * (outside[a] + outside[b]))
                        .max(1e-6)
                        .ln();
            }
        }
    });
    let mut pairs = Vec::new();
    for (symbol, symbol_losses) in losses.iter().enumerate() {
        pairs.extend(
            symbol_losses
                .iter()
                .enumerate()
                .map(|(pair, &loss)| (loss, (symbol, 2 * pair))),
        );
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    pairs.into_iter().map(|(_, pair)| pair).collect()
}

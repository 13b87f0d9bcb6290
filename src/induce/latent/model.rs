//! Expected counts, and the smoothed factors that are estimated from them.
//!
//! A rule's own weight is its relative frequency, and stays so. What is learned is J(x, y, z), how
//! its uses are shared among the splits. With π(x) for the share of the mother's split x among all her
//! nodes, the factor is J(x, y, z) / π(x).

use super::trees::{Rule, Treebank};
use super::words::Words;
use crate::grammar::tensor::{
    Lanes, MOST_SPLITS, Shape, ZEROS, add_outer, add_scaled, blocks_for, unless_negligible,
};
use crate::parse::{map_in_order, vectorised};

// These were chosen on GUM's development set.
/// How many uses a rule is given in which its splits are independent of each other.
const INDEPENDENT_USES: f32 = 20.0;
/// Those are shared as its own uses are, with so many more that are shared as all nodes are.
const USUAL_USES: f32 = 8.0;
/// The share of each factor that is the mean over the mother's splits.
const SHARED: f32 = 0.01;

pub(super) struct Counts {
    /// By symbol.
    pub splits: Vec<usize>,
    /// By rule.
    pub rules: Vec<Vec<Lanes>>,
    /// By tag, the posteriors of each token in turn. Those of a token that does not count are 0.
    pub tokens: Vec<Vec<Lanes>>,
}

/// Factors, laid out as the counts are.
pub(super) struct Model {
    pub splits: Vec<usize>,
    pub rules: Vec<Vec<Lanes>>,
    pub tokens: Vec<Vec<Lanes>>,
    /// π, by symbol.
    pub shares: Vec<Vec<f32>>,
}

#[inline(always)]
pub(super) fn shape_of(splits: &[usize], [mother, left, right]: Rule) -> Shape {
    Shape::new(splits[mother], splits[left], splits[right])
}

/// The sums of a rule's counts by the split of its mother, its left daughter and its right one.
#[inline(always)]
fn margins(shape: Shape, counts: &[Lanes]) -> [Vec<f32>; 3] {
    let width = blocks_for(shape.rights);
    let mut of_all = vec![ZEROS; shape.slab()];
    let mut mothers = Vec::new();
    for slab in counts.chunks_exact(shape.slab()) {
        add_scaled(&mut of_all, 1.0, slab);
        let mut sum = [ZEROS];
        for block in slab.chunks(1) {
            add_scaled(&mut sum, 1.0, block);
        }
        mothers.push(sum[0].iter().sum());
    }
    let mut rights = vec![ZEROS; width];
    let mut lefts = Vec::new();
    for row in of_all.chunks_exact(width) {
        add_scaled(&mut rights, 1.0, row);
        lefts.push(row.as_flattened().iter().sum());
    }
    [
        mothers,
        lefts,
        rights.as_flattened()[..shape.rights].to_vec(),
    ]
}

/// `counts` with `weight` more that are shared as `prior` is, as a distribution.
fn blend(counts: &[f32], prior: &[f32], weight: f32) -> Vec<f32> {
    let total = counts.iter().sum::<f32>() + weight;
    let both = counts.iter().zip(prior);
    both.map(|(count, share)| (count + weight * share) / total)
        .collect()
}

impl Counts {
    /// Before any split.
    pub fn plain(treebank: &Treebank) -> Self {
        let only = |value: f32| std::array::from_fn(|lane| if lane == 0 { value } else { 0.0 });
        Self {
            splits: vec![1; treebank.symbols()],
            rules: treebank
                .uses
                .iter()
                .map(|uses| vec![only(uses.len() as f32)])
                .collect(),
            tokens: treebank
                .tokens
                .iter()
                .map(|own| vec![only(1.0); own.len()])
                .collect(),
        }
    }

    pub fn estimate(&self, treebank: &Treebank, words: &Words, threads: usize) -> Model {
        let workers = &mut vec![(); threads];
        let rules = Vec::from_iter(0..self.rules.len());
        let size = |&rule: &usize| self.rules[rule].len();
        let margins = map_in_order(workers, &rules, size, |(), &rule| {
            let shape = shape_of(&self.splits, treebank.rules[rule]);
            vectorised(
                #[inline(always)]
                || margins(shape, &self.rules[rule]),
            )
        });
        let shares = self.shares(treebank, &margins);
        let rules = map_in_order(workers, &rules, size, |(), &rule| {
            let priors = treebank.rules[rule].map(|symbol| &shares[symbol][..]);
            vectorised(
                #[inline(always)]
                || factors(&self.rules[rule], &margins[rule], priors),
            )
        });
        let tags = Vec::from_iter(0..self.tokens.len());
        let size = |&tag: &usize| self.tokens[tag].len();
        let tokens = map_in_order(workers, &tags, size, |(), &tag| {
            words
                .of_tag(tag, &self.tokens[tag], &shares[tag])
                .token_factors(&self.tokens[tag])
        });
        Model {
            splits: self.splits.clone(),
            rules,
            tokens,
            shares,
        }
    }

    fn shares(&self, treebank: &Treebank, margins: &[[Vec<f32>; 3]]) -> Vec<Vec<f32>> {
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
        for (rule, [mothers, ..]) in treebank.rules.iter().zip(margins) {
            add(rule[0], mothers);
        }
        for (tag, posteriors) in self.tokens.iter().enumerate() {
            for token in posteriors.chunks(blocks_for(self.splits[tag])) {
                add(tag, token.as_flattened());
            }
        }
        let even = |own: &Vec<f32>| blend(own, &[1.0 / own.len() as f32; MOST_SPLITS], 0.1);
        totals.iter().map(even).collect()
    }
}

/// A rule's counts are smoothed toward splits that are independent of each other, and its factors
/// then toward their mean over the mother's splits.
#[inline(always)]
fn factors(counts: &[Lanes], margins: &[Vec<f32>; 3], priors: [&[f32]; 3]) -> Vec<Lanes> {
    let [mothers, lefts, rights] =
        [0, 1, 2].map(|nth| blend(&margins[nth], priors[nth], USUAL_USES));
    let shape = Shape::new(mothers.len(), lefts.len(), rights.len());
    let mut padded = vec![ZEROS; blocks_for(shape.rights)];
    padded.as_flattened_mut()[..shape.rights].copy_from_slice(&rights);
    let mut independent = vec![ZEROS; shape.slab()];
    add_outer(&mut independent, 1.0, &lefts, &padded);

    let total = margins[0].iter().sum::<f32>() + INDEPENDENT_USES;
    let mut factors = vec![ZEROS; shape.blocks()];
    let mut mean = vec![ZEROS; shape.slab()];
    for (x, slab) in factors.chunks_exact_mut(shape.slab()).enumerate() {
        let scale = 1.0 / (total * priors[0][x]);
        add_scaled(slab, scale, &counts[x * shape.slab()..]);
        add_scaled(slab, scale * INDEPENDENT_USES * mothers[x], &independent);
        add_scaled(&mut mean, priors[0][x], slab);
    }
    for slab in factors.chunks_exact_mut(shape.slab()) {
        for (factor, mean) in slab.as_flattened_mut().iter_mut().zip(mean.as_flattened()) {
            *factor = unless_negligible((1.0 - SHARED) * *factor + SHARED * mean);
        }
    }
    factors
}

//! Splitting every symbol in two, and merging again the pairs that gain the least.

use fastrand::Rng;

use super::expectation::Expectation;
use super::model::{Counts, Model, shape_of};
use super::trees::Treebank;
use crate::grammar::tensor::{Shape, ZEROS, blocks_for};

/// The most by which a count is changed, as a share of it, when its symbols are split.
const NOISE: f32 = 0.5;

/// For each old split of a symbol, the new ones that it becomes.
type Becoming = Vec<std::ops::Range<usize>>;

impl Counts {
    /// The two halves of a split start nearly alike, and noise lets them drift apart.
    pub fn split(
        &self,
        treebank: &Treebank,
        is_split: impl Fn(usize) -> bool,
        rng: &mut Rng,
    ) -> Self {
        let becoming = |(symbol, &splits): (usize, &usize)| {
            let parts = if is_split(symbol) { 2 } else { 1 };
            (0..splits)
                .map(|old| old * parts..(old + 1) * parts)
                .collect()
        };
        let mut counts = self.renumbered(
            treebank,
            &Vec::from_iter(self.splits.iter().enumerate().map(becoming)),
        );
        for count in counts
            .rules
            .iter_mut()
            .flat_map(|rule| rule.as_flattened_mut())
        {
            *count *= 1.0 + NOISE * (2.0 * rng.f32() - 1.0);
        }
        counts
    }

    /// `pairs` are each a symbol and the first of two neighbouring splits.
    pub fn merged(&self, treebank: &Treebank, pairs: &[(usize, usize)]) -> Self {
        let mut all = Vec::new();
        for (symbol, &splits) in self.splits.iter().enumerate() {
            let (mut becoming, mut new) = (Becoming::new(), 0);
            for old in 0..splits {
                becoming.push(new..new + 1);
                new += usize::from(!pairs.contains(&(symbol, old)));
            }
            all.push(becoming);
        }
        self.renumbered(treebank, &all)
    }

    fn renumbered(&self, treebank: &Treebank, becoming: &[Becoming]) -> Self {
        let splits: Vec<usize> = becoming.iter().map(|own| own[own.len() - 1].end).collect();
        let mut rules = Vec::new();
        for (&rule, counts) in treebank.rules.iter().zip(&self.rules) {
            let (old, new) = (shape_of(&self.splits, rule), shape_of(&splits, rule));
            let mut own = vec![ZEROS; new.blocks()];
            let [mothers, lefts, rights] = rule.map(|symbol| &becoming[symbol]);
            for (x, xs) in mothers.iter().enumerate() {
                for (y, ys) in lefts.iter().enumerate() {
                    let row = &counts.as_flattened()[old.at(x, y, 0)..];
                    for (new_x, new_y) in xs.clone().flat_map(|x| ys.clone().map(move |y| (x, y))) {
                        let sums = &mut own.as_flattened_mut()[new.at(new_x, new_y, 0)..];
                        share_out(row, rights, 1.0 / (xs.len() * ys.len()) as f32, sums);
                    }
                }
            }
            rules.push(own);
        }
        let mut tokens = Vec::new();
        for (tag, posteriors) in self.tokens.iter().enumerate() {
            let width = Shape::vector(splits[tag]).blocks();
            let mut own = vec![ZEROS; treebank.tokens[tag].len() * width];
            for (old, new) in posteriors
                .chunks(blocks_for(self.splits[tag]))
                .zip(own.chunks_mut(width))
            {
                share_out(
                    old.as_flattened(),
                    &becoming[tag],
                    1.0,
                    new.as_flattened_mut(),
                );
            }
            tokens.push(own);
        }
        Self {
            splits,
            rules,
            tokens,
        }
    }
}

fn share_out(counts: &[f32], becoming: &Becoming, factor: f32, sums: &mut [f32]) {
    for (count, new) in counts.iter().zip(becoming) {
        for sum in &mut sums[new.clone()] {
            *sum += factor * count / new.len() as f32;
        }
    }
}

/// The pairs of splits that were last made, from the one whose merging would lose the least
/// likelihood. The loss is estimated by merging at one node at a time (Petrov and others, 2006).
pub(super) fn pairs_by_loss(
    expectation: &Expectation<'_>,
    model: &Model,
    was_split: impl Fn(usize) -> bool,
) -> Vec<(usize, usize)> {
    let pairs_of = |symbol: usize| {
        if was_split(symbol) {
            model.splits[symbol] / 2
        } else {
            0
        }
    };
    let mut losses: Vec<Vec<f64>> = (0..model.splits.len())
        .map(|symbol| vec![0.0; pairs_of(symbol)])
        .collect();
    expectation.each_node(|symbol, inside, outside| {
        let shares = &model.shares[symbol];
        for (pair, loss) in losses[symbol].iter_mut().enumerate() {
            let (a, b) = (2 * pair, 2 * pair + 1);
            let apart = inside[a] * outside[a] + inside[b] * outside[b];
            if apart > 0.0 {
                let mixed =
                    (shares[a] * inside[a] + shares[b] * inside[b]) / (shares[a] + shares[b]);
                *loss -= f64::from(1.0 - apart + mixed * (outside[a] + outside[b]))
                    .max(1e-6)
                    .ln();
            }
        }
    });
    let mut pairs = Vec::new();
    for (symbol, own) in losses.iter().enumerate() {
        pairs.extend(
            own.iter()
                .enumerate()
                .map(|(pair, &loss)| (loss, (symbol, 2 * pair))),
        );
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    pairs.into_iter().map(|(_, pair)| pair).collect()
}

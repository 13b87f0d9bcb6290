//! Inside and outside over the training trees, and the counts that follow.
//!
//! Threads share the trees, and then the rules. No sum is split between them, so the result does not
//! depend on how many there are.

use super::model::{Counts, Model, shape_of};
use super::trees::{Batch, Place, Step, Treebank};
use crate::grammar::tensor::{
    Lanes, MOST_SPLITS, ZEROS, add_inside, add_outer, add_scaled, blocks_for, drop_unlikely,
    find_around, normalize, pass_down,
};
use crate::parse::{map_in_order, vectorised};

/// A split that is less likely than this passes nothing down.
const LEAST_POSTERIOR: f32 = 1e-5;

/// The values of one batch. Inside vectors have a largest value of 1, and their products with the
/// outside vectors are posteriors.
struct Values {
    /// By node, and one more.
    offsets: Vec<u32>,
    inside: Vec<Lanes>,
    outside: Vec<Lanes>,
    /// By node, what its inside vector was divided by.
    scales: Vec<f32>,
}

impl Values {
    #[inline(always)]
    fn range(&self, node: u32) -> std::ops::Range<usize> {
        self.offsets[node as usize] as usize..self.offsets[node as usize + 1] as usize
    }

    #[inline(always)]
    fn new(treebank: &Treebank, batch: &Batch, model: &Model, matrix: &mut [Lanes]) -> Self {
        let mut offsets = vec![0];
        for node in &batch.nodes {
            offsets.push(offsets[offsets.len() - 1] + blocks_for(model.splits[node.symbol]) as u32);
        }
        let blocks = offsets[batch.nodes.len()] as usize;
        let mut values = Self {
            offsets,
            inside: vec![ZEROS; blocks],
            outside: vec![ZEROS; blocks],
            scales: Vec::with_capacity(batch.nodes.len()),
        };
        values.go_up(treebank, batch, model, matrix);
        values.go_down(treebank, batch, model, matrix);
        values
    }

    #[inline(always)]
    fn go_up(&mut self, treebank: &Treebank, batch: &Batch, model: &Model, matrix: &mut [Lanes]) {
        for (at, node) in (0..).zip(&batch.nodes) {
            let (range, splits) = (self.range(at), model.splits[node.symbol]);
            let (below, own) = self.inside[..range.end].split_at_mut(range.start);
            match node.step {
                Step::Phrasal { rule, left, right } => {
                    let shape = shape_of(&model.splits, treebank.rules[rule]);
                    let outer = &mut matrix[..shape.slab()];
                    outer.fill(ZEROS);
                    let lefts = below[self.offsets[left as usize] as usize..].as_flattened();
                    let rights =
                        &below[self.offsets[right as usize] as usize..][..blocks_for(shape.rights)];
                    add_outer(outer, 1.0, &lefts[..shape.lefts], rights);
                    add_inside(
                        &mut own.as_flattened_mut()[..splits],
                        &model.rules[rule],
                        outer,
                    );
                }
                Step::Token(nth) => {
                    own.copy_from_slice(&model.tokens[node.symbol][nth * own.len()..][..own.len()])
                }
                Step::Given => own.as_flattened_mut()[..splits].fill(1.0),
            }
            let scale = normalize(own);
            if scale == 0.0 {
                // No splits fit. The rest of the tree still has something to teach.
                own.as_flattened_mut()[..splits].fill(1.0);
            }
            self.scales.push(scale);
        }
    }

    #[inline(always)]
    fn go_down(&mut self, treebank: &Treebank, batch: &Batch, model: &Model, matrix: &mut [Lanes]) {
        for (at, node) in batch.nodes.iter().enumerate().rev() {
            let (range, scale) = (self.range(at as u32), self.scales[at]);
            if node.symbol == treebank.top {
                self.outside[range.start][0] = 1.0;
            }
            drop_unlikely(
                &mut self.outside[range.clone()],
                &self.inside[range.clone()],
                LEAST_POSTERIOR,
            );
            let Step::Phrasal { rule, left, right } = node.step else {
                continue;
            };
            if scale == 0.0 {
                continue;
            }
            let shape = shape_of(&model.splits, treebank.rules[rule]);
            let around = &mut matrix[..shape.slab()];
            find_around(
                around,
                &self.outside[range].as_flattened()[..shape.mothers],
                &model.rules[rule],
            );
            let (left, right) = (self.range(left), self.range(right));
            let lefts = &self.inside[left.clone()].as_flattened()[..shape.lefts];
            let (to_left, to_right) = pass_down(around, lefts, &self.inside[right.clone()]);
            add_scaled(&mut self.outside[left], 1.0 / scale, &to_left);
            add_scaled(&mut self.outside[right], 1.0 / scale, &to_right);
        }
    }
}

pub(super) struct Expectation<'a> {
    treebank: &'a Treebank,
    model: &'a Model,
    /// By batch.
    values: Vec<Values>,
}

/// Room for an outer product, for each thread.
fn matrices(threads: usize) -> Vec<Vec<Lanes>> {
    vec![vec![ZEROS; MOST_SPLITS * blocks_for(MOST_SPLITS)]; threads]
}

impl<'a> Expectation<'a> {
    pub fn new(treebank: &'a Treebank, model: &'a Model, threads: usize) -> Self {
        let size = |batch: &Batch| batch.nodes.len();
        let values = map_in_order(
            &mut matrices(threads),
            &treebank.batches,
            size,
            |matrix, batch| {
                vectorised(
                    #[inline(always)]
                    || Values::new(treebank, batch, model, matrix),
                )
            },
        );
        Self {
            treebank,
            model,
            values,
        }
    }

    /// How much likelier the splits make the held-out trees, as a log for each node.
    pub fn held_out_gain(&self) -> f64 {
        let (mut sum, mut nodes) = (0.0, 0);
        for (batch, values) in self.treebank.batches.iter().zip(&self.values) {
            if batch.is_held_out {
                sum += values
                    .scales
                    .iter()
                    .map(|&scale| f64::from(scale).max(1e-9).ln())
                    .sum::<f64>();
                nodes += batch.nodes.len();
            }
        }
        sum / nodes.max(1) as f64
    }

    /// Gives each node of the training trees: its symbol, and its inside and outside values.
    pub fn each_node(&self, mut visit: impl FnMut(usize, &[f32], &[f32])) {
        let batches = self.treebank.batches.iter().zip(&self.values);
        for (batch, values) in batches.filter(|(batch, _)| !batch.is_held_out) {
            for (at, node) in (0..).zip(&batch.nodes) {
                let [inside, outside] = [&values.inside, &values.outside]
                    .map(|own| own[values.range(at)].as_flattened());
                visit(node.symbol, inside, outside);
            }
        }
    }

    /// Held-out trees count only `with_held_out`.
    pub fn counts(&self, with_held_out: bool, threads: usize) -> Counts {
        let treebank = self.treebank;
        let counts = |place: &Place| with_held_out || !treebank.is_held_out(*place);
        let rules = Vec::from_iter(0..treebank.rules.len());
        let size = |&rule: &usize| treebank.uses[rule].len() * self.model.rules[rule].len();
        let rules = map_in_order(&mut matrices(threads), &rules, size, |matrix, &rule| {
            vectorised(
                #[inline(always)]
                || {
                    self.count_rule(
                        rule,
                        treebank.uses[rule].iter().copied().filter(counts),
                        matrix,
                    )
                },
            )
        });
        let mut tokens = Vec::new();
        for own in &treebank.tokens {
            let mut posteriors = Vec::with_capacity(own.len());
            for token in own {
                let values = &self.values[token.place.batch as usize];
                let weight = if counts(&token.place) { 1.0 } else { 0.0 };
                for block in values.range(token.place.node) {
                    let (inside, outside) = (values.inside[block], values.outside[block]);
                    posteriors.push(std::array::from_fn(|lane| {
                        weight * inside[lane] * outside[lane]
                    }));
                }
            }
            tokens.push(posteriors);
        }
        Counts {
            splits: self.model.splits.clone(),
            rules,
            tokens,
        }
    }

    #[inline(always)]
    fn count_rule(
        &self,
        rule: usize,
        uses: impl Iterator<Item = Place>,
        matrix: &mut [Lanes],
    ) -> Vec<Lanes> {
        let shape = shape_of(&self.model.splits, self.treebank.rules[rule]);
        let mut counts = vec![ZEROS; shape.blocks()];
        let outer = &mut matrix[..shape.slab()];
        for Place { batch, node } in uses {
            let values = &self.values[batch as usize];
            let scale = values.scales[node as usize];
            if let Step::Phrasal { left, right, .. } =
                self.treebank.batches[batch as usize].nodes[node as usize].step
                && scale > 0.0
            {
                outer.fill(ZEROS);
                let lefts = &values.inside[values.range(left)].as_flattened()[..shape.lefts];
                add_outer(
                    outer,
                    1.0 / scale,
                    lefts,
                    &values.inside[values.range(right)],
                );
                let outside = values.outside[values.range(node)].as_flattened();
                for (slab, &value) in counts.chunks_exact_mut(outer.len()).zip(outside) {
                    if value > 0.0 {
                        add_scaled(slab, value, outer);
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

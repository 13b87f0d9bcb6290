//! Inside and outside over a graph, with a value for each split of each node.
//!
//! A node's inside vector is kept with a largest value of 1, beside its scale. Outside vectors are
//! scaled so that their products with those are posterior probabilities.

use super::graph::{Edge, Graph, Step, UNIT, rule_of};
use crate::forest::{Meter, Stop, Wide};
use crate::grammar::tensor::{
    Lanes, MOST_SPLITS, ZEROS, add_inside, add_outer, add_scaled, blocks_for, dot, drop_unlikely,
    find_around, normalize, pass_down, unless_negligible,
};
use crate::grammar::{Grammar, Refinement};
use crate::parse::vectorised;

/// A split that is less likely than this passes nothing down.
const LEAST_POSTERIOR: f32 = 1e-7;

/// A thread keeps one and reuses its memory.
#[derive(Default)]
pub(super) struct Passes {
    /// By node: its first block, and its number of splits.
    layout: Vec<(usize, usize)>,
    inside: Vec<Lanes>,
    outside: Vec<Lanes>,
    scales: Vec<Wide>,
    /// By edge: its rule's weight and its daughters' scales, over its mother's.
    shares: Vec<f32>,
    /// Those of one node, before they are divided.
    terms: Vec<Wide>,
    /// An outer product, or what is around one.
    matrix: Vec<Lanes>,
    pub posteriors: Vec<f32>,
}

#[derive(Clone, Copy)]
pub(super) struct Model<'a> {
    pub grammar: &'a Grammar,
    pub refinement: &'a Refinement,
}

#[inline(always)]
fn vector<'v>(blocks: &'v [Lanes], layout: &[(usize, usize)], node: u32) -> &'v [Lanes] {
    let (first, splits) = layout[node as usize];
    &blocks[first..][..blocks_for(splits)]
}

/// The same, without its padding.
#[inline(always)]
fn values<'v>(blocks: &'v [Lanes], layout: &[(usize, usize)], node: u32) -> &'v [f32] {
    let (first, splits) = layout[node as usize];
    &blocks[first..].as_flattened()[..splits]
}

/// The values of the nodes under some mother.
struct Passing<'a> {
    layout: &'a [(usize, usize)],
    inside: &'a [Lanes],
    outside: &'a mut [Lanes],
}

impl Passing<'_> {
    /// Adds a share of an outside vector to a daughter's. Gives its product with her inside vector.
    #[inline(always)]
    fn to(&mut self, node: u32, share: f32, outside: &[Lanes]) -> f32 {
        let (first, splits) = self.layout[node as usize];
        add_scaled(
            &mut self.outside[first..][..blocks_for(splits)],
            share,
            outside,
        );
        dot(vector(self.inside, self.layout, node), outside)
    }
}

impl Passes {
    /// The summed probability of the graph's trees.
    pub fn inside(
        &mut self,
        model: Model<'_>,
        graph: &Graph,
        meter: &mut Meter,
    ) -> Result<Wide, Stop> {
        self.layout.clear();
        let mut blocks = 0;
        for (at, node) in graph.nodes.iter().enumerate() {
            let is_split = at != UNIT as usize && at != graph.goal();
            let splits = if is_split {
                model.refinement.splits[node.cat]
            } else {
                1
            };
            self.layout.push((blocks, splits));
            blocks += blocks_for(splits);
        }
        meter.memory(2 * blocks * size_of::<Lanes>())?;
        self.inside.clear();
        self.inside.resize(blocks, ZEROS);
        self.inside[0][0] = 1.0;
        self.scales.clear();
        self.scales.push(Wide::ONE);
        self.shares.clear();
        self.matrix
            .resize(MOST_SPLITS * blocks_for(MOST_SPLITS), ZEROS);
        vectorised(
            #[inline(always)]
            || {
                for edges in graph.edges.chunk_by(|a, b| a.mother == b.mother) {
                    meter.work(16 * edges.len())?;
                    self.sum_node(model, graph, edges);
                }
                Ok(self.scales[graph.goal()])
            },
        )
    }

    #[inline(always)]
    fn sum_node(
        &mut self,
        Model {
            grammar,
            refinement,
        }: Model<'_>,
        graph: &Graph,
        edges: &[Edge],
    ) {
        self.terms.clear();
        let mut scale = Wide::ZERO;
        for edge in edges {
            let mut term = self.scales[edge.left as usize] * self.scales[edge.right as usize];
            if let Step::Phrasal(rule) | Step::Lexical(rule) = edge.step {
                term = term * grammar.automaton.weights[rule].into();
            }
            scale += term;
            self.terms.push(term);
        }
        let first_share = self.shares.len();
        for term in &self.terms {
            // With no tree, that is not a number, and so negligible.
            self.shares
                .push(unless_negligible(term.ratio(scale) as f32));
        }
        let (first, splits) = self.layout[edges[0].mother as usize];
        let (below, own) = self.inside[..first + blocks_for(splits)].split_at_mut(first);
        let mut shares = self.shares[first_share..].iter();
        for alike in edges.chunk_by(|a, b| a.step == b.step) {
            let outer_size = |edge: &Edge| {
                self.layout[edge.left as usize].1 * blocks_for(self.layout[edge.right as usize].1)
            };
            let outer = &mut self.matrix[..outer_size(&alike[0])];
            outer.fill(ZEROS);
            for (edge, &share) in alike.iter().zip(&mut shares) {
                let right = vector(below, &self.layout, edge.right);
                match edge.step {
                    Step::Phrasal(_) => {
                        add_outer(outer, share, values(below, &self.layout, edge.left), right)
                    }
                    Step::Lexical(rule) => {
                        add_scaled(own, share, refinement.factors(rule_of(grammar, rule)))
                    }
                    Step::Tag => own.as_flattened_mut()[..splits]
                        .iter_mut()
                        .for_each(|value| *value += share),
                    Step::Top => add_scaled(own, share, right),
                    Step::Start => {
                        own[0][0] += share
                            * dot(
                                right,
                                &refinement.starts[graph.nodes[edge.right as usize].cat],
                            )
                    }
                }
            }
            if let Step::Phrasal(rule) = alike[0].step {
                add_inside(
                    &mut own.as_flattened_mut()[..splits],
                    refinement.factors(rule_of(grammar, rule)),
                    outer,
                );
            }
        }
        let largest = normalize(own);
        for share in &mut self.shares[first_share..] {
            *share = if largest > 0.0 { *share / largest } else { 0.0 };
        }
        self.scales.push(scale * f64::from(largest).into());
    }

    /// Finds the posterior of each edge, just after [`Self::inside`].
    pub fn outside(
        &mut self,
        model: Model<'_>,
        graph: &Graph,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.outside.clear();
        self.outside.resize(self.inside.len(), ZEROS);
        self.outside[self.layout[graph.goal()].0][0] = 1.0;
        self.posteriors.clear();
        self.posteriors.resize(graph.edges.len(), 0.0);
        vectorised(
            #[inline(always)]
            || {
                let mut end = graph.edges.len();
                for alike in graph
                    .edges
                    .chunk_by(|a, b| (a.mother, a.step) == (b.mother, b.step))
                    .rev()
                {
                    meter.work(16 * alike.len())?;
                    end -= alike.len();
                    self.share_out(model, graph, alike, end);
                }
                Ok(())
            },
        )
    }

    /// `edges` have one mother and one step. The first has the number `first_edge`.
    #[inline(always)]
    fn share_out(
        &mut self,
        Model {
            grammar,
            refinement,
        }: Model<'_>,
        graph: &Graph,
        edges: &[Edge],
        first_edge: usize,
    ) {
        let (layout, inside) = (&self.layout[..], &self.inside[..]);
        let Edge {
            mother,
            step,
            left,
            right,
            ..
        } = edges[0];
        let (first, splits) = layout[mother as usize];
        let (below, own) = self.outside[..first + blocks_for(splits)].split_at_mut(first);
        drop_unlikely(own, &inside[first..], LEAST_POSTERIOR);
        let own_values = &own.as_flattened()[..splits];
        if own_values.iter().all(|&value| value == 0.0) {
            return;
        }
        let around =
            &mut self.matrix[..layout[left as usize].1 * blocks_for(layout[right as usize].1)];
        if let Step::Phrasal(rule) = step {
            find_around(
                around,
                own_values,
                refinement.factors(rule_of(grammar, rule)),
            );
        }
        let mut pass = Passing {
            layout,
            inside,
            outside: below,
        };
        for (at, edge) in (first_edge..).zip(edges) {
            let share = self.shares[at];
            let rest = match step {
                Step::Phrasal(_) => {
                    let daughters = (
                        values(inside, layout, edge.left),
                        vector(inside, layout, edge.right),
                    );
                    let (to_left, to_right) = pass_down(around, daughters.0, daughters.1);
                    pass.to(edge.left, share, &to_left);
                    pass.to(edge.right, share, &to_right)
                }
                Step::Lexical(rule) => dot(own, refinement.factors(rule_of(grammar, rule))),
                Step::Tag => own_values.iter().sum(),
                Step::Top => pass.to(edge.right, share, own),
                Step::Start => pass.to(
                    edge.right,
                    share,
                    &refinement.starts[graph.nodes[edge.right as usize].cat],
                ),
            };
            self.posteriors[at] = share * rest;
        }
    }
}

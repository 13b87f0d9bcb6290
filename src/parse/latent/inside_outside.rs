//! The inside and outside passes over a pruned forest, under a grammar with latent subcategories.
//! Each node has a vector with one value per subcategory, or *split*. The result is the posterior
//! probability of each edge, which is a hyperedge from a mother node to at most two daughters.
//!
//! To avoid underflow, each inside vector is normalised so that its largest value is 1, and its
//! scale is stored separately. The outside vectors are scaled so that their products with the
//! normalised inside vectors are posterior probabilities. Vectors are stored in SIMD blocks and
//! padded with zeros.

use super::pruned_forest::{EdgeKind, LatentEdge, NO_DAUGHTER, PrunedForest, rule_of};
use crate::forest::{BudgetTracker, Stop, WideFloat};
use crate::grammar::tensor::{
    MAX_SPLITS, SimdBlock, ZEROS, add_inside, add_outer, add_scaled, blocks_for,
    compute_pair_outside, daughter_outsides, dot, normalize, prune_unlikely_splits,
    zero_if_negligible,
};
use crate::grammar::{Grammar, Refinement};
use crate::parse::vectorised;

/// The outside pass ignores a subcategory whose posterior is below this threshold.
const MIN_SUBCATEGORY_POSTERIOR: f32 = 1e-7;

/// The buffers of the inside and outside passes. Each thread keeps one instance and reuses its
/// memory.
#[derive(Default)]
pub(super) struct LatentInsideOutside {
    /// For each node, the index of its first block and its number of subcategories.
    layout: Vec<(usize, usize)>,
    inside: Vec<SimdBlock>,
    outside: Vec<SimdBlock>,
    /// For each node, the factor by which its normalised inside vector must be multiplied.
    scales: Vec<WideFloat>,
    /// For each edge, its rule's weight times its daughters' scales, divided by its mother's scale.
    edge_scales: Vec<f32>,
    /// The scale factors of the current node's edges, before division by the node's scale.
    terms: Vec<WideFloat>,
    /// A buffer with one value for each pair of left and right subcategories. It holds an outer
    /// product of inside vectors in the inside pass, and the corresponding outside values in the
    /// outside pass.
    matrix: Vec<SimdBlock>,
    /// The posterior probability of each edge, after the outside pass.
    pub posteriors: Vec<f32>,
}

/// A grammar with one of its refinements, which supplies the subcategories and their weights.
#[derive(Clone, Copy)]
pub(super) struct RefinedGrammar<'a> {
    pub grammar: &'a Grammar,
    pub refinement: &'a Refinement,
}

/// Returns a node's vector as whole blocks, including the padding.
#[inline(always)]
fn vector<'v>(blocks: &'v [SimdBlock], layout: &[(usize, usize)], node: u32) -> &'v [SimdBlock] {
    let (first, splits) = layout[node as usize];
    &blocks[first..][..blocks_for(splits)]
}

/// Returns a node's vector as one value per subcategory, without the padding.
#[inline(always)]
fn values<'v>(blocks: &'v [SimdBlock], layout: &[(usize, usize)], node: u32) -> &'v [f32] {
    let (first, splits) = layout[node as usize];
    &blocks[first..].as_flattened()[..splits]
}

/// The vectors of the nodes that precede some mother, which include all of its daughters.
struct DaughterVectors<'a> {
    layout: &'a [(usize, usize)],
    inside: &'a [SimdBlock],
    outside: &'a mut [SimdBlock],
}

impl DaughterVectors<'_> {
    /// Adds `edge_scale × outside` to the outside vector of the daughter `node`. Returns the dot
    /// product of `outside` and the daughter's inside vector.
    #[inline(always)]
    fn add_outside(&mut self, node: u32, edge_scale: f32, outside: &[SimdBlock]) -> f32 {
        let (first, splits) = self.layout[node as usize];
        add_scaled(
            &mut self.outside[first..][..blocks_for(splits)],
            edge_scale,
            outside,
        );
        dot(vector(self.inside, self.layout, node), outside)
    }
}

impl LatentInsideOutside {
    /// Runs the inside pass, and returns the summed probability of the forest's trees.
    pub fn inside(
        &mut self,
        model: RefinedGrammar<'_>,
        forest: &PrunedForest,
        budget: &mut BudgetTracker,
    ) -> Result<WideFloat, Stop> {
        self.layout.clear();
        let mut blocks = 0;
        for (node_index, node) in forest.nodes.iter().enumerate() {
            let has_subcategories =
                node_index != NO_DAUGHTER as usize && node_index != forest.goal();
            let splits = if has_subcategories {
                model.refinement.splits[node.cat]
            } else {
                1
            };
            self.layout.push((blocks, splits));
            blocks += blocks_for(splits);
        }
        // Each node has an inside vector and an outside vector.
        budget.check_memory(2 * blocks * size_of::<SimdBlock>())?;
        self.inside.clear();
        self.inside.resize(blocks, ZEROS);
        // Node 0 is the placeholder `NO_DAUGHTER`, whose inside value is 1.
        self.inside[0][0] = 1.0;
        self.scales.clear();
        self.scales.push(WideFloat::ONE);
        self.edge_scales.clear();
        self.matrix
            .resize(MAX_SPLITS * blocks_for(MAX_SPLITS), ZEROS);
        vectorised(
            #[inline(always)]
            || {
                for edges in forest.edges.chunk_by(|a, b| a.mother == b.mother) {
                    budget.record_work(16 * edges.len())?;
                    self.compute_node_inside(model, forest, edges);
                }
                Ok(self.scales[forest.goal()])
            },
        )
    }

    /// Computes the inside vector and the scale of one node from all of its edges.
    #[inline(always)]
    fn compute_node_inside(
        &mut self,
        RefinedGrammar {
            grammar,
            refinement,
        }: RefinedGrammar<'_>,
        forest: &PrunedForest,
        edges: &[LatentEdge],
    ) {
        self.terms.clear();
        let mut scale = WideFloat::ZERO;
        for edge in edges {
            let mut term = self.scales[edge.left as usize] * self.scales[edge.right as usize];
            if let EdgeKind::Phrasal(rule) | EdgeKind::Lexical(rule) = edge.kind {
                term = term * grammar.automaton.weights[rule].into();
            }
            scale += term;
            self.terms.push(term);
        }
        let first_edge = self.edge_scales.len();
        for term in &self.terms {
            // If the node has no tree, the ratio is NaN, which is treated as negligible.
            self.edge_scales
                .push(zero_if_negligible(term.ratio(scale) as f32));
        }
        let (first, splits) = self.layout[edges[0].mother as usize];
        let (earlier_nodes, mother_inside) =
            self.inside[..first + blocks_for(splits)].split_at_mut(first);
        let mut edge_scales = self.edge_scales[first_edge..].iter();
        // Phrasal edges of the same kind share a rule. Their outer products are summed first, so
        // that the rule's weights are applied only once.
        for same_kind in edges.chunk_by(|a, b| a.kind == b.kind) {
            let outer_size = |edge: &LatentEdge| {
                self.layout[edge.left as usize].1 * blocks_for(self.layout[edge.right as usize].1)
            };
            let outer = &mut self.matrix[..outer_size(&same_kind[0])];
            outer.fill(ZEROS);
            for (edge, &edge_scale) in same_kind.iter().zip(&mut edge_scales) {
                let right = vector(earlier_nodes, &self.layout, edge.right);
                match edge.kind {
                    EdgeKind::Phrasal(_) => add_outer(
                        outer,
                        edge_scale,
                        values(earlier_nodes, &self.layout, edge.left),
                        right,
                    ),
                    EdgeKind::Lexical(rule) => add_scaled(
                        mother_inside,
                        edge_scale,
                        refinement.factors(rule_of(grammar, rule)),
                    ),
                    EdgeKind::Tag => mother_inside.as_flattened_mut()[..splits]
                        .iter_mut()
                        .for_each(|value| *value += edge_scale),
                    EdgeKind::ChainTop => add_scaled(mother_inside, edge_scale, right),
                    EdgeKind::Start => {
                        mother_inside[0][0] += edge_scale
                            * dot(
                                right,
                                &refinement.starts[forest.nodes[edge.right as usize].cat],
                            )
                    }
                }
            }
            if let EdgeKind::Phrasal(rule) = same_kind[0].kind {
                add_inside(
                    &mut mother_inside.as_flattened_mut()[..splits],
                    refinement.factors(rule_of(grammar, rule)),
                    outer,
                );
            }
        }
        let largest = normalize(mother_inside);
        for edge_scale in &mut self.edge_scales[first_edge..] {
            *edge_scale = if largest > 0.0 {
                *edge_scale / largest
            } else {
                0.0
            };
        }
        self.scales.push(scale * f64::from(largest).into());
    }

    /// Runs the outside pass and fills `posteriors`. It must directly follow [`Self::inside`] on
    /// the same forest.
    pub fn outside(
        &mut self,
        model: RefinedGrammar<'_>,
        forest: &PrunedForest,
        budget: &mut BudgetTracker,
    ) -> Result<(), Stop> {
        self.outside.clear();
        self.outside.resize(self.inside.len(), ZEROS);
        self.outside[self.layout[forest.goal()].0][0] = 1.0;
        self.posteriors.clear();
        self.posteriors.resize(forest.edges.len(), 0.0);
        vectorised(
            #[inline(always)]
            || {
                let mut end = forest.edges.len();
                for same_kind in forest
                    .edges
                    .chunk_by(|a, b| (a.mother, a.kind) == (b.mother, b.kind))
                    .rev()
                {
                    budget.record_work(16 * same_kind.len())?;
                    end -= same_kind.len();
                    self.propagate_outside(model, forest, same_kind, end);
                }
                Ok(())
            },
        )
    }

    /// Propagates a mother's outside vector to the daughters of `edges`, and records the edges'
    /// posteriors. The edges have the same mother and kind, and the first has the index
    /// `first_edge`.
    #[inline(always)]
    fn propagate_outside(
        &mut self,
        RefinedGrammar {
            grammar,
            refinement,
        }: RefinedGrammar<'_>,
        forest: &PrunedForest,
        edges: &[LatentEdge],
        first_edge: usize,
    ) {
        let (layout, inside) = (&self.layout[..], &self.inside[..]);
        let LatentEdge {
            mother,
            kind,
            left,
            right,
            ..
        } = edges[0];
        let (first, splits) = layout[mother as usize];
        let (earlier_nodes, mother_outside) =
            self.outside[..first + blocks_for(splits)].split_at_mut(first);
        prune_unlikely_splits(mother_outside, &inside[first..], MIN_SUBCATEGORY_POSTERIOR);
        let mother_values = &mother_outside.as_flattened()[..splits];
        if mother_values.iter().all(|&value| value == 0.0) {
            return;
        }
        let pair_outside =
            &mut self.matrix[..layout[left as usize].1 * blocks_for(layout[right as usize].1)];
        if let EdgeKind::Phrasal(rule) = kind {
            compute_pair_outside(
                pair_outside,
                mother_values,
                refinement.factors(rule_of(grammar, rule)),
            );
        }
        let mut daughter_vectors = DaughterVectors {
            layout,
            inside,
            outside: earlier_nodes,
        };
        for (edge_index, edge) in (first_edge..).zip(edges) {
            let edge_scale = self.edge_scales[edge_index];
            let unscaled_posterior = match kind {
                EdgeKind::Phrasal(_) => {
                    let daughters = (
                        values(inside, layout, edge.left),
                        vector(inside, layout, edge.right),
                    );
                    let (to_left, to_right) =
                        daughter_outsides(pair_outside, daughters.0, daughters.1);
                    daughter_vectors.add_outside(edge.left, edge_scale, &to_left);
                    daughter_vectors.add_outside(edge.right, edge_scale, &to_right)
                }
                EdgeKind::Lexical(rule) => {
                    dot(mother_outside, refinement.factors(rule_of(grammar, rule)))
                }
                EdgeKind::Tag => mother_values.iter().sum(),
                EdgeKind::ChainTop => {
                    daughter_vectors.add_outside(edge.right, edge_scale, mother_outside)
                }
                EdgeKind::Start => daughter_vectors.add_outside(
                    edge.right,
                    edge_scale,
                    &refinement.starts[forest.nodes[edge.right as usize].cat],
                ),
            };
            self.posteriors[edge_index] = edge_scale * unscaled_posterior;
        }
    }
}

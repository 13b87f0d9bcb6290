//! Finds the k best trees of a pruned forest, where a tree's score is the sum of the scores of its
//! edges. The k best derivations of every node are computed bottom-up with a heap of candidates, as
//! in Algorithm 2 of Huang and Chiang (2005).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::pruned_forest::{EdgeKind, NO_DAUGHTER, PrunedForest};
use crate::forest::{BudgetTracker, Derivation, Stop};
use crate::grammar::{Grammar, Input};
use crate::parse::components::PreorderBuilder;

/// A derivation of a node: its top edge, and the ranks of the derivations of its left and right
/// daughters.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct RankedDerivation {
    /// The negated score in units of 1e-7. Fixed point keeps sums and comparisons exact.
    cost: u64,
    edge_index: usize,
    left_rank: usize,
    right_rank: usize,
}

/// The best derivations of each node of a forest, in order of increasing cost.
pub(super) struct KBestLists<'a> {
    forest: &'a PrunedForest,
    derivations: Vec<Vec<RankedDerivation>>,
}

impl<'a> KBestLists<'a> {
    /// Computes up to `max_trees` derivations for every node.
    pub fn new(
        forest: &'a PrunedForest,
        max_trees: usize,
        budget: &mut BudgetTracker,
    ) -> Result<Self, Stop> {
        // Node 0 is the placeholder `NO_DAUGHTER`, which has one derivation of cost 0.
        let mut derivations = vec![vec![RankedDerivation::default()]];
        let mut heap = BinaryHeap::new();
        let (mut first_edge, mut derivation_count) = (0, 0);
        for edges in forest.edges.chunk_by(|a, b| a.mother == b.mother) {
            let candidate = |edge_index: usize, left_rank: usize, right_rank: usize| {
                let edge = forest.edges[edge_index];
                let daughter_cost = derivations[edge.left as usize].get(left_rank)?.cost
                    + derivations[edge.right as usize].get(right_rank)?.cost;
                let cost = daughter_cost + (-f64::from(edge.score) * 1e7) as u64;
                Some(Reverse(RankedDerivation {
                    cost,
                    edge_index,
                    left_rank,
                    right_rank,
                }))
            };
            heap.clear();
            heap.extend(
                (first_edge..first_edge + edges.len()).filter_map(|edge| candidate(edge, 0, 0)),
            );
            first_edge += edges.len();
            let mut best = Vec::new();
            while best.len() < max_trees
                && let Some(Reverse(derivation)) = heap.pop()
            {
                best.push(derivation);
                heap.extend(candidate(
                    derivation.edge_index,
                    derivation.left_rank,
                    derivation.right_rank + 1,
                ));
                // The left rank advances only while the right rank is 0, so no pair of ranks is
                // queued twice.
                if derivation.right_rank == 0 {
                    heap.extend(candidate(
                        derivation.edge_index,
                        derivation.left_rank + 1,
                        0,
                    ));
                }
                budget.record_work(8)?;
                derivation_count += 1;
                budget.check_memory(3 * derivation_count * size_of::<RankedDerivation>())?;
            }
            derivations.push(best);
        }
        Ok(Self {
            forest,
            derivations,
        })
    }

    /// Returns the number of trees that were found for the whole sentence.
    pub fn len(&self) -> usize {
        self.derivations[self.forest.goal()].len()
    }

    /// Returns the tree of the given rank, and the indices of its edges.
    pub fn tree(&self, grammar: &Grammar, input: &Input, rank: usize) -> (Derivation, Vec<usize>) {
        let (mut rules, mut edges) = (Vec::new(), Vec::new());
        // Each node is paired with the rank of its derivation.
        let mut builder = PreorderBuilder::new();
        builder.push((self.forest.goal(), rank));
        while let Some((node, rank)) = builder.next_node() {
            let ranked = self.derivations[node][rank];
            let (edge, node) = (
                self.forest.edges[ranked.edge_index],
                self.forest.nodes[node],
            );
            let token = &input.tokens[node.start as usize];
            edges.push(ranked.edge_index);
            if let EdgeKind::Phrasal(rule) | EdgeKind::Lexical(rule) = edge.kind {
                builder.open_phrase(grammar.name(node.cat));
                rules.push(rule);
            }
            match edge.kind {
                EdgeKind::Lexical(_) => token.add_leaf(&mut builder.tree),
                EdgeKind::Tag => builder.tree.tagged(grammar.name(node.cat), &token.text),
                _ => {}
            }
            for (daughter, rank) in [
                (edge.right, ranked.right_rank),
                (edge.left, ranked.left_rank),
            ] {
                if daughter != NO_DAUGHTER {
                    builder.push((daughter as usize, rank));
                }
            }
        }
        (
            Derivation::new(grammar, builder.tree.finish(), rules),
            edges,
        )
    }
}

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
    /// The negated score, in fixed point so that sums and comparisons are exact.
    cost: u64,
    edge: usize,
    left: usize,
    right: usize,
}

/// The best derivations of each node of a forest, in order of increasing cost.
pub(super) struct KBestLists<'a> {
    graph: &'a PrunedForest,
    trees: Vec<Vec<RankedDerivation>>,
}

impl<'a> KBestLists<'a> {
    /// Computes up to `max_trees` derivations for every node.
    pub fn new(
        graph: &'a PrunedForest,
        max_trees: usize,
        budget: &mut BudgetTracker,
    ) -> Result<Self, Stop> {
        let mut trees = vec![vec![RankedDerivation::default()]];
        let mut heap = BinaryHeap::new();
        let (mut first, mut derivation_count) = (0, 0);
        for edges in graph.edges.chunk_by(|a, b| a.mother == b.mother) {
            let candidate = |edge: usize, left: usize, right: usize| {
                let hyperedge = graph.edges[edge];
                let below = trees[hyperedge.left as usize].get(left)?.cost
                    + trees[hyperedge.right as usize].get(right)?.cost;
                let cost = below + (-f64::from(hyperedge.score) * 1e7) as u64;
                Some(Reverse(RankedDerivation {
                    cost,
                    edge,
                    left,
                    right,
                }))
            };
            heap.clear();
            heap.extend((first..first + edges.len()).filter_map(|edge| candidate(edge, 0, 0)));
            first += edges.len();
            let mut best = Vec::new();
            while best.len() < max_trees
                && let Some(Reverse(tree)) = heap.pop()
            {
                best.push(tree);
                heap.extend(candidate(tree.edge, tree.left, tree.right + 1));
                // The left rank advances only while the right rank is 0, so no pair of ranks is
                // queued twice.
                if tree.right == 0 {
                    heap.extend(candidate(tree.edge, tree.left + 1, 0));
                }
                budget.record_work(8)?;
                derivation_count += 1;
                budget.check_memory(3 * derivation_count * size_of::<RankedDerivation>())?;
            }
            trees.push(best);
        }
        Ok(Self { graph, trees })
    }

    /// Returns the number of trees that were found for the whole sentence.
    pub fn len(&self) -> usize {
        self.trees[self.graph.goal()].len()
    }

    /// Returns the tree of the given rank, and the indices of its edges.
    pub fn tree(&self, grammar: &Grammar, input: &Input, rank: usize) -> (Derivation, Vec<usize>) {
        let (mut rules, mut edges) = (Vec::new(), Vec::new());
        // Each node is paired with the rank of its derivation.
        let mut builder = PreorderBuilder::new();
        builder.push((self.graph.goal(), rank));
        while let Some((node, rank)) = builder.next_node() {
            let ranked = self.trees[node][rank];
            let (edge, node) = (self.graph.edges[ranked.edge], self.graph.nodes[node]);
            let token = &input.tokens[node.start as usize];
            edges.push(ranked.edge);
            if let EdgeKind::Phrasal(rule) | EdgeKind::Lexical(rule) = edge.kind {
                builder.open_phrase(grammar.name(node.cat));
                rules.push(rule);
            }
            match edge.kind {
                EdgeKind::Lexical(_) => token.add_leaf(&mut builder.tree),
                EdgeKind::Tag => builder.tree.tagged(grammar.name(node.cat), &token.text),
                _ => {}
            }
            for (daughter, rank) in [(edge.right, ranked.right), (edge.left, ranked.left)] {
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

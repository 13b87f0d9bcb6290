//! The trees of a graph whose edges' scores add up to the most.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{Graph, Step, UNIT};
use crate::forest::{Derivation, Meter, Stop};
use crate::grammar::{Grammar, Input};
use crate::tree::TreeBuilder;

/// A tree of a node: its edge, and the ranks of its daughters' trees.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Ranked {
    /// Minus its score, in fixed point so that it adds and orders exactly.
    cost: u64,
    edge: usize,
    left: usize,
    right: usize,
}

/// By node, its best trees in order.
pub(super) struct Ranking<'a> {
    graph: &'a Graph,
    trees: Vec<Vec<Ranked>>,
}

impl<'a> Ranking<'a> {
    pub fn new(graph: &'a Graph, most: usize, meter: &mut Meter) -> Result<Self, Stop> {
        let mut trees = vec![vec![Ranked::default()]];
        let mut heap = BinaryHeap::new();
        let (mut first, mut listed) = (0, 0);
        for edges in graph.edges.chunk_by(|a, b| a.mother == b.mother) {
            let candidate = |edge: usize, left: usize, right: usize| {
                let own = graph.edges[edge];
                let below = trees[own.left as usize].get(left)?.cost
                    + trees[own.right as usize].get(right)?.cost;
                let cost = below + (-f64::from(own.score) * 1e7) as u64;
                Some(Reverse(Ranked {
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
            while best.len() < most
                && let Some(Reverse(tree)) = heap.pop()
            {
                best.push(tree);
                heap.extend(candidate(tree.edge, tree.left, tree.right + 1));
                // So each pair of ranks is reached in one way.
                if tree.right == 0 {
                    heap.extend(candidate(tree.edge, tree.left + 1, 0));
                }
                meter.work(8)?;
                listed += 1;
                meter.memory(3 * listed * size_of::<Ranked>())?;
            }
            trees.push(best);
        }
        Ok(Self { graph, trees })
    }

    pub fn len(&self) -> usize {
        self.trees[self.graph.goal()].len()
    }

    /// The tree of this rank, and the numbers of its edges.
    pub fn tree(&self, grammar: &Grammar, input: &Input, rank: usize) -> (Derivation, Vec<usize>) {
        let mut tree = TreeBuilder::default();
        let (mut rules, mut edges) = (Vec::new(), Vec::new());
        // Nodes with their ranks. `None` closes a phrase.
        let mut tasks = vec![Some((self.graph.goal(), rank))];
        while let Some(task) = tasks.pop() {
            let Some((node, rank)) = task else {
                tree.close();
                continue;
            };
            let ranked = self.trees[node][rank];
            let (edge, node) = (self.graph.edges[ranked.edge], self.graph.nodes[node]);
            let token = &input.tokens[node.start as usize];
            edges.push(ranked.edge);
            if let Step::Phrasal(rule) | Step::Lexical(rule) = edge.step {
                tree.open(grammar.name(node.cat));
                rules.push(rule);
                tasks.push(None);
            }
            match edge.step {
                Step::Lexical(_) => token.add_leaf(&mut tree),
                Step::Tag => tree.tagged(grammar.name(node.cat), &token.text),
                _ => {}
            }
            for (daughter, rank) in [(edge.right, ranked.right), (edge.left, ranked.left)] {
                tasks.extend((daughter != UNIT).then_some(Some((daughter as usize, rank))));
            }
        }
        (Derivation::new(grammar, tree.finish(), rules), edges)
    }
}

//! Lists grouped by a dense key, and the graph walks that the analyses share.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::grammar::CatId;

/// One list for each key from 0 up, stored end to end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Groups<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Groups<T> {
    /// Groups the pairs by key, keeping their order within a key. It is a counting sort.
    pub fn new(keys: usize, pairs: impl IntoIterator<Item = (usize, T)>) -> Self {
        let pairs: Vec<(u32, T)> = pairs
            .into_iter()
            .map(|(key, item)| (key as u32, item))
            .collect();
        let mut starts = vec![0u32; keys + 1];
        for &(key, _) in &pairs {
            starts[key as usize] += 1;
        }
        for key in 1..=keys {
            starts[key] += starts[key - 1];
        }
        // Each start is at the end of its list, and moves down as the list is filled backwards.
        let mut items: Vec<T> = pairs.iter().map(|&(_, item)| item).collect();
        for &(key, item) in pairs.iter().rev() {
            starts[key as usize] -= 1;
            items[starts[key as usize] as usize] = item;
        }
        Self { starts, items }
    }

    #[inline]
    pub fn get(&self, key: usize) -> &[T] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }

    pub fn keys(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }
}

/// A relation between categories, such as "has as a left corner".
pub(crate) type CatGraph = Groups<CatId>;

impl CatGraph {
    /// Adds to `seen` all that can be reached from `from`, and `from` itself.
    pub fn reach(&self, from: impl IntoIterator<Item = CatId>, seen: &mut FixedBitSet) {
        let mut pending = Vec::new();
        for cat in from {
            let was_seen = seen.put(cat.index());
            if !was_seen {
                pending.push(cat);
            }
        }
        while let Some(cat) = pending.pop() {
            for &next in self.get(cat.index()) {
                let was_seen = seen.put(next.index());
                if !was_seen {
                    pending.push(next);
                }
            }
        }
    }

    pub fn reachable(&self, from: impl IntoIterator<Item = CatId>) -> FixedBitSet {
        let mut seen = FixedBitSet::with_capacity(self.keys());
        self.reach(from, &mut seen);
        seen
    }

    /// The strongly connected components, each sorted, and each after all those that it leads to.
    pub fn components(&self) -> Vec<Vec<CatId>> {
        let mut graph = DiGraph::<(), ()>::with_capacity(self.keys(), self.items.len());
        for _ in 0..self.keys() {
            graph.add_node(());
        }
        for from in 0..self.keys() {
            for to in self.get(from) {
                graph.add_edge(NodeIndex::new(from), NodeIndex::new(to.index()), ());
            }
        }
        // Kosaraju's, because petgraph's Tarjan recurses.
        let components = petgraph::algo::kosaraju_scc(&graph);
        components.into_iter().map(sorted_categories).collect()
    }

    /// The components that hold a cycle, in the order of their first categories.
    pub fn cyclic_components(&self) -> Vec<Vec<CatId>> {
        self.only_cyclic(self.components())
    }

    pub(in crate::grammar) fn only_cyclic(&self, mut cyclic: Vec<Vec<CatId>>) -> Vec<Vec<CatId>> {
        cyclic.retain(|cats| cats.len() > 1 || self.get(cats[0].index()).contains(&cats[0]));
        cyclic.sort_unstable();
        cyclic
    }

    /// A shortest way from `start` back to itself inside its (sorted) component, with `start` at
    /// both ends.
    pub fn shortest_cycle(&self, start: CatId, component: &[CatId]) -> Vec<CatId> {
        let mut came_from = FxHashMap::default();
        let mut pending = VecDeque::from([start]);
        while let Some(cat) = pending.pop_front() {
            if self.get(cat.index()).contains(&start) {
                let mut chain: Vec<CatId> =
                    std::iter::successors(Some(cat), |cat| came_from.get(cat).copied()).collect();
                chain.reverse();
                chain.push(start);
                return chain;
            }
            for &next in self.get(cat.index()) {
                if component.binary_search(&next).is_ok() && !came_from.contains_key(&next) {
                    came_from.insert(next, cat);
                    pending.push_back(next);
                }
            }
        }
        Vec::new()
    }
}

fn sorted_categories(nodes: Vec<NodeIndex>) -> Vec<CatId> {
    let mut cats: Vec<CatId> = nodes
        .into_iter()
        .map(|node| CatId::new(node.index()))
        .collect();
    cats.sort_unstable();
    cats
}

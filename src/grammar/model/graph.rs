//! `Groups`, a compact list of lists in compressed sparse row layout, and the graph algorithms that
//! grammar analyses run on it: reachability, strongly connected components and shortest cycles.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::grammar::CatId;

/// One list for each key in `0..key_count`, with all lists concatenated in one vector.
#[derive(Clone, Debug, Default)]
pub(crate) struct Groups<T> {
    /// By key: the offset of its list in `items`. The last entry is the total length.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Groups<T> {
    /// Groups the pairs by key with a stable counting sort.
    pub fn new(key_count: usize, pairs: impl IntoIterator<Item = (usize, T)>) -> Self {
        let pairs: Vec<(u32, T)> = pairs
            .into_iter()
            .map(|(key, item)| (key as u32, item))
            .collect();
        let mut starts = vec![0u32; key_count + 1];
        for &(key, _) in &pairs {
            starts[key as usize] += 1;
        }
        for key in 1..=key_count {
            starts[key] += starts[key - 1];
        }
        // Each entry of `starts` now points to the end of its list, and moves to the beginning as
        // the list is filled backwards.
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

    pub fn key_count(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }
}

/// A directed graph over categories as adjacency lists, such as the left-corner relation.
pub(crate) type CatGraph = Groups<CatId>;

impl CatGraph {
    /// Adds to `seen` the categories in `from` and every category that is reachable from them.
    /// Categories that are already in `seen` are not searched again.
    pub fn mark_reachable(&self, from: impl IntoIterator<Item = CatId>, seen: &mut FixedBitSet) {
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
        let mut seen = FixedBitSet::with_capacity(self.key_count());
        self.mark_reachable(from, &mut seen);
        seen
    }

    /// Returns the strongly connected components, each sorted by id, in reverse topological order.
    pub fn components(&self) -> Vec<Vec<CatId>> {
        let mut graph = DiGraph::<(), ()>::with_capacity(self.key_count(), self.items.len());
        for _ in 0..self.key_count() {
            graph.add_node(());
        }
        for from in 0..self.key_count() {
            for to in self.get(from) {
                graph.add_edge(NodeIndex::new(from), NodeIndex::new(to.index()), ());
            }
        }
        // Kosaraju's algorithm is used because petgraph's implementation of Tarjan's algorithm is
        // recursive.
        let components = petgraph::algo::kosaraju_scc(&graph);
        components.into_iter().map(sorted_categories).collect()
    }

    /// Returns the components that contain a cycle, ordered by their first categories.
    pub fn cyclic_components(&self) -> Vec<Vec<CatId>> {
        self.retain_cyclic(self.components())
    }

    /// Keeps the components that contain a cycle, and sorts them.
    pub(in crate::grammar) fn retain_cyclic(
        &self,
        mut components: Vec<Vec<CatId>>,
    ) -> Vec<Vec<CatId>> {
        components.retain(|cats| cats.len() > 1 || self.get(cats[0].index()).contains(&cats[0]));
        components.sort_unstable();
        components
    }

    /// Returns a shortest path from `start` back to `start`, with `start` at both ends. `component`
    /// is the strongly connected component of `start`, sorted by id.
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

//! A second index to a large chart, for passes that visit all of it.
//!
//! The ways of an item pair the items that start where it does with the constituents that end where
//! it does. Here each of those is one run of memory, where the chart's own hash tables would miss
//! the cache at every split.

use rustc_hash::FxHashMap;

use super::{Node, NodeId};
use crate::grammar::{Automaton, StateId};

#[derive(Default)]
pub(super) struct Runs {
    /// By state and fixed end (a constituent's end, an item's start): the range of its other ends,
    /// and its first slot.
    runs: FxHashMap<(StateId, u32), (u32, u32, usize)>,
    slots: Vec<NodeId>,
}

/// The nodes of one run, by their other end.
#[derive(Clone, Copy, Default)]
pub(super) struct Run<'a>(u32, &'a [NodeId]);

impl Run<'_> {
    #[inline]
    pub fn at(self, position: u32) -> Option<NodeId> {
        self.1
            .get(position.wrapping_sub(self.0) as usize)
            .copied()
            .filter(|&node| node != NodeId::NOTHING)
    }
}

impl Runs {
    /// `None` where the runs would be mostly gaps.
    pub fn new(nodes: &[Node], automaton: &Automaton) -> Option<Self> {
        let ends = |node: &Node| {
            if automaton.is_start(node.state) {
                (node.end, node.start)
            } else {
                (node.start, node.end)
            }
        };
        let mut index = Self::default();
        for node in &nodes[1..] {
            let (fixed, other) = ends(node);
            let (low, high, _) = index
                .runs
                .entry((node.state, fixed))
                .or_insert((other, other, 0));
            (*low, *high) = (other.min(*low), other.max(*high));
        }
        let mut size = 0;
        for (low, high, first) in index.runs.values_mut() {
            *first = size;
            size += (*high - *low) as usize + 1;
        }
        index.slots = (size <= 6 * nodes.len()).then(|| vec![NodeId::NOTHING; size])?;
        for (id, node) in nodes.iter().enumerate().skip(1) {
            let (fixed, other) = ends(node);
            let (low, _, first) = index.runs[&(node.state, fixed)];
            index.slots[first + (other - low) as usize] = NodeId::new(id);
        }
        Some(index)
    }

    #[inline]
    pub fn of(&self, state: StateId, fixed: u32) -> Run<'_> {
        self.runs
            .get(&(state, fixed))
            .map_or(Run::default(), |&(low, high, first)| {
                Run(low, &self.slots[first..=first + (high - low) as usize])
            })
    }
}

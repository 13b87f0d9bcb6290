//! A cache-friendly index of a large chart, for passes that visit the whole chart.
//!
//! An item is built from a shorter item with the same start and a constituent with the same end,
//! which meet at a position called the split. This index stores each of those two sets of nodes as
//! one contiguous row, indexed by split. The chart's hash tables would miss the cache at every
//! split.

use rustc_hash::FxHashMap;

use super::node::{ChartNode, NodeId};
use crate::grammar::{Automaton, StateId};

/// The index is not built if it would need more than this many slots per node.
const MAX_SLOTS_PER_NODE: usize = 6;

/// The range of splits that a row covers, and the row's offset in `SplitIndex::slots`.
#[derive(Clone, Copy)]
struct RowExtent {
    min_split: u32,
    max_split: u32,
    first_slot: usize,
}

impl RowExtent {
    fn len(self) -> usize {
        (self.max_split - self.min_split) as usize + 1
    }
}

pub(in crate::forest) struct SplitIndex {
    /// The extent of each row, keyed by state and outer endpoint. The outer endpoint is the end of
    /// a node that is not the split: an item's start, or a constituent's end.
    rows: FxHashMap<(StateId, u32), RowExtent>,
    /// The concatenated rows. An empty slot holds `NodeId::NOTHING`.
    slots: Vec<NodeId>,
}

/// The nodes that share a state and an outer endpoint, indexed by split.
#[derive(Clone, Copy, Default)]
pub(in crate::forest) struct SplitRow<'a> {
    min_split: u32,
    nodes: &'a [NodeId],
}

impl SplitRow<'_> {
    #[inline]
    pub fn at(self, split: u32) -> Option<NodeId> {
        // A split below the row's range wraps around to an index that is out of bounds.
        let node = *self
            .nodes
            .get(split.wrapping_sub(self.min_split) as usize)?;
        (node != NodeId::NOTHING).then_some(node)
    }
}

/// The endpoints of a node when it is used to build a longer item. An item is the left tail, so its
/// end is the split. A constituent is the right tail, so its start is the split.
struct NodeEndpoints {
    outer: u32,
    split: u32,
}

impl NodeEndpoints {
    fn of(node: &ChartNode, automaton: &Automaton) -> Self {
        if automaton.is_start(node.state) {
            Self {
                outer: node.end,
                split: node.start,
            }
        } else {
            Self {
                outer: node.start,
                split: node.end,
            }
        }
    }
}

impl SplitIndex {
    /// Builds the index. Returns `None` if the rows would consist mostly of empty slots.
    pub fn new(nodes: &[ChartNode], automaton: &Automaton) -> Option<Self> {
        let mut rows: FxHashMap<(StateId, u32), RowExtent> = FxHashMap::default();
        // Node 0 is the placeholder `NodeId::NOTHING`.
        for node in &nodes[1..] {
            let NodeEndpoints { outer, split } = NodeEndpoints::of(node, automaton);
            let row = rows.entry((node.state, outer)).or_insert(RowExtent {
                min_split: split,
                max_split: split,
                first_slot: 0,
            });
            row.min_split = row.min_split.min(split);
            row.max_split = row.max_split.max(split);
        }
        let mut size = 0;
        for row in rows.values_mut() {
            row.first_slot = size;
            size += row.len();
        }
        if size > MAX_SLOTS_PER_NODE * nodes.len() {
            return None;
        }
        let mut slots = vec![NodeId::NOTHING; size];
        for (id, node) in nodes.iter().enumerate().skip(1) {
            let NodeEndpoints { outer, split } = NodeEndpoints::of(node, automaton);
            let row = rows[&(node.state, outer)];
            slots[row.first_slot + (split - row.min_split) as usize] = NodeId::new(id);
        }
        Some(Self { rows, slots })
    }

    /// Returns the items in `state` that start at `outer`. If `state` is the start state of a
    /// category, returns the constituents of that category that end at `outer`.
    #[inline]
    pub fn row(&self, state: StateId, outer: u32) -> SplitRow<'_> {
        match self.rows.get(&(state, outer)) {
            Some(row) => SplitRow {
                min_split: row.min_split,
                nodes: &self.slots[row.first_slot..][..row.len()],
            },
            None => SplitRow::default(),
        }
    }
}

//! A second index to a large chart, for passes that visit all of it.
//!
//! The ways of an item pair the items that start where it does with the constituents that end where
//! it does. Here each of those is one row in memory, where the chart's own hash tables would miss
//! the cache at every split.

use rustc_hash::FxHashMap;

use super::node::{Node, NodeId};
use crate::grammar::{Automaton, StateId};

/// No index is made that would have more slots than this for each node.
const MOST_SLOTS_PER_NODE: usize = 6;

/// Where a row is, and the range of the splits that it covers.
#[derive(Clone, Copy)]
struct Extent {
    lowest: u32,
    highest: u32,
    first_slot: usize,
}

impl Extent {
    fn len(self) -> usize {
        (self.highest - self.lowest) as usize + 1
    }
}

pub(in crate::forest) struct SplitIndex {
    /// By state and outer end.
    rows: FxHashMap<(StateId, u32), Extent>,
    slots: Vec<NodeId>,
}

/// The nodes with one state and outer end, by their split.
#[derive(Clone, Copy, Default)]
pub(in crate::forest) struct Row<'a> {
    lowest: u32,
    nodes: &'a [NodeId],
}

impl Row<'_> {
    #[inline]
    pub fn at(self, split: u32) -> Option<NodeId> {
        // A split below the row wraps round to one far above it.
        let node = *self.nodes.get(split.wrapping_sub(self.lowest) as usize)?;
        (node != NodeId::NOTHING).then_some(node)
    }
}

/// The two ends of a node, as a part of a longer item: an item is the left part, and a constituent
/// the right.
struct Ends {
    outer: u32,
    split: u32,
}

impl Ends {
    fn of(node: &Node, automaton: &Automaton) -> Self {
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
    /// `None` where the rows would be mostly gaps.
    pub fn new(nodes: &[Node], automaton: &Automaton) -> Option<Self> {
        let mut rows: FxHashMap<(StateId, u32), Extent> = FxHashMap::default();
        for node in &nodes[1..] {
            let Ends { outer, split } = Ends::of(node, automaton);
            let row = rows.entry((node.state, outer)).or_insert(Extent {
                lowest: split,
                highest: split,
                first_slot: 0,
            });
            row.lowest = row.lowest.min(split);
            row.highest = row.highest.max(split);
        }
        let mut size = 0;
        for row in rows.values_mut() {
            row.first_slot = size;
            size += row.len();
        }
        if size > MOST_SLOTS_PER_NODE * nodes.len() {
            return None;
        }
        let mut slots = vec![NodeId::NOTHING; size];
        for (id, node) in nodes.iter().enumerate().skip(1) {
            let Ends { outer, split } = Ends::of(node, automaton);
            let row = rows[&(node.state, outer)];
            slots[row.first_slot + (split - row.lowest) as usize] = NodeId::new(id);
        }
        Some(Self { rows, slots })
    }

    /// The items in a state that start at `outer`, or the constituents that end there.
    #[inline]
    pub fn row(&self, state: StateId, outer: u32) -> Row<'_> {
        match self.rows.get(&(state, outer)) {
            Some(row) => Row {
                lowest: row.lowest,
                nodes: &self.slots[row.first_slot..][..row.len()],
            },
            None => Row::default(),
        }
    }
}

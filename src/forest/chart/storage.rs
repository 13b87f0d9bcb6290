//! The chart: the constituents and items (dotted rules) that a parser has found in a sentence.
//!
//! The chart stores only these nodes. It stores no backpointers, because `Forest::hyperedges`
//! recomputes the derivations of a node on demand. A split is the position where the last daughter
//! of an item begins.

use std::cell::{Cell, OnceCell};
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::node::{ChartNode, NodeId};
use super::split_index::SplitIndex;
use crate::grammar::{Automaton, CatId, Grammar, StateId};

/// The `SplitIndex` is built after this many lookups, plus one lookup for every two nodes.
const MIN_LOOKUPS_BEFORE_INDEXING: usize = 20_000;

/// A chart that is filled from left to right, with one column for each end position. Each thread
/// keeps a chart and reuses its memory between sentences.
#[derive(Default)]
pub(crate) struct Chart {
    pub nodes: Vec<ChartNode>,
    /// For each end position, the nodes that end there, keyed by state and start position.
    columns: Vec<FxHashMap<(StateId, u32), NodeId>>,
    /// The position at which new nodes end.
    current_column: usize,
    /// The position of the last column that has been opened.
    last_column: usize,
    /// The number of splits that have been looked up, which decides when `index` is worth building.
    lookup_count: Cell<usize>,
    /// The index of splits. The cell is empty until building is attempted, and holds `None` if the
    /// index would be too sparse.
    index: OnceCell<Option<SplitIndex>>,
}

impl Chart {
    /// Empties the chart and opens column 0.
    pub fn begin(&mut self, grammar: &Grammar) {
        for column in self.columns.iter_mut().take(self.last_column + 1) {
            column.clear();
        }
        self.lookup_count.set(0);
        self.index = OnceCell::new();
        self.nodes.clear();
        self.nodes.push(ChartNode::nothing());
        self.open_column(grammar, 0);
    }

    /// Opens the next column and adds every node that covers no words. Parsers then only have to
    /// advance over nullable categories, as in Aycock and Horspool (2002).
    pub fn open_column(&mut self, grammar: &Grammar, end: usize) {
        (self.current_column, self.last_column) = (end, end);
        if self.columns.len() <= end {
            self.columns.push(FxHashMap::default());
        }
        let at = end as u32;
        for &cat in &grammar.nullability.cats {
            self.add_constituent(cat, at);
        }
        for &state in &grammar.nullability.states {
            let (item, _) = self.add_item(state, at, at);
            if grammar.automaton.states[state].is_final {
                self.complete(item, grammar.automaton.states[state].lhs);
            }
        }
    }

    /// Makes new nodes end at a position whose column is already open, and discards the index.
    #[inline]
    pub fn reopen(&mut self, end: u32) {
        self.current_column = end as usize;
        if self.index.take().is_some() {
            self.lookup_count.set(0);
        }
    }

    /// Adds an item whose last daughter begins at `split`. Returns the item and whether it is new.
    #[inline]
    pub fn add_item(&mut self, state: StateId, start: u32, split: u32) -> (NodeId, bool) {
        match self.columns[self.current_column].entry((state, start)) {
            Entry::Occupied(found) => {
                let id = *found.get();
                self.add_split(id, split);
                (id, false)
            }
            Entry::Vacant(slot) => {
                let id = *slot.insert(NodeId::new(self.nodes.len()));
                self.nodes.push(ChartNode {
                    state,
                    start,
                    end: self.current_column as u32,
                    first_split: split,
                    last_split: split,
                    ..ChartNode::default()
                });
                (id, true)
            }
        }
    }

    /// Widens the item's range of splits to include `split`.
    #[inline]
    pub fn add_split(&mut self, item: NodeId, split: u32) {
        let node = &mut self.nodes[item];
        node.first_split = node.first_split.min(split);
        node.last_split = node.last_split.max(split);
    }

    #[inline]
    fn add_constituent(&mut self, cat: CatId, start: u32) -> (NodeId, bool) {
        // A constituent is stored as a node whose state is the start state of its category.
        self.add_item(Automaton::start(cat), start, start)
    }

    /// Adds the constituent that a completed item builds. Returns the constituent and whether it is
    /// new. Call this exactly once for each completed item.
    #[inline]
    pub fn complete(&mut self, item: NodeId, lhs: CatId) -> (NodeId, bool) {
        let (constituent, is_new) = self.add_constituent(lhs, self.nodes[item].start);
        let earlier_items = self.nodes[constituent].next_completed_item;
        self.nodes[constituent].next_completed_item = item;
        self.nodes[item].next_completed_item = earlier_items;
        (constituent, is_new)
    }

    /// Adds a constituent for the token that ends at the current column and is tagged with `cat`.
    pub fn add_tag(&mut self, cat: CatId) -> NodeId {
        let (constituent, _) = self.add_constituent(cat, self.current_column as u32 - 1);
        self.nodes[constituent].is_tag = true;
        constituent
    }

    #[inline]
    pub fn find(&self, state: StateId, start: u32, end: u32) -> Option<NodeId> {
        if end as usize > self.last_column {
            None
        } else {
            self.columns[end as usize].get(&(state, start)).copied()
        }
    }

    /// Records `lookups` more lookups. Returns the index if the chart has been queried often enough
    /// to repay building the index, and the index is not too sparse.
    #[inline]
    pub(in crate::forest) fn index(
        &self,
        automaton: &Automaton,
        lookups: usize,
    ) -> Option<&SplitIndex> {
        self.lookup_count.set(self.lookup_count.get() + lookups);
        if self.lookup_count.get() <= MIN_LOOKUPS_BEFORE_INDEXING + self.nodes.len() / 2 {
            return None;
        }
        self.index
            .get_or_init(|| SplitIndex::new(&self.nodes, automaton))
            .as_ref()
    }

    /// Estimates the memory of the nodes, including their index, spare capacity and one value per
    /// node.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.nodes.len() * 96
    }
}

//! The nodes that a chart parser found. The ways of building them are not stored: see
//! [`super::Forest::ways`].

use std::cell::{Cell, OnceCell};
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::node::{Node, NodeId};
use super::split_index::SplitIndex;
use crate::grammar::{Automaton, CatId, Grammar, StateId};

/// The second index is made after this many look-ups, and one more for every two nodes.
const LOOKUPS_BEFORE_INDEX: usize = 20_000;

/// Filled from left to right, one column of end positions at a time. A thread keeps one and reuses
/// its memory.
#[derive(Default)]
pub(crate) struct Chart {
    pub nodes: Vec<Node>,
    /// For each end position, the nodes by state and start.
    columns: Vec<FxHashMap<(StateId, u32), NodeId>>,
    /// The position at which new nodes end.
    end: usize,
    /// The last position that has been opened.
    last: usize,
    /// How many splits have been looked up, which decides when `index` is worth making.
    lookups: Cell<usize>,
    index: OnceCell<Option<SplitIndex>>,
}

impl Chart {
    /// Empties the chart and opens column 0.
    pub fn begin(&mut self, grammar: &Grammar) {
        for column in self.columns.iter_mut().take(self.last + 1) {
            column.clear();
        }
        self.lookups.set(0);
        self.index = OnceCell::new();
        self.nodes.clear();
        self.nodes.push(Node::nothing());
        self.open_column(grammar, 0);
    }

    /// Opens the next column, with every node that covers no words. Parsers then only have to step
    /// over nullable categories, after Aycock and Horspool.
    pub fn open_column(&mut self, grammar: &Grammar, end: usize) {
        (self.end, self.last) = (end, end);
        if self.columns.len() <= end {
            self.columns.push(FxHashMap::default());
        }
        let at = end as u32;
        for &cat in &grammar.empties.cats {
            self.constituent(cat, at);
        }
        for &state in &grammar.empties.states {
            let (item, _) = self.item(state, at, at);
            if grammar.automaton.states[state].is_final {
                self.finish(item, grammar.automaton.states[state].lhs);
            }
        }
    }

    /// Makes new nodes end at a position that has been opened before.
    #[inline]
    pub fn reopen(&mut self, end: u32) {
        self.end = end as usize;
        if self.index.take().is_some() {
            self.lookups.set(0);
        }
    }

    /// Adds an item whose last daughter begins at `split`, and says whether it is new.
    #[inline]
    pub fn item(&mut self, state: StateId, start: u32, split: u32) -> (NodeId, bool) {
        match self.columns[self.end].entry((state, start)) {
            Entry::Occupied(found) => {
                let id = *found.get();
                self.add_split(id, split);
                (id, false)
            }
            Entry::Vacant(slot) => {
                let id = *slot.insert(NodeId::new(self.nodes.len()));
                self.nodes.push(Node {
                    state,
                    start,
                    end: self.end as u32,
                    first_split: split,
                    last_split: split,
                    ..Node::default()
                });
                (id, true)
            }
        }
    }

    #[inline]
    pub fn add_split(&mut self, item: NodeId, split: u32) {
        let node = &mut self.nodes[item];
        node.first_split = node.first_split.min(split);
        node.last_split = node.last_split.max(split);
    }

    #[inline]
    fn constituent(&mut self, cat: CatId, start: u32) -> (NodeId, bool) {
        self.item(Automaton::start(cat), start, start)
    }

    /// Adds the constituent that a finished item builds, and says whether it is new. Call it once
    /// for each such item.
    #[inline]
    pub fn finish(&mut self, item: NodeId, lhs: CatId) -> (NodeId, bool) {
        let (constituent, is_new) = self.constituent(lhs, self.nodes[item].start);
        let earlier_items = self.nodes[constituent].next;
        self.nodes[constituent].next = item;
        self.nodes[item].next = earlier_items;
        (constituent, is_new)
    }

    /// Adds a constituent over the column's last token, which has that category.
    pub fn tag(&mut self, cat: CatId) -> NodeId {
        let (constituent, _) = self.constituent(cat, self.end as u32 - 1);
        self.nodes[constituent].is_tag = true;
        constituent
    }

    #[inline]
    pub fn find(&self, state: StateId, start: u32, end: u32) -> Option<NodeId> {
        if end as usize > self.last {
            None
        } else {
            self.columns[end as usize].get(&(state, start)).copied()
        }
    }

    /// The faster index, once the finished chart has been asked enough to repay making it.
    #[inline]
    pub(in crate::forest) fn index(
        &self,
        automaton: &Automaton,
        lookups: usize,
    ) -> Option<&SplitIndex> {
        self.lookups.set(self.lookups.get() + lookups);
        if self.lookups.get() <= LOOKUPS_BEFORE_INDEX + self.nodes.len() / 2 {
            return None;
        }
        self.index
            .get_or_init(|| SplitIndex::new(&self.nodes, automaton))
            .as_ref()
    }

    /// About what the nodes take, with their index, room to grow, and a value each.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.nodes.len() * 96
    }
}

//! The nodes that a chart parser found. The ways of building them are not stored: see
//! [`super::Forest::ways`].

use std::cell::{Cell, OnceCell};
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::runs::Runs;
use crate::grammar::{Automaton, CatId, Grammar, StateId, id};

id!(
    /// A node of a chart.
    NodeId
);

impl NodeId {
    /// Stands where a way has no node: for a word, or for the beginning of a rule.
    pub const NOTHING: Self = Self(0);
}

/// A constituent, labelled with its category's start state, or an item: some first daughters of a
/// rule.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Node {
    pub state: StateId,
    pub start: u32,
    pub end: u32,
    /// For an item, the first and last place where its last daughter may begin.
    pub splits: (u32, u32),
    /// Chains a constituent and the finished items that build it.
    pub next: NodeId,
    /// For a constituent, whether the token itself has this category.
    pub is_tag: bool,
}

impl Node {
    #[inline]
    pub fn same_span(&self, other: &Self) -> bool {
        (self.start, self.end) == (other.start, other.end)
    }

    pub fn span(&self) -> (usize, usize) {
        (self.start as usize, self.end as usize)
    }
}

/// Filled from left to right, one column of end positions at a time. A thread keeps one and reuses
/// its memory.
#[derive(Default)]
pub(crate) struct Chart {
    pub nodes: Vec<Node>,
    /// For each end position, the nodes by state and start.
    columns: Vec<FxHashMap<(StateId, u32), NodeId>>,
    /// The position at which new nodes end.
    end: usize,
    /// How many splits have been looked up, which decides when `runs` is worth making.
    lookups: Cell<usize>,
    runs: OnceCell<Option<Runs>>,
}

impl Chart {
    /// Empties the chart and opens column 0.
    pub fn begin(&mut self, grammar: &Grammar) {
        self.columns
            .iter_mut()
            .take(self.end + 1)
            .for_each(FxHashMap::clear);
        (self.lookups, self.runs) = Default::default();
        self.nodes.clear();
        self.nodes.push(Node {
            start: u32::MAX,
            ..Node::default()
        });
        self.open_column(grammar, 0);
    }

    /// Opens the next column, with every node that covers no words. Parsers then only have to step
    /// over nullable categories, after Aycock and Horspool.
    pub fn open_column(&mut self, grammar: &Grammar, end: usize) {
        self.end = end;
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
                    splits: (split, split),
                    ..Node::default()
                });
                (id, true)
            }
        }
    }

    #[inline]
    pub fn add_split(&mut self, item: NodeId, split: u32) {
        let splits = &mut self.nodes[item].splits;
        *splits = (splits.0.min(split), splits.1.max(split));
    }

    #[inline]
    fn constituent(&mut self, cat: CatId, start: u32) -> (NodeId, bool) {
        self.item(Automaton::start(cat), start, start)
    }

    /// Adds the constituent that a finished item builds. Call it once for each such item.
    #[inline]
    pub fn finish(&mut self, item: NodeId, lhs: CatId) -> (NodeId, bool) {
        let (constituent, new) = self.constituent(lhs, self.nodes[item].start);
        self.nodes[item].next = std::mem::replace(&mut self.nodes[constituent].next, item);
        (constituent, new)
    }

    /// Adds a constituent over the column's last token, which has that category.
    pub fn tag(&mut self, cat: CatId) -> NodeId {
        let (constituent, _) = self.constituent(cat, self.end as u32 - 1);
        self.nodes[constituent].is_tag = true;
        constituent
    }

    #[inline]
    pub fn find(&self, state: StateId, start: u32, end: u32) -> Option<NodeId> {
        if end as usize > self.end {
            None
        } else {
            self.columns[end as usize].get(&(state, start)).copied()
        }
    }

    /// The faster index, once the finished chart has been asked enough to repay making it.
    #[inline]
    pub(super) fn runs(&self, automaton: &Automaton, lookups: usize) -> Option<&Runs> {
        self.lookups.set(self.lookups.get() + lookups);
        (self.lookups.get() > 20_000 + self.nodes.len() / 2).then(|| {
            self.runs
                .get_or_init(|| Runs::new(&self.nodes, automaton))
                .as_ref()
        })?
    }

    /// About what the nodes take, with their index, room to grow, and a value each.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.nodes.len() * 96
    }
}

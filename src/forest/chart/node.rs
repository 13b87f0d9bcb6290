//! A node of a chart, which is a constituent or an item over a span of tokens, and the node's id.

use crate::grammar::{StateId, id};

id!(
    /// The index of a node in its chart.
    NodeId
);

impl NodeId {
    /// The placeholder for a hyperedge's tail that has no node: a word, or the empty prefix of a
    /// rule.
    pub const NOTHING: Self = Self(0);
}

/// A constituent or an item. A constituent's `state` is the start state of its category's
/// automaton. An item is a dotted rule over the span of the daughters before its dot.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ChartNode {
    pub state: StateId,
    pub start: u32,
    pub end: u32,
    /// For an item, the lowest and highest positions at which its last daughter may begin.
    pub first_split: u32,
    pub last_split: u32,
    /// The next link of a list that starts at a constituent and runs through the completed items
    /// that build it. `NodeId::NOTHING` ends the list.
    pub next_completed_item: NodeId,
    /// For a constituent, whether the token itself has this category, as its part-of-speech tag or
    /// as a guess for an unknown word, so that no rule is needed.
    pub is_tag: bool,
}

impl ChartNode {
    /// Returns the placeholder that a chart stores at `NodeId::NOTHING`. No real node has the same
    /// span.
    pub(super) fn nothing() -> Self {
        Self {
            start: u32::MAX,
            ..Self::default()
        }
    }

    #[inline]
    pub(in crate::forest) fn is_nothing(&self) -> bool {
        self.start == u32::MAX
    }

    #[inline]
    pub fn same_span(&self, other: &Self) -> bool {
        (self.start, self.end) == (other.start, other.end)
    }

    pub fn span(&self) -> (usize, usize) {
        (self.start as usize, self.end as usize)
    }
}

//! A node of a chart, and its number.

use crate::grammar::{StateId, id};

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
    /// For an item, the first and last position where its last daughter may begin.
    pub first_split: u32,
    pub last_split: u32,
    /// Chains a constituent and the finished items that build it.
    pub next: NodeId,
    /// For a constituent, whether the token itself has this category.
    pub is_tag: bool,
}

impl Node {
    /// What a chart keeps under [`NodeId::NOTHING`]. It shares its span with no other node.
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

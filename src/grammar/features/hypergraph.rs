//! The hypergraph (packed forest) of the constituents and items that are derived with a feature
//! grammar.
//!
//! A context-free chart can recompute the derivations of a node from spans. With features, that
//! would require unifying again, so each derivation is stored as a backpointer. The hypergraph also
//! detects rules that build ever larger categories over the same words.
//!
//! An *item* is a dotted rule with variable bindings. A rule that builds values without bound is
//! reported as a `Runaway`.

use super::{CategoryId, DottedId, Runaway, UnificationStore};
use crate::grammar::id;

/// The maximum number of times that a chain of rules over the same words may build a category that
/// is larger than all earlier categories in the chain.
const MAX_GROWTHS: u8 = 50;

id!(
    /// The id of a node in a `FeatureHypergraph`.
    NodeId
);

impl NodeId {
    /// A placeholder in a backpointer where there is no node: for a word, for the start of a rule,
    /// or for the unused side of a constituent's backpointer.
    pub const NONE: Self = Self(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum NodeLabel {
    Item(DottedId),
    Constituent(CategoryId),
}

#[derive(Clone, Copy)]
pub(crate) struct HypergraphNode {
    pub label: NodeLabel,
    /// The position of the first word. It is 0 for a node that is independent of position, because
    /// the node is empty or was derived without a sentence.
    pub start: u32,
    /// The number of words that the node covers.
    pub length: u32,
    /// The minimum number of unification failures that must be tolerated to derive the node.
    pub clashes: u8,
    /// How often a descendant over the same words was larger than all categories below it.
    growth_count: u8,
    /// The size of the largest category among the node and its descendants over the same words.
    peak_size: u32,
    /// The index in `backpointers` of the head of the node's list, or 0 if the list is empty.
    last_backpointer: u32,
}

/// One derivation of a node. For an item, `left` is the previous item and `right` is the daughter.
/// For a constituent, `left` is the completed item.
#[derive(Clone, Copy, Default)]
pub(crate) struct Backpointer {
    pub left: NodeId,
    pub right: NodeId,
}

#[derive(Clone)]
pub(crate) struct FeatureHypergraph {
    pub nodes: Vec<HypergraphNode>,
    /// The backpointers of all nodes, as linked lists. Each entry holds the index of the previous
    /// entry for the same node. Entry 0 is a sentinel that ends every list.
    backpointers: Vec<(Backpointer, u32)>,
}

impl Default for FeatureHypergraph {
    fn default() -> Self {
        let mut hypergraph = Self {
            nodes: Vec::new(),
            backpointers: vec![Default::default()],
        };
        // Node 0 is the placeholder `NodeId::NONE`.
        hypergraph.add(NodeLabel::Item(DottedId(0)), 0, 0);
        hypergraph
    }
}

impl FeatureHypergraph {
    pub fn add(&mut self, label: NodeLabel, start: u32, length: u32) -> NodeId {
        self.nodes.push(HypergraphNode {
            label,
            start,
            length,
            clashes: 0,
            growth_count: 0,
            peak_size: 0,
            last_backpointer: 0,
        });
        NodeId::new(self.nodes.len() - 1)
    }

    /// Adds a node with its first backpointer. Fails if the node shows that categories are growing
    /// without bound.
    pub fn add_derived(
        &mut self,
        label: NodeLabel,
        (start, length): (u32, u32),
        backpointer: Backpointer,
        store: &UnificationStore<'_>,
    ) -> Result<NodeId, Runaway> {
        let id = self.add(label, start, length);
        self.add_backpointer(id, backpointer);
        let mut node = self.nodes[id];
        for part in [self.nodes[backpointer.left], self.nodes[backpointer.right]] {
            if part.length == length {
                node.growth_count = node.growth_count.max(part.growth_count);
                node.peak_size = node.peak_size.max(part.peak_size);
            }
        }
        if let (NodeLabel::Constituent(category), NodeLabel::Item(item)) =
            (label, self.nodes[backpointer.left].label)
        {
            let size = store.category(category).size;
            let rule = store.dotted(item).rule;
            if size > node.peak_size
                && store
                    .features
                    .approximation
                    .cyclic_rules
                    .contains(rule.index())
            {
                node.growth_count += 1;
            }
            node.peak_size = node.peak_size.max(size);
            if node.growth_count > MAX_GROWTHS {
                return Err(store.features.runaway(rule, None));
            }
        }
        self.nodes[id] = node;
        Ok(id)
    }

    /// Adds a backpointer to a node.
    #[inline]
    pub fn add_backpointer(&mut self, id: NodeId, backpointer: Backpointer) {
        self.backpointers
            .push((backpointer, self.nodes[id].last_backpointer));
        self.nodes[id].last_backpointer = self.backpointers.len() as u32 - 1;
    }

    /// Removes all backpointers of a node.
    pub fn clear_backpointers(&mut self, id: NodeId) {
        self.nodes[id].last_backpointer = 0;
    }

    /// Returns a node's backpointers, newest first. A part-of-speech tag from the input has no
    /// backpointers, and neither does an initial item.
    pub fn backpointers(&self, id: NodeId) -> impl Iterator<Item = Backpointer> {
        let mut entry_index = self.nodes[id].last_backpointer;
        std::iter::from_fn(move || {
            let (backpointer, earlier) = self.backpointers[entry_index as usize];
            (std::mem::replace(&mut entry_index, earlier) != 0).then_some(backpointer)
        })
    }

    /// Returns the ids of all nodes except the placeholder.
    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (1..self.nodes.len()).map(NodeId::new)
    }

    #[inline]
    pub fn category(&self, id: NodeId) -> Option<CategoryId> {
        match self.nodes[id].label {
            NodeLabel::Constituent(category) => Some(category),
            NodeLabel::Item(_) => None,
        }
    }

    /// Returns the dotted rule of a node, which must be an item.
    #[inline]
    pub fn item(&self, id: NodeId) -> DottedId {
        match self.nodes[id].label {
            NodeLabel::Item(item) => item,
            NodeLabel::Constituent(_) => unreachable!("a constituent is no item"),
        }
    }

    /// Returns the number of nodes and the number of backpointers.
    pub fn size(&self) -> (usize, usize) {
        (self.nodes.len(), self.backpointers.len())
    }

    /// Restores an earlier `size`. No older node may have gained a backpointer since then.
    pub fn truncate(&mut self, (nodes, backpointers): (usize, usize)) {
        self.nodes.truncate(nodes);
        self.backpointers.truncate(backpointers);
    }

    /// Returns an estimate of the memory in use, from an approximate cost in bytes for each node
    /// and each backpointer.
    pub fn bytes(&self) -> usize {
        96 * self.nodes.len() + 24 * self.backpointers.len()
    }
}

//! Constituents and items with features, and every way that each was built.
//!
//! A context-free chart finds its ways again from spans. Here that would mean unifying again, so
//! they are kept, as links.

use super::{CategoryId, DottedId, Runaway, Store};
use crate::grammar::id;

/// A chain of rules over the same words may make a larger category than any before it this often.
const MOST_GROWTHS: u8 = 50;

id!(
    /// A node of a network.
    NodeId
);

impl NodeId {
    /// Stands for a word, or for the beginning of a rule.
    pub const NOTHING: Self = Self(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Label {
    Item(DottedId),
    Constituent(CategoryId),
}

#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub label: Label,
    /// A node of no words, or of no sentence, stands anywhere, and has 0 here.
    pub start: u32,
    /// In words.
    pub length: u32,
    /// The fewest that it takes.
    pub clashes: u8,
    /// How often categories have grown under it over the same words, and to what size.
    growths: u8,
    peak: u32,
    last_link: u32,
}

/// An item is the item before it and a daughter. A constituent is a finished item alone, on the left.
#[derive(Clone, Copy, Default)]
pub(crate) struct Link {
    pub left: NodeId,
    pub right: NodeId,
}

#[derive(Clone)]
pub(crate) struct Network {
    pub nodes: Vec<Node>,
    /// Each with the one before it of the same node. The first ends every list.
    links: Vec<(Link, u32)>,
}

impl Default for Network {
    fn default() -> Self {
        let mut network = Self {
            nodes: Vec::new(),
            links: vec![Default::default()],
        };
        network.add(Label::Item(DottedId(0)), 0, 0);
        network
    }
}

impl Network {
    pub fn add(&mut self, label: Label, start: u32, length: u32) -> NodeId {
        self.nodes.push(Node {
            label,
            start,
            length,
            clashes: 0,
            growths: 0,
            peak: 0,
            last_link: 0,
        });
        NodeId::new(self.nodes.len() - 1)
    }

    /// Adds a node with the first way to build it. Fails if it shows that growth will not end.
    pub fn build(
        &mut self,
        label: Label,
        (start, length): (u32, u32),
        link: Link,
        store: &Store<'_>,
    ) -> Result<NodeId, Runaway> {
        let id = self.add(label, start, length);
        self.link(id, link);
        let mut node = self.nodes[id];
        for part in [self.nodes[link.left], self.nodes[link.right]] {
            if part.length == length {
                node.growths = node.growths.max(part.growths);
                node.peak = node.peak.max(part.peak);
            }
        }
        if let (Label::Constituent(category), Label::Item(item)) =
            (label, self.nodes[link.left].label)
        {
            let size = store.category(category).size;
            let rule = store.dotted(item).rule;
            if size > node.peak && store.features.outline.cyclic.contains(rule.index()) {
                node.growths += 1;
            }
            node.peak = node.peak.max(size);
            if node.growths > MOST_GROWTHS {
                return Err(store.features.runaway(rule, None));
            }
        }
        self.nodes[id] = node;
        Ok(id)
    }

    #[inline]
    pub fn link(&mut self, id: NodeId, link: Link) {
        self.links.push((link, self.nodes[id].last_link));
        self.nodes[id].last_link = self.links.len() as u32 - 1;
    }

    /// Forgets the ways to build a node.
    pub fn unlink(&mut self, id: NodeId) {
        self.nodes[id].last_link = 0;
    }

    /// The latest first. A tag has none, and nor has a rule whose dot is at the beginning.
    pub fn links(&self, id: NodeId) -> impl Iterator<Item = Link> {
        let mut at = self.nodes[id].last_link;
        std::iter::from_fn(move || {
            let (link, earlier) = self.links[at as usize];
            (std::mem::replace(&mut at, earlier) != 0).then_some(link)
        })
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (1..self.nodes.len()).map(NodeId::new)
    }

    #[inline]
    pub fn category(&self, id: NodeId) -> Option<CategoryId> {
        match self.nodes[id].label {
            Label::Constituent(category) => Some(category),
            Label::Item(_) => None,
        }
    }

    /// The dotted rule of a node that is an item.
    #[inline]
    pub fn item(&self, id: NodeId) -> DottedId {
        match self.nodes[id].label {
            Label::Item(item) => item,
            Label::Constituent(_) => unreachable!("a constituent is no item"),
        }
    }

    /// The numbers of its nodes and links.
    pub fn size(&self) -> (usize, usize) {
        (self.nodes.len(), self.links.len())
    }

    /// Goes back to an earlier [`Self::size`]. No node from before must have been linked since.
    pub fn truncate(&mut self, (nodes, links): (usize, usize)) {
        self.nodes.truncate(nodes);
        self.links.truncate(links);
    }

    pub fn bytes(&self) -> usize {
        96 * self.nodes.len() + 24 * self.links.len()
    }
}

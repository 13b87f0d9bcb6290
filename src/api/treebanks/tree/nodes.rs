//! Addresses the nodes of a tree by their indices in preorder.

use std::ops::Range;

use crate::tree::{Node, Tree};

impl Tree {
    /// Returns the number of nodes, including the words.
    pub fn node_count(&self) -> usize {
        self.nodes().len()
    }

    /// Returns all nodes in preorder, including the words.
    ///
    /// ```
    /// let tree: parsewright::Tree = "(S (N Kim) (V left))".parse()?;
    /// assert!(tree.preorder().map(|node| node.label()).eq(["S", "N", "Kim", "V", "left"]));
    ///
    /// let verb = tree.node_at(3).unwrap();
    /// assert_eq!((verb.preorder_index(), verb.preorder_range()), (3, 3..5));
    /// assert_eq!(tree.word_spans()[3], 1..2);
    /// assert!(tree.node_at(5).is_none());
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    pub fn preorder(&self) -> impl DoubleEndedIterator<Item = Node<'_>> + ExactSizeIterator {
        self.nodes()
    }

    /// Returns the node that has this index in preorder. The root has index 0.
    pub fn node_at(&self, index: usize) -> Option<Node<'_>> {
        (index < self.node_count()).then(|| self.node(index))
    }

    /// Returns the positions of the words that each node covers, for all nodes in preorder. Words are
    /// counted from 0.
    pub fn word_spans(&self) -> Vec<Range<usize>> {
        let spans = self.spans().into_iter();
        spans.map(|(start, end)| start..end).collect()
    }
}

impl Node<'_> {
    /// Returns the index of this node in its tree's preorder.
    pub fn preorder_index(self) -> usize {
        self.index()
    }

    /// Returns the preorder indices of this node and its descendants, which are consecutive.
    pub fn preorder_range(self) -> Range<usize> {
        self.index()..self.end()
    }
}

//! Builds a tree from the top down without recursion, so that a deep tree cannot overflow the call
//! stack.

use crate::tree::TreeBuilder;

/// A `TreeBuilder` with a stack of the nodes that remain to be written. `N` is the parser's own
/// representation of a node.
///
/// The caller takes each node from `next_node`. It writes a leaf directly to `tree`. For a phrase,
/// it calls `open_phrase` and then pushes the daughters from right to left.
pub(in crate::parse) struct PreorderBuilder<N> {
    pub tree: TreeBuilder,
    tasks: Vec<Task<N>>,
}

enum Task<N> {
    Write(N),
    ClosePhrase,
}

impl<N> PreorderBuilder<N> {
    pub fn new() -> Self {
        Self {
            tree: TreeBuilder::default(),
            tasks: Vec::new(),
        }
    }

    /// Schedules a node to be written before all the nodes that were pushed earlier.
    pub fn push(&mut self, node: N) {
        self.tasks.push(Task::Write(node));
    }

    /// Opens a phrase, which is closed when the nodes that are pushed next have been written.
    pub fn open_phrase(&mut self, label: &str) {
        self.tree.open(label);
        self.tasks.push(Task::ClosePhrase);
    }

    /// Closes the phrases that are complete, and returns the next node in preorder.
    pub fn next_node(&mut self) -> Option<N> {
        loop {
            match self.tasks.pop()? {
                Task::Write(node) => return Some(node),
                Task::ClosePhrase => self.tree.close(),
            }
        }
    }
}

//! Builds a tree node by node, and checks that the nodes form exactly one tree.

use crate::source::{Diagnostic, Result};
use crate::tree::{self, Node, Tree};

/// Builds a [`Tree`] from left to right, in the order in which its brackets are written.
///
/// ```
/// use parsewright::TreeBuilder;
///
/// let mut builder = TreeBuilder::new();
/// builder.open("S").tagged_word("N", "Kim");
/// builder.open("VP").word("left").close();
/// assert_eq!(builder.finish()?.to_string(), "(S (N Kim) (VP left))");
/// # Ok::<(), parsewright::Error>(())
/// ```
#[derive(Default)]
pub struct TreeBuilder {
    nodes: tree::TreeBuilder,
    has_root: bool,
    /// The description of the first call that was out of order.
    mistake: Option<&'static str>,
}

impl TreeBuilder {
    /// Makes a builder with no nodes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Begins a phrase. The nodes that are added before the matching [`close`](Self::close) are the
    /// phrase's descendants.
    pub fn open(&mut self, label: &str) -> &mut Self {
        self.check_position(false);
        self.nodes.open(label);
        self
    }

    /// Ends the innermost open phrase.
    pub fn close(&mut self) -> &mut Self {
        if self.nodes.depth() == 0 {
            self.mistake
                .get_or_insert("`close` was called when no phrase was open");
        }
        self.nodes.close();
        self
    }

    /// Adds a word to the innermost open phrase.
    pub fn word(&mut self, word: &str) -> &mut Self {
        self.check_position(true);
        self.nodes.word(word);
        self
    }

    /// Adds a preterminal with its word, as in `(N Kim)`.
    pub fn tagged_word(&mut self, tag: &str, word: &str) -> &mut Self {
        self.open(tag).word(word).close()
    }

    /// Adds a copy of a node and its descendants. Their features are not copied.
    pub fn subtree(&mut self, node: Node<'_>) -> &mut Self {
        self.check_position(node.is_word());
        self.nodes.copy(node);
        self
    }

    /// Closes the phrases that are still open, and returns the tree.
    ///
    /// # Errors
    /// No node was added, a node was added outside the root phrase, or [`close`](Self::close) was
    /// called when no phrase was open.
    pub fn finish(self) -> Result<Tree> {
        match self.mistake {
            Some(mistake) => Err(Diagnostic::usage(mistake).into()),
            None if !self.has_root => Err(Diagnostic::usage("the tree has no nodes").into()),
            None => Ok(self.nodes.finish()),
        }
    }

    /// Records a mistake if the next node would be neither the root phrase nor inside that phrase.
    fn check_position(&mut self, is_word: bool) {
        if self.nodes.depth() == 0 && (is_word || self.has_root) {
            self.mistake
                .get_or_insert("a node was added outside the root phrase");
        }
        self.has_root = true;
    }
}

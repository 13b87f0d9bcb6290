//! The constituency tree type, with its builder, readers, writers, transformations and pattern
//! search.
//!
//! A tree is a single vector of nodes in preorder, so no operation recurses on the depth of a tree.
//! A node is either a *word* (a leaf of the sentence) or a *phrase* (any labelled node, including a
//! preterminal).

mod brackets;
mod literal_brackets;
mod read;
mod search;
#[cfg(test)]
mod tests;
mod transform;
pub(crate) mod unlabelled;

use std::fmt;
use std::sync::Arc;

pub(crate) use brackets::{decode_brackets, encode_brackets, same_word};
pub(crate) use read::{Brackets, TreeReader, read_line};
pub(crate) use search::{TreeMatch, TreePattern};
pub(crate) use transform::{NodeEdit, NormalizeOptions, is_wrapper};

use crate::features::{DisplayedCategory, TreeFeatures};

/// A constituency tree. `Display` writes Penn brackets on one line, and `FromStr` reads Penn
/// brackets.
///
/// ```
/// let tree: parsewright::Tree = "(S (NP Kim) (VP (V left)))".parse()?;
/// assert_eq!(tree.leaves(), ["Kim", "left"]);
/// assert_eq!(tree.get(&[1, 0]).map(|node| node.label()), Some("V"));
/// # Ok::<(), parsewright::Error>(())
/// ```
#[derive(Clone)]
pub struct Tree {
    nodes: Vec<StoredNode>,
    /// The labels and words of all nodes, concatenated in preorder.
    text: String,
    /// The feature structures of the nodes, if the tree is a parse from a feature grammar.
    /// `Display` and `PartialEq` ignore them.
    features: Option<Arc<TreeFeatures>>,
}

/// The stored data of one node.
#[derive(Clone, Copy)]
struct StoredNode {
    /// The byte offset in `Tree::text` at which this node's label ends. The label begins where the
    /// previous node's label ends.
    text_end: u32,
    /// The index just past this node's last descendant.
    end: u32,
    is_word: bool,
}

/// A phrase or a word of a [`Tree`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree,
    index: usize,
}

/// An event in a depth-first, left-to-right traversal.
#[derive(Clone, Copy)]
pub(crate) enum Visit<'a> {
    Open(Node<'a>),
    Word(Node<'a>),
    Close(Node<'a>),
}

impl Tree {
    /// Returns the root node.
    pub fn root(&self) -> Node<'_> {
        self.node(0)
    }

    /// Returns the words in order.
    pub fn leaves(&self) -> Vec<&str> {
        self.root().leaves()
    }

    /// Returns the words that are not traces (empty elements, which have the tag `-NONE-`).
    pub(crate) fn overt_words(&self) -> Vec<&str> {
        let tagged = self.tagged_words().into_iter();
        tagged
            .filter(|(_, tag)| *tag != "-NONE-")
            .map(|(word, _)| word)
            .collect()
    }

    /// Returns each word with the label of its parent.
    pub fn tagged_words(&self) -> Vec<(&str, &str)> {
        let parents = self.parents();
        let mut tagged = Vec::new();
        for word in self.nodes().filter(|node| node.is_word()) {
            let tag = parents[word.index].map_or("", |parent| self.node(parent).label());
            tagged.push((word.label(), tag));
        }
        tagged
    }

    /// Returns the number of nodes on the longest path from the root to a leaf, including the leaf.
    pub fn height(&self) -> usize {
        self.depths().into_iter().max().unwrap_or(0) + 1
    }

    /// Returns every node that is not a word, in preorder.
    pub fn subtrees(&self) -> impl Iterator<Item = Node<'_>> {
        self.nodes().filter(|node| !node.is_word())
    }

    /// Returns each phrase with its children, in the order of a leftmost derivation.
    pub fn productions(&self) -> impl Iterator<Item = (Node<'_>, Vec<Node<'_>>)> {
        self.subtrees()
            .map(|node| (node, node.children().collect()))
    }

    /// Returns the node that is reached from the root by taking the child at each index in turn.
    pub fn get(&self, position: &[usize]) -> Option<Node<'_>> {
        position
            .iter()
            .try_fold(self.root(), |node, &index| node.children().nth(index))
    }

    /// Formats the tree as Penn brackets over several lines. A phrase that fits in `width` columns
    /// stays on one line.
    pub fn indented(&self, width: usize) -> String {
        brackets::indented(self, width, brackets::plain_label)
    }

    /// Formats the tree like [`Self::indented`], and writes the displayed features after each
    /// label.
    pub(crate) fn indented_with_features(&self, width: usize) -> String {
        brackets::indented(self, width, brackets::label_with_features)
    }

    pub(crate) fn with_features(self, features: TreeFeatures) -> Self {
        debug_assert_eq!(features.categories.len(), self.nodes.len());
        Self {
            features: Some(Arc::new(features)),
            ..self
        }
    }

    pub(crate) fn features(&self) -> Option<&TreeFeatures> {
        self.features.as_deref()
    }

    /// Returns the root's semantic formulas and sequence values, formatted as one line each.
    pub(crate) fn semantics_lines(&self) -> Vec<String> {
        self.features()
            .map_or(Vec::new(), TreeFeatures::semantic_values)
    }

    /// Returns a copy of the tree in which the displayed features are appended to the labels.
    pub(crate) fn with_features_in_labels(&self) -> Self {
        let mut tree = self.edit(|node| match node.displayed_features() {
            Some(shown) => NodeEdit::Label(format!("{}{}", node.label(), shown.suffix()).into()),
            None => NodeEdit::Label(node.label().into()),
        });
        tree.features = None;
        tree
    }

    /// Returns whether some label or word may contain `text`. This fast test searches the
    /// concatenated labels, so it can give false positives but no false negatives.
    pub(crate) fn may_contain(&self, text: &str) -> bool {
        self.text.contains(text)
    }

    pub(crate) fn node(&self, index: usize) -> Node<'_> {
        Node { tree: self, index }
    }

    pub(crate) fn nodes(&self) -> impl DoubleEndedIterator<Item = Node<'_>> + ExactSizeIterator {
        (0..self.nodes.len()).map(|index| self.node(index))
    }

    pub(crate) fn parents(&self) -> Vec<Option<usize>> {
        let mut parents = vec![None; self.nodes.len()];
        for node in self.nodes() {
            for child in node.children() {
                parents[child.index] = Some(node.index);
            }
        }
        parents
    }

    pub(crate) fn depths(&self) -> Vec<usize> {
        let mut depths = vec![0; self.nodes.len()];
        for node in self.nodes() {
            for child in node.children() {
                depths[child.index] = depths[node.index] + 1;
            }
        }
        depths
    }

    /// Returns the start and end word positions of each node, indexed by node.
    pub(crate) fn spans(&self) -> Vec<(usize, usize)> {
        let mut words_before = vec![0];
        for stored in &self.nodes {
            words_before.push(words_before[words_before.len() - 1] + usize::from(stored.is_word));
        }
        self.nodes
            .iter()
            .enumerate()
            .map(|(index, stored)| (words_before[index], words_before[stored.end as usize]))
            .collect()
    }
}

impl<'a> Node<'a> {
    /// Returns the category of a phrase, or the text of a word.
    #[inline]
    pub fn label(self) -> &'a str {
        let start = self
            .index
            .checked_sub(1)
            .map_or(0, |previous| self.tree.nodes[previous].text_end);
        &self.tree.text[start as usize..self.tree.nodes[self.index].text_end as usize]
    }

    /// Returns whether this node is a word of the sentence. A phrase with no children is not a
    /// word.
    pub fn is_word(self) -> bool {
        self.tree.nodes[self.index].is_word
    }

    /// Returns the children in order.
    pub fn children(self) -> impl Iterator<Item = Node<'a>> + Clone {
        let child_at = move |index: usize| (index < self.end()).then(|| self.tree.node(index));
        std::iter::successors(child_at(self.index + 1), move |child| child_at(child.end()))
    }

    /// Returns the words under this node in order.
    pub fn leaves(self) -> Vec<&'a str> {
        self.descendants()
            .filter(|node| node.is_word())
            .map(Node::label)
            .collect()
    }

    /// Copies the subtree rooted at this node.
    pub fn to_tree(self) -> Tree {
        let mut builder = TreeBuilder::default();
        builder.copy(self);
        match self.tree.features() {
            Some(features) => builder
                .finish()
                .with_features(features.select_nodes(&Vec::from_iter(self.index..self.end()))),
            None => builder.finish(),
        }
    }

    /// Returns the features that are displayed for this node, if there are any.
    pub(crate) fn displayed_features(self) -> Option<DisplayedCategory<'a>> {
        self.tree.features()?.displayed_category(self.index)
    }

    /// Returns this node's index in preorder.
    pub(crate) fn index(self) -> usize {
        self.index
    }

    /// Returns the index just past this node's last descendant.
    pub(crate) fn end(self) -> usize {
        self.tree.nodes[self.index].end as usize
    }

    /// Returns this node and its descendants in preorder.
    pub(crate) fn descendants(self) -> impl DoubleEndedIterator<Item = Node<'a>> {
        (self.index..self.end()).map(move |index| self.tree.node(index))
    }

    /// Returns whether this node has the shape `(TAG word)`.
    pub(crate) fn is_preterminal(self) -> bool {
        self.end() == self.index + 2 && self.tree.nodes[self.index + 1].is_word
    }

    pub(crate) fn only_child(self) -> Option<Node<'a>> {
        self.children()
            .next()
            .filter(|child| child.end() == self.end())
    }

    /// Traverses this node's subtree depth first, from left to right.
    pub(crate) fn walk(self) -> impl Iterator<Item = Visit<'a>> {
        let mut open: Vec<Node<'a>> = Vec::new();
        let mut next = self.index;
        std::iter::from_fn(move || {
            if let Some(done) = open.pop_if(|node| node.end() == next) {
                return Some(Visit::Close(done));
            }
            if next >= self.end() {
                return None;
            }
            let node = self.tree.node(next);
            next += 1;
            if node.is_word() {
                return Some(Visit::Word(node));
            }
            open.push(node);
            Some(Visit::Open(node))
        })
    }
}

/// The two spellings of a bracket, `(` and `-LRB-`, are equal.
impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        let same = |(a, b): (Node<'_>, Node<'_>)| {
            a.end() == b.end() && a.is_word() == b.is_word() && same_word(a.label(), b.label())
        };
        self.nodes.len() == other.nodes.len() && self.nodes().zip(other.nodes()).all(same)
    }
}

impl Eq for Tree {}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Builds a tree from left to right.
#[derive(Default)]
pub(crate) struct TreeBuilder {
    nodes: Vec<StoredNode>,
    text: String,
    /// The indices of the phrases that are not yet closed, outermost first.
    open: Vec<usize>,
}

impl TreeBuilder {
    pub fn with_capacity(nodes: usize) -> Self {
        Self {
            nodes: Vec::with_capacity(nodes),
            text: String::with_capacity(3 * nodes),
            open: Vec::with_capacity(16),
        }
    }

    fn push(&mut self, label: &str, is_word: bool) {
        self.text.push_str(label);
        self.nodes.push(StoredNode {
            text_end: self.text.len() as u32,
            end: self.nodes.len() as u32 + 1,
            is_word,
        });
    }

    pub fn open(&mut self, label: &str) {
        self.open.push(self.nodes.len());
        self.push(label, false);
    }

    pub fn word(&mut self, word: &str) {
        self.push(word, true);
    }

    /// Adds `(tag word)`.
    pub fn tagged(&mut self, tag: &str, word: &str) {
        self.open(tag);
        self.word(word);
        self.close();
    }

    pub fn close(&mut self) {
        if let Some(index) = self.open.pop() {
            self.nodes[index].end = self.nodes.len() as u32;
        }
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// Adds a copy of the subtree rooted at `node`, without its features.
    pub fn copy(&mut self, node: Node<'_>) {
        for visit in node.walk() {
            match visit {
                Visit::Open(node) => self.open(node.label()),
                Visit::Word(node) => self.word(node.label()),
                Visit::Close(_) => self.close(),
            }
        }
    }

    /// Closes all open phrases and returns the tree. If nothing was added, the tree is a single
    /// unlabelled root.
    pub fn finish(mut self) -> Tree {
        if self.nodes.is_empty() {
            self.open("");
        }
        while !self.open.is_empty() {
            self.close();
        }
        Tree {
            nodes: self.nodes,
            text: self.text,
            features: None,
        }
    }
}

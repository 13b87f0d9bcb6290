//! The tree, its transforms and search.
//!
//! A tree is one vector of nodes in preorder, so nothing here recurses on its depth.

mod brackets;
mod literal_brackets;
mod read;
mod search;
mod transform;
pub(crate) mod unlabelled;

use std::fmt;
use std::sync::Arc;

pub(crate) use brackets::{decode_brackets, encode_brackets, same_word};
pub(crate) use read::{Brackets, TreeReader, read_line};
pub(crate) use search::{Match, Pattern};
pub(crate) use transform::{Edit, Normalize, is_wrapper};

use crate::features::{Labels, Shown};

/// A constituency tree. It displays in Penn brackets on one line, and `parse`s from them.
///
/// ```
/// let tree: parsewright::Tree = "(S (NP Kim) (VP (V left)))".parse()?;
/// assert_eq!(tree.leaves(), ["Kim", "left"]);
/// assert_eq!(tree.get(&[1, 0]).map(|node| node.label()), Some("V"));
/// # Ok::<(), parsewright::Error>(())
/// ```
#[derive(Clone)]
pub struct Tree {
    nodes: Vec<Slot>,
    text: String,
    /// The features of a parse. They are no part of its text, nor of its equality.
    labels: Option<Arc<Labels>>,
}

#[derive(Clone, Copy)]
struct Slot {
    /// The label is the text from the end of the previous node's label to here.
    text_end: u32,
    /// One past this node's last descendant.
    end: u32,
    is_word: bool,
}

/// A phrase or a word of a [`Tree`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree,
    index: usize,
}

/// One step of a walk from left to right.
#[derive(Clone, Copy)]
pub(crate) enum Visit<'a> {
    Open(Node<'a>),
    Word(Node<'a>),
    Close(Node<'a>),
}

impl Tree {
    /// The topmost node.
    pub fn root(&self) -> Node<'_> {
        self.node(0)
    }

    /// The words, in order.
    pub fn leaves(&self) -> Vec<&str> {
        self.root().leaves()
    }

    /// Each word with the label just above it.
    pub fn tagged_words(&self) -> Vec<(&str, &str)> {
        let parents = self.parents();
        let mut tagged = Vec::new();
        for word in self.nodes().filter(|node| node.is_word()) {
            let tag = parents[word.index].map_or("", |parent| self.node(parent).label());
            tagged.push((word.label(), tag));
        }
        tagged
    }

    /// The number of nodes on the longest path from the root down, a word included.
    pub fn height(&self) -> usize {
        self.depths().into_iter().max().unwrap_or(0) + 1
    }

    /// Every node that is not a word, each before its descendants.
    pub fn subtrees(&self) -> impl Iterator<Item = Node<'_>> {
        self.nodes().filter(|node| !node.is_word())
    }

    /// The local trees, as a mother and its daughters, in the order of a leftmost derivation.
    pub fn productions(&self) -> impl Iterator<Item = (Node<'_>, Vec<Node<'_>>)> {
        self.subtrees()
            .map(|node| (node, node.children().collect()))
    }

    /// The node reached from the root by taking the child at each index in turn.
    pub fn get(&self, position: &[usize]) -> Option<Node<'_>> {
        position
            .iter()
            .try_fold(self.root(), |node, &index| node.children().nth(index))
    }

    /// Penn brackets over several lines, with a phrase that fits in `width` columns kept on one.
    pub fn indented(&self, width: usize) -> String {
        brackets::indented(self, width, brackets::plain)
    }

    /// Like [`Self::indented`], with the features that are shown written after each label.
    pub(crate) fn indented_with_features(&self, width: usize) -> String {
        brackets::indented(self, width, brackets::with_features)
    }

    pub(crate) fn with_labels(self, labels: Labels) -> Self {
        debug_assert_eq!(labels.categories.len(), self.nodes.len());
        Self {
            labels: Some(Arc::new(labels)),
            ..self
        }
    }

    pub(crate) fn labels(&self) -> Option<&Labels> {
        self.labels.as_deref()
    }

    /// The formulas and sequences of the root, a line each.
    pub(crate) fn meanings(&self) -> Vec<String> {
        self.labels().map_or(Vec::new(), Labels::meanings)
    }

    /// The same tree with the features that are shown written into its labels.
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    pub(crate) fn with_features_in_labels(&self) -> Self {
        let mut tree = self.edit(|node| match node.shown() {
            Some(shown) => Edit::Label(format!("{}{}", node.label(), shown.suffix()).into()),
            None => Edit::Label(node.label().into()),
        });
        tree.labels = None;
        tree
    }

    /// Whether some label or word may hold a text. This is quick, and can err only by saying yes.
    pub(crate) fn mentions(&self, text: &str) -> bool {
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

    /// The words that each node covers, as positions between words.
    pub(crate) fn spans(&self) -> Vec<(usize, usize)> {
        let mut before = vec![0];
        for slot in &self.nodes {
            before.push(before[before.len() - 1] + usize::from(slot.is_word));
        }
        self.nodes
            .iter()
            .enumerate()
            .map(|(index, slot)| (before[index], before[slot.end as usize]))
            .collect()
    }
}

impl<'a> Node<'a> {
    /// The category of a phrase, or the text of a word.
    #[inline]
    pub fn label(self) -> &'a str {
        let start = self
            .index
            .checked_sub(1)
            .map_or(0, |previous| self.tree.nodes[previous].text_end);
        &self.tree.text[start as usize..self.tree.nodes[self.index].text_end as usize]
    }

    /// Whether this is a leaf of the sentence. A phrase with no children is not.
    pub fn is_word(self) -> bool {
        self.tree.nodes[self.index].is_word
    }

    /// The daughters, in order.
    pub fn children(self) -> impl Iterator<Item = Node<'a>> + Clone {
        let inside = move |index: usize| (index < self.end()).then(|| self.tree.node(index));
        std::iter::successors(inside(self.index + 1), move |child| inside(child.end()))
    }

    /// The words under this node, in order.
    pub fn leaves(self) -> Vec<&'a str> {
        self.descendants()
            .filter(|node| node.is_word())
            .map(Node::label)
            .collect()
    }

    /// A copy of this node and all under it.
    pub fn to_tree(self) -> Tree {
        let mut builder = TreeBuilder::default();
        builder.copy(self);
        match self.tree.labels() {
            Some(labels) => builder
                .finish()
                .with_labels(labels.of_nodes(&Vec::from_iter(self.index..self.end()))),
            None => builder.finish(),
        }
    }

    /// The features that are shown of it, if it has any.
    pub(crate) fn shown(self) -> Option<Shown<'a>> {
        self.tree.labels()?.shown(self.index)
    }

    /// This node's place in preorder.
    pub(crate) fn index(self) -> usize {
        self.index
    }

    /// One past the index of the last descendant.
    pub(crate) fn end(self) -> usize {
        self.tree.nodes[self.index].end as usize
    }

    /// This node and all under it, in preorder.
    pub(crate) fn descendants(self) -> impl DoubleEndedIterator<Item = Node<'a>> {
        (self.index..self.end()).map(move |index| self.tree.node(index))
    }

    /// Whether this has the shape `(TAG word)`.
    pub(crate) fn is_preterminal(self) -> bool {
        self.end() == self.index + 2 && self.tree.nodes[self.index + 1].is_word
    }

    pub(crate) fn only_child(self) -> Option<Node<'a>> {
        self.children()
            .next()
            .filter(|child| child.end() == self.end())
    }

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
    nodes: Vec<Slot>,
    text: String,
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
        self.nodes.push(Slot {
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

    pub fn copy(&mut self, node: Node<'_>) {
        for visit in node.walk() {
            match visit {
                Visit::Open(node) => self.open(node.label()),
                Visit::Word(node) => self.word(node.label()),
                Visit::Close(_) => self.close(),
            }
        }
    }

    /// Closes what is open. With nothing added, the tree is an unlabelled empty root.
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
            labels: None,
        }
    }
}

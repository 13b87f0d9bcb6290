//! Draws trees for the terminal, and as SVG, LaTeX and Graphviz DOT. The terminal and SVG share one
//! layout algorithm, while LaTeX and Graphviz compute their own layouts.
//!
//! A `Picture` is a tree with its caption and highlighted nodes. A *group* is a list of pictures
//! that are drawn side by side. `SvgDocument`, `DotDocument` and `LatexDocument` accept one group
//! at a time, so a whole treebank need not be in memory.

mod boxes;
pub(crate) mod dot;
pub(crate) mod gallery;
pub(crate) mod latex;
mod layout;
pub(crate) mod svg;
mod svg_matrix;
mod svg_text;

use std::borrow::Cow;

use rustc_hash::FxHashMap;

pub(crate) use boxes::{TerminalCanvas, side_by_side};
pub(crate) use svg::svg;

use crate::features::AttributeValueMatrix;
use crate::tree::{Node, Tree, decode_brackets};

/// How a tree is shown as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TreeStyle {
    /// Brackets on one line.
    Bracketed,
    /// Brackets with each phrase on its own line.
    Indented,
    /// A drawing with box-drawing characters.
    Drawn,
}

/// A tree to draw, with its caption and display options.
pub(crate) struct Picture<'a> {
    tree: &'a Tree,
    caption: String,
    /// Whether each node is highlighted, indexed by node.
    highlighted: Vec<bool>,
    /// Whether all the words are aligned in the bottom row, so that they read as a sentence.
    aligns_words: bool,
}

impl<'a> Picture<'a> {
    pub fn new(tree: &'a Tree, caption: impl Into<String>) -> Self {
        Self {
            tree,
            caption: caption.into(),
            highlighted: vec![false; tree.nodes().len()],
            aligns_words: true,
        }
    }

    /// Sets whether the words are aligned. A dependency tree has words at every level, so its words
    /// are not aligned.
    pub fn with_aligned_words(self, aligns_words: bool) -> Self {
        Self {
            aligns_words,
            ..self
        }
    }

    fn words(&self) -> Vec<Cow<'a, str>> {
        self.tree
            .leaves()
            .into_iter()
            .map(decode_brackets)
            .collect()
    }

    /// Returns whether all the pictures are trees of the same non-empty sentence.
    fn have_same_words(pictures: &[Self]) -> bool {
        let Some((first, others)) = pictures.split_first() else {
            return true;
        };
        let words = first.words();
        !words.is_empty() && others.iter().all(|other| other.words() == words)
    }

    /// Returns the row in which trees of the same sentence align their words. Returns 0 for trees
    /// of different sentences, which need not line up.
    fn shared_word_row(pictures: &[Self]) -> usize {
        if !Self::have_same_words(pictures) {
            return 0;
        }
        let depths = pictures.iter().map(|picture| picture.tree.height() - 1);
        depths.max().unwrap_or(0)
    }

    /// Returns the text of a node. The label of a slash category includes its gap (the missing
    /// constituent), as in `VP/NP`.
    fn label(node: Node<'_>) -> Cow<'_, str> {
        if node.is_word() {
            decode_brackets(node.label())
        } else if let Some(displayed_features) = node.displayed_features() {
            format!("{}{}", node.label(), displayed_features.gap()).into()
        } else {
            node.label().into()
        }
    }

    /// Returns the features to draw below a node's label, as lines of text.
    fn feature_lines(node: Node<'_>) -> Vec<String> {
        node.displayed_features()
            .map_or(Vec::new(), |displayed_features| displayed_features.lines())
    }

    /// Returns the features to draw below a node's label, as an attribute-value matrix.
    fn matrix(node: Node<'_>) -> Option<AttributeValueMatrix> {
        node.displayed_features()?.matrix()
    }
}

/// Highlights each node that is missing from some other picture. Nodes are compared by label,
/// features and span. Nothing is highlighted if the trees are of different sentences.
pub(crate) fn highlight_differences(pictures: &mut [Picture<'_>]) {
    if !Picture::have_same_words(pictures) {
        return;
    }
    let keys: Vec<Vec<NodeKey<'_>>> = pictures
        .iter()
        .map(|picture| node_keys(picture.tree))
        .collect();
    let mut tree_counts: FxHashMap<&NodeKey<'_>, usize> = FxHashMap::default();
    for key in keys.iter().flatten() {
        *tree_counts.entry(key).or_default() += 1;
    }
    let picture_count = pictures.len();
    for (picture, keys) in pictures.iter_mut().zip(&keys) {
        picture.highlighted = keys
            .iter()
            .map(|key| tree_counts[key] < picture_count)
            .collect();
    }
}

/// The properties that identify a node across different trees of one sentence.
#[derive(Clone, PartialEq, Eq, Hash)]
struct NodeKey<'a> {
    label: Cow<'a, str>,
    features: Vec<String>,
    span: (usize, usize),
    is_word: bool,
    /// The number of earlier nodes in the tree whose other fields are equal. This distinguishes two
    /// NPs over the same words.
    occurrence: usize,
}

fn node_keys(tree: &Tree) -> Vec<NodeKey<'_>> {
    let mut occurrence_counts: FxHashMap<NodeKey<'_>, usize> = FxHashMap::default();
    let mut keys = Vec::new();
    for (node, span) in tree.nodes().zip(tree.spans()) {
        let base_key = NodeKey {
            label: Picture::label(node),
            features: Picture::feature_lines(node),
            span,
            is_word: node.is_word(),
            occurrence: 0,
        };
        let occurrence_count = occurrence_counts.entry(base_key.clone()).or_default();
        keys.push(NodeKey {
            occurrence: *occurrence_count,
            ..base_key
        });
        *occurrence_count += 1;
    }
    keys
}

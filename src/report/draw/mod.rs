//! Trees as pictures. One layout serves the terminal and SVG; LaTeX and DOT lay trees out
//! themselves.
//!
//! `svg::SvgDocument`, `dot::DotDocument` and `latex::LatexDocument` take a group of pictures at a
//! time, so that a treebank need not be in memory.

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

pub(crate) use boxes::{Canvas, side_by_side};
pub(crate) use svg::svg;

use crate::features::Matrix;
use crate::tree::{Node, Tree, decode_brackets};

/// How a tree is shown as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Bracketed,
    Indented,
    Drawn,
}

/// A tree to draw.
pub(crate) struct Picture<'a> {
    tree: &'a Tree,
    caption: String,
    /// By node: whether it is marked.
    marked: Vec<bool>,
    /// Whether the words stand on one line, as in a sentence.
    words_level: bool,
}

impl<'a> Picture<'a> {
    pub fn new(tree: &'a Tree, caption: impl Into<String>) -> Self {
        Self {
            tree,
            caption: caption.into(),
            marked: vec![false; tree.nodes().len()],
            words_level: true,
        }
    }

    /// A tree of dependencies has words at every level.
    pub fn with_words_level(self, words_level: bool) -> Self {
        Self {
            words_level,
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

    fn share_words(pictures: &[Self]) -> bool {
        let Some((first, others)) = pictures.split_first() else {
            return true;
        };
        let words = first.words();
        !words.is_empty() && others.iter().all(|other| other.words() == words)
    }

    /// The row for the words of several trees over one sentence. Other trees need not line up.
    fn floor(pictures: &[Self]) -> usize {
        if !Self::share_words(pictures) {
            return 0;
        }
        let depths = pictures.iter().map(|picture| picture.tree.height() - 1);
        depths.max().unwrap_or(0)
    }

    fn label(node: Node<'_>) -> Cow<'_, str> {
        if node.is_word() {
            decode_brackets(node.label())
        } else if let Some(shown) = node.shown() {
            format!("{}{}", node.label(), shown.gap()).into()
        } else {
            node.label().into()
        }
    }

    /// The features under a node's label, as lines.
    fn feature_lines(node: Node<'_>) -> Vec<String> {
        node.shown().map_or(Vec::new(), |shown| shown.lines())
    }

    /// The same, as a matrix.
    fn matrix(node: Node<'_>) -> Option<Matrix> {
        node.shown()?.matrix()
    }
}

/// Marks each node that some other picture lacks, by label, features and span. Trees of different sentences
/// are left alone.
pub(crate) fn mark_differences(pictures: &mut [Picture<'_>]) {
    if !Picture::share_words(pictures) {
        return;
    }
    let keys: Vec<Vec<NodeKey<'_>>> = pictures
        .iter()
        .map(|picture| node_keys(picture.tree))
        .collect();
    let mut trees_with: FxHashMap<&NodeKey<'_>, usize> = FxHashMap::default();
    for key in keys.iter().flatten() {
        *trees_with.entry(key).or_default() += 1;
    }
    let all = pictures.len();
    for (picture, keys) in pictures.iter_mut().zip(&keys) {
        picture.marked = keys.iter().map(|key| trees_with[key] < all).collect();
    }
}

/// What makes nodes of two trees the same node.
#[derive(Clone, PartialEq, Eq, Hash)]
struct NodeKey<'a> {
    label: Cow<'a, str>,
    features: Vec<String>,
    span: (usize, usize),
    is_word: bool,
    /// The second NP over the same words is another node than the first.
    nth: usize,
}

fn node_keys(tree: &Tree) -> Vec<NodeKey<'_>> {
    let mut seen: FxHashMap<NodeKey<'_>, usize> = FxHashMap::default();
    let mut keys = Vec::new();
    for (node, span) in tree.nodes().zip(tree.spans()) {
        let first = NodeKey {
            label: Picture::label(node),
            features: Picture::feature_lines(node),
            span,
            is_word: node.is_word(),
            nth: 0,
        };
        let times = seen.entry(first.clone()).or_default();
        keys.push(NodeKey {
            nth: *times,
            ..first
        });
        *times += 1;
    }
    keys
}

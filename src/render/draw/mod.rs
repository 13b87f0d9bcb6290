//! Trees as pictures. One layout serves the terminal and SVG; LaTeX and DOT lay trees out
//! themselves.
//!
//! `svg::SvgDocument`, `dot::DotDocument` and `latex::LatexDocument` take a group of pictures at a
//! time, so that a treebank need not be in memory.

mod boxes;
pub(crate) mod dot;
pub(crate) mod latex;
mod layout;
pub(crate) mod svg;

use std::borrow::Cow;

use rustc_hash::FxHashMap;

pub(crate) use boxes::{Canvas, side_by_side};
pub(crate) use svg::svg;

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

    fn share_words(pictures: &[Self]) -> bool {
        let words = |picture: &Self| {
            picture
                .tree
                .nodes()
                .filter(|node| node.is_word())
                .map(Self::label)
                .map(Cow::into_owned)
                .collect::<Vec<_>>()
        };
        let mut sentences = pictures.iter().map(words);
        sentences
            .next()
            .is_none_or(|first| !first.is_empty() && sentences.all(|other| other == first))
    }

    /// The row for the words of several trees over one sentence. Other trees need not line up.
    fn floor(pictures: &[Self]) -> usize {
        let one_sentence = Self::share_words(pictures);
        pictures
            .iter()
            .filter(|_| one_sentence)
            .map(|picture| picture.tree.height() - 1)
            .max()
            .unwrap_or(0)
    }

    fn label(node: Node<'_>) -> Cow<'_, str> {
        if node.is_word() {
            decode_brackets(node.label())
        } else {
            node.label().into()
        }
    }
}

/// Marks each node that some other picture lacks, by label and span. Trees of different sentences
/// are left alone.
pub(crate) fn mark_differences(pictures: &mut [Picture<'_>]) {
    if !Picture::share_words(pictures) {
        return;
    }
    let mut trees_with: FxHashMap<_, usize> = FxHashMap::default();
    let mut keys = Vec::new();
    for picture in pictures.iter() {
        let mut seen: FxHashMap<_, usize> = FxHashMap::default();
        let key = |(node, span)| {
            let key = (Picture::label(node), span, Node::is_word(node));
            // The second NP over the same words is another node than the first.
            let nth = *seen
                .entry(key.clone())
                .and_modify(|nth| *nth += 1)
                .or_default();
            *trees_with.entry((key.clone(), nth)).or_default() += 1;
            (key, nth)
        };
        keys.push(
            picture
                .tree
                .nodes()
                .zip(picture.tree.spans())
                .map(key)
                .collect::<Vec<_>>(),
        );
    }
    let all = pictures.len();
    pictures.iter_mut().zip(keys).for_each(|(picture, keys)| {
        picture.marked = keys.iter().map(|key| trees_with[key] < all).collect()
    });
}

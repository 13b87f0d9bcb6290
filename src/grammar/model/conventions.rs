//! The settings that a grammar file declares in directives: whether its input is words or tags, how
//! unknown words are handled, how the best tree is chosen, and how category names map to treebank
//! labels.
//!
//! An induced grammar may annotate its categories (`NP^S`), and may add *hidden* categories for
//! binarisation, whose nodes do not appear in output trees. This file also removes annotations and
//! hidden nodes from parse trees.

use serde::{Deserialize, Serialize};

use crate::grammar::{CatId, Grammar};
use crate::option_names::Named;
use crate::tree::{NodeEdit, Tree};

/// How a word that is not in the grammar is mapped to a placeholder word that is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum UnknownModel {
    /// A sentence with an unknown word has no parse.
    #[default]
    None,
    /// Every unknown word is `<unk>`.
    Simple,
    /// An unknown word is classified by its case, digits, hyphens and suffix.
    Shape,
}

impl Named for UnknownModel {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::None, "none"),
        (Self::Simple, "simple"),
        (Self::Shape, "shape"),
    ];
}

/// How the best tree of a sentence is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Decoding {
    /// The most probable derivation. The search is exact.
    #[default]
    Viterbi,
    /// Max-rule decoding (Petrov and Klein, 2007): among the trees that survive pruning, the tree
    /// whose rules have the highest posterior probabilities.
    MaxRule,
}

impl Named for Decoding {
    const NAMES: &'static [(Self, &'static str)] =
        &[(Self::Viterbi, "viterbi"), (Self::MaxRule, "max-rule")];
}

/// The values of a grammar's directives.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Conventions {
    /// `%input tags`: the input is part-of-speech tags rather than words.
    pub tags: bool,
    /// `%unknown`: how a word that is not in the grammar is handled.
    pub unknown: UnknownModel,
    /// `%annotation`: the text that separates the treebank label from the annotation in a
    /// category's name.
    pub annotation: Option<String>,
    /// `%hidden`: the name prefix of categories whose nodes are replaced by their daughters in
    /// output trees.
    pub hidden: Option<String>,
    /// `%decode`: how the best tree is chosen.
    pub decode: Decoding,
}

impl Grammar {
    /// Returns whether the grammar declares annotations or hidden categories.
    pub(crate) fn is_annotated(&self) -> bool {
        self.conventions.annotation.is_some() || self.conventions.hidden.is_some()
    }

    pub(crate) fn is_hidden(&self, cat: CatId) -> bool {
        self.conventions.is_hidden(self.name(cat))
    }

    /// Returns a category's treebank label, which is its name without features or annotation.
    pub(crate) fn label(&self, cat: CatId) -> &str {
        self.conventions.label(self.bare_name(cat))
    }

    /// Converts a tree over the grammar's categories to treebank labels, by removing annotations
    /// and splicing out hidden categories.
    pub(crate) fn remove_annotation(&self, tree: Tree) -> Tree {
        if !self.is_annotated() {
            return tree;
        }
        tree.edit(|node| match node.label() {
            name if self.conventions.is_hidden(name) => NodeEdit::Splice,
            name => NodeEdit::Label(self.conventions.label(name).into()),
        })
    }
}

impl Conventions {
    fn is_hidden(&self, name: &str) -> bool {
        self.hidden
            .as_ref()
            .is_some_and(|prefix| name.starts_with(prefix))
    }

    /// Returns a category name without its annotation.
    pub fn label<'a>(&self, name: &'a str) -> &'a str {
        // A name that begins with the separator is kept whole, because its label would be empty.
        if let Some(separator) = &self.annotation
            && let Some(end) = name.find(separator)
            && end > 0
        {
            &name[..end]
        } else {
            name
        }
    }
}

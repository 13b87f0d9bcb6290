//! What a grammar file says about its own use: its input, its unknown words and the annotation on
//! its labels.

use serde::{Deserialize, Serialize};

use crate::grammar::{CatId, Grammar};
use crate::option_names::Named;
use crate::tree::{Edit, Tree};

/// How a word that the grammar lacks is replaced by one that it has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum UnknownModel {
    /// An unknown word has no parse.
    #[default]
    None,
    /// Every unknown word is `<unk>`.
    Simple,
    /// An unknown word is known by its case, digits, hyphens and ending.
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
    /// The most probable derivation, exactly.
    #[default]
    Viterbi,
    /// The tree with the likeliest rules, of those that pruning leaves.
    MaxRule,
}

impl Named for Decoding {
    const NAMES: &'static [(Self, &'static str)] =
        &[(Self::Viterbi, "viterbi"), (Self::MaxRule, "max-rule")];
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Conventions {
    /// `%input tags`
    pub tags: bool,
    /// `%unknown`
    pub unknown: UnknownModel,
    /// `%annotation`: in a tree, a label ends where this first occurs in its category's name.
    pub annotation: Option<String>,
    /// `%hidden`: a category whose name begins with this gives way to its daughters.
    pub hidden: Option<String>,
    /// `%decode`
    pub decode: Decoding,
}

impl Grammar {
    pub(crate) fn is_annotated(&self) -> bool {
        self.conventions.annotation.is_some() || self.conventions.hidden.is_some()
    }

    pub(crate) fn is_hidden(&self, cat: CatId) -> bool {
        self.conventions.hides(self.name(cat))
    }

    /// A category's label in the treebank.
    pub(crate) fn label(&self, cat: CatId) -> &str {
        self.conventions.label(self.bare_name(cat))
    }

    /// Undoes the annotation of a tree in the grammar's own categories.
    pub(crate) fn restore(&self, tree: Tree) -> Tree {
        if !self.is_annotated() {
            return tree;
        }
        tree.edit(|node| match node.label() {
            name if self.conventions.hides(name) => Edit::Splice,
            name => Edit::Label(self.conventions.label(name).into()),
        })
    }
}

impl Conventions {
    fn hides(&self, name: &str) -> bool {
        self.hidden
            .as_ref()
            .is_some_and(|prefix| name.starts_with(prefix))
    }

    pub fn label<'a>(&self, name: &'a str) -> &'a str {
        if let Some(mark) = &self.annotation
            && let Some(end) = name.find(mark)
            && end > 0
        {
            &name[..end]
        } else {
            name
        }
    }
}

//! The changes of shape that a tree is put through on its way to another notation.

use std::borrow::Cow;

use crate::tree::Tree;

pub(crate) struct Reshaping {
    pub unbinarize: bool,
    pub expand_unary: bool,
    pub collapse_unary: bool,
    pub binarize: bool,
}

impl Reshaping {
    /// Undoing comes first and in the reverse order, so that both pairs together also reverse
    /// exactly.
    pub fn apply<'a>(&self, tree: &'a Tree) -> Cow<'a, Tree> {
        let mut tree = Cow::Borrowed(tree);
        if self.unbinarize {
            tree = Cow::Owned(tree.unbinarize());
        }
        if self.expand_unary {
            tree = Cow::Owned(tree.expand_unary());
        }
        if self.collapse_unary {
            tree = Cow::Owned(tree.collapse_unary());
        }
        if self.binarize {
            tree = Cow::Owned(tree.binarize());
        }
        tree
    }
}

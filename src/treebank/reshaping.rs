//! The optional transformations that are applied to a tree when it is converted to another
//! notation: binarisation, collapsing of unary chains, and their inverses.

use std::borrow::Cow;

use crate::tree::Tree;

pub(crate) struct ReshapeOptions {
    pub unbinarize: bool,
    pub expand_unary: bool,
    pub collapse_unary: bool,
    pub binarize: bool,
}

impl ReshapeOptions {
    /// Applies the selected transformations. The inverses run first and in reverse order, so that
    /// `unbinarize` with `expand_unary` exactly undoes `collapse_unary` with `binarize`.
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

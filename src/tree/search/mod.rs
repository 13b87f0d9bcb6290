//! Searching trees, in the core of the notation of tgrep2 and Tregex. `NP < (PP $ NP)` finds each
//! NP with a daughter PP that has a sister NP. docs/treebanks.md lists the relations.
//!
//! `reader` turns the text into a [`Pattern`], and `matching` finds its nodes in a tree. A relation
//! has a variant and a spelling in `relation`, and a meaning in `matching`.

mod matching;
mod reader;
mod relation;

use regex::Regex;

use self::matching::Matcher;
use self::relation::Relation;
use super::{Node, Tree};
use crate::source::{Diagnostic, Limits};

/// A test on one node: its label, and its relations to others.
pub(crate) enum Pattern {
    Any,
    Label(String),
    /// The label without its function tags.
    Basic(String),
    Regex(Regex),
    /// The node stands in the relation to some node that matches the pattern.
    Related(Relation, Box<Pattern>),
    Not(Box<Pattern>),
    All(Vec<Pattern>),
    Either(Vec<Pattern>),
}

impl Pattern {
    pub fn new(text: &str, limits: &Limits) -> Result<Self, Diagnostic> {
        reader::read(text, limits)
    }

    /// The nodes that match, words included, in preorder.
    pub fn find<'t>(&self, tree: &'t Tree) -> Vec<Node<'t>> {
        let matches = Matcher::new(tree).matches(self);
        tree.nodes().filter(|node| matches[node.index()]).collect()
    }
}

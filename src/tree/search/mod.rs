//! Searches trees with patterns in the notation of Tregex (Levy and Andrew, 2006). For example, `NP
//! < (PP $ NP)` finds each NP with a daughter PP that has a sister NP.
//!
//! A pattern is parsed into a tree of `Subpattern`s. A first pass computes the set of nodes that
//! match each subpattern, without backtracking. This pass is exact for a pattern that has no names,
//! such as `=n` or `%x`. If there are names, a `Binder` then searches for their values among the
//! remaining candidate nodes. `Relation` lists the relations, and `TreeIndex` evaluates them.

mod binding;
mod heads;
mod labels;
mod matching;
mod names;
mod reader;
mod regexes;
mod relation;
mod subpattern;
mod tree_index;
mod words;

use self::binding::Binder;
use self::names::PatternNames;
use self::subpattern::Subpattern;
use self::tree_index::TreeIndex;
use super::{Node, Tree};
use crate::source::{Cancellation, Diagnostic, Limits};

/// A parsed search pattern, which tests a node's label and its relations to other nodes.
pub(crate) struct TreePattern {
    root: Subpattern,
    names: PatternNames,
}

/// A node that matches a pattern. If the node has several matches, `named` describes the first
/// match.
pub(crate) struct TreeMatch<'a> {
    pub node: Node<'a>,
    /// The named nodes, in the order of the names in the pattern. A name is omitted if the match
    /// left it unbound.
    pub named: Vec<(&'a str, Node<'a>)>,
}

impl TreePattern {
    pub fn new(text: &str, limits: &Limits) -> Result<Self, Diagnostic> {
        let (root, names) = reader::parse_pattern(text, limits)?;
        Ok(Self { root, names })
    }

    /// Returns the matching nodes, including words, once each and in preorder.
    pub fn find<'a>(
        &'a self,
        tree: &'a Tree,
        cancellation: &Cancellation,
    ) -> Result<Vec<TreeMatch<'a>>, Diagnostic> {
        let tree_index = TreeIndex::new(tree);
        let mut found = Vec::new();
        if !self.root.has_names() {
            let matches = matching::matching_nodes(&self.root, &tree_index, &mut |_, _| {});
            for node in tree.nodes().filter(|node| matches[node.index()]) {
                let named = Vec::new();
                found.push(TreeMatch { node, named });
            }
            return Ok(found);
        }
        let mut binder = Binder::new(&self.root, &self.names, &tree_index, cancellation);
        for node in tree.nodes() {
            let Some(bindings) = binder.first_match(node.index())? else {
                continue;
            };
            let mut named = Vec::new();
            for (name_id, name) in self.names.node_names() {
                if let Some(index) = bindings[name_id] {
                    named.push((name, tree.node(index as usize)));
                }
            }
            found.push(TreeMatch { node, named });
        }
        Ok(found)
    }
}

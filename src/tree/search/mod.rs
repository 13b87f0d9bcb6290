//! Searching trees, in the notation of Tregex. `NP < (PP $ NP)` finds each NP with a daughter PP
//! that has a sister NP. docs/treebanks.md lists the relations.
//!
//! `reader` turns the text into a tree of [`Part`]s, and `matching` finds the nodes of each part
//! without backtracking. That settles any pattern that refers to no name. `binding` then finds what
//! the names stand for, among the nodes that are left. A relation has a variant and a spelling in
//! `relation`, and a meaning in `layout`.

mod binding;
mod heads;
mod labels;
mod layout;
mod matching;
mod names;
mod part;
mod reader;
mod regexes;
mod relation;
mod words;

use self::binding::Binder;
use self::layout::Layout;
use self::names::Names;
use self::part::Part;
use super::{Node, Tree};
use crate::source::{Cancellation, Diagnostic, Limits};

/// A test on one node: its label, and its relations to others.
pub(crate) struct Pattern {
    whole: Part,
    names: Names,
}

/// A node that matches. If it does so in several ways, the names are those of the first.
pub(crate) struct Match<'a> {
    pub node: Node<'a>,
    /// In the pattern's order. A name in a part that was not needed is left out.
    pub named: Vec<(&'a str, Node<'a>)>,
}

impl Pattern {
    pub fn new(text: &str, limits: &Limits) -> Result<Self, Diagnostic> {
        let (whole, names) = reader::read(text, limits)?;
        Ok(Self { whole, names })
    }

    /// The nodes that match, words included, each once and in preorder.
    pub fn find<'a>(
        &'a self,
        tree: &'a Tree,
        cancellation: &Cancellation,
    ) -> Result<Vec<Match<'a>>, Diagnostic> {
        let layout = Layout::new(tree);
        let mut found = Vec::new();
        if !self.whole.has_names() {
            let matches = matching::nodes_of(&self.whole, &layout, &mut |_, _| {});
            for node in tree.nodes().filter(|node| matches[node.index()]) {
                let named = Vec::new();
                found.push(Match { node, named });
            }
            return Ok(found);
        }
        let mut binder = Binder::new(&self.whole, &self.names, &layout, cancellation);
        for node in tree.nodes() {
            let Some(values) = binder.first_match(node.index())? else {
                continue;
            };
            let mut named = Vec::new();
            for (slot, name) in self.names.of_nodes() {
                if let Some(index) = values[slot] {
                    named.push((name, tree.node(index as usize)));
                }
            }
            found.push(Match { node, named });
        }
        Ok(found)
    }
}

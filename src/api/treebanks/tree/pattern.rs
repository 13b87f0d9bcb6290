//! Searches a single tree with a Tregex pattern.

use std::fmt;
use std::str::FromStr;

use super::stack::with_large_stack;
use crate::project::Project;
use crate::source::{Cancellation, Diagnostic, Error, Limits, Result};
use crate::tree::{self, Node, Tree};

/// A search pattern in the notation of Tregex (Levy and Andrew, 2006) and tgrep2. A pattern describes
/// a node by its label and its relations to other nodes, and `=name` gives a name to a node.
///
/// ```
/// use parsewright::{Tree, TreePattern};
///
/// let tree: Tree = "(S (NP Kim) (VP (V saw) (NP Lee)))".parse()?;
/// let pattern: TreePattern = "VP < NP=object".parse()?;
/// let matches = pattern.find(&tree)?;
/// assert_eq!(matches.len(), 1);
/// assert_eq!(matches[0].node().label(), "VP");
/// assert_eq!(matches[0].named("object").unwrap().leaves(), ["Lee"]);
/// # Ok::<(), parsewright::Error>(())
/// ```
pub struct TreePattern(tree::TreePattern);

/// A node that matches a [`TreePattern`]. If the node matches in several ways, the named nodes are
/// those of the first way.
pub struct TreeMatch<'a>(pub(in crate::api::treebanks) tree::TreeMatch<'a>);

impl FromStr for TreePattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::with_limits(text, &Limits::default())
    }
}

impl TreePattern {
    /// Parses a pattern under a limit on nesting other than the default.
    ///
    /// # Errors
    /// The pattern is malformed, or is nested too deeply.
    pub fn with_limits(text: &str, limits: &Limits) -> Result<Self> {
        let pattern = with_large_stack(|| tree::TreePattern::new(text, limits))?;
        Ok(Self(pattern))
    }

    /// Returns the matching nodes of a tree, including words, once each and in preorder.
    /// [`Project::find_matches`] is a version that can be cancelled.
    ///
    /// # Errors
    /// The search for the named nodes takes too many steps.
    pub fn find<'a>(&'a self, tree: &'a Tree) -> Result<Vec<TreeMatch<'a>>> {
        Ok(self.find_unless_cancelled(tree, &Cancellation::default())?)
    }

    pub(in crate::api::treebanks) fn find_unless_cancelled<'a>(
        &'a self,
        tree: &'a Tree,
        cancellation: &Cancellation,
    ) -> Result<Vec<TreeMatch<'a>>, Diagnostic> {
        let matches = self.0.find(tree, cancellation)?;
        Ok(matches.into_iter().map(TreeMatch).collect())
    }
}

impl Project {
    /// Searches one tree like [`TreePattern::find`], and stops if the project's work is cancelled.
    ///
    /// # Errors
    /// The search for the named nodes takes too many steps, or was cancelled.
    pub fn find_matches<'a>(
        &self,
        pattern: &'a TreePattern,
        tree: &'a Tree,
    ) -> Result<Vec<TreeMatch<'a>>> {
        Ok(pattern.find_unless_cancelled(tree, &self.host.cancellation)?)
    }
}

impl<'a> TreeMatch<'a> {
    /// Returns the node that matches the whole pattern.
    pub fn node(&self) -> Node<'a> {
        self.0.node
    }

    /// Returns the node that the pattern calls `name`, if the match has such a node.
    pub fn named(&self, name: &str) -> Option<Node<'a>> {
        let found = self.named_nodes().find(|(other, _)| *other == name);
        found.map(|(_, node)| node)
    }

    /// Returns each name with its node, in the order of the names in the pattern. A name is omitted
    /// if the match gives it no node.
    pub fn named_nodes(&self) -> impl ExactSizeIterator<Item = (&'a str, Node<'a>)> {
        self.0.named.iter().copied()
    }
}

impl fmt::Debug for TreeMatch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TreeMatch")
            .field("node", &self.0.node)
            .field("named", &self.0.named)
            .finish()
    }
}

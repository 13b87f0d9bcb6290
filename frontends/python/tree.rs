//! The native tree and the native search pattern. Python refers to a node by its index in preorder.

use parsewright_engine::api::{self, Node, Project, TreeBuilder, TreeMatch, TreePattern};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;

use super::call::{Call, ErrorCause, exception};

#[pyclass(frozen, module = "parsewright._native")]
pub(super) struct Tree(pub api::Tree);

#[pymethods]
impl Tree {
    /// Builds a tree from the two lists that `nodes` returns.
    #[new]
    fn new(labels: Vec<String>, ends: Vec<usize>) -> PyResult<Self> {
        let invalid = || PyValueError::new_err("these nodes are no tree");
        if labels.len() != ends.len() || ends.first() != Some(&ends.len()) {
            return Err(invalid());
        }
        let mut builder = TreeBuilder::new();
        let mut open_ends: Vec<usize> = Vec::new();
        for (index, (label, &end)) in labels.iter().zip(&ends).enumerate() {
            if end == 0 {
                builder.word(label);
            } else if end > index && open_ends.last().is_none_or(|&outer| end <= outer) {
                builder.open(label);
                open_ends.push(end);
            } else {
                return Err(invalid());
            }
            while open_ends.pop_if(|end| *end == index + 1).is_some() {
                builder.close();
            }
        }
        builder.finish().map(Self).map_err(|_| invalid())
    }

    #[staticmethod]
    fn read(py: Python<'_>, text: &str) -> PyResult<Self> {
        text.parse()
            .map(Self)
            .map_err(|error| exception(py, error, ErrorCause::Input))
    }

    /// Returns the label of each node, and the index just past each node's last descendant. That
    /// index is 0 for a word.
    fn nodes(&self) -> (Vec<&str>, Vec<usize>) {
        let end = |node: Node<'_>| {
            if node.is_word() {
                0
            } else {
                node.preorder_range().end
            }
        };
        let nodes = self.0.preorder();
        nodes.map(|node| (node.label(), end(node))).unzip()
    }

    /// Returns the features of all nodes as a JSON array, and each node's label with its displayed
    /// features.
    fn features(&self) -> Option<(String, Vec<String>)> {
        Some((self.0.features_json()?, self.0.labels_with_features()))
    }

    /// Returns the index of the rule that built each node. The list is empty if the tree has no
    /// features.
    fn rules(&self) -> Vec<Option<usize>> {
        if !self.0.has_features() {
            return Vec::new();
        }
        self.0.preorder().map(Node::rule_index).collect()
    }

    fn subtree(&self, at: usize) -> PyResult<Self> {
        let node = self.0.node_at(at);
        let node = node.ok_or_else(|| PyIndexError::new_err("the tree has no such node"))?;
        Ok(Self(node.to_tree()))
    }

    fn render(&self, form: &str, width: usize) -> String {
        match form {
            "indented" => self.0.indented(width),
            "drawn" => self.0.drawn(width),
            "svg" => self.0.to_svg(),
            "latex" => self.0.to_latex(),
            _ => self.0.to_string(),
        }
    }

    fn transformed(&self, how: &str) -> Self {
        Self(match how {
            "binarize" => self.0.binarize(),
            "unbinarize" => self.0.unbinarize(),
            "collapse_unary" => self.0.collapse_unary(),
            _ => self.0.expand_unary(),
        })
    }
}

#[pyclass(frozen, module = "parsewright._native")]
pub(super) struct Pattern(TreePattern);

/// The index of a matching node, and the name and index of each node that the pattern names.
type MatchIndices = (usize, Vec<(String, usize)>);

/// A tree with fewer nodes than this is searched too quickly to be worth a worker thread, which is
/// what allows Ctrl-C to interrupt the search.
const MIN_NODES_FOR_WORKER: usize = 2000;

fn match_indices(matched: &TreeMatch<'_>) -> MatchIndices {
    let named = matched.named_nodes();
    let named = named.map(|(name, node)| (name.to_owned(), node.preorder_index()));
    (matched.node().preorder_index(), named.collect())
}

#[pymethods]
impl Pattern {
    #[new]
    fn new(py: Python<'_>, text: &str) -> PyResult<Self> {
        text.parse()
            .map(Self)
            .map_err(|error| exception(py, error, ErrorCause::Input))
    }

    fn find(
        this: Py<Self>,
        py: Python<'_>,
        call: &Call,
        tree: Py<Tree>,
    ) -> PyResult<Vec<MatchIndices>> {
        let is_small = tree.get().0.node_count() < MIN_NODES_FOR_WORKER;
        let search = move |project: Project| -> api::Result<Vec<MatchIndices>> {
            let matches = project.find_matches(&this.get().0, &tree.get().0)?;
            Ok(matches.iter().map(match_indices).collect())
        };
        if is_small {
            search(call.project.clone()).map_err(|error| exception(py, error, ErrorCause::Input))
        } else {
            call.run(py, ErrorCause::Input, search)
        }
    }
}

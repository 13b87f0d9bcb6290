//! A tree, whose nodes Python knows by their places in preorder, and patterns to search one by.

use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;

use super::call::{Blame, Call, STACK_BYTES, exception};
use crate::report;
use crate::report::draw::latex::LatexDocument;
use crate::report::draw::{self, Picture};
use crate::source::{Limits, OptionNames};
use crate::tree::{self, Node, TreeBuilder};

#[pyclass(frozen, module = "parsewright._native")]
pub(super) struct Tree(pub tree::Tree);

impl Tree {
    /// Copying and writing features recurse on their depth, and a Python thread's stack may be small.
    fn with_large_stack<T>(&self, work: impl FnOnce() -> T) -> T {
        match self.0.features() {
            Some(_) => stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work),
            None => work(),
        }
    }

    fn node(&self, at: usize) -> PyResult<Node<'_>> {
        if at < self.0.nodes().len() {
            Ok(self.0.node(at))
        } else {
            Err(PyIndexError::new_err("the tree has no such node"))
        }
    }
}

#[pymethods]
impl Tree {
    /// From what `nodes` gives.
    #[new]
    fn new(labels: Vec<String>, ends: Vec<usize>) -> PyResult<Self> {
        let wrong = || PyValueError::new_err("these nodes are no tree");
        if labels.len() != ends.len() || ends.first() != Some(&ends.len()) {
            return Err(wrong());
        }
        let mut builder = TreeBuilder::default();
        let mut open: Vec<usize> = Vec::new();
        for (at, (label, &end)) in labels.iter().zip(&ends).enumerate() {
            if end == 0 {
                builder.word(label);
            } else if end > at && open.last().is_none_or(|&outer| end <= outer) {
                builder.open(label);
                open.push(end);
            } else {
                return Err(wrong());
            }
            while open.pop_if(|end| *end == at + 1).is_some() {
                builder.close();
            }
        }
        Ok(Self(builder.finish()))
    }

    #[staticmethod]
    fn read(py: Python<'_>, text: &str) -> PyResult<Self> {
        text.parse()
            .map(Self)
            .map_err(|error| exception(py, error, Blame::Input))
    }

    /// Each node's label, and the place just past its last descendant. For a word that is 0.
    fn nodes(&self) -> (Vec<&str>, Vec<usize>) {
        let end = |node: Node<'_>| if node.is_word() { 0 } else { node.end() };
        self.0.nodes().map(|node| (node.label(), end(node))).unzip()
    }

    /// Each node's features, as a list in JSON, and its label with those that are shown.
    fn features(&self) -> Option<(String, Vec<String>)> {
        let labels = self.0.features()?;
        self.with_large_stack(|| {
            let features: Vec<_> = (0..self.0.nodes().len())
                .map(|at| labels.json_of(at))
                .collect();
            let shown = self.0.with_features_in_labels();
            let shown = shown.nodes().map(|node| node.label().to_owned());
            Some((report::json_line(&features), shown.collect()))
        })
    }

    /// The rule that made each node, if the grammar has features.
    fn rules(&self) -> Vec<Option<usize>> {
        self.0
            .features()
            .map_or(Vec::new(), |labels| labels.rules.clone())
    }

    fn subtree(&self, at: usize) -> PyResult<Self> {
        let node = self.node(at)?;
        Ok(Self(self.with_large_stack(|| node.to_tree())))
    }

    fn render(&self, form: &str, width: usize) -> String {
        self.with_large_stack(|| {
            let pictures = vec![Picture::new(&self.0, "")];
            match form {
                "indented" => self.0.indented(width),
                "drawn" => draw::side_by_side(&pictures, width, OptionNames::default()),
                "svg" => draw::svg(&[pictures], true),
                "latex" => {
                    let mut document = LatexDocument::default();
                    let body = document.group(&pictures);
                    document.header() + &body
                }
                _ => self.0.to_string(),
            }
        })
    }

    fn transformed(&self, how: &str) -> Self {
        Self(self.with_large_stack(|| match how {
            "binarize" => self.0.binarize(),
            "unbinarize" => self.0.unbinarize(),
            "collapse_unary" => self.0.collapse_unary(),
            _ => self.0.expand_unary(),
        }))
    }
}

#[pyclass(frozen, module = "parsewright._native")]
pub(super) struct Pattern(tree::TreePattern);

/// A node that matches, with the nodes that the pattern names.
type Found = (usize, Vec<(String, usize)>);

/// A tree with fewer nodes is searched too quickly to be worth interrupting.
const LARGE_TREE: usize = 2000;

#[pymethods]
impl Pattern {
    #[new]
    fn new(py: Python<'_>, text: &str) -> PyResult<Self> {
        let pattern = tree::TreePattern::new(text, &Limits::default());
        pattern
            .map(Self)
            .map_err(|problem| exception(py, problem, Blame::Input))
    }

    fn find(this: Py<Self>, py: Python<'_>, call: &Call, tree: Py<Tree>) -> PyResult<Vec<Found>> {
        let is_small = tree.get().0.nodes().len() < LARGE_TREE;
        let search = move |project: crate::project::Project| {
            let mut found = Vec::new();
            for one in this
                .get()
                .0
                .find(&tree.get().0, &project.host.cancellation)?
            {
                let named = one
                    .named
                    .iter()
                    .map(|(name, node)| ((*name).to_owned(), node.index()));
                found.push((one.node.index(), named.collect()));
            }
            Ok(found)
        };
        if is_small {
            search(call.project.clone()).map_err(|error| exception(py, error, Blame::Input))
        } else {
            call.run(py, Blame::Input, search)
        }
    }
}

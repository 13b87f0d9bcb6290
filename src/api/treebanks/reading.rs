//! Reads the trees of a treebank one at a time, so that the treebank need not fit in memory.

use std::iter::FusedIterator;
use std::path::PathBuf;
use std::sync::Arc;

use crate::corpus::{Corpus, CorpusPass, Sentence};
use crate::project::Project;
use crate::source::{Diagnostic, Result};
use crate::tree::Tree;

/// Specifies how the trees of a project's corpora are read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TreebankRequest {
    /// Whether function tags and traces are removed. By default, trees are read as they are written.
    pub normalize: bool,
}

/// The open files of a treebank. [`Project::read_treebank`] has an example.
pub struct Treebank(Corpus);

/// An iterator over the trees of a [`Treebank`]. If reading fails, the last item is the error.
pub struct TreebankTrees<'a> {
    /// The pass over the files, or `None` after the pass has ended.
    pass: Option<CorpusPass<'a>>,
    skipped: Vec<Diagnostic>,
}

/// A tree of a treebank, with its location.
#[derive(Clone, Debug)]
pub struct TreebankTree {
    tree: Tree,
    file: Arc<str>,
    line: usize,
    id: Option<String>,
    is_dependency_tree: bool,
}

/// The outcome of reading a treebank to its end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TreebankReadSummary {
    /// The error of each entry that could not be read. Such entries are skipped only if the option
    /// `skip_bad` is set.
    pub skipped: Vec<Diagnostic>,
}

impl Project {
    /// Opens the project's corpora, to read their trees one at a time.
    ///
    /// ```
    /// use parsewright::{Files, Project, TreebankRequest};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none().with("a.ptb", "(S (NP-SBJ Kim) (VP left))\n(S (VP Go))");
    /// project.corpora = vec!["a.ptb".into()];
    /// let mut request = TreebankRequest::default();
    /// request.normalize = true;
    ///
    /// let treebank = project.read_treebank(&request)?;
    /// let trees = treebank.trees().collect::<Result<Vec<_>, _>>()?;
    /// assert_eq!(trees[0].tree().to_string(), "(S (NP Kim) (VP left))");
    /// assert_eq!((trees[1].file(), trees[1].line()), ("a.ptb", 2));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// A file cannot be opened, or has neither phrase-structure trees nor dependency trees.
    pub fn read_treebank(&self, request: &TreebankRequest) -> Result<Treebank> {
        self.open_corpus_of_trees(&self.corpora, request.normalize)
            .map(Treebank)
    }

    /// Opens a corpus, and fails unless every file has phrase-structure trees or dependency trees.
    pub(super) fn open_corpus_of_trees(
        &self,
        paths: &[PathBuf],
        normalize: bool,
    ) -> Result<Corpus> {
        let mut corpus = self.open_treebank(paths, normalize)?;
        corpus.require_trees()?;
        Ok(corpus)
    }
}

impl Treebank {
    /// Returns an iterator over the trees. Each call reads the files again from their beginning.
    pub fn trees(&self) -> TreebankTrees<'_> {
        TreebankTrees {
            pass: Some(self.0.tree_pass()),
            skipped: Vec::new(),
        }
    }
}

impl TreebankTrees<'_> {
    /// Returns the error of each entry that the option `skip_bad` allowed to be skipped. The list is
    /// empty until the iterator has ended.
    pub fn skipped(&self) -> &[Diagnostic] {
        &self.skipped
    }
}

impl Iterator for TreebankTrees<'_> {
    type Item = Result<TreebankTree>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(tree) = self.pass.as_mut()?.find_map(TreebankTree::from_sentence) {
            return Some(Ok(tree));
        }
        match self.pass.take()?.finish() {
            Ok(summary) => {
                self.skipped = summary.skipped;
                None
            }
            Err(error) => Some(Err(error)),
        }
    }
}

impl FusedIterator for TreebankTrees<'_> {}

impl TreebankTree {
    fn from_sentence(sentence: Sentence) -> Option<Self> {
        Some(Self {
            is_dependency_tree: sentence.gold.is_none(),
            tree: sentence.gold.or(sentence.dependencies)?,
            file: sentence.file,
            line: sentence.line,
            id: sentence.id,
        })
    }

    /// Returns the tree.
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// Returns the tree without its location.
    pub fn into_tree(self) -> Tree {
        self.tree
    }

    /// Returns the name of the file that contains the tree.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// Returns the line on which the tree begins, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Returns the identifier that the treebank gives to the sentence, if there is one.
    pub fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    /// Returns whether this is a dependency tree, in which each head word is the parent of its
    /// dependents.
    pub fn is_dependency_tree(&self) -> bool {
        self.is_dependency_tree
    }
}

//! The operation that writes the trees of a treebank in another notation or shape.

use super::listing::report_skipped;
use super::reading::TreebankReadSummary;
use crate::corpus::{Corpus, Sentence};
use crate::project::Project;
use crate::report;
use crate::source::{OptionNames, Output, Result};
use crate::treebank::ReshapeOptions;

/// The number of columns that an indented tree may take.
const INDENTED_WIDTH: usize = 80;

/// A notation in which the trees of a treebank can be written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TreeNotation {
    /// Penn brackets, with one tree on each line.
    #[default]
    Penn,
    /// Penn brackets over several lines, with a blank line after each tree.
    Indented,
    /// The words alone, with one sentence on each line. The corpus need not have trees.
    Sentences,
    /// One sentence on each line, with each token written as `word/TAG`.
    Tagged,
    /// One JSON object on each line.
    Json,
}

/// Specifies how trees are converted. The selected transformations are applied in the order of the
/// fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TreeConversionRequest {
    /// The notation to write.
    pub notation: TreeNotation,
    /// Whether function tags and traces are removed.
    pub normalize: bool,
    /// Whether [`Tree::unbinarize`](crate::api::Tree::unbinarize) is applied.
    pub unbinarize: bool,
    /// Whether [`Tree::expand_unary`](crate::api::Tree::expand_unary) is applied.
    pub expand_unary: bool,
    /// Whether [`Tree::collapse_unary`](crate::api::Tree::collapse_unary) is applied.
    pub collapse_unary: bool,
    /// Whether [`Tree::binarize`](crate::api::Tree::binarize) is applied.
    pub binarize: bool,
}

/// A conversion whose input is open. [`Project::convert_trees`] has an example.
#[must_use = "no tree is converted until `write` is called"]
pub struct TreeConversion {
    corpus: Corpus,
    notation: TreeNotation,
    reshaping: ReshapeOptions,
    names: OptionNames,
}

impl Project {
    /// Opens the project's corpora, to write their trees in another notation or shape.
    ///
    /// ```
    /// use parsewright::{Files, Project, TreeConversionRequest, TreeNotation};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none().with("a.ptb", "(S (N Kim) (V left))");
    /// project.corpora = vec!["a.ptb".into()];
    /// let mut request = TreeConversionRequest::default();
    /// request.notation = TreeNotation::Tagged;
    ///
    /// let mut text = String::new();
    /// project.convert_trees(&request)?.write(&mut text)?;
    /// assert_eq!(text, "Kim/N left/V\n");
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// A file cannot be opened, or has no trees although the notation needs trees.
    pub fn convert_trees(&self, request: &TreeConversionRequest) -> Result<TreeConversion> {
        let corpus = if request.notation == TreeNotation::Sentences {
            self.open_treebank(&self.corpora, request.normalize)?
        } else {
            self.open_corpus_of_trees(&self.corpora, request.normalize)?
        };
        Ok(TreeConversion {
            corpus,
            notation: request.notation,
            reshaping: ReshapeOptions {
                unbinarize: request.unbinarize,
                expand_unary: request.expand_unary,
                collapse_unary: request.collapse_unary,
                binarize: request.binarize,
            },
            names: self.host.option_names,
        })
    }
}

impl TreeConversion {
    /// Converts and writes the trees, one at a time.
    ///
    /// # Errors
    /// A tree cannot be read, or `out` fails.
    pub fn write(&self, out: &mut dyn Output) -> Result<TreebankReadSummary> {
        let mut pass = match self.notation {
            // These notations need only the tree, and extracting the words and tags takes time.
            TreeNotation::Penn | TreeNotation::Indented => self.corpus.tree_pass(),
            _ => self.corpus.sentence_pass(None),
        };
        for sentence in &mut pass {
            out.write(&self.render(&sentence))?;
        }
        let skipped = pass.finish()?.skipped;
        report_skipped(&skipped, self.names, out);
        Ok(TreebankReadSummary { skipped })
    }

    fn render(&self, sentence: &Sentence) -> String {
        match (self.notation, sentence.tree()) {
            (TreeNotation::Sentences, _) | (_, None) => report::treebank::words_line(sentence),
            (TreeNotation::Tagged, _) => report::treebank::tagged_line(sentence),
            (TreeNotation::Penn, Some(tree)) => format!("{}\n", self.reshaping.apply(tree)),
            (TreeNotation::Indented, Some(tree)) => {
                self.reshaping.apply(tree).indented(INDENTED_WIDTH) + "\n\n"
            }
            (TreeNotation::Json, Some(tree)) => {
                report::treebank::json_line(sentence, &self.reshaping.apply(tree))
            }
        }
    }
}

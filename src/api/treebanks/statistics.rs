//! The operation that counts the trees, tokens, labels and rules of a treebank.

use std::fmt;

use super::reading::TreebankRequest;
use crate::api::{Presentation, RenderOptions, ReportFormat};
use crate::project::Project;
use crate::report;
use crate::source::{Diagnostic, Result};
use crate::treebank::{CorpusStats, DistributionSummary, ItemFrequency};

/// The statistics of a corpus. `Display` writes the report of `parsewright trees stats`.
pub struct TreebankStatistics {
    stats: CorpusStats,
    skipped: Vec<Diagnostic>,
    presentation: Presentation,
}

/// A summary of the lengths of sentences or of the heights of trees.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SizeDistribution {
    /// The smallest value.
    pub minimum: usize,
    /// The median, or the lower of the two middle values if the number of values is even.
    pub median: usize,
    /// The arithmetic mean.
    pub mean: f64,
    /// The largest value.
    pub maximum: usize,
}

impl Project {
    /// Computes the statistics of the project's corpora, which may have sentences without trees.
    ///
    /// ```
    /// use parsewright::{Files, Project, TreebankRequest};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none().with("a.ptb", "(S (N Kim) (V left))\n(S (N Lee) (V left))");
    /// project.corpora = vec!["a.ptb".into()];
    /// let statistics = project.treebank_statistics(&TreebankRequest::default())?;
    /// assert_eq!((statistics.tokens(), statistics.distinct_words()), (4, 3));
    /// assert!(statistics.rules().eq([("S -> N V", 2)]));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// A corpus cannot be read.
    pub fn treebank_statistics(&self, request: &TreebankRequest) -> Result<TreebankStatistics> {
        let corpus = self.open_treebank(&self.corpora, request.normalize)?;
        let (stats, summary) = CorpusStats::new(&corpus)?;
        Ok(TreebankStatistics {
            stats,
            skipped: summary.skipped,
            presentation: Presentation::of(self),
        })
    }
}

impl TreebankStatistics {
    /// Returns the number of files.
    pub fn files(&self) -> usize {
        self.stats.files
    }

    /// Returns the number of sentences.
    pub fn sentences(&self) -> usize {
        self.stats.sentences
    }

    /// Returns the number of sentences that have a tree.
    pub fn trees(&self) -> usize {
        self.stats.trees
    }

    /// Returns the number of tokens.
    pub fn tokens(&self) -> usize {
        self.stats.tokens
    }

    /// Returns the number of distinct words.
    pub fn distinct_words(&self) -> usize {
        self.stats.distinct_words
    }

    /// Summarizes the lengths of the sentences, in tokens.
    pub fn sentence_lengths(&self) -> Option<SizeDistribution> {
        self.stats.lengths.as_ref().map(SizeDistribution::of)
    }

    /// Summarizes the heights of the trees. Returns `None` if there are no trees.
    pub fn tree_heights(&self) -> Option<SizeDistribution> {
        self.stats.heights.as_ref().map(SizeDistribution::of)
    }

    /// Returns each phrase label with its frequency, with the most frequent label first.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = (&str, usize)> {
        self.stats.labels.iter().map(ItemFrequency::as_pair)
    }

    /// Returns each part-of-speech tag with its frequency, with the most frequent tag first.
    pub fn tags(&self) -> impl ExactSizeIterator<Item = (&str, usize)> {
        self.stats.tags.iter().map(ItemFrequency::as_pair)
    }

    /// Returns each phrasal rule with its frequency, with the most frequent rule first.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = (&str, usize)> {
        self.stats.rules.iter().map(ItemFrequency::as_pair)
    }

    /// Returns the error of each entry that the option `skip_bad` allowed to be skipped.
    pub fn skipped(&self) -> &[Diagnostic] {
        &self.skipped
    }

    /// Renders the statistics as a report.
    pub fn render(&self, format: ReportFormat, options: &RenderOptions) -> String {
        format.render(options, &self.stats, || {
            report::treebank::stats(&self.stats, self.presentation.max_rows())
        })
    }
}

impl fmt::Display for TreebankStatistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(ReportFormat::Text, &RenderOptions::default()))
    }
}

impl SizeDistribution {
    fn of(summary: &DistributionSummary) -> Self {
        Self {
            minimum: summary.minimum,
            median: summary.median,
            mean: summary.mean,
            maximum: summary.maximum,
        }
    }
}

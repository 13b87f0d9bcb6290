//! The `diff` operation, which compares two versions of a grammar: their rules, their results on a
//! corpus, and the shortest sentences that only one version accepts.

use std::fmt;

use super::EvaluationComparison;
use crate::api::{Presentation, RenderOptions, ReportFormat};
use crate::forest::Budget;
use crate::generate::DifferenceSearchResult;
use crate::grammar::RuleRef;
use crate::project::{self, Options, Workbench};
use crate::report;
use crate::source::{Diagnostic, Result};

/// The arguments of [`Workbench::diff`].
#[derive(Clone)]
#[non_exhaustive]
pub struct DiffRequest {
    /// The grammar before the change.
    pub old: Workbench,
    /// The limits of a search for sentences that only one of the grammars accepts. With `None`,
    /// there is no search.
    pub search: Option<DiffSearch>,
}

impl DiffRequest {
    /// Creates a request to compare a grammar with `old`, without a search.
    pub fn new(old: Workbench) -> Self {
        Self { old, search: None }
    }
}

/// The limits of a search for sentences that only one of two grammars accepts. Equivalence of
/// context-free grammars is undecidable, so a search that finds nothing proves nothing about longer
/// sentences.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DiffSearch {
    /// The maximum number of words in a sentence. With `None`, the maximum is 8.
    pub max_length: Option<usize>,
    /// The budget of the whole search.
    pub budget: Budget,
}

impl DiffSearch {
    /// Applies the limits that `options` sets for one sentence to the whole search.
    pub fn from_options(options: &Options) -> Self {
        Self {
            max_length: options.max_length,
            budget: options.budget(),
        }
    }
}

/// The differences between two grammars. It displays as the report of `parsewright diff`.
pub struct GrammarDiff {
    diff: project::GrammarDiff,
    presentation: Presentation,
}

/// A rule that was added, removed or reweighted.
#[derive(Clone, Copy, Debug)]
pub struct ChangedRule<'a>(&'a RuleRef);

impl Workbench {
    /// Compares an older grammar with this grammar. If the project has corpora, both grammars are
    /// also evaluated on the corpora.
    ///
    /// ```
    /// use parsewright::{DiffRequest, DiffSearch, Grammar, Project};
    ///
    /// let project = Project::default();
    /// let old = project.with_grammar("S -> 'a'".parse::<Grammar>()?);
    /// let new = project.with_grammar("S -> 'a' | 'a' 'b'".parse::<Grammar>()?);
    /// let mut request = DiffRequest::new(old);
    /// request.search = Some(DiffSearch::default());
    /// let diff = new.diff(&request)?;
    /// assert!(diff.added_rules().map(|rule| rule.text()).eq(["S -> 'a' 'b'"]));
    /// assert!(diff.accepted_only_by_new().eq([["a", "b"]]));
    /// assert_eq!(diff.accepted_only_by_old().count(), 0);
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// A corpus cannot be read, or the evaluation of the corpora was cancelled.
    pub fn diff(&self, request: &DiffRequest) -> Result<GrammarDiff> {
        let old = &request.old;
        let mut diff = self.diff_rules_and_corpora(old)?;
        if let Some(search) = &request.search {
            self.add_exclusive_sentences(&mut diff, old, search.max_length, search.budget)?;
        }
        Ok(GrammarDiff {
            diff,
            presentation: Presentation::of(&self.project),
        })
    }
}

impl GrammarDiff {
    /// Returns whether the comparison on the corpora
    /// [has regressions](EvaluationComparison::has_regressions).
    pub fn has_regressions(&self) -> bool {
        self.diff.has_regressions()
    }

    /// Returns the rules that only the new grammar has.
    pub fn added_rules(&self) -> impl ExactSizeIterator<Item = ChangedRule<'_>> {
        self.diff.rules.added.iter().map(ChangedRule)
    }

    /// Returns the rules that only the old grammar has.
    pub fn removed_rules(&self) -> impl ExactSizeIterator<Item = ChangedRule<'_>> {
        self.diff.rules.removed.iter().map(ChangedRule)
    }

    /// Returns each rule whose weight changed, with its old weight and its new weight.
    pub fn reweighted_rules(&self) -> impl ExactSizeIterator<Item = (ChangedRule<'_>, f64, f64)> {
        let changes = self.diff.rules.reweighted.iter();
        changes.map(|change| (ChangedRule(&change.rule), change.old, change.new))
    }

    /// Returns the comparison of the results on the corpora, or `None` if there are no corpora.
    pub fn corpus_comparison(&self) -> Option<EvaluationComparison> {
        let comparison = self.diff.comparison.clone()?;
        Some(EvaluationComparison::new(comparison, self.presentation))
    }

    /// Returns the shortest sentences that the search found only the old grammar to accept.
    pub fn accepted_only_by_old(&self) -> impl Iterator<Item = &[String]> {
        sentences_of(self.diff.only_old.as_ref())
    }

    /// Returns the shortest sentences that the search found only the new grammar to accept.
    pub fn accepted_only_by_new(&self) -> impl Iterator<Item = &[String]> {
        sentences_of(self.diff.only_new.as_ref())
    }

    /// Returns an error for each corpus entry that the option `skip_bad` skipped.
    pub fn skipped_entries(&self) -> &[Diagnostic] {
        &self.diff.skipped
    }

    /// Renders the differences.
    pub fn render(&self, format: ReportFormat, options: &RenderOptions) -> String {
        let (rows, names) = (self.presentation.max_rows(), self.presentation.names);
        format.render(options, &self.diff, || {
            report::evaluation::compare::grammar_diff(&self.diff, rows, names)
        })
    }
}

fn sentences_of(search: Option<&DifferenceSearchResult>) -> impl Iterator<Item = &[String]> {
    let sentences = search.into_iter().flat_map(|search| &search.sentences);
    sentences.map(Vec::as_slice)
}

impl fmt::Display for GrammarDiff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(ReportFormat::Text, &RenderOptions::default()))
    }
}

impl<'a> ChangedRule<'a> {
    /// Returns the rule in the native notation.
    pub fn text(self) -> &'a str {
        &self.0.rule
    }

    /// Returns the rule's file and line. A removed rule is located in the old grammar, and any
    /// other rule in the new grammar.
    pub fn location(self) -> (&'a str, usize) {
        (&self.0.file, self.0.line)
    }
}

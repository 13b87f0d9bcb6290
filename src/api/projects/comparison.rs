//! The comparison of two evaluations of one corpus, sentence by sentence.

use std::fmt;

use super::Evaluation;
use crate::api::{Presentation, RenderOptions, ReportFormat};
use crate::eval::{ListedSentence, RunComparison};
use crate::report::evaluation::compare;
use crate::source::{Diagnostic, Result};

/// Lists of regressions are this many times as long as the other lists of a report.
const REGRESSION_ROWS_FACTOR: usize = 5;

/// What changed between an earlier evaluation and a later evaluation. It displays as a text report.
pub struct EvaluationComparison {
    pub(super) comparison: RunComparison,
    presentation: Presentation,
}

/// A sentence whose result differs between two evaluations.
#[derive(Clone, Copy, Debug)]
pub struct ChangedSentence<'a>(&'a ListedSentence);

impl Evaluation {
    /// Returns the comparison with the project's baseline, or `None` if no baseline was read.
    pub fn baseline_comparison(&self) -> Option<EvaluationComparison> {
        let comparison = self.run.baseline.clone()?;
        Some(EvaluationComparison::new(comparison, self.presentation))
    }

    /// Compares this evaluation with an earlier evaluation, which reports call `earlier_name`.
    ///
    /// ```
    /// use parsewright::{Files, Grammar, Project};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none().with("suite.txt", "a\nb");
    /// project.corpora = vec!["suite.txt".into()];
    /// let before = project.with_grammar("S -> 'a' | 'b'".parse::<Grammar>()?).evaluate()?;
    /// let after = project.with_grammar("S -> 'a'".parse::<Grammar>()?).evaluate()?;
    ///
    /// let comparison = after.compare_with(&before, "yesterday")?;
    /// assert!(comparison.has_regressions());
    /// assert!(comparison.lost().map(|sentence| sentence.location()).eq([("suite.txt", 2)]));
    /// assert!(comparison.to_string().starts_with("Since yesterday: 1 lost."));
    ///
    /// // An evaluation that kept only its summary cannot be compared.
    /// let workbench = project.with_grammar("S -> 'a'".parse::<Grammar>()?);
    /// let summary = workbench.evaluate_with(&parsewright::EvalRequest::new([]))?;
    /// assert!(summary.compare_with(&before, "yesterday").is_err());
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// One of the evaluations did not keep its sentences. Request both with
    /// [`EvalOutput::Comparison`](super::EvalOutput::Comparison), or use
    /// [`Workbench::evaluate`](crate::api::Workbench::evaluate).
    pub fn compare_with(&self, earlier: &Self, earlier_name: &str) -> Result<EvaluationComparison> {
        if !(self.has_sentences && earlier.has_sentences) {
            let problem =
                Diagnostic::usage("an evaluation that kept only its summary cannot be compared");
            return Err(problem
                .help("request both evaluations with `EvalOutput::Comparison`")
                .into());
        }
        let comparison = RunComparison::new(&earlier.run, &self.run, earlier_name.to_owned());
        Ok(EvaluationComparison::new(comparison, self.presentation))
    }
}

impl EvaluationComparison {
    pub(super) fn new(comparison: RunComparison, presentation: Presentation) -> Self {
        Self {
            comparison,
            presentation,
        }
    }

    /// Returns whether there are any [regressions](Self::regressions).
    pub fn has_regressions(&self) -> bool {
        self.comparison.has_regressions()
    }

    /// Returns the sentences that were lost, are newly overgenerated, lost their gold tree, or
    /// passed earlier and were not checked again. A sentence can occur once for each of these
    /// reasons.
    pub fn regressions(&self) -> impl Iterator<Item = ChangedSentence<'_>> {
        let kinds = self.comparison.regressions().into_iter();
        kinds.flat_map(|(_, _, sentences)| sentences.iter().map(ChangedSentence))
    }

    /// Returns the sentences that should parse, and that parsed only in the earlier evaluation.
    pub fn lost(&self) -> impl ExactSizeIterator<Item = ChangedSentence<'_>> {
        self.comparison.lost.iter().map(ChangedSentence)
    }

    /// Returns the sentences that should parse, and that parsed only in the later evaluation.
    pub fn gained(&self) -> impl ExactSizeIterator<Item = ChangedSentence<'_>> {
        self.comparison.gained.iter().map(ChangedSentence)
    }

    /// Returns the number of changes of each kind, as in `2 lost, 1 added`, or `no change`.
    pub fn summary(&self) -> String {
        compare::summarize_changes(&self.comparison)
    }

    /// Limits each rendered list to its first few items, even if the option `all` is set.
    #[must_use]
    pub fn abbreviated(mut self) -> Self {
        self.presentation.lists_all = false;
        self
    }

    /// Renders every kind of change.
    pub fn render(&self, format: ReportFormat, options: &RenderOptions) -> String {
        format.render(options, &self.comparison, || {
            compare::page(&self.comparison, self.presentation.max_rows())
        })
    }

    /// Renders only the regressions, as text.
    pub fn render_regressions(&self, options: &RenderOptions) -> String {
        let rows = self.presentation.max_rows();
        compare::regressions(
            &self.comparison,
            rows.saturating_mul(REGRESSION_ROWS_FACTOR),
        )
        .text(options.width)
    }
}

impl fmt::Display for EvaluationComparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(ReportFormat::Text, &RenderOptions::default()))
    }
}

impl<'a> ChangedSentence<'a> {
    /// Returns the sentence's file and line. The line is 0 if it is unknown.
    pub fn location(self) -> (&'a str, usize) {
        (&self.0.file, self.0.line)
    }

    /// Returns the sentence, with its grammaticality mark.
    pub fn text(self) -> &'a str {
        &self.0.sentence
    }

    /// Returns a short description of the change.
    pub fn description(self) -> &'a str {
        &self.0.detail
    }
}

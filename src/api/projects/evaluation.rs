//! The result of an evaluation, with accessors for its measures and its sentences.

use super::annotations::Annotations;
use crate::api::Presentation;
use crate::eval::{Outcome, ParseStatus, Run};
use crate::forest::Count;
use crate::report;
use crate::tree::Tree;

/// The result of evaluating a grammar on corpora. It displays as the report of `parsewright eval`.
///
/// ```
/// use parsewright::{Files, Grammar, Project};
///
/// let mut project = Project::default();
/// project.files = Files::none().with("suite.txt", "a\n*b");
/// project.corpora = vec!["suite.txt".into()];
/// let evaluation = project.with_grammar("S -> 'a' | 'b'".parse::<Grammar>()?).evaluate()?;
///
/// assert!(!evaluation.passed());
/// let failures = evaluation.sentences().filter(|sentence| sentence.fails_expectation());
/// assert!(failures.map(|sentence| sentence.words()).eq([["b"]]));
/// # Ok::<(), parsewright::Error>(())
/// ```
pub struct Evaluation {
    pub(super) run: Run,
    /// Whether the run kept the outcome of every sentence.
    pub(super) has_sentences: bool,
    pub(super) has_deferred_gates: bool,
    /// This is `None` unless SARIF or GitHub annotations were requested.
    pub(super) annotations: Option<Annotations>,
    pub(super) presentation: Presentation,
}

/// The result for one sentence of an [`Evaluation`].
#[derive(Clone, Copy)]
pub struct SentenceResult<'a> {
    run: &'a Run,
    outcome: &'a Outcome,
}

impl Evaluation {
    /// Returns whether the evaluation finished, met every expectation of the corpora, had no
    /// regression against the baseline, and passed every gate.
    pub fn passed(&self) -> bool {
        !self.run.failed()
    }

    /// Returns one line of text for each reason that the evaluation did not pass.
    pub fn failure_reasons(&self) -> Vec<String> {
        report::evaluation::run::failure_reasons(&self.run)
    }

    /// Returns one line of text for each external parser that had to be terminated.
    pub fn external_parser_failures(&self) -> Vec<String> {
        let grid = self.run.grid.as_ref();
        grid.map(report::evaluation::timing::termination_notes)
            .unwrap_or_default()
    }

    /// Returns whether the evaluation was cancelled before its last sentence.
    pub fn is_partial(&self) -> bool {
        self.run.partial
    }

    /// Returns whether only one shard of the corpora was evaluated.
    pub fn is_shard(&self) -> bool {
        self.run.shard.is_some()
    }

    /// Returns whether the project has gates that were not applied because this is a shard.
    pub fn has_deferred_gates(&self) -> bool {
        self.has_deferred_gates
    }

    /// Returns the percentage of grammatical sentences that parse, or `None` if there are no
    /// grammatical sentences.
    pub fn coverage(&self) -> Option<f64> {
        self.run.summary.coverage.percent()
    }

    /// Returns the percentage of starred (ungrammatical) sentences that parse, or `None` if there
    /// are no starred sentences.
    pub fn overgeneration(&self) -> Option<f64> {
        self.run.summary.overgeneration.percent()
    }

    /// Returns the strict labelled F1 in percent, or `None` unless the grammar has weights and the
    /// corpora have gold trees.
    pub fn f1(&self) -> Option<f64> {
        self.run.summary.f1
    }

    /// Returns the percentage of usable rules that occur in some parse, if it was measured.
    /// [`EvalOutput::RuleCoverage`](super::EvalOutput::RuleCoverage) requests the measure.
    pub fn rule_coverage(&self) -> Option<f64> {
        self.run.explain.as_ref()?.rule_coverage.percent()
    }

    /// Returns the result for each sentence, in the order of the corpora. There are no results if
    /// the requested outputs needed only the summary.
    pub fn sentences(&self) -> impl ExactSizeIterator<Item = SentenceResult<'_>> {
        self.run.sentences.iter().map(|outcome| SentenceResult {
            run: &self.run,
            outcome,
        })
    }

    /// Returns the names of the grammar's files. A merged evaluation has none.
    pub fn grammar_files(&self) -> impl Iterator<Item = &str> {
        let sources = self.run.grammar.sources.iter();
        sources.map(|source| source.name.as_str())
    }
}

impl<'a> SentenceResult<'a> {
    /// Returns the sentence's file and line.
    pub fn place(self) -> (&'a str, usize) {
        (&self.outcome.file, self.outcome.line)
    }

    /// Returns the words that were parsed.
    pub fn words(self) -> &'a [String] {
        &self.outcome.words
    }

    /// Returns whether the sentence has a parse, or `None` if the sentence was too long or exceeded
    /// its budget.
    pub fn parsed(self) -> Option<bool> {
        let status = self.outcome.status;
        status.is_decided().then_some(status == ParseStatus::Parsed)
    }

    /// Returns the number of parses, if it is known.
    pub fn count(self) -> Option<&'a Count> {
        self.outcome.parses.as_ref()
    }

    /// Returns the most probable tree.
    pub fn best_tree(self) -> Option<&'a Tree> {
        self.outcome.best_tree.as_ref()
    }

    /// Returns whether the sentence fails the evaluation because its result contradicts its mark in
    /// the corpus.
    pub fn fails_expectation(self) -> bool {
        self.run.is_failure(self.outcome)
    }
}

//! A grammar run over its corpora.

use std::fmt;

use crate::eval::{Outcome, ParseStatus, Run};
use crate::forest::Count;
use crate::project::{Wanted, Workbench};
use crate::report;
use crate::source::Result;
use crate::tree::Tree;

/// All that one evaluation found. It displays as the report of `parsewright eval`.
pub struct Evaluation {
    run: Run,
    rows: usize,
}

/// What an [`Evaluation`] found for one sentence.
#[derive(Clone, Copy)]
pub struct SentenceResult<'a> {
    run: &'a Run,
    outcome: &'a Outcome,
}

impl Workbench {
    /// Parses the project's corpora, compares the result with its baseline, and applies its gates.
    /// Nothing is written.
    ///
    /// # Errors
    /// A corpus or the baseline cannot be read. Cancelling is an error only until the corpora have
    /// been read; after that it gives an evaluation that [is partial](Evaluation::is_partial).
    pub fn evaluate(&self) -> Result<Evaluation> {
        let corpus = self.project.open_corpora()?;
        let baseline = self.project.open_baseline(false)?;
        let mut run = self.run(&corpus, &Wanted::comparable())?;
        self.project.judge(&mut run, baseline.as_ref(), false);
        Ok(Evaluation {
            run,
            rows: report::evaluation::run::row_limit(self.options().all),
        })
    }
}

impl Evaluation {
    /// Whether it ran to the end, with every expectation met, nothing lost against the baseline,
    /// and every gate open.
    pub fn passed(&self) -> bool {
        !self.run.failed()
    }

    /// Whether it was cancelled before its last sentence.
    pub fn is_partial(&self) -> bool {
        self.run.partial
    }

    /// The percentage of the grammatical sentences that parse, if there are any.
    pub fn coverage(&self) -> Option<f64> {
        self.run.summary.coverage.percent()
    }

    /// The percentage of the starred sentences that parse, if there are any.
    pub fn overgeneration(&self) -> Option<f64> {
        self.run.summary.overgeneration.percent()
    }

    /// The strict labelled F1 in percent, given weights and gold trees.
    pub fn f1(&self) -> Option<f64> {
        self.run.summary.f1
    }

    /// The sentences, in the order of the corpora.
    pub fn sentences(&self) -> impl ExactSizeIterator<Item = SentenceResult<'_>> {
        self.run.sentences.iter().map(|outcome| SentenceResult {
            run: &self.run,
            outcome,
        })
    }

    /// What `parsewright eval --format json` prints.
    pub fn to_json(&self) -> String {
        report::json(&self.run)
    }

    /// The text of a saved run, to be stored as a baseline. A partial run has none.
    pub fn to_saved_run(&self) -> Option<String> {
        (!self.run.partial).then(|| self.run.to_saved_text())
    }
}

impl fmt::Display for Evaluation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &report::evaluation::run::page(&self.run, self.rows)
                .text(crate::api::RenderOptions::default().width),
        )
    }
}

impl<'a> SentenceResult<'a> {
    /// Its file, and its line there.
    pub fn place(self) -> (&'a str, usize) {
        (&self.outcome.file, self.outcome.line)
    }

    /// Its words, as they were parsed.
    pub fn words(self) -> &'a [String] {
        &self.outcome.words
    }

    /// Whether it has a parse. `None` if it was too long, or its budget ran out.
    pub fn parsed(self) -> Option<bool> {
        let status = self.outcome.status;
        status.is_decided().then_some(status == ParseStatus::Parsed)
    }

    /// Its number of parses, where that is known.
    pub fn count(self) -> Option<&'a Count> {
        self.outcome.parses.as_ref()
    }

    /// Its most probable tree.
    pub fn best_tree(self) -> Option<&'a Tree> {
        self.outcome.best_tree.as_ref()
    }

    /// Whether it fails the evaluation by not doing what its mark says.
    pub fn fails_expectation(self) -> bool {
        self.run.is_failure(self.outcome)
    }
}

//! The operation that estimates the weights of a grammar's rules from trees and sentences.

use crate::corpus::Corpus;
use crate::option_names::OptionId;
use crate::project::Workbench;
use crate::report;
use crate::source::{Diagnostic, OptionNames, Result, message};
use crate::train::{TrainedGrammar, TrainingOptions};

/// Specifies how weights are trained.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrainRequest {
    /// The maximum number of rounds of expectation maximization. It must be at least 1, and the
    /// default is 30.
    pub rounds: usize,
    /// The pseudo-count that is added to each rule's count, so that no weight is zero. It must be
    /// between 0 and 10¹², and the default is 0.1.
    pub smoothing: f64,
}

impl Default for TrainRequest {
    fn default() -> Self {
        let TrainingOptions { rounds, smoothing } = TrainingOptions::default();
        Self { rounds, smoothing }
    }
}

impl TrainRequest {
    /// Checks the request. [`Workbench::train`] makes the same check.
    ///
    /// ```
    /// let mut request = parsewright::TrainRequest::default();
    /// request.smoothing = -1.0;
    /// assert!(request.validate().is_err());
    /// ```
    ///
    /// # Errors
    /// A field is out of range.
    pub fn validate(&self) -> Result<()> {
        if self.rounds > 0 && TrainingOptions::SMOOTHING_RANGE.contains(&self.smoothing) {
            return Ok(());
        }
        let message = message![OptionId::Rounds, " is from 1 up, and `smoothing` from 0 up"];
        Err(Diagnostic::usage(message).into())
    }
}

/// A training run whose corpora are open. [`Workbench::prepare_training`] returns it.
#[must_use = "no weight is trained until `run` is called"]
pub struct PreparedTraining<'a> {
    workbench: &'a Workbench,
    corpus: Corpus,
    options: TrainingOptions,
}

/// The state of training after the expectation step of one round.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrainingRound {
    /// The number of the round, counted from 1.
    pub number: usize,
    /// The log-likelihood of the corpora under the weights at the start of the round.
    pub log_likelihood: f64,
}

/// The grammar with its trained weights, and a summary of the data that training used.
pub struct Training {
    result: TrainedGrammar,
    names: OptionNames,
}

impl Workbench {
    /// Trains the weights of the grammar's rules on the project's corpora. A gold tree contributes
    /// the counts of its rules, and a plain sentence contributes its expected counts under the
    /// inside-outside algorithm. The workbench's grammar is not changed.
    ///
    /// ```
    /// use parsewright::{Files, Project, TrainRequest};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none()
    ///     .with("g.cfg", "S -> 'yes'\nS -> 'no'")
    ///     .with("suite.txt", "yes\nyes\nyes\nno\nmaybe");
    /// project.grammar = Some("g.cfg".into());
    /// project.corpora = vec!["suite.txt".into()];
    /// let mut request = TrainRequest::default();
    /// request.smoothing = 0.0;
    ///
    /// let training = project.load()?.train(&request)?;
    /// assert!(training.grammar_text()?.contains("S -> 'yes' [0.75]"));
    /// assert_eq!((training.sentences(), training.unused_sentences()), (4, 1));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The request is invalid, a corpus cannot be read, the grammar cannot be trained, or the work
    /// was cancelled.
    pub fn train(&self, request: &TrainRequest) -> Result<Training> {
        self.prepare_training(request)?.run(|_| {})
    }

    /// Performs the first step of [`Workbench::train`], which is to check the request and open the
    /// corpora. A caller can then check its destination, and follow the rounds of the second step.
    ///
    /// # Errors
    /// The request is invalid, the project has no corpus, or a corpus cannot be opened.
    pub fn prepare_training(&self, request: &TrainRequest) -> Result<PreparedTraining<'_>> {
        request.validate()?;
        Ok(PreparedTraining {
            workbench: self,
            corpus: self.project.open_corpora()?,
            options: TrainingOptions {
                rounds: request.rounds,
                smoothing: request.smoothing,
            },
        })
    }
}

impl PreparedTraining<'_> {
    /// Trains the weights, and calls `on_round` in each round.
    ///
    /// # Errors
    /// A corpus cannot be read, the grammar cannot be trained, or the work was cancelled.
    pub fn run(self, mut on_round: impl FnMut(TrainingRound)) -> Result<Training> {
        let report_round = |number, log_likelihood| {
            on_round(TrainingRound {
                number,
                log_likelihood,
            });
        };
        let workbench = self.workbench;
        Ok(Training {
            result: workbench.train_weights(&self.corpus, self.options, report_round)?,
            names: workbench.project.host.option_names,
        })
    }
}

impl Training {
    /// Returns the text of the grammar with its new weights. The text keeps the layout and comments
    /// of the original where that is possible.
    ///
    /// # Errors
    /// No tree or sentence could be used. The error gives the reasons.
    pub fn grammar_text(&self) -> Result<&str> {
        self.result.grammar.as_deref().ok_or_else(|| {
            report::grammars::training::nothing_to_learn(&self.result.trained, self.names).into()
        })
    }

    /// Returns the new weight of each rule, in the order of the grammar's rules.
    pub fn weights(&self) -> &[f64] {
        &self.result.trained.weights
    }

    /// Returns the log-likelihood of the corpora at the start of each round.
    pub fn log_likelihoods(&self) -> &[f64] {
        &self.result.trained.log_likelihoods
    }

    /// Returns whether the likelihood stopped rising before the rounds ran out.
    pub fn converged(&self) -> bool {
        self.result.trained.converged
    }

    /// Returns the number of gold trees that were used.
    pub fn trees(&self) -> usize {
        self.result.trained.trees
    }

    /// Returns the number of plain sentences that were used.
    pub fn sentences(&self) -> usize {
        self.result.trained.sentences
    }

    /// Returns the number of trees and sentences that could not be used, for example because they
    /// have no parse. [`Training::summary`] gives the reasons.
    pub fn unused_sentences(&self) -> usize {
        let groups = self.result.trained.unused.iter();
        groups.map(|group| group.sentences).sum()
    }

    /// Returns the number of rules that no tree or sentence uses.
    pub fn unseen_rules(&self) -> usize {
        self.result.trained.unseen_rules
    }

    /// Returns the error of each entry that the option `skip_bad` allowed to be skipped.
    pub fn skipped(&self) -> &[Diagnostic] {
        &self.result.trained.skipped
    }

    /// Describes the data that was used and the data that could not be used, in lines of text. There
    /// is no line break after the last line.
    pub fn summary(&self) -> String {
        report::grammars::training::summary(&self.result.trained, self.names).join("\n")
    }

    /// Returns the fields of [`Training::to_json`] other than `format` and `grammar`.
    pub fn summary_json(&self) -> String {
        report::json_line(&self.result.trained)
    }

    /// Returns the JSON that `parsewright train --format json` prints.
    pub fn to_json(&self) -> String {
        report::json(&self.result)
    }
}

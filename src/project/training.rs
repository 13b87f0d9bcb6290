//! Trains the weights of a project's grammar under the project's options, and writes the new weights
//! into the text of the grammar.

use super::Workbench;
use crate::corpus::Corpus;
use crate::eval::DEFAULT_MAX_LENGTH;
use crate::grammar::Grammar;
use crate::source::{Diagnostic, Result};
use crate::train::{TrainedGrammar, Trainer, TrainingOptions};

impl Workbench {
    /// Trains the weights. `on_round` is called with the number and the log-likelihood of each round.
    pub(crate) fn train_weights(
        &self,
        corpus: &Corpus,
        training: TrainingOptions,
        on_round: impl FnMut(usize, f64),
    ) -> Result<TrainedGrammar> {
        let (grammar, options) = (&self.grammar, self.options());
        check_trainable(grammar)?;
        let trainer = Trainer {
            grammar,
            training,
            input: self.input_options()?,
            budget: options.budget(),
            max_length: options.max_length.unwrap_or(DEFAULT_MAX_LENGTH),
            threads: options.threads(),
            host: &self.project.host,
        };
        let trained = trainer.train(corpus, on_round)?;
        let is_trained = trained.trees + trained.sentences > 0;
        let text = is_trained.then(|| {
            let (text, keeps_layout) = grammar.text_with_weights(&trained.weights, &self.project.load_options());
            if !keeps_layout {
                let message = if options.ignore_features {
                    "the weights are for the bare rules, so those are written afresh, without their features and comments"
                } else {
                    "these files are not all written alike, so some rules are written afresh, without their comments"
                };
                self.project.host.progress.note(&Diagnostic::note("incomplete", message));
            }
            text
        });
        Ok(TrainedGrammar {
            grammar: text,
            trained,
        })
    }
}

/// Fails if training is meaningless for the grammar.
fn check_trainable(grammar: &Grammar) -> Result<()> {
    if grammar.latent.is_some() {
        let message =
            "this grammar's latent splits were fitted to its weights, and would not fit new ones";
        let help = "induce it again from all the trees, or delete its `%sections` line and all from its first `%latent` on";
        return Err(Diagnostic::error("unsupported-grammar", message)
            .in_file(grammar.file_name())
            .help(help)
            .into());
    }
    if !grammar.nullability.has_nullable_cats() {
        return Ok(());
    }
    let warnings = grammar.warnings_with_suggestion_limit(0);
    // If a repeated category can be empty, the likelihood has no maximum: it keeps rising with the
    // weight of the empty rule.
    let Some(empty_repetition) = warnings
        .iter()
        .find(|found| found.code() == "empty-repetition")
    else {
        return Ok(());
    };
    let message =
        "this rule repeats something that can be empty, so no weights for it are the best";
    let problem = Diagnostic::error("unsupported-grammar", message)
        .help(empty_repetition.suggestion().unwrap_or_default().to_owned());
    Err(problem
        .in_file(empty_repetition.file().unwrap_or_default())
        .on_line(empty_repetition.line().unwrap_or(1))
        .into())
}

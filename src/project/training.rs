//! Training the weights of a project's grammar on its corpora.

use serde::Serialize;

use super::Workbench;
use crate::corpus::Corpus;
use crate::eval::DEFAULT_MAX_LENGTH;
use crate::grammar::Grammar;
use crate::source::{Diagnostic, Result};
use crate::train::{Trainer, TrainingOptions, TrainingResult};

#[derive(Serialize)]
pub(crate) struct Weighted {
    /// The grammar's text with the new weights. `None` if no sentence could be used.
    pub grammar: Option<String>,
    #[serde(flatten)]
    pub trained: TrainingResult,
}

impl Workbench {
    /// `tell` is given each round's number and log-likelihood.
    pub(crate) fn train_weights(
        &self,
        corpus: &Corpus,
        training: TrainingOptions,
        tell: impl FnMut(usize, f64),
    ) -> Result<Weighted> {
        let (grammar, options) = (&self.grammar, self.options());
        refuse_untrainable(grammar)?;
        let trainer = Trainer {
            grammar,
            training,
            input: self.input_options()?,
            budget: options.budget(),
            max_length: options.max_length.unwrap_or(DEFAULT_MAX_LENGTH),
            threads: options.threads(),
            host: &self.project.host,
        };
        let trained = trainer.train(corpus, tell)?;
        let is_trained = trained.trees + trained.sentences > 0;
        let text = is_trained.then(|| {
            let (text, is_as_written) = grammar.text_with_weights(&trained.weights, &self.project.load_options());
            if !is_as_written {
                let message = if options.ignore_features {
                    "the weights are for the bare rules, so those are written afresh, without their features and comments"
                } else {
                    "these files are not all written alike, so some rules are written afresh, without their comments"
                };
                self.project.host.progress.note(&Diagnostic::note("incomplete", message));
            }
            text
        });
        Ok(Weighted {
            grammar: text,
            trained,
        })
    }
}

fn refuse_untrainable(grammar: &Grammar) -> Result<()> {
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
    // The likelihood would then rise for ever, as the category becomes ever more often empty.
    let Some(endless) = warnings
        .iter()
        .find(|found| found.code() == "empty-repetition")
    else {
        return Ok(());
    };
    let message =
        "this rule repeats something that can be empty, so no weights for it are the best";
    let problem = Diagnostic::error("unsupported-grammar", message)
        .help(endless.suggestion().unwrap_or_default().to_owned());
    Err(problem
        .in_file(endless.file().unwrap_or_default())
        .on_line(endless.line().unwrap_or(1))
        .into())
}

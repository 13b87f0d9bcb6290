//! Training the weights of a project's grammar on its corpora.

use serde::Serialize;

use super::Workbench;
use crate::corpus::Corpus;
use crate::eval::DEFAULT_MAX_LENGTH;
use crate::source::Result;
use crate::train::{Trained, Trainer, Training};

#[derive(Serialize)]
pub(crate) struct Weighted {
    /// The grammar's text with the new weights. `None` if no sentence could be used.
    pub grammar: Option<String>,
    #[serde(flatten)]
    pub trained: Trained,
}

impl Workbench {
    /// `tell` is given each round's number and log-likelihood.
    pub(crate) fn train(
        &self,
        corpus: &Corpus,
        training: Training,
        tell: impl FnMut(usize, f64),
    ) -> Result<Weighted> {
        let (grammar, options) = (&self.grammar, self.options());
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
        let text =
            is_trained.then(|| grammar.reweighed(&trained.weights, &self.project.load_options()));
        Ok(Weighted {
            grammar: text,
            trained,
        })
    }
}

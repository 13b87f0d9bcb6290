//! An adapter that runs a parser without a chart on a feature grammar. The inner parser works on
//! `ground`, the expansion of the whole feature grammar to a context-free grammar. The adapter
//! converts the input to the symbols of `ground`, and restores the features in the resulting trees.

use super::answer_with_ground_grammar;
use crate::forest::{BudgetTracker, Stop};
use crate::grammar::{Grammar, Input};
use crate::parse::{Answer, Engine, Request, Watcher};

pub(in crate::parse) struct ExpandedGrammarEngine<'g> {
    pub ground: &'g Grammar,
    pub engine: Box<dyn Engine + 'g>,
}

impl Engine for ExpandedGrammarEngine<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        let input = self.ground.translate(input);
        answer_with_ground_grammar(
            self.ground,
            &mut *self.engine,
            &input,
            request,
            budget,
            watcher,
        )
    }
}

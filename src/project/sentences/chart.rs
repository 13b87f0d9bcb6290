//! Fills the chart of one sentence, so that its edges can be listed.

use super::limits::over_budget_error;
use crate::explain::Edges;
use crate::forest::BudgetTracker;
use crate::grammar::Input;
use crate::parse::Viterbi;
use crate::project::Workbench;
use crate::source::Result;

impl Workbench {
    /// Fills the chart and passes its edges to `list`. Filling the chart and expanding the edges
    /// share one budget.
    pub(crate) fn with_chart_edges<T>(
        &self,
        input: &Input,
        only_used: bool,
        list: impl FnOnce(&mut Edges<'_>) -> Result<T>,
    ) -> Result<T> {
        self.check_length(input)?;
        let mut budget =
            BudgetTracker::new(&self.options().budget(), &self.project.host.cancellation);
        let ground;
        let mut grammar = &*self.grammar;
        if grammar.has_features() {
            ground = grammar
                .ground_for_sentence(input, &mut budget)
                .map_err(|stop| self.stop_error(stop))?;
            grammar = &ground;
        }
        let (mut viterbi, input) = (Viterbi::new(grammar), grammar.translate(input));
        list(&mut Edges::new(&mut viterbi, &input, only_used, budget).map_err(over_budget_error)?)
    }
}

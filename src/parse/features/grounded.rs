//! Builds the parse forest of one sentence under a feature grammar.
//!
//! The sentence is first parsed with unification. The result is converted to a *ground grammar*: a
//! context-free grammar with one category for each feature structure that was found. Parsing the
//! sentence again with the ground grammar gives an ordinary forest.

use super::FeatureChart;
use crate::forest::{BudgetTracker, Chart, Constraints, Forest, Stop};
use crate::grammar::{Grammar, GroundScope, Input};
use crate::parse::algorithms::LeftCorner;

/// The ground grammar of one sentence, with the sentence in that grammar's symbols and its chart.
pub(crate) struct GroundForest {
    grammar: Grammar,
    input: Input,
    chart: Chart,
}

impl GroundForest {
    pub fn new(
        chart: &mut FeatureChart<'_>,
        input: &Input,
        constraints: &Constraints,
        budget: &mut BudgetTracker,
    ) -> Result<Self, Stop> {
        chart.fill(input, constraints, budget, &mut ())?;
        let grammar = chart.ground(GroundScope {
            includes_all_constituents: false,
            names_show_features: true,
            is_per_span: chart.has_feature_constraints(),
        })?;
        let input = grammar.translate(input);
        let mut parser = LeftCorner::new(&grammar);
        // The second parse only rebuilds what the first parse found, so its steps do not count
        // towards the step limit.
        budget.without_counting_steps(|budget| parser.fill(&input, budget, &mut ()))?;
        Ok(Self {
            chart: parser.into_chart(),
            grammar,
            input,
        })
    }

    pub fn forest(&self) -> Forest<'_> {
        Forest {
            grammar: &self.grammar,
            input: &self.input,
            chart: &self.chart,
        }
    }
}

impl Grammar {
    /// Returns a ground grammar with every constituent of a sentence, including the constituents
    /// that are in no complete parse.
    pub(crate) fn ground_for_sentence(
        &self,
        input: &Input,
        budget: &mut BudgetTracker,
    ) -> Result<Self, Stop> {
        let mut chart = FeatureChart::new(self, super::Strategy::Cky);
        chart.fill(input, &Constraints::default(), budget, &mut ())?;
        chart.ground(GroundScope::EVERYTHING)
    }
}

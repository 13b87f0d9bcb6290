//! Runs the inside-outside algorithm on one sentence with rule weights that the caller supplies, as
//! training needs. The expected rule counts come either from the dense kernel, a vectorised parser
//! that builds no forest, or from a parse forest.

use std::sync::OnceLock;

use super::dense::{DenseKernel, KernelInput, KernelWeights};
use crate::forest::{BudgetTracker, Forest, ForestView, Stop, visit_expected_counts};
use crate::grammar::{Grammar, RuleId};

/// The natural log of a sentence's probability, and the expected counts of its rules. A rule may
/// occur several times, in which case its counts must be summed.
pub(in crate::parse) type ExpectedCounts = (f64, Vec<(RuleId, f64)>);

/// Weights for a grammar's rules, which are used in place of the weights in the grammar.
pub(crate) struct RuleWeights {
    pub by_rule: Vec<f64>,
    /// The same weights, indexed by the final automaton state of each rule.
    by_state: Vec<f64>,
    /// The same weights, prepared for the dense kernel on first use. `None` if a unary cycle makes
    /// a sum diverge.
    kernel_weights: OnceLock<Option<KernelWeights>>,
}

/// Returns the weight of each final state, which is the summed weight of the rules that end there.
/// `grammar` may be the context-free expansion of a feature grammar, whereas `by_rule` is indexed
/// by the rules as written.
fn state_weights(grammar: &Grammar, by_rule: &[f64]) -> Vec<f64> {
    let automaton = &grammar.automaton;
    let mut weights = vec![0.0; automaton.states.len()];
    for state in automaton
        .state_ids()
        .filter(|&state| automaton.states[state].is_final)
    {
        let rules = automaton.rules_ending(state).iter();
        weights[state] = rules.map(|&rule| by_rule[grammar.origin(rule)]).sum();
    }
    weights
}

impl RuleWeights {
    pub fn new(grammar: &Grammar, by_rule: Vec<f64>) -> Self {
        Self {
            by_state: state_weights(grammar, &by_rule),
            by_rule,
            kernel_weights: OnceLock::new(),
        }
    }

    /// Computes the expected counts with the dense kernel. Returns `None` if the kernel has no
    /// reliable result.
    pub(in crate::parse) fn expected_counts_by_kernel(
        &self,
        kernel: &mut DenseKernel,
        kernel_input: KernelInput<'_>,
        budget: &mut BudgetTracker,
    ) -> Result<Option<ExpectedCounts>, Stop> {
        let grammar = kernel_input.grammar;
        let Some(weights) = self.kernel_weights.get_or_init(|| {
            kernel_input
                .weighted
                .inside_weights_from(grammar, &self.by_state)
        }) else {
            return Ok(None);
        };
        Ok(kernel
            .expected_counts(kernel_input, weights, budget)?
            .map(|(total, counts)| {
                let by_rule = counts
                    .into_iter()
                    .map(|(state, count)| (grammar.automaton.states[state].rule, count));
                (total.ln(), by_rule.collect())
            }))
    }

    /// Computes the expected counts from a forest.
    pub(in crate::parse) fn expected_counts_in_forest(
        &self,
        forest: Forest<'_>,
        budget: &mut BudgetTracker,
    ) -> Result<ExpectedCounts, Stop> {
        let grammar = forest.grammar;
        // The forest of a feature grammar refers to a context-free grammar that was built for this
        // sentence. That grammar has its own states, so `by_state` does not apply.
        let ground_weights = grammar
            .grounding
            .as_ref()
            .map(|_| state_weights(grammar, &self.by_rule));
        let weights = ground_weights.as_ref().unwrap_or(&self.by_state);
        let mut state_counts = indexmap::IndexMap::<_, f64, rustc_hash::FxBuildHasher>::default();
        let total = visit_expected_counts(
            &mut ForestView::unrestricted(forest),
            weights,
            budget,
            |_, hyperedge, expected_count| {
                if let Some(state) = hyperedge.rule.filter(|_| expected_count > 0.0) {
                    *state_counts.entry(state).or_default() += expected_count;
                }
            },
        )?;
        let mut counts = Vec::new();
        for (state, expected_count) in state_counts {
            // Rules that match the same daughters share one final state, so they divide its count
            // in proportion to their weights.
            for &rule in grammar.automaton.rules_ending(state) {
                let rule = grammar.origin(rule);
                counts.push((rule, expected_count * self.by_rule[rule] / weights[state]));
            }
        }
        Ok((total.ln(), counts))
    }
}

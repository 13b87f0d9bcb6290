//! Inside-outside on one sentence, under other weights than the grammar's own.

use std::sync::OnceLock;

use super::dense::{Dense, Subject, Weights};
use crate::forest::{Forest, Meter, Stop, View, expected_ways};
use crate::grammar::{Grammar, RuleId};

/// The log of a sentence's probability, and each rule's expected count. A rule may come many times.
pub(in crate::parse) type Expected = (f64, Vec<(RuleId, f64)>);

pub(crate) struct RuleWeights {
    pub by_rule: Vec<f64>,
    by_state: Vec<f64>,
    dense: OnceLock<Option<Weights>>,
}

/// `grammar` may be a ground one, and `by_rule` is for the rules as written.
fn by_state(grammar: &Grammar, by_rule: &[f64]) -> Vec<f64> {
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
            by_state: by_state(grammar, &by_rule),
            by_rule,
            dense: OnceLock::new(),
        }
    }

    /// `None` where the kernel cannot vouch for an answer.
    pub(in crate::parse) fn by_kernel(
        &self,
        kernel: &mut Dense,
        subject: Subject<'_>,
        meter: &mut Meter,
    ) -> Result<Option<Expected>, Stop> {
        let grammar = subject.grammar;
        let Some(weights) = self
            .dense
            .get_or_init(|| subject.weighted.with(grammar, &self.by_state))
        else {
            return Ok(None);
        };
        Ok(kernel
            .expected(subject, weights, meter)?
            .map(|(total, counts)| {
                let by_rule = counts
                    .into_iter()
                    .map(|(state, count)| (grammar.automaton.states[state].rule, count));
                (total.ln(), by_rule.collect())
            }))
    }

    pub(in crate::parse) fn on_forest(
        &self,
        forest: Forest<'_>,
        meter: &mut Meter,
    ) -> Result<Expected, Stop> {
        let grammar = forest.grammar;
        let ground = grammar
            .grounding
            .as_ref()
            .map(|_| by_state(grammar, &self.by_rule));
        let weights = ground.as_ref().unwrap_or(&self.by_state);
        let mut by_state = indexmap::IndexMap::<_, f64, rustc_hash::FxBuildHasher>::default();
        let total = expected_ways(
            &mut View::whole(forest),
            weights,
            meter,
            |_, way, visits| {
                if let Some(state) = way.rule.filter(|_| visits > 0.0) {
                    *by_state.entry(state).or_default() += visits;
                }
            },
        )?;
        let mut counts = Vec::new();
        for (state, visits) in by_state {
            // Rules that match the same daughters share them by their weights.
            for &rule in grammar.automaton.rules_ending(state) {
                let rule = grammar.origin(rule);
                counts.push((rule, visits * self.by_rule[rule] / weights[state]));
            }
        }
        Ok((total.ln(), counts))
    }
}

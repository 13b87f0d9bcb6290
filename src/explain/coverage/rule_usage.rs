//! Finds the rules that the parses of a sentence use, and measures how much each rule contributes
//! to the sentence's ambiguity.

use std::f64::consts::LN_2;

use rustc_hash::FxHashMap;

use crate::explain::ambiguity::InsideOutsideCounts;
use crate::forest::{BudgetTracker, Constraints, Forest, NodeId, Stop};
use crate::grammar::{Grammar, RuleId};
use crate::parse::ValuesByState;

/// Each rule that occurs in some complete parse, with its share of the ambiguity in bits.
///
/// Choosing one of `n` parses uniformly takes log2(n) bits. A rule's share is the expected number
/// of bits that are spent on choosing the rule over its alternatives and on dividing the words
/// among its daughters. The shares add up to log2(n).
#[derive(Clone, Debug, Default)]
pub(crate) struct RuleUsage(pub Vec<(RuleId, f64)>);

impl RuleUsage {
    /// If `measure_ambiguity` is false, every rule has 0 bits, and the computation takes a quarter
    /// of the time.
    pub(in crate::explain) fn new(
        forest: Forest<'_>,
        measure_ambiguity: bool,
        budget: &mut BudgetTracker,
    ) -> Result<Self, Stop> {
        let mut bits = used_rules(forest, budget)?;
        if measure_ambiguity {
            add_ambiguity_bits(forest, &mut bits, budget)?;
        }
        Ok(Self(bits.into_iter().collect()))
    }

    /// Converts the result of the dense kernel (the vectorised CKY parser), which gives the bits
    /// for each state of the grammar's automaton. Each state belongs to one rule.
    pub(in crate::explain) fn from_states(grammar: &Grammar, by_state: ValuesByState) -> Self {
        let mut bits = BitsByRule::default();
        for (state, rule_bits) in by_state {
            *bits
                .entry(grammar.automaton.states[state].rule)
                .or_default() += rule_bits;
        }
        Self(bits.into_iter().collect())
    }
}

type BitsByRule = FxHashMap<RuleId, f64>;

/// Returns the rules that are reachable from the root, each with 0 bits. This includes a rule that
/// is used only by going around a cycle, although no counted tree contains such a rule.
fn used_rules(forest: Forest<'_>, budget: &mut BudgetTracker) -> Result<BitsByRule, Stop> {
    let mut bits = BitsByRule::default();
    let mut seen = vec![false; forest.root().index() + 1];
    let mut pending = vec![forest.root()];
    let mut hyperedges = Vec::new();
    while let Some(node) = pending.pop() {
        hyperedges.clear();
        forest.hyperedges(node, &mut hyperedges);
        budget.record_work(hyperedges.len())?;
        for hyperedge in &hyperedges {
            if let Some(state) = hyperedge.rule {
                for &rule in forest.grammar.automaton.rules_ending(state) {
                    bits.entry(forest.grammar.origin(rule)).or_default();
                }
            }
            for tail in [hyperedge.left, hyperedge.right] {
                if tail != NodeId::NOTHING && !seen[tail] {
                    seen[tail] = true;
                    pending.push(tail);
                }
            }
        }
    }
    Ok(bits)
}

/// Adds each rule's share of the ambiguity to `bits`, unless the number of parses is infinite or
/// too large for accurate arithmetic.
fn add_ambiguity_bits(
    forest: Forest<'_>,
    bits: &mut BitsByRule,
    budget: &mut BudgetTracker,
) -> Result<(), Stop> {
    let unconstrained = Constraints::default();
    let mut counts = InsideOutsideCounts::new(forest, &unconstrained, budget)?;
    let is_measurable = !counts.infinite && counts.total_parses().ln() < 1e15;
    if !is_measurable {
        return Ok(());
    }
    // For each item (a partly matched rule), the entropy in bits of the choice of its split points.
    let mut split_entropy = vec![0.0; counts.inside.len()];
    let mut hyperedges = Vec::new();
    for at in 0..counts.order.len() {
        let node = counts.order[at];
        counts.live_hyperedges(node, &mut hyperedges, budget)?;
        for hyperedge in &hyperedges {
            let probability = counts.hyperedge_trees(hyperedge).ratio(counts.inside[node]);
            let expected_bits = if probability > 0.0 {
                probability * (split_entropy[hyperedge.left] - probability.ln() / LN_2)
            } else {
                0.0
            };
            split_entropy[node] += expected_bits;
            if let Some(state) = hyperedge.rule {
                let rule = forest
                    .grammar
                    .origin(forest.grammar.automaton.states[state].rule);
                *bits.entry(rule).or_default() +=
                    expected_bits * counts.occurrences(node).ratio(counts.total_parses());
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::forest::Budget;
    use crate::parse::{AutoChartParser, random_grammar, random_input};
    use crate::test_cases::{assert_enough_cases, case_count};

    #[test]
    fn dense_kernel_and_chart_give_the_same_rule_usage() {
        let mut bits = 0.0;
        for seed in 0..case_count(150) {
            let mut rng = fastrand::Rng::with_seed(seed);
            let grammar = random_grammar(&mut rng);
            let mut chart = AutoChartParser::for_dense(&grammar);
            for length in [1, 2, 4, 9, if seed % 30 == 0 { 66 } else { 18 }] {
                let input = random_input(&grammar, length, &mut rng);
                let budget = &mut BudgetTracker::new(&Budget::default(), &Default::default());
                let by_state = chart
                    .dense_rule_usage(&input, true, budget)
                    .unwrap()
                    .unwrap();
                let found = BitsByRule::from_iter(RuleUsage::from_states(&grammar, by_state).0);
                let expected = RuleUsage::new(chart.parse(&input, budget).unwrap(), true, budget)
                    .unwrap()
                    .0;
                assert_eq!(found.len(), expected.len(), "seed {seed}");
                for (rule, rule_bits) in expected {
                    assert!((found[&rule] - rule_bits).abs() < 1e-10, "seed {seed}");
                    bits += rule_bits;
                }
            }
        }
        assert_enough_cases!(bits > 1000.0, "{bits}");
    }
}

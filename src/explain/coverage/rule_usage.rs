//! The rules that take part in a sentence's parses, and each one's part in its ambiguity.

use std::f64::consts::LN_2;

use rustc_hash::FxHashMap;

use crate::explain::ambiguity::Flow;
use crate::forest::{Constraints, Forest, Meter, NodeId, Stop};
use crate::grammar::{Grammar, RuleId};
use crate::parse::ByState;

/// Each rule of some complete parse, with its bits of ambiguity.
///
/// Picking one of `n` parses takes log2(n) bits of choices. A rule is charged the bits spent on
/// choosing it over its rivals and on dividing the words among its daughters, on average over the
/// parses. The charges add up to log2(n).
#[derive(Clone, Debug, Default)]
pub(crate) struct Usage(pub Vec<(RuleId, f64)>);

impl Usage {
    /// Without `charge`, every rule has no bits, and it takes a quarter of the time.
    pub(in crate::explain) fn new(
        forest: Forest<'_>,
        charge: bool,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut bits = used_rules(forest, meter)?;
        if charge {
            charge_rules(forest, &mut bits, meter)?;
        }
        Ok(Self(bits.into_iter().collect()))
    }

    /// From the dense kernel, where each state has one rule.
    pub(in crate::explain) fn of_states(grammar: &Grammar, by_state: ByState) -> Self {
        let mut bits = Bits::default();
        for (state, own) in by_state {
            *bits
                .entry(grammar.automaton.states[state].rule)
                .or_default() += own;
        }
        Self(bits.into_iter().collect())
    }
}

type Bits = FxHashMap<RuleId, f64>;

/// The rules under the root, each with no bits. A rule that only goes round a cycle is in no
/// counted tree, but it is in a parse.
fn used_rules(forest: Forest<'_>, meter: &mut Meter) -> Result<Bits, Stop> {
    let mut bits = Bits::default();
    let mut seen = vec![false; forest.root().index() + 1];
    let mut pending = vec![forest.root()];
    let mut ways = Vec::new();
    while let Some(node) = pending.pop() {
        ways.clear();
        forest.ways(node, &mut ways);
        meter.work(ways.len())?;
        for way in &ways {
            if let Some(state) = way.rule {
                for &rule in forest.grammar.automaton.rules_ending(state) {
                    bits.entry(forest.grammar.origin(rule)).or_default();
                }
            }
            for tail in [way.left, way.right] {
                if tail != NodeId::NOTHING && !seen[tail] {
                    seen[tail] = true;
                    pending.push(tail);
                }
            }
        }
    }
    Ok(bits)
}

/// Adds each rule's bits, unless there are too many parses to share out.
fn charge_rules(forest: Forest<'_>, bits: &mut Bits, meter: &mut Meter) -> Result<(), Stop> {
    let unconstrained = Constraints::default();
    let mut flow = Flow::new(forest, &unconstrained, meter)?;
    let has_bits = !flow.infinite && flow.total().ln() < 1e15;
    if !has_bits {
        return Ok(());
    }
    // The bits left to spend on an item's daughters once it is chosen.
    let mut left_over = vec![0.0; flow.inside.len()];
    let mut ways = Vec::new();
    for at in 0..flow.order.len() {
        let node = flow.order[at];
        flow.live_ways(node, &mut ways, meter)?;
        for way in &ways {
            let chance = flow.trees(way).ratio(flow.inside[node]);
            let spent = if chance > 0.0 {
                chance * (left_over[way.left] - chance.ln() / LN_2)
            } else {
                0.0
            };
            left_over[node] += spent;
            if let Some(state) = way.rule {
                let rule = forest
                    .grammar
                    .origin(forest.grammar.automaton.states[state].rule);
                *bits.entry(rule).or_default() += spent * flow.through(node).ratio(flow.total());
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::forest::Budget;
    use crate::parse::{AnyChart, random_grammar, random_input};

    #[test]
    fn the_kernel_gives_the_charts_rules_and_bits() {
        let mut bits = 0.0;
        for seed in 0..150 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let grammar = random_grammar(&mut rng);
            let mut chart = AnyChart::for_dense(&grammar);
            for length in [1, 2, 4, 9, if seed % 30 == 0 { 66 } else { 18 }] {
                let input = random_input(&grammar, length, &mut rng);
                let meter = &mut Meter::new(&Budget::default(), &Default::default());
                let by_state = chart.dense_usage(&input, true, meter).unwrap().unwrap();
                let found = Bits::from_iter(Usage::of_states(&grammar, by_state).0);
                let expected = Usage::new(chart.parse(&input, meter).unwrap(), true, meter)
                    .unwrap()
                    .0;
                assert_eq!(found.len(), expected.len(), "seed {seed}");
                for (rule, own) in expected {
                    assert!((found[&rule] - own).abs() < 1e-10, "seed {seed}");
                    bits += own;
                }
            }
        }
        assert!(bits > 1000.0, "{bits}");
    }
}

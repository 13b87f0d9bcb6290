//! The rules that take part in a sentence's parses, and each one's part in its ambiguity.

use std::f64::consts::LN_2;

use rustc_hash::FxHashMap;

use super::outside::Flow;
use crate::forest::{Constraints, Forest, Meter, NodeId, Stop};
use crate::grammar::RuleId;

/// Each rule of some complete parse, with its bits of ambiguity.
///
/// Picking one of `n` parses takes log2(n) bits of choices. A rule is charged the bits spent on
/// choosing it over its rivals and on dividing the words among its daughters, on average over the
/// parses. The charges add up to log2(n).
#[derive(Clone, Debug, Default)]
pub(crate) struct Usage(pub Vec<(RuleId, f64)>);

impl Usage {
    /// Without `charge`, every rule has no bits, and it takes a quarter of the time.
    pub(super) fn new(forest: Forest<'_>, charge: bool, meter: &mut Meter) -> Result<Self, Stop> {
        let automaton = &forest.grammar.automaton;
        let mut bits: FxHashMap<RuleId, f64> = FxHashMap::default();
        // A rule that only goes round a cycle is in no counted tree, but it is in a parse.
        let (mut seen, mut pending, mut ways) = (
            vec![false; forest.root().index() + 1],
            vec![forest.root()],
            Vec::new(),
        );
        while let Some(node) = pending.pop() {
            ways.clear();
            forest.ways(node, &mut ways);
            meter.work(ways.len())?;
            ways.iter()
                .filter_map(|way| way.rule)
                .flat_map(|state| automaton.rules_ending(state))
                .for_each(|&rule| _ = bits.entry(rule).or_default());
            let tails = ways.iter().flat_map(|way| [way.left, way.right]);
            pending.extend(tails.filter(|&tail| {
                tail != NodeId::NOTHING && !std::mem::replace(&mut seen[tail], true)
            }));
        }

        if !charge {
            return Ok(Self(bits.into_iter().collect()));
        }
        let unconstrained = Constraints::default();
        let mut flow = Flow::new(forest, &unconstrained, meter)?;
        // The bits left to spend on an item's daughters once it is chosen.
        let mut left_over = vec![0.0; flow.inside.len()];
        let has_bits = !flow.infinite && flow.total().ln() < 1e15;
        for at in 0..if has_bits { flow.order.len() } else { 0 } {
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
                    *bits.entry(automaton.states[state].rule).or_default() +=
                        spent * flow.through(node).ratio(flow.total());
                }
            }
        }
        Ok(Self(bits.into_iter().collect()))
    }
}

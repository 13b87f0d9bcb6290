//! A constituent's readings: its whole sequences of daughters, which the chart holds only one
//! daughter at a time. There can be exponentially many, so a best-first search finds only the best.

use std::collections::BinaryHeap;

use serde::Serialize;

use crate::forest::{Meter, NodeId, Stop, View};
use crate::grammar::StateId;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::explain) struct Reading {
    /// None for a token's own tag, and at the root.
    pub rule: Option<StateId>,
    /// Each daughter and where it ends. A word is [`NodeId::NOTHING`].
    pub daughters: Vec<(NodeId, u32)>,
}

/// A stretch of the sentence, as reports show it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Part {
    /// None for a bare word.
    pub category: Option<String>,
    /// What follows the name of a category with features, as `[NUM=sg]/NP`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub features: Option<String>,
    pub start: usize,
    pub end: usize,
    pub text: String,
}

impl Part {
    /// Its category with any features.
    pub fn label(&self) -> Option<String> {
        Some(self.category.clone()? + self.features.as_deref().unwrap_or_default())
    }

    pub(in crate::explain) fn of(view: &View<'_>, (node, end): (NodeId, u32)) -> Self {
        let forest = view.forest;
        let (start, end) = if node == NodeId::NOTHING {
            (end as usize - 1, end as usize)
        } else {
            view.node(node).span()
        };
        let grammar = forest.grammar;
        let names = view
            .cat(node)
            .map(|cat| grammar.name(cat).split_at(grammar.bare_name(cat).len()));
        Self {
            category: names.map(|(name, _)| name.to_owned()),
            features: names
                .map(|(_, rest)| rest.to_owned())
                .filter(|rest| !rest.is_empty()),
            start,
            end,
            text: forest.input.text(start, end),
        }
    }
}

/// A reading whose daughters are being found from the right.
#[derive(Clone)]
struct Partial {
    reading: Reading,
    score: f64,
    /// The node that holds the daughters still to be found.
    rest: NodeId,
}

/// A float that orders as an integer.
fn rank(score: f64) -> i64 {
    let bits = score.to_bits() as i64;
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

/// Up to `most` readings, the highest in score first, each with its score. A reading's score is its
/// rule's plus its daughters'; an item's must be at least that of any of its readings. Minus
/// infinity marks what is dead.
pub(in crate::explain) fn readings(
    view: &mut View<'_>,
    node: NodeId,
    score: impl Fn(NodeId) -> f64,
    rule_score: impl Fn(StateId) -> f64,
    most: usize,
    meter: &mut Meter,
) -> Result<Vec<(Reading, f64)>, Stop> {
    let mut partial = vec![Partial {
        reading: Reading {
            rule: None,
            daughters: Vec::new(),
        },
        score: 0.0,
        rest: node,
    }];
    // The most that each partial reading could score, with its place in `partial`.
    let mut heap = BinaryHeap::from([(0, 0)]);
    let mut found = Vec::new();
    let mut ways = Vec::new();
    while found.len() < most
        && let Some((_, at)) = heap.pop()
    {
        let Partial {
            mut reading,
            score: so_far,
            rest,
        } = partial[at].clone();
        if rest == NodeId::NOTHING {
            reading.daughters.reverse();
            found.push((reading, so_far));
            continue;
        }
        // Only a repeated empty daughter can make a reading this long.
        if reading.daughters.len() > view.forest.input.len() + 200 {
            break;
        }
        ways.clear();
        view.ways(rest, &mut ways);
        meter.work(ways.len() * (reading.daughters.len() + 8))?;
        meter.memory(partial.len() * (96 + 8 * reading.daughters.len()))?;
        for way in ways.iter().rev() {
            let mut longer = Reading {
                rule: way.rule.or(reading.rule),
                daughters: reading.daughters.clone(),
            };
            let is_item = view.cat(rest).is_none();
            if is_item {
                longer.daughters.push((way.right, view.node(rest).end));
            }
            let so_far = so_far + way.rule.map_or(0.0, &rule_score) + score(way.right);
            if so_far + score(way.left) > f64::NEG_INFINITY {
                heap.push((rank(so_far + score(way.left)), partial.len()));
                partial.push(Partial {
                    reading: longer,
                    score: so_far,
                    rest: way.left,
                });
            }
        }
    }
    Ok(found)
}

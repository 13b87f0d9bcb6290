//! Lists the readings of a constituent. A reading is a rule with a complete sequence of daughters,
//! which the binarised chart stores only one daughter at a time. There can be exponentially many
//! readings, so an A* search finds only the best readings.
//!
//! This file also defines `SentencePart`, the labelled span that reports show.

use std::collections::BinaryHeap;

use serde::Serialize;

use crate::forest::{BudgetTracker, ForestView, NodeId, Stop};
use crate::grammar::StateId;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::explain) struct Reading {
    /// The final state of the rule in the grammar's automaton. It is `None` for a part-of-speech
    /// tag from the input, and for the root.
    pub rule: Option<StateId>,
    /// Each daughter with its end position. A word is `NodeId::NOTHING`.
    pub daughters: Vec<(NodeId, u32)>,
}

/// A span of the sentence with its category and text, as reports show it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct SentencePart {
    /// The category's name, or `None` for a bare word.
    pub category: Option<String>,
    /// The text that follows the name of a category with features, such as `[NUM=sg]/NP`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub features: Option<String>,
    pub start: usize,
    pub end: usize,
    pub text: String,
}

impl SentencePart {
    /// Returns the category followed by its features, if any.
    pub fn label(&self) -> Option<String> {
        Some(self.category.clone()? + self.features.as_deref().unwrap_or_default())
    }

    /// Describes a node. `end` is used only for a word, which has no node to give its position.
    pub(in crate::explain) fn of(view: &ForestView<'_>, (node, end): (NodeId, u32)) -> Self {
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

/// An incomplete reading, whose daughters are collected from right to left.
#[derive(Clone)]
struct PartialReading {
    reading: Reading,
    score: f64,
    /// The node that covers the daughters that remain to be collected.
    rest: NodeId,
}

/// Maps a float to an integer with the same ordering.
fn ordered_bits(score: f64) -> i64 {
    let bits = score.to_bits() as i64;
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

/// Returns up to `limit` readings of `node` with their scores, in order of decreasing score.
///
/// A reading's score is its rule's score plus the scores of its daughters. For an item (a partly
/// matched rule), `score` must be an upper bound on the score of any of the item's daughter
/// sequences. A score of negative infinity marks a node with no tree.
pub(in crate::explain) fn best_readings(
    view: &mut ForestView<'_>,
    node: NodeId,
    score: impl Fn(NodeId) -> f64,
    rule_score: impl Fn(StateId) -> f64,
    limit: usize,
    budget: &mut BudgetTracker,
) -> Result<Vec<(Reading, f64)>, Stop> {
    Ok(search_readings(view, node, score, rule_score, limit, budget)?.0)
}

/// Searches like [`best_readings`], and also returns whether the node may have further readings.
/// That is the case if the search reached `limit`, or if a repeated empty daughter gives the node
/// infinitely many readings.
pub(in crate::explain) fn search_readings(
    view: &mut ForestView<'_>,
    node: NodeId,
    score: impl Fn(NodeId) -> f64,
    rule_score: impl Fn(StateId) -> f64,
    limit: usize,
    budget: &mut BudgetTracker,
) -> Result<(Vec<(Reading, f64)>, bool), Stop> {
    let mut partial_readings = vec![PartialReading {
        reading: Reading {
            rule: None,
            daughters: Vec::new(),
        },
        score: 0.0,
        rest: node,
    }];
    // Each entry is an upper bound on the score of a partial reading, and the reading's index in
    // `partial_readings`.
    let mut heap = BinaryHeap::from([(0, 0)]);
    let mut found = Vec::new();
    let mut hyperedges = Vec::new();
    while found.len() < limit
        && let Some((_, at)) = heap.pop()
    {
        let PartialReading {
            mut reading,
            score: partial_score,
            rest,
        } = partial_readings[at].clone();
        if rest == NodeId::NOTHING {
            reading.daughters.reverse();
            found.push((reading, partial_score));
            continue;
        }
        // Only a repeated empty daughter can make a reading this long.
        if reading.daughters.len() > view.forest.input.len() + 200 {
            return Ok((found, true));
        }
        hyperedges.clear();
        view.hyperedges(rest, &mut hyperedges);
        budget.record_work(hyperedges.len() * (reading.daughters.len() + 8))?;
        // A partial reading takes about 96 bytes, and 8 more for each daughter.
        budget.check_memory(partial_readings.len() * (96 + 8 * reading.daughters.len()))?;
        for hyperedge in hyperedges.iter().rev() {
            let mut extended = Reading {
                rule: hyperedge.rule.or(reading.rule),
                daughters: reading.daughters.clone(),
            };
            let is_item = view.cat(rest).is_none();
            if is_item {
                extended
                    .daughters
                    .push((hyperedge.right, view.node(rest).end));
            }
            let partial_score =
                partial_score + hyperedge.rule.map_or(0.0, &rule_score) + score(hyperedge.right);
            if partial_score + score(hyperedge.left) > f64::NEG_INFINITY {
                heap.push((
                    ordered_bits(partial_score + score(hyperedge.left)),
                    partial_readings.len(),
                ));
                partial_readings.push(PartialReading {
                    reading: extended,
                    score: partial_score,
                    rest: hyperedge.left,
                });
            }
        }
    }
    Ok((found, !heap.is_empty()))
}

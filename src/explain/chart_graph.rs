//! Copies a chart into a hypergraph that borrows nothing, so that a program can walk the chart after
//! the parser is gone. The vertices are the chart's edges (its constituents), and the hyperedges are
//! their derivations, each with a complete sequence of daughters.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::ambiguity::{SentencePart, search_readings};
use super::edges::{Edges, TIE_TOLERANCE};
use crate::forest::{NodeId, Stop};

/// The parser gives a rule of weight zero a huge negative score instead of negative infinity. Any
/// score below this threshold includes such a rule.
const ZERO_PROBABILITY_THRESHOLD: f64 = -5e8;

#[derive(Clone, Debug, Default)]
pub(crate) struct ChartGraph {
    pub edges: Vec<GraphEdge>,
    /// The derivations of all the edges, concatenated.
    pub derivations: Vec<GraphDerivation>,
    /// The daughters of all the derivations, concatenated.
    pub daughters: Vec<GraphDaughter>,
    /// The indices of the edges that have a start category and span the whole sentence.
    pub roots: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct GraphEdge {
    pub category: String,
    /// The text that follows the name of a category with features, such as `[NUM=sg]/NP`.
    pub features: Option<String>,
    pub span: Range<usize>,
    /// The log probability of the edge's best tree.
    pub logprob: f64,
    /// Whether some parse of the whole sentence contains the edge.
    pub is_used: bool,
    /// A range of [`ChartGraph::derivations`].
    pub derivations: Range<usize>,
    pub has_more_derivations: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct GraphDerivation {
    /// The index of the rule in the grammar as written, or `None` if the edge is a part-of-speech
    /// tag from the input.
    pub rule: Option<usize>,
    pub rule_logprob: f64,
    pub logprob: f64,
    pub is_best: bool,
    /// A range of [`ChartGraph::daughters`].
    pub daughters: Range<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum GraphDaughter {
    /// An index of [`ChartGraph::edges`].
    Edge(u32),
    /// The position of a word.
    Word(u32),
}

impl ChartGraph {
    /// Copies every edge, with at most `max_derivations` derivations for each edge. The copy counts
    /// against the memory budget.
    pub fn new(chart: &mut Edges<'_>, max_derivations: usize) -> Result<Self, Stop> {
        let edge_indices: FxHashMap<NodeId, u32> = chart.nodes.iter().copied().zip(0..).collect();
        let roots = chart.view.forest.start_constituents();
        let mut graph = Self {
            roots: roots.map(|root| edge_indices[&root] as usize).collect(),
            ..Self::default()
        };
        for index in 0..chart.nodes.len() {
            let node = chart.nodes[index];
            graph.add_edge(chart, node, &edge_indices, max_derivations)?;
            chart.budget.check_memory(graph.estimated_bytes())?;
        }
        Ok(graph)
    }

    fn add_edge(
        &mut self,
        chart: &mut Edges<'_>,
        node: NodeId,
        edge_indices: &FxHashMap<NodeId, u32>,
        max_derivations: usize,
    ) -> Result<(), Stop> {
        let (scores, grammar) = (chart.scores, chart.view.forest.grammar);
        let automaton = &grammar.automaton;
        let (derivations, has_more_derivations) = search_readings(
            &mut chart.view,
            node,
            |node| scores[node.index()],
            |state| automaton.scores[state],
            max_derivations,
            &mut chart.budget,
        )?;
        let part = SentencePart::of(&chart.view, (node, 0));
        let first_derivation = self.derivations.len();
        for (derivation, score) in derivations {
            let first_daughter = self.daughters.len();
            // A tag has no daughters in the chart, but the tag dominates its word in a tree.
            if derivation.rule.is_none() {
                self.daughters.push(GraphDaughter::Word(part.start as u32));
            }
            for (daughter, end) in derivation.daughters {
                self.daughters.push(match daughter {
                    NodeId::NOTHING => GraphDaughter::Word(end - 1),
                    _ => GraphDaughter::Edge(edge_indices[&daughter]),
                });
            }
            self.derivations.push(GraphDerivation {
                rule: derivation
                    .rule
                    .map(|state| grammar.origin(automaton.states[state].rule).index()),
                rule_logprob: derivation
                    .rule
                    .map_or(0.0, |state| automaton.weights[state].ln()),
                logprob: logprob_of(score),
                is_best: scores[node.index()] - score < TIE_TOLERANCE,
                daughters: first_daughter..self.daughters.len(),
            });
        }
        self.edges.push(GraphEdge {
            category: part.category.unwrap_or_default(),
            features: part.features,
            span: part.start..part.end,
            logprob: logprob_of(scores[node.index()]),
            is_used: chart.used[node],
            derivations: first_derivation..self.derivations.len(),
            has_more_derivations,
        });
        Ok(())
    }

    /// Estimates the memory of the graph, without the names of the categories.
    fn estimated_bytes(&self) -> usize {
        size_of_val(&self.edges[..])
            + size_of_val(&self.derivations[..])
            + size_of_val(&self.daughters[..])
    }
}

fn logprob_of(score: f64) -> f64 {
    if score < ZERO_PROBABILITY_THRESHOLD {
        f64::NEG_INFINITY
    } else {
        score
    }
}

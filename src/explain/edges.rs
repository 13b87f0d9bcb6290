//! The table of edges: every constituent that CKY finds, with each way of building it.
//!
//! The chart is Viterbi's, so each edge has the score of its best tree, and its ways can be listed
//! from the most probable down.

use serde::Serialize;

use super::Part;
use super::ambiguity::readings;
use crate::forest::{Best, Meter, NodeId, Stop, View, fold};
use crate::grammar::{Input, RuleRef};
use crate::parse::Viterbi;

#[derive(Serialize)]
pub(crate) struct Edge {
    #[serde(flatten)]
    pub part: Part,
    /// Of its best tree.
    pub logprob: f64,
    /// Whether a parse of the whole sentence has it.
    pub used: bool,
    /// The most probable first.
    pub ways: Vec<EdgeWay>,
    /// Whether there are more ways than are listed.
    pub more_ways: bool,
}

#[derive(Serialize)]
pub(crate) struct EdgeWay {
    pub daughters: Vec<Daughter>,
    /// None for a token's own tag.
    pub rule: Option<RuleRef>,
    pub rule_logprob: f64,
    pub logprob: f64,
    /// Every way that ties for the best is.
    pub best: bool,
}

#[derive(Serialize)]
pub(crate) struct Daughter {
    #[serde(flatten)]
    pub part: Part,
    pub logprob: f64,
}

/// Roughly what a way, or a daughter without its words, takes once it is spelled out and put into a
/// report.
const BYTES_OF_A_PART: usize = 400;

/// The edges from short to long, and then from left to right. Each is spelled out only when it is
/// asked for, since all their ways together are far larger than the chart.
pub(crate) struct Edges<'a> {
    view: View<'a>,
    scores: &'a [f64],
    used: Vec<bool>,
    nodes: Vec<NodeId>,
    meter: Meter,
}

impl<'a> Edges<'a> {
    pub fn new<'g: 'a>(
        viterbi: &'a mut Viterbi<'g>,
        input: &'a Input,
        only_used: bool,
        mut meter: Meter,
    ) -> Result<Self, Stop> {
        let (forest, scores) = viterbi.fill(input, &mut meter, None)?;
        let best = Best(&forest.grammar.automaton);
        let mut view = View::whole(forest);
        let mut used = vec![false; view.len()];
        for node in fold(&mut view, &best, &mut meter)?.order {
            used[node] = true;
        }
        let mut nodes: Vec<NodeId> = (1..scores.len())
            .map(NodeId::new)
            .filter(|&node| view.cat(node).is_some() && (used[node] || !only_used))
            .collect();
        nodes.sort_by_key(|&node| {
            (
                view.node(node).end - view.node(node).start,
                view.node(node).start,
            )
        });
        Ok(Self {
            view,
            scores,
            used,
            nodes,
            meter,
        })
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The edges without their ways.
    pub fn parts(&self) -> impl Iterator<Item = Part> {
        self.nodes
            .iter()
            .map(|&node| Part::of(&self.view, (node, 0)))
    }

    /// Whether a whole parse has the `nth` edge, and the score of its best tree.
    pub fn rank(&self, nth: usize) -> (bool, f64) {
        let node = self.nodes[nth];
        (self.used[node], self.scores[node.index()])
    }

    /// The `nth` edge, from 0, with at most `most_ways`.
    pub fn edge(&mut self, nth: usize, most_ways: usize) -> Result<Edge, Stop> {
        let node = self.nodes[nth];
        let scores = self.scores;
        let grammar = self.view.forest.grammar;
        let automaton = &grammar.automaton;
        let found = readings(
            &mut self.view,
            node,
            |node| scores[node.index()],
            |state| automaton.scores[state],
            most_ways.saturating_add(1),
            &mut self.meter,
        )?;
        let part = Part::of(&self.view, (node, 0));
        let more_ways = found.len() > most_ways;
        let mut ways = Vec::new();
        let mut bytes = 0;
        for (reading, logprob) in found.into_iter().take(most_ways) {
            let size = (1 + reading.daughters.len()) * BYTES_OF_A_PART + 3 * part.text.len();
            bytes += size;
            self.meter.memory(bytes)?;
            self.meter.work(size)?;
            let daughter = |&daughter: &(NodeId, u32)| Daughter {
                part: Part::of(&self.view, daughter),
                logprob: scores[daughter.0.index()],
            };
            ways.push(EdgeWay {
                daughters: reading.daughters.iter().map(daughter).collect(),
                rule: reading
                    .rule
                    .map(|state| grammar.rule_ref(automaton.states[state].rule)),
                rule_logprob: reading
                    .rule
                    .map_or(0.0, |state| automaton.weights[state].ln()),
                logprob,
                best: scores[node.index()] - logprob < 1e-9,
            });
        }
        Ok(Edge {
            part,
            logprob: scores[node.index()],
            used: self.used[node],
            ways,
            more_ways,
        })
    }
}

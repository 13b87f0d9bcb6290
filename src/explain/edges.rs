//! The table of edges that the `chart` command shows. An edge is a constituent that CKY finds,
//! together with its derivations, each of which is a rule and a sequence of daughters.
//!
//! The Viterbi parser fills the chart, so each edge has the score of its best tree, and its
//! derivations can be listed in order of decreasing probability.

use serde::Serialize;

use super::SentencePart;
use super::ambiguity::best_readings;
use crate::forest::{BudgetTracker, ForestView, NodeId, Stop, ViterbiSemiring, fold};
use crate::grammar::{Input, RuleRef};
use crate::parse::Viterbi;

#[derive(Serialize)]
pub(crate) struct Edge {
    #[serde(flatten)]
    pub part: SentencePart,
    /// The log probability of the edge's best tree.
    pub logprob: f64,
    /// Whether some parse of the whole sentence contains the edge.
    pub used: bool,
    /// The derivations of the edge, with the most probable derivation first.
    pub ways: Vec<EdgeDerivation>,
    /// Whether the edge has more derivations than `ways` lists.
    pub more_ways: bool,
}

#[derive(Serialize)]
pub(crate) struct EdgeDerivation {
    pub daughters: Vec<EdgeDaughter>,
    /// The rule, or `None` if the edge is a part-of-speech tag from the input.
    pub rule: Option<RuleRef>,
    pub rule_logprob: f64,
    pub logprob: f64,
    /// Whether this derivation has the edge's best score. Several derivations can tie.
    pub best: bool,
}

#[derive(Serialize)]
pub(crate) struct EdgeDaughter {
    #[serde(flatten)]
    pub part: SentencePart,
    pub logprob: f64,
}

/// The approximate memory that one derivation or one daughter takes in a report, excluding the text
/// of its words.
const BYTES_PER_REPORT_ENTRY: usize = 400;

/// A derivation ties with the best derivation if their scores differ by less than this amount.
pub(super) const TIE_TOLERANCE: f64 = 1e-9;

/// The edges of a chart, ordered by length and then by start position. An edge's derivations are
/// expanded only on request, because all derivations together are far larger than the chart.
pub(crate) struct Edges<'a> {
    pub(super) view: ForestView<'a>,
    /// For each chart node, the log probability of its best tree.
    pub(super) scores: &'a [f64],
    /// For each chart node, whether some parse of the whole sentence contains the node.
    pub(super) used: Vec<bool>,
    /// The chart node of each edge.
    pub(super) nodes: Vec<NodeId>,
    pub(super) budget: BudgetTracker,
}

impl<'a> Edges<'a> {
    pub fn new<'g: 'a>(
        viterbi: &'a mut Viterbi<'g>,
        input: &'a Input,
        only_used: bool,
        mut budget: BudgetTracker,
    ) -> Result<Self, Stop> {
        let (forest, scores) = viterbi.fill(input, &mut budget, None)?;
        let semiring = ViterbiSemiring(&forest.grammar.automaton);
        let mut view = ForestView::unrestricted(forest);
        let mut used = vec![false; view.len()];
        for node in fold(&mut view, &semiring, &mut budget)?.order {
            used[node] = true;
        }
        // Node 0 is the placeholder `NodeId::NOTHING`.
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
            budget,
        })
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// Returns the category and span of each edge, without its derivations.
    pub fn parts(&self) -> impl Iterator<Item = SentencePart> {
        self.nodes
            .iter()
            .map(|&node| SentencePart::of(&self.view, (node, 0)))
    }

    /// Returns whether a complete parse contains the `nth` edge, and the score of the edge's best
    /// tree.
    pub fn sort_key(&self, nth: usize) -> (bool, f64) {
        let node = self.nodes[nth];
        (self.used[node], self.scores[node.index()])
    }

    /// Returns the `nth` edge, counting from 0, with at most `max_derivations` derivations.
    pub fn edge(&mut self, nth: usize, max_derivations: usize) -> Result<Edge, Stop> {
        let node = self.nodes[nth];
        let scores = self.scores;
        let grammar = self.view.forest.grammar;
        let automaton = &grammar.automaton;
        let found = best_readings(
            &mut self.view,
            node,
            |node| scores[node.index()],
            |state| automaton.scores[state],
            max_derivations.saturating_add(1),
            &mut self.budget,
        )?;
        let part = SentencePart::of(&self.view, (node, 0));
        let has_more_derivations = found.len() > max_derivations;
        let mut derivations = Vec::new();
        let mut bytes = 0;
        for (derivation, logprob) in found.into_iter().take(max_derivations) {
            let size =
                (1 + derivation.daughters.len()) * BYTES_PER_REPORT_ENTRY + 3 * part.text.len();
            bytes += size;
            self.budget.check_memory(bytes)?;
            self.budget.record_work(size)?;
            let daughter = |&daughter: &(NodeId, u32)| EdgeDaughter {
                part: SentencePart::of(&self.view, daughter),
                logprob: scores[daughter.0.index()],
            };
            derivations.push(EdgeDerivation {
                daughters: derivation.daughters.iter().map(daughter).collect(),
                rule: derivation
                    .rule
                    .map(|state| grammar.rule_ref(automaton.states[state].rule)),
                rule_logprob: derivation
                    .rule
                    .map_or(0.0, |state| automaton.weights[state].ln()),
                logprob,
                best: scores[node.index()] - logprob < TIE_TOLERANCE,
            });
        }
        Ok(Edge {
            part,
            logprob: scores[node.index()],
            used: self.used[node],
            ways: derivations,
            more_ways: has_more_derivations,
        })
    }
}

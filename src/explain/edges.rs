//! The table of edges: every constituent that CKY finds, with each way of building it.

use serde::Serialize;

use super::readings::{Part, readings};
use crate::forest::{Best, Meter, NodeId, Stop, View, fold};
use crate::grammar::{Grammar, Input, RuleRef};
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

/// The edges from short to long, and then from left to right, each with at most `most_ways`.
pub(crate) fn edges(
    grammar: &Grammar,
    input: &Input,
    only_used: bool,
    most_ways: usize,
    meter: &mut Meter,
) -> Result<Vec<Edge>, Stop> {
    let mut viterbi = Viterbi::new(grammar);
    let (forest, scores) = viterbi.fill(input, meter, None)?;
    let mut view = View::whole(forest);
    let mut used = vec![false; view.len()];
    fold(&mut view, &Best(&grammar.automaton), meter)?.order.into_iter().for_each(|node| used[node] = true);
    let mut nodes: Vec<NodeId> = (1..scores.len())
        .map(NodeId::new)
        .filter(|&node| view.cat(node).is_some() && (used[node] || !only_used))
        .collect();
    nodes.sort_by_key(|&node| (view.node(node).end - view.node(node).start, view.node(node).start));
    let automaton = &grammar.automaton;
    let edge = |node: NodeId| {
        let found = readings(
            &mut view,
            node,
            |node| scores[node.index()],
            |state| automaton.scores[state],
            most_ways.saturating_add(1),
            meter,
        )?;
        let ways = found.iter().take(most_ways).map(|(reading, logprob)| EdgeWay {
            daughters: reading
                .daughters
                .iter()
                .map(|&daughter| Daughter { part: Part::of(&view, daughter), logprob: scores[daughter.0.index()] })
                .collect(),
            rule: reading.rule.map(|state| grammar.rule_ref(automaton.states[state].rule)),
            rule_logprob: reading.rule.map_or(0.0, |state| automaton.weights[state].ln()),
            logprob: *logprob,
            best: scores[node.index()] - logprob < 1e-9,
        });
        Ok(Edge {
            part: Part::of(&view, (node, 0)),
            logprob: scores[node.index()],
            used: used[node],
            ways: ways.collect(),
            more_ways: found.len() > most_ways,
        })
    };
    nodes.into_iter().map(edge).collect()
}

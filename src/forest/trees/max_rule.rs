//! Max-rule decoding (Petrov and Klein, 2007): the tree whose rules, each over its own words, have
//! the greatest product of posterior probabilities.
//!
//! A rule's posterior is that of its constituent's way, times the chance of each of its splits. Under
//! an annotated grammar it is summed over the rules that print alike, which is what this gains over
//! the most probable derivation.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::forest::{Meter, NodeId, Stop, View, Way, expected_ways};
use crate::grammar::{Grammar, StateId, score_of};

const BYTES_PER_WAY: usize = 120;

/// Each node's ways, each with its score and those of the best trees of its parts.
pub(crate) struct MaxRule(FxHashMap<NodeId, Vec<(Way, f64)>>);

/// A mother's label and her daughters', each with whether it is a category's.
type Path<'g> = (&'g str, Vec<(bool, &'g str)>);

/// Numbers the states by the labels on their paths.
struct Projection<'g> {
    grammar: &'g Grammar,
    paths: IndexSet<Path<'g>, FxBuildHasher>,
    known: FxHashMap<StateId, usize>,
}

impl Projection<'_> {
    fn of(&mut self, state: StateId) -> usize {
        let grammar = self.grammar;
        if grammar.conventions.annotation.is_none() {
            return state.index();
        }
        *self.known.entry(state).or_insert_with(|| {
            let daughters = grammar.automaton.path_to(state).into_iter();
            let labels = daughters.map(|sym| match sym.cat() {
                Some(cat) => (true, grammar.label(cat)),
                None => (false, grammar.text(sym)),
            });
            let mother = grammar.label(grammar.automaton.states[state].lhs);
            self.paths.insert_full((mother, labels.collect())).0
        })
    }

    /// A node as it prints: its state, start and end.
    fn node(&mut self, view: &View<'_>, id: NodeId) -> [usize; 3] {
        let node = view.node(id);
        [self.of(node.state), node.start as usize, node.end as usize]
    }
}

impl MaxRule {
    /// `None` if the sentence's probability is zero or infinite.
    pub fn new(view: &mut View<'_>, meter: &mut Meter) -> Result<Option<Self>, Stop> {
        let grammar = view.forest.grammar;
        let mut ways: Vec<(NodeId, Way, f64)> = Vec::new();
        let most_ways = meter.most_allowed() / BYTES_PER_WAY;
        expected_ways(
            view,
            &grammar.automaton.weights,
            meter,
            |node, way, visits| {
                if ways.len() <= most_ways {
                    ways.push((node, way, visits));
                }
            },
        )?;
        meter.memory(ways.len() * BYTES_PER_WAY)?;
        if ways.is_empty() {
            return Ok(None);
        }
        score_by_posteriors(view, &mut ways, meter)?;

        // From the bottom up, and again while a cycle passes on something better.
        let mut best = vec![f64::NEG_INFINITY; view.len()];
        best[NodeId::NOTHING] = 0.0;
        let mut has_risen = true;
        while std::mem::take(&mut has_risen) {
            meter.work(ways.len())?;
            for &(node, way, score) in ways.iter().rev() {
                let whole = score + best[way.left] + best[way.right];
                has_risen |= whole > best[node];
                best[node] = best[node].max(whole);
            }
        }
        let mut by_node: FxHashMap<NodeId, Vec<(Way, f64)>> = FxHashMap::default();
        for (node, way, score) in ways {
            let whole = score + best[way.left] + best[way.right];
            by_node.entry(node).or_default().push((way, whole));
        }
        Ok(Some(Self(by_node)))
    }

    pub(super) fn ways_of(&self, node: NodeId) -> &[(Way, f64)] {
        self.0.get(&node).map_or(&[], Vec::as_slice)
    }
}

/// Turns each way's visits into its score.
fn score_by_posteriors(
    view: &View<'_>,
    ways: &mut [(NodeId, Way, f64)],
    meter: &mut Meter,
) -> Result<(), Stop> {
    let mut projection = Projection {
        grammar: view.forest.grammar,
        paths: IndexSet::default(),
        known: FxHashMap::default(),
    };
    let mut of_ways: FxHashMap<[[usize; 3]; 3], f64> = FxHashMap::default();
    let mut of_nodes: FxHashMap<[usize; 3], f64> = FxHashMap::default();
    let mut key_of =
        |node, way: Way| [node, way.left, way.right].map(|id| projection.node(view, id));
    for &mut (node, way, visits) in &mut *ways {
        meter.work(4)?;
        let key = key_of(node, way);
        *of_ways.entry(key).or_default() += visits;
        *of_nodes.entry(key[0]).or_default() += visits;
    }
    for (node, way, score) in ways {
        let key = key_of(*node, *way);
        let is_item = *node != view.forest.root() && view.cat(*node).is_none();
        let given = if is_item { of_nodes[&key[0]] } else { 1.0 };
        // Round a cycle, a way may be taken more than once.
        *score = score_of((of_ways[&key] / given.max(f64::MIN_POSITIVE)).min(1.0));
    }
    Ok(())
}

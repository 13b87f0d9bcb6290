//! Max-rule-product decoding (Petrov and Klein, 2007), which finds the tree whose anchored rules
//! have the greatest product of posterior probabilities. An anchored rule is a rule together with
//! the spans of its daughters.
//!
//! The forest is binarised, so a rule's posterior is the posterior of its constituent's hyperedge
//! times the conditional probability of each split point. Under an annotated grammar, posteriors
//! are summed over the rules that are identical once annotations are removed. That sum is the
//! advantage over the most probable derivation.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::forest::{BudgetTracker, ForestView, Hyperedge, NodeId, Stop, visit_expected_counts};
use crate::grammar::{Grammar, StateId, score_of};

const BYTES_PER_HYPEREDGE: usize = 120;

/// For each node, its hyperedges, each with the max-rule score of the best tree through that
/// hyperedge.
pub(crate) struct MaxRuleScores(FxHashMap<NodeId, Vec<(Hyperedge, f64)>>);

/// The unannotated labels of a mother and its daughters. The flag is true for a category and false
/// for a word.
type ProjectedRule<'g> = (&'g str, Vec<(bool, &'g str)>);

/// Numbers the automaton's states so that states with the same unannotated labels share a number.
struct StateProjection<'g> {
    grammar: &'g Grammar,
    projected_rules: IndexSet<ProjectedRule<'g>, FxBuildHasher>,
    cache: FxHashMap<StateId, usize>,
}

impl StateProjection<'_> {
    fn project_state(&mut self, state: StateId) -> usize {
        let grammar = self.grammar;
        if grammar.conventions.annotation.is_none() {
            return state.index();
        }
        *self.cache.entry(state).or_insert_with(|| {
            let daughters = grammar.automaton.path_to(state).into_iter();
            let labels = daughters.map(|sym| match sym.cat() {
                Some(cat) => (true, grammar.label(cat)),
                None => (false, grammar.text(sym)),
            });
            let mother = grammar.label(grammar.automaton.states[state].lhs);
            self.projected_rules
                .insert_full((mother, labels.collect()))
                .0
        })
    }

    /// Returns the projected state, the start and the end of a node.
    fn project_node(&mut self, view: &ForestView<'_>, id: NodeId) -> [usize; 3] {
        let node = view.node(id);
        [
            self.project_state(node.state),
            node.start as usize,
            node.end as usize,
        ]
    }
}

impl MaxRuleScores {
    /// Scores the hyperedges of `view`. Returns `None` if the sentence's probability is zero or
    /// infinite, because posterior probabilities are then undefined.
    pub fn new(
        view: &mut ForestView<'_>,
        budget: &mut BudgetTracker,
    ) -> Result<Option<Self>, Stop> {
        let grammar = view.forest.grammar;
        let mut hyperedges: Vec<(NodeId, Hyperedge, f64)> = Vec::new();
        let max_hyperedges = budget.memory_limit() / BYTES_PER_HYPEREDGE;
        visit_expected_counts(
            view,
            &grammar.automaton.weights,
            budget,
            |node, hyperedge, expected_count| {
                // The callback cannot fail, so it stores at most one hyperedge too many, and the
                // memory check below reports the failure.
                if hyperedges.len() <= max_hyperedges {
                    hyperedges.push((node, hyperedge, expected_count));
                }
            },
        )?;
        budget.check_memory(hyperedges.len() * BYTES_PER_HYPEREDGE)?;
        if hyperedges.is_empty() {
            return Ok(None);
        }
        score_by_posteriors(view, &mut hyperedges, budget)?;

        // Compute the best scores from the bottom up. Repeat while a cycle still improves some
        // score.
        let mut best = vec![f64::NEG_INFINITY; view.len()];
        best[NodeId::NOTHING] = 0.0;
        let mut has_improved = true;
        while std::mem::take(&mut has_improved) {
            budget.record_work(hyperedges.len())?;
            for &(node, hyperedge, score) in hyperedges.iter().rev() {
                let total_score = score + best[hyperedge.left] + best[hyperedge.right];
                has_improved |= total_score > best[node];
                best[node] = best[node].max(total_score);
            }
        }
        let mut by_node: FxHashMap<NodeId, Vec<(Hyperedge, f64)>> = FxHashMap::default();
        for (node, hyperedge, score) in hyperedges {
            let total_score = score + best[hyperedge.left] + best[hyperedge.right];
            by_node
                .entry(node)
                .or_default()
                .push((hyperedge, total_score));
        }
        Ok(Some(Self(by_node)))
    }

    pub(super) fn hyperedges_of(&self, node: NodeId) -> &[(Hyperedge, f64)] {
        self.0.get(&node).map_or(&[], Vec::as_slice)
    }
}

/// Replaces the expected count of each hyperedge with its score, which is a log probability.
fn score_by_posteriors(
    view: &ForestView<'_>,
    hyperedges: &mut [(NodeId, Hyperedge, f64)],
    budget: &mut BudgetTracker,
) -> Result<(), Stop> {
    let mut projection = StateProjection {
        grammar: view.forest.grammar,
        projected_rules: IndexSet::default(),
        cache: FxHashMap::default(),
    };
    // A hyperedge is keyed by the projections of its node, its left tail and its right tail.
    let mut hyperedge_counts: FxHashMap<[[usize; 3]; 3], f64> = FxHashMap::default();
    let mut node_counts: FxHashMap<[usize; 3], f64> = FxHashMap::default();
    let mut key_of = |node, hyperedge: Hyperedge| {
        [node, hyperedge.left, hyperedge.right].map(|id| projection.project_node(view, id))
    };
    for &mut (node, hyperedge, expected_count) in &mut *hyperedges {
        budget.record_work(4)?;
        let key = key_of(node, hyperedge);
        *hyperedge_counts.entry(key).or_default() += expected_count;
        *node_counts.entry(key[0]).or_default() += expected_count;
    }
    for (node, hyperedge, score) in hyperedges {
        let key = key_of(*node, *hyperedge);
        let is_item = *node != view.forest.root() && view.cat(*node).is_none();
        // An item's hyperedge gets the conditional probability of its split. Any other hyperedge
        // gets its posterior.
        let denominator = if is_item { node_counts[&key[0]] } else { 1.0 };
        // A hyperedge in a cycle can have an expected count above 1, so the ratio is capped.
        *score = score_of((hyperedge_counts[&key] / denominator.max(f64::MIN_POSITIVE)).min(1.0));
    }
    Ok(())
}

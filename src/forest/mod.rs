//! The packed parse forest, and the results that are read from it: counts, trees, the best trees
//! and inside values. This module also checks whether a grammar derives a given tree.
//!
//! The chart itself is the forest, viewed as a hypergraph. Its nodes are constituents and items
//! (dotted rules), and their number is quadratic in the sentence length. A hyperedge builds a node
//! from at most two other nodes, which are its left and right tails. The number of hyperedges is
//! cubic, so they are not stored, and `Forest::hyperedges` recomputes them on demand:
//!
//! ```text
//! node                  left                  right
//! the root                                    [S, 0, n]
//! [A, i, j]             [A → γ •, i, j]                    with the rule A → γ
//! [A → α X • β, i, j]   [A → α • X β, i, k]   [X, k, j]
//! ```
//!
//! Words have no nodes, and neither do items with the dot at the beginning. A `ForestView` excludes
//! some trees, `fold` evaluates a view in a semiring, and a `TreeEnumerator` lists the trees of a
//! view.

mod budget;
mod chart;
mod constraints;
mod membership;
mod semirings;
mod trees;

pub use budget::{Budget, Stop};
pub(crate) use budget::{BudgetTracker, LimitsHit};
pub(crate) use chart::{Chart, ChartNode, NodeId};
pub(crate) use constraints::{ChosenReading, Constraints, ForestView, SpanConstraint};
pub(crate) use membership::{
    MissingLocalTree, count_matching_parses, is_licensed, missing_local_trees,
};
pub use semirings::Count;
pub(crate) use semirings::{
    CountingSemiring, ParseCount, ViterbiSemiring, WideFloat, empty_weights, fold,
    visit_expected_counts,
};
pub(crate) use trees::{Derivation, MaxRuleScores, TreeEnumerator};

use crate::grammar::{Automaton, CatId, Grammar, Input, StateId};

/// One derivation step that builds a node, also known as a packed node.
///
/// An item is built from the item before its last daughter (`left`) and that daughter (`right`). A
/// constituent is built from a completed item (`left`) and the `rule` that ends there. The root is
/// built from a constituent of a start category (`right`).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hyperedge {
    pub left: NodeId,
    pub right: NodeId,
    /// The final automaton state of the rule that builds a constituent. It is `None` for an item,
    /// for the root, and for a constituent that a token matches directly, such as its
    /// part-of-speech tag.
    pub rule: Option<StateId>,
}

impl Hyperedge {
    /// Returns the left and right tails. Either tail may be `NodeId::NOTHING`.
    #[inline]
    fn tails(&self) -> [NodeId; 2] {
        [self.left, self.right]
    }
}

/// All parses of one sentence.
#[derive(Clone, Copy)]
pub(crate) struct Forest<'a> {
    pub grammar: &'a Grammar,
    pub input: &'a Input,
    pub chart: &'a Chart,
}

impl Forest<'_> {
    /// Returns a virtual node above all the start categories. Its id follows the last id in the
    /// chart.
    #[inline]
    pub fn root(&self) -> NodeId {
        NodeId::new(self.chart.nodes.len())
    }

    pub fn constituent(&self, cat: CatId, start: usize, end: usize) -> Option<NodeId> {
        self.chart
            .find(Automaton::start(cat), start as u32, end as u32)
    }

    /// Returns the constituents of start categories that span the whole sentence.
    pub fn start_constituents(&self) -> impl Iterator<Item = NodeId> {
        self.grammar
            .starts
            .iter()
            .filter_map(|&cat| self.constituent(cat, 0, self.input.len()))
    }

    pub fn has_parse(&self) -> bool {
        self.start_constituents().next().is_some()
    }

    /// Returns the category of a node, or `None` if the node is not a constituent.
    #[inline]
    pub fn cat(&self, node: &ChartNode) -> Option<CatId> {
        if self.grammar.automaton.is_start(node.state) && !node.is_nothing() {
            // The start state of a category has the same index as the category.
            Some(CatId(node.state.0))
        } else {
            None
        }
    }

    /// Appends the hyperedges that build a node. A constituent's hyperedges are in the file order
    /// of their rules, and an item's hyperedges are ordered by split from left to right.
    pub fn hyperedges(&self, id: NodeId, out: &mut Vec<Hyperedge>) {
        match self.chart.nodes.get(id.index()) {
            None => self.root_hyperedges(out),
            Some(node) if self.grammar.automaton.is_start(node.state) => {
                self.constituent_hyperedges(node, out);
            }
            Some(node) => self.item_hyperedges(node, out),
        }
    }

    fn root_hyperedges(&self, out: &mut Vec<Hyperedge>) {
        for right in self.start_constituents() {
            out.push(Hyperedge {
                right,
                ..Hyperedge::default()
            });
        }
    }

    #[inline]
    fn constituent_hyperedges(&self, node: &ChartNode, out: &mut Vec<Hyperedge>) {
        let states = &self.grammar.automaton.states;
        let first_new = out.len();
        if node.is_tag {
            out.push(Hyperedge::default());
        }
        // The final state of an empty rule is its category's start state.
        if states[node.state].is_final && node.start == node.end {
            out.push(Hyperedge {
                rule: Some(node.state),
                ..Hyperedge::default()
            });
        }
        let mut left = node.next_completed_item;
        while left != NodeId::NOTHING {
            let item = &self.chart.nodes[left];
            out.push(Hyperedge {
                left,
                right: NodeId::NOTHING,
                rule: Some(item.state),
            });
            left = item.next_completed_item;
        }
        out[first_new..].sort_unstable_by_key(|hyperedge| {
            hyperedge
                .rule
                .map(|final_state| (states[final_state].rule, final_state))
        });
    }

    #[inline]
    fn item_hyperedges(&self, node: &ChartNode, out: &mut Vec<Hyperedge>) {
        let automaton = &self.grammar.automaton;
        let last_daughter = automaton.states[node.state].sym.cat();
        let sources = automaton.predecessors(node.state);
        let splits = node.first_split..node.last_split + 1;
        // The index of splits is faster than hash lookups. It is used for an item that has several
        // splits, a category as its last daughter, and only one preceding state.
        if splits.len() > 1
            && let Some(cat) = last_daughter
            && let &[source] = sources
            && let Some(index) = self.chart.index(automaton, splits.len() - 1)
        {
            let lefts = index.row(source, node.start);
            let rights = index.row(Automaton::start(cat), node.end);
            for split in splits {
                if let Some(left) = lefts.at(split)
                    && let Some(right) = rights.at(split)
                {
                    out.push(Hyperedge {
                        left,
                        right,
                        rule: None,
                    });
                }
            }
            return;
        }
        for split in splits {
            let daughter = match last_daughter {
                Some(cat) => self.chart.find(Automaton::start(cat), split, node.end),
                None => Some(NodeId::NOTHING),
            };
            let Some(right) = daughter else { continue };
            for &source in sources {
                let previous_item = if automaton.is_start(source) {
                    (split == node.start).then_some(NodeId::NOTHING)
                } else {
                    self.chart.find(source, node.start, split)
                };
                if let Some(left) = previous_item {
                    out.push(Hyperedge {
                        left,
                        right,
                        rule: None,
                    });
                }
            }
        }
    }
}

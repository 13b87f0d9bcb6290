//! What a parse is: counts, trees, the best trees, inside values and membership, all read from a
//! chart.
//!
//! The chart is the forest. Its nodes are constituents and items, of which there are quadratically
//! many. The ways of building them are cubically many, so they are not stored, and
//! [`Forest::ways`] finds them again on demand:
//!
//! ```text
//! node                  left                  right
//! the root                                    [S, 0, n]
//! [A, i, j]             [A → γ •, i, j]                    with the rule A → γ
//! [A → α X • β, i, j]   [A → α • X β, i, k]   [X, k, j]
//! ```
//!
//! A word has no node, and neither has an item with nothing before its dot. A [`View`] leaves some
//! trees out, [`fold()`] sums over a view in a semiring, and a [`Listing`] gives its trees in turn.

mod budget;
mod chart;
mod constraints;
mod membership;
mod semirings;
mod trees;

pub use budget::{Budget, Stop};
pub(crate) use budget::{LimitsHit, Meter};
pub(crate) use chart::{Chart, Node, NodeId};
pub(crate) use constraints::{ChosenReading, Constraints, Span, View};
pub(crate) use membership::{LocalTree, count_matching_parses, is_licensed, missing_local_trees};
pub use semirings::Count;
pub(crate) use semirings::{Best, Counting, Tally, Wide, empty_weights, expected_ways, fold};
pub(crate) use trees::{Derivation, Listing, MaxRule};

use crate::grammar::{Automaton, CatId, Grammar, Input, StateId};

/// One way to build a node.
///
/// An item is the item before its last daughter (`left`) and that daughter (`right`). A constituent
/// is a finished item (`left`) and the `rule` that ends there. The root is a start constituent
/// (`right`).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Way {
    pub left: NodeId,
    pub right: NodeId,
    /// A final state of the automaton. A constituent has none when it is a token's own tag.
    pub rule: Option<StateId>,
}

impl Way {
    /// The nodes that it is built from. Either may be [`NodeId::NOTHING`].
    #[inline]
    fn parts(&self) -> [NodeId; 2] {
        [self.left, self.right]
    }
}

/// Every parse of one sentence.
#[derive(Clone, Copy)]
pub(crate) struct Forest<'a> {
    pub grammar: &'a Grammar,
    pub input: &'a Input,
    pub chart: &'a Chart,
}

impl Forest<'_> {
    /// A node above all the start categories, numbered just past the chart's own.
    #[inline]
    pub fn root(&self) -> NodeId {
        NodeId::new(self.chart.nodes.len())
    }

    pub fn constituent(&self, cat: CatId, start: usize, end: usize) -> Option<NodeId> {
        self.chart
            .find(Automaton::start(cat), start as u32, end as u32)
    }

    /// The start constituents over the whole sentence.
    pub fn tops(&self) -> impl Iterator<Item = NodeId> {
        self.grammar
            .starts
            .iter()
            .filter_map(|&cat| self.constituent(cat, 0, self.input.len()))
    }

    pub fn has_parse(&self) -> bool {
        self.tops().next().is_some()
    }

    /// The category of a node that is a constituent.
    #[inline]
    pub fn cat(&self, node: &Node) -> Option<CatId> {
        if self.grammar.automaton.is_start(node.state) && !node.is_nothing() {
            Some(CatId(node.state.0))
        } else {
            None
        }
    }

    /// Appends the ways to build a node: by rule in file order, then by split from left to right.
    pub fn ways(&self, id: NodeId, out: &mut Vec<Way>) {
        match self.chart.nodes.get(id.index()) {
            None => self.root_ways(out),
            Some(node) if self.grammar.automaton.is_start(node.state) => {
                self.constituent_ways(node, out);
            }
            Some(node) => self.item_ways(node, out),
        }
    }

    fn root_ways(&self, out: &mut Vec<Way>) {
        for right in self.tops() {
            out.push(Way {
                right,
                ..Way::default()
            });
        }
    }

    #[inline]
    fn constituent_ways(&self, node: &Node, out: &mut Vec<Way>) {
        let states = &self.grammar.automaton.states;
        let from = out.len();
        if node.is_tag {
            out.push(Way::default());
        }
        // An empty rule ends in the start state.
        if states[node.state].is_final && node.start == node.end {
            out.push(Way {
                rule: Some(node.state),
                ..Way::default()
            });
        }
        let mut left = node.next;
        while left != NodeId::NOTHING {
            let item = &self.chart.nodes[left];
            out.push(Way {
                left,
                right: NodeId::NOTHING,
                rule: Some(item.state),
            });
            left = item.next;
        }
        out[from..].sort_unstable_by_key(|way| way.rule.map(|end| (states[end].rule, end)));
    }

    #[inline]
    fn item_ways(&self, node: &Node, out: &mut Vec<Way>) {
        let automaton = &self.grammar.automaton;
        let last_daughter = automaton.states[node.state].sym.cat();
        let sources = automaton.sources(node.state);
        let splits = node.first_split..node.last_split + 1;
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
                    out.push(Way {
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
                let before = if automaton.is_start(source) {
                    (split == node.start).then_some(NodeId::NOTHING)
                } else {
                    self.chart.find(source, node.start, split)
                };
                if let Some(left) = before {
                    out.push(Way {
                        left,
                        right,
                        rule: None,
                    });
                }
            }
        }
    }
}

//! What a parse is: counts, trees, the best trees, inside values and membership, all read from a
//! chart.

mod chart;
mod count;
mod counting;
mod fold;
mod inside;
mod licence;
mod listing;
mod meter;
mod runs;
mod view;
mod wide;

pub(crate) use chart::{Chart, Node, NodeId};
pub use count::Count;
pub(crate) use counting::{Counting, Tally};
pub(crate) use fold::{Best, fold};
pub(crate) use inside::empty_weights;
pub(crate) use licence::{LocalTree, is_licensed, missing_local_trees};
pub(crate) use listing::{Derivation, Listing};
pub use meter::{Budget, Stop};
pub(crate) use meter::{LimitsHit, Meter};
pub(crate) use view::{Constraints, Span, View};
pub(crate) use wide::Wide;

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

    fn tops(&self) -> impl Iterator<Item = NodeId> {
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
        (self.grammar.automaton.is_start(node.state) && node.start != u32::MAX)
            .then_some(CatId(node.state.0))
    }

    /// Appends the ways to build a node: by rule in file order, then by split from left to right.
    pub fn ways(&self, id: NodeId, out: &mut Vec<Way>) {
        let Some(node) = self.chart.nodes.get(id.index()) else {
            return out.extend(self.tops().map(|right| Way {
                right,
                ..Way::default()
            }));
        };
        let automaton = &self.grammar.automaton;
        let state = &automaton.states[node.state];
        if automaton.is_start(node.state) {
            let from = out.len();
            out.extend(node.is_tag.then(Way::default));
            out.extend((state.is_final && node.start == node.end).then(|| Way {
                rule: Some(node.state),
                ..Way::default()
            }));
            let mut left = node.next;
            while left != NodeId::NOTHING {
                out.push(Way {
                    left,
                    right: NodeId::NOTHING,
                    rule: Some(self.chart.nodes[left].state),
                });
                left = self.chart.nodes[left].next;
            }
            return out[from..]
                .sort_unstable_by_key(|way| way.rule.map(|end| (automaton.states[end].rule, end)));
        }
        let (first, last) = node.splits;
        if let (Some(cat), &[source], true) =
            (state.sym.cat(), automaton.sources(node.state), first < last)
            && let Some(runs) = self.chart.runs(automaton, (last - first) as usize)
        {
            let (lefts, rights) = (
                runs.of(source, node.start),
                runs.of(Automaton::start(cat), node.end),
            );
            return out.extend((first..last + 1).filter_map(|split| {
                Some(Way {
                    left: lefts.at(split)?,
                    right: rights.at(split)?,
                    rule: None,
                })
            }));
        }
        for split in first..=last {
            let daughter = state.sym.cat().map_or(Some(NodeId::NOTHING), |cat| {
                self.chart.find(Automaton::start(cat), split, node.end)
            });
            let Some(right) = daughter else { continue };
            for &source in automaton.sources(node.state) {
                let before = if automaton.is_start(source) {
                    (split == node.start).then_some(NodeId::NOTHING)
                } else {
                    self.chart.find(source, node.start, split)
                };
                out.extend(before.map(|left| Way {
                    left,
                    right,
                    rule: None,
                }));
            }
        }
    }
}

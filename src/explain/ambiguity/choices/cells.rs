//! Fills an `InsideOutsideCounts` lazily, one chart cell (span) at a time, starting from the counts
//! of the dense kernel, which is the vectorised CKY parser.
//!
//! The kernel gives each constituent's inside count (its trees) and outside count (its contexts).
//! Only the items (partly matched rules) and the unary chains remain to be counted, and only in the
//! cells that are examined.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::explain::ambiguity::outside::InsideOutsideCounts;
use crate::forest::{BudgetTracker, Forest, Hyperedge, NodeId, Stop, WideFloat};
use crate::parse::ConstituentCounts;

/// A start position and an end position.
pub(super) type CellSpan = (usize, usize);

#[derive(Default)]
pub(super) struct CountedCell {
    /// The constituents that are in some parse, each with the number of contexts in which no unary
    /// rule is directly above it.
    pub constituents: Vec<(NodeId, WideFloat)>,
    /// The largest number of parses that contain any one constituent of this cell.
    pub max_parses: WideFloat,
    pub is_counted: bool,
}

pub(super) struct LazyCellCounts {
    pub by_span: FxHashMap<CellSpan, CountedCell>,
    /// The items whose inside counts have been computed.
    counted_items: FxHashSet<NodeId>,
}

impl LazyCellCounts {
    /// Groups the constituents by span, and stores the inside count of each constituent in
    /// `inside_outside`.
    pub fn new(inside_outside: &mut InsideOutsideCounts<'_>, counts: &[ConstituentCounts]) -> Self {
        let mut by_span: FxHashMap<CellSpan, CountedCell> = FxHashMap::default();
        for constituent_counts in counts {
            let Some(node) = inside_outside.view.forest.constituent(
                constituent_counts.cat,
                constituent_counts.start,
                constituent_counts.end,
            ) else {
                continue;
            };
            inside_outside.inside[node] = constituent_counts.subtree_count;
            let parses = constituent_counts.subtree_count * constituent_counts.context_count;
            if !parses.is_zero() {
                let cell = by_span
                    .entry((constituent_counts.start, constituent_counts.end))
                    .or_default();
                cell.constituents
                    .push((node, constituent_counts.context_count_at_chain_top));
                if cell.max_parses.is_zero() || parses.ratio(cell.max_parses) > 1.0 {
                    cell.max_parses = parses;
                }
            }
        }
        Self {
            by_span,
            counted_items: FxHashSet::default(),
        }
    }

    /// Computes the counts that are needed to compare the readings (sequences of daughters) of a
    /// cell's constituents, unless the cell is already counted. Returns the newly counted nodes in
    /// bottom-up order.
    pub fn count_cell(
        &mut self,
        inside_outside: &mut InsideOutsideCounts<'_>,
        span: CellSpan,
        budget: &mut BudgetTracker,
    ) -> Result<Vec<NodeId>, Stop> {
        let Some(cell) = self.by_span.get_mut(&span).filter(|cell| !cell.is_counted) else {
            return Ok(Vec::new());
        };
        cell.is_counted = true;
        let chain_tops = cell
            .constituents
            .iter()
            .filter(|(_, contexts)| !contexts.is_zero());
        // This is a postorder traversal. A node is pushed first with `None`, and again with its
        // hyperedges, so that it is counted after its tails.
        let mut tasks: Vec<(NodeId, Option<Vec<Hyperedge>>)> =
            chain_tops.clone().map(|&(node, _)| (node, None)).collect();
        let (mut order, mut nodes_in_cell, mut seen) =
            (Vec::new(), Vec::new(), FxHashSet::default());
        while let Some((node, hyperedges)) = tasks.pop() {
            let is_in_cell = inside_outside.view.node(node).span() == span;
            if let Some(hyperedges) = hyperedges {
                inside_outside.inside[node] =
                    hyperedges.iter().fold(WideFloat::ZERO, |sum, hyperedge| {
                        sum + inside_outside.hyperedge_trees(hyperedge)
                    });
                order.push(node);
                nodes_in_cell.extend(is_in_cell.then_some((node, hyperedges)));
                continue;
            }
            let is_item = node != NodeId::NOTHING && inside_outside.is_item(node);
            let is_new_item = is_item && self.counted_items.insert(node);
            let is_new = if is_in_cell {
                seen.insert(node)
            } else {
                is_new_item
            };
            if is_new {
                let mut hyperedges = Vec::new();
                inside_outside.view.hyperedges(node, &mut hyperedges);
                budget.record_work(hyperedges.len() + 1)?;
                inside_outside.resize_to_view();
                let tails: Vec<NodeId> = hyperedges
                    .iter()
                    .flat_map(|hyperedge| [hyperedge.left, hyperedge.right])
                    .collect();
                tasks.push((node, Some(hyperedges)));
                tasks.extend(tails.into_iter().map(|tail| (tail, None)));
            }
        }
        for &(node, contexts) in chain_tops {
            inside_outside.outside[node] = contexts;
        }
        for (node, hyperedges) in nodes_in_cell.iter().rev() {
            // A tail with the same span has no sister, so it inherits the outside count unchanged.
            for tail in hyperedges
                .iter()
                .flat_map(|hyperedge| [hyperedge.left, hyperedge.right])
            {
                if seen.contains(&tail) {
                    let head_outside = inside_outside.outside[*node];
                    inside_outside.outside[tail] += head_outside;
                }
            }
        }
        Ok(order)
    }
}

/// Returns whether a constituent that is in some parse has more than one reading (sequence of
/// daughters). Returns `None` if the answer depends on the constituent's ancestors in a cycle.
pub(super) fn has_several_readings(forest: Forest<'_>, node: NodeId) -> Option<bool> {
    let (grammar, nodes) = (forest.grammar, &forest.chart.nodes);
    let cycle = forest
        .cat(&nodes[node])
        .and_then(|cat| grammar.cycles.component(cat));
    let stays_in_cycle = |hyperedge: &Hyperedge| {
        let daughters = hyperedge
            .rule
            .map(|state| grammar.symbols(grammar.automaton.states[state].rule));
        let only = daughters
            .filter(|symbols| symbols.len() == 1)
            .and_then(|symbols| symbols[0].cat());
        cycle
            .zip(only)
            .is_some_and(|(cycle, daughter)| cycle.members.contains(&daughter))
    };
    let mut hyperedges = Vec::new();
    forest.hyperedges(node, &mut hyperedges);
    let hyperedge_count = hyperedges.len();
    hyperedges.retain(|hyperedge| !stays_in_cycle(hyperedge));
    let is_independent_of_context = hyperedges.len() == hyperedge_count;
    // Follow the only hyperedge leftward through the items, until an item has several hyperedges or
    // the rule's beginning is reached.
    while let [only] = hyperedges[..] {
        hyperedges.clear();
        if only.left != NodeId::NOTHING {
            forest.hyperedges(only.left, &mut hyperedges);
        }
    }
    (hyperedges.len() > 1 || is_independent_of_context).then_some(hyperedges.len() > 1)
}

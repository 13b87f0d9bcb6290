//! A [`Flow`] that is worked out a cell at a time, from the dense kernel's counts.
//!
//! The kernel knows the trees under each constituent and the contexts above it. So only the items and
//! the unary chains are left to count, and only in the cells that are looked at.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::explain::ambiguity::outside::Flow;
use crate::forest::{Forest, Meter, NodeId, Stop, Way, Wide};
use crate::parse::Counted;

pub(super) type Span = (usize, usize);

#[derive(Default)]
pub(super) struct Cell {
    /// Those of some parse, each with its contexts as the top of a chain.
    pub constituents: Vec<(NodeId, Wide)>,
    /// No constituent here is in more parses than this.
    pub most_parses: Wide,
    pub is_open: bool,
}

pub(super) struct Cells {
    pub by_span: FxHashMap<Span, Cell>,
    /// The items whose trees have been counted.
    counted: FxHashSet<NodeId>,
}

impl Cells {
    /// Gives `flow` the trees of all constituents.
    pub fn new(flow: &mut Flow<'_>, counts: &[Counted]) -> Self {
        let mut by_span: FxHashMap<Span, Cell> = FxHashMap::default();
        for own in counts {
            let Some(node) = flow.view.forest.constituent(own.cat, own.start, own.end) else {
                continue;
            };
            flow.inside[node] = own.trees;
            let parses = own.trees * own.contexts;
            if !parses.is_zero() {
                let cell = by_span.entry((own.start, own.end)).or_default();
                cell.constituents.push((node, own.contexts_at_top));
                if cell.most_parses.is_zero() || parses.ratio(cell.most_parses) > 1.0 {
                    cell.most_parses = parses;
                }
            }
        }
        Self {
            by_span,
            counted: FxHashSet::default(),
        }
    }

    /// Counts all that is needed for the readings of a cell's constituents. Gives the nodes that it
    /// has counted, each after those under it.
    pub fn open(
        &mut self,
        flow: &mut Flow<'_>,
        span: Span,
        meter: &mut Meter,
    ) -> Result<Vec<NodeId>, Stop> {
        let Some(cell) = self.by_span.get_mut(&span).filter(|cell| !cell.is_open) else {
            return Ok(Vec::new());
        };
        cell.is_open = true;
        let tops = cell
            .constituents
            .iter()
            .filter(|(_, contexts)| !contexts.is_zero());
        let mut tasks: Vec<(NodeId, Option<Vec<Way>>)> =
            tops.clone().map(|&(node, _)| (node, None)).collect();
        let (mut order, mut here, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        while let Some((node, ways)) = tasks.pop() {
            let is_here = flow.view.node(node).span() == span;
            if let Some(ways) = ways {
                flow.inside[node] = ways
                    .iter()
                    .fold(Wide::ZERO, |sum, way| sum + flow.trees(way));
                order.push(node);
                here.extend(is_here.then_some((node, ways)));
                continue;
            }
            let is_item = node != NodeId::NOTHING && flow.is_item(node);
            let is_new_item = is_item && self.counted.insert(node);
            let is_new = if is_here {
                seen.insert(node)
            } else {
                is_new_item
            };
            if is_new {
                let mut ways = Vec::new();
                flow.view.ways(node, &mut ways);
                meter.work(ways.len() + 1)?;
                flow.make_room();
                let parts: Vec<NodeId> =
                    ways.iter().flat_map(|way| [way.left, way.right]).collect();
                tasks.push((node, Some(ways)));
                tasks.extend(parts.into_iter().map(|part| (part, None)));
            }
        }
        for &(node, contexts) in tops {
            flow.outside[node] = contexts;
        }
        for (node, ways) in here.iter().rev() {
            // A part over the same words has no sister.
            for part in ways.iter().flat_map(|way| [way.left, way.right]) {
                if seen.contains(&part) {
                    let above = flow.outside[*node];
                    flow.outside[part] += above;
                }
            }
        }
        Ok(order)
    }
}

/// Whether a constituent of some parse has several readings. `None` if that depends on what stands
/// above it in a cycle.
pub(super) fn has_choice(forest: Forest<'_>, node: NodeId) -> Option<bool> {
    let (grammar, nodes) = (forest.grammar, &forest.chart.nodes);
    let cycle = forest
        .cat(&nodes[node])
        .and_then(|cat| grammar.cycles.component(cat));
    let stays_in_cycle = |way: &Way| {
        let daughters = way
            .rule
            .map(|state| grammar.symbols(grammar.automaton.states[state].rule));
        let only = daughters
            .filter(|own| own.len() == 1)
            .and_then(|own| own[0].cat());
        cycle
            .zip(only)
            .is_some_and(|(cycle, daughter)| cycle.members.contains(&daughter))
    };
    let mut ways = Vec::new();
    forest.ways(node, &mut ways);
    let all = ways.len();
    ways.retain(|way| !stays_in_cycle(way));
    let is_sure = ways.len() == all;
    while let [only] = ways[..] {
        ways.clear();
        if only.left != NodeId::NOTHING {
            forest.ways(only.left, &mut ways);
        }
    }
    (ways.len() > 1 || is_sure).then_some(ways.len() > 1)
}

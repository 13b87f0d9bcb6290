//! Extracts candidate analyses from a chart that was filled with feature clashes (unification
//! failures) allowed.
//!
//! The chart may hold exponentially many analyses. They differ mostly in subtrees that have no
//! clash, so one analysis is extracted for each clash site, which is a rule, a span and a daughter
//! at which unification fails. A backpointer leads from a chart node to the two nodes that build
//! it, which are called its tails.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::features::Signature;
use crate::grammar::{Backpointer, Features, HypergraphNodeId as NodeId, RuleApplication, RuleId};
use crate::parse::FeatureChart;

const MAX_SITES: usize = 200;
const MAX_ROOTS: usize = 20;
/// The cost of a site that was not examined because the limit `MAX_SITES` was reached.
const UNEXAMINED_COST: usize = 1 << 20;

/// A point at which a daughter fails to unify with what its rule requires.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ClashSite {
    pub rule: RuleId,
    /// The position where the rule starts. `end` is the position where the daughter ends.
    pub start: usize,
    pub end: usize,
    /// The position in the rule just after the daughter.
    dot: u32,
    /// Bit summaries of the required features, including the bindings from earlier daughters, and
    /// of the daughter's features.
    signatures: [Signature; 2],
}

/// The backpointer that is chosen for each node. A node that is absent from the map uses the
/// backpointer that first created the node.
type BackpointerChoices = FxHashMap<NodeId, Backpointer>;
/// For each node, its parent and the parent's backpointer that contains the node.
type ParentBackpointers = FxHashMap<NodeId, (NodeId, Backpointer)>;

/// A backpointer of a node whose subtree contains a clash. The node is the `head`.
struct ClashHyperedge {
    head: NodeId,
    backpointer: Backpointer,
    /// The site of the clash that this backpointer adds, or `None` if all the clashes are inside
    /// the backpointer's tails.
    site: Option<ClashSite>,
}

pub(super) struct CandidateAnalyses<'c, 'g> {
    features: &'g Features,
    chart: &'c FeatureChart<'g>,
    /// The roots with the fewest clashes.
    roots: Vec<NodeId>,
    /// The hyperedges in breadth-first order from the roots.
    hyperedges: Vec<ClashHyperedge>,
    parents: ParentBackpointers,
}

impl<'c, 'g> CandidateAnalyses<'c, 'g> {
    pub fn new(features: &'g Features, chart: &'c FeatureChart<'g>) -> Self {
        let hypergraph = &chart.hypergraph;
        let min_clashes = chart.roots.iter().map(|&(_, clashes)| clashes).min();
        let roots = chart
            .roots
            .iter()
            .filter(|root| Some(root.1) == min_clashes);
        let roots: Vec<NodeId> = roots.map(|&(root, _)| root).collect();
        let mut pending = VecDeque::from(roots.clone());
        let mut seen: FxHashSet<NodeId> = roots.iter().copied().collect();
        let (mut hyperedges, mut parents) = (Vec::new(), ParentBackpointers::default());
        while let Some(head) = pending.pop_front() {
            for backpointer in hypergraph.backpointers(head) {
                for tail in [backpointer.left, backpointer.right] {
                    if hypergraph.nodes[tail].clashes > 0 && seen.insert(tail) {
                        parents.insert(tail, (head, backpointer));
                        pending.push_back(tail);
                    }
                }
                let site = site_of(chart, head, backpointer);
                hyperedges.push(ClashHyperedge {
                    head,
                    backpointer,
                    site,
                });
            }
        }
        Self {
            features,
            chart,
            roots,
            hyperedges,
            parents,
        }
    }

    /// Returns one analysis for each root, because a root may clash with the start category.
    pub fn one_per_root(&self) -> impl Iterator<Item = Vec<RuleApplication>> {
        let roots = self.roots.iter().take(MAX_ROOTS);
        roots.map(|&root| self.applications(root, &[]))
    }

    /// Returns one analysis for each site, up to `MAX_SITES`.
    pub fn one_per_site(&self) -> impl Iterator<Item = (ClashSite, Vec<RuleApplication>)> {
        let mut seen = FxHashSet::default();
        let mut sites: Vec<(ClashSite, &ClashHyperedge)> = (self.hyperedges.iter())
            .filter_map(|edge| Some((edge.site.filter(|&site| seen.insert(site))?, edge)))
            .collect();
        // If there are too many sites, failures of agreement between sisters are examined first.
        sites.sort_by_cached_key(|(site, _)| self.violates_written_rule(site));
        sites.into_iter().take(MAX_SITES).map(|(site, edge)| {
            let (root, route) = route_to(edge, &self.parents);
            (site, self.applications(root, &[&route]))
        })
    }

    /// Returns whether the daughter conflicts with the rule's constants, without any bindings from
    /// its sisters.
    fn violates_written_rule(&self, site: &ClashSite) -> bool {
        let required = self.features.rules[site.rule]
            .for_parsing
            .category_before(site.dot);
        let required = required.map(|term| self.features.layout.signature(term, &[]));
        !required.is_some_and(|required| required.is_compatible_with(site.signatures[1]))
    }

    /// Returns up to `max_analyses` analyses whose sites have the lowest total cost. Each analysis
    /// is the cheapest analysis through a different site, and is found from Viterbi inside and
    /// outside costs.
    pub fn cheapest(
        &self,
        costs: &FxHashMap<ClashSite, usize>,
        max_analyses: usize,
    ) -> Vec<Vec<RuleApplication>> {
        let cost_of = |edge: &ClashHyperedge, inside: &FxHashMap<NodeId, usize>| {
            let mut total = edge.site.map_or(0, |site| {
                costs.get(&site).copied().unwrap_or(UNEXAMINED_COST)
            });
            for tail in [edge.backpointer.left, edge.backpointer.right] {
                if self.chart.hypergraph.nodes[tail].clashes > 0 {
                    total += inside.get(&tail)?;
                }
            }
            Some(total)
        };

        // The chart may have cycles, so both passes relax the costs until no cost falls.
        let (mut inside, mut best_backpointers) =
            (FxHashMap::default(), BackpointerChoices::default());
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for edge in self.hyperedges.iter().rev() {
                if let Some(cost) = cost_of(edge, &inside)
                    && inside.get(&edge.head).is_none_or(|&known| cost < known)
                {
                    inside.insert(edge.head, cost);
                    best_backpointers.insert(edge.head, edge.backpointer);
                    has_changed = true;
                }
            }
        }
        let mut outside: FxHashMap<NodeId, usize> = self.roots.iter().map(|&id| (id, 0)).collect();
        let mut parents = ParentBackpointers::default();
        let total_of = |edge: &ClashHyperedge, outside: &FxHashMap<NodeId, usize>| {
            Some(outside.get(&edge.head)? + cost_of(edge, &inside)?)
        };
        has_changed = true;
        while std::mem::take(&mut has_changed) {
            for edge in &self.hyperedges {
                for tail in [edge.backpointer.left, edge.backpointer.right] {
                    if let Some((total, tail_inside)) =
                        total_of(edge, &outside).zip(inside.get(&tail))
                        && outside
                            .get(&tail)
                            .is_none_or(|&known| total - tail_inside < known)
                    {
                        outside.insert(tail, total - tail_inside);
                        parents.insert(tail, (edge.head, edge.backpointer));
                        has_changed = true;
                    }
                }
            }
        }

        let mut edges: Vec<(usize, ClashSite, &ClashHyperedge)> = (self.hyperedges.iter())
            .filter_map(|edge| Some((total_of(edge, &outside)?, edge.site?, edge)))
            .collect();
        edges.sort_by_key(|&(total, ..)| total);
        let mut seen = FxHashSet::default();
        let distinct = edges.into_iter().filter(|&(_, site, _)| seen.insert(site));
        let analysis = |(_, _, edge)| {
            let (root, route) = route_to(edge, &parents);
            self.applications(root, &[&route, &best_backpointers])
        };
        distinct.take(max_analyses).map(analysis).collect()
    }

    /// Returns the tree under a root, as rule applications in preorder. If several maps in
    /// `choices` have a backpointer for a node, the first map is used.
    fn applications(&self, root: NodeId, choices: &[&BackpointerChoices]) -> Vec<RuleApplication> {
        let FeatureChart {
            hypergraph, store, ..
        } = self.chart;
        // The backpointer that created a node cannot lead back to that node.
        let backpointer_of = |id: NodeId| {
            let chosen = choices.iter().find_map(|route| route.get(&id).copied());
            chosen.or_else(|| hypergraph.backpointers(id).last())
        };
        let mut applications: Vec<RuleApplication> = Vec::new();
        // Each entry is a node, its start position, and its mother's index with the dot position in
        // the mother's rule.
        let mut pending = vec![(root, 0, None)];
        while let Some((id, start, mother)) = pending.pop() {
            let index = applications.len();
            if let Some((mother, dot)) = mother {
                let mother: &mut RuleApplication = &mut applications[mother];
                mother.daughters.push((dot, index));
            }
            let mut end = start + hypergraph.nodes[id].length as usize;
            let mut item = backpointer_of(id).map(|backpointer| backpointer.left);
            applications.push(RuleApplication {
                rule: item.map(|item| store.dotted(hypergraph.item(item)).rule),
                cat: store
                    .category(hypergraph.category(id).expect("it is a constituent"))
                    .cat,
                start,
                end,
                daughters: Vec::new(),
            });
            while let Some((at, backpointer)) = item.and_then(|at| Some((at, backpointer_of(at)?)))
            {
                // A daughter that is a word has no node.
                if backpointer.right == NodeId::NONE {
                    end -= 1;
                } else {
                    end -= hypergraph.nodes[backpointer.right].length as usize;
                    pending.push((
                        backpointer.right,
                        end,
                        Some((index, store.dotted(hypergraph.item(at)).dot)),
                    ));
                }
                item = Some(backpointer.left);
            }
        }
        applications
    }
}

/// Returns the site of the clash that a backpointer adds to the clashes of its tails, if the
/// backpointer adds a clash.
fn site_of(chart: &FeatureChart<'_>, head: NodeId, backpointer: Backpointer) -> Option<ClashSite> {
    let FeatureChart {
        hypergraph, store, ..
    } = chart;
    let [node, left, right] =
        [head, backpointer.left, backpointer.right].map(|id| hypergraph.nodes[id]);
    if node.clashes <= left.clashes + right.clashes {
        return None;
    }
    let daughter = store.category(hypergraph.category(backpointer.right)?);
    let item = store.dotted(hypergraph.item(head));
    let mut expected_daughters = store.expected_daughters
        [store.expected_daughter_range(hypergraph.item(backpointer.left))]
    .iter();
    let required = expected_daughters
        .find(|expected| expected.dot == item.dot)?
        .signature;
    Some(ClashSite {
        rule: item.rule,
        start: node.start as usize,
        end: (node.start + node.length) as usize,
        dot: item.dot,
        signatures: [required, daughter.signature],
    })
}

/// Returns a root, and the backpointers that lead from that root down to a hyperedge.
fn route_to(edge: &ClashHyperedge, parents: &ParentBackpointers) -> (NodeId, BackpointerChoices) {
    let mut node = edge.head;
    let mut route = BackpointerChoices::from_iter([(node, edge.backpointer)]);
    while let Some(&(parent, backpointer)) = parents.get(&node) {
        route.insert(parent, backpointer);
        node = parent;
    }
    (node, route)
}

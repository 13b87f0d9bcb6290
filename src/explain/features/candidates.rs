//! Extracts candidate analyses from a chart that was filled with clashes allowed.
//!
//! The chart may hold exponentially many analyses. They differ mostly in parts that have no clash,
//! so one analysis is extracted for each site of a clash.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::features::Signature;
use crate::grammar::{Application, Features, Link, NetworkId as NodeId, RuleId};
use crate::parse::FeatureChart;

const MAX_SITES: usize = 200;
const MAX_ROOTS: usize = 20;
/// The cost of a site that was beyond [`MAX_SITES`], and so was not examined.
const UNEXAMINED_COST: usize = 1 << 20;

/// A place where a daughter fails to unify with what its rule requires.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub rule: RuleId,
    /// Where the rule starts, and where the daughter ends.
    pub start: usize,
    pub end: usize,
    dot: u32,
    /// The required features, with the bindings from earlier daughters, and the daughter's features.
    signatures: [Signature; 2],
}

/// The link chosen for each node. A node that is absent is built by the link that created it.
type Route = FxHashMap<NodeId, Link>;
/// For each node, the node above it and the link between the two.
type Parents = FxHashMap<NodeId, (NodeId, Link)>;

/// A link of a node that contains a clash.
struct Hyperedge {
    head: NodeId,
    link: Link,
    /// `None` if all the clashes are inside the link's parts.
    site: Option<Site>,
}

pub(super) struct Candidates<'c, 'g> {
    features: &'g Features,
    chart: &'c FeatureChart<'g>,
    /// The roots with the fewest clashes.
    roots: Vec<NodeId>,
    /// In breadth-first order from the roots.
    hyperedges: Vec<Hyperedge>,
    parents: Parents,
}

impl<'c, 'g> Candidates<'c, 'g> {
    pub fn new(features: &'g Features, chart: &'c FeatureChart<'g>) -> Self {
        let network = &chart.network;
        let fewest = chart.roots.iter().map(|&(_, clashes)| clashes).min();
        let roots = chart.roots.iter().filter(|root| Some(root.1) == fewest);
        let roots: Vec<NodeId> = roots.map(|&(root, _)| root).collect();
        let mut pending = VecDeque::from(roots.clone());
        let mut seen: FxHashSet<NodeId> = roots.iter().copied().collect();
        let (mut hyperedges, mut parents) = (Vec::new(), Parents::default());
        while let Some(head) = pending.pop_front() {
            for link in network.links(head) {
                for part in [link.left, link.right] {
                    if network.nodes[part].clashes > 0 && seen.insert(part) {
                        parents.insert(part, (head, link));
                        pending.push_back(part);
                    }
                }
                let site = site_of(chart, head, link);
                hyperedges.push(Hyperedge { head, link, site });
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

    /// One analysis for each root, since a root may clash with the start category.
    pub fn for_each_root(&self) -> impl Iterator<Item = Vec<Application>> {
        let roots = self.roots.iter().take(MAX_ROOTS);
        roots.map(|&root| self.applications(root, &[]))
    }

    /// One analysis for each site.
    pub fn for_each_site(&self) -> impl Iterator<Item = (Site, Vec<Application>)> {
        let mut seen = FxHashSet::default();
        let mut sites: Vec<(Site, &Hyperedge)> = (self.hyperedges.iter())
            .filter_map(|edge| Some((edge.site.filter(|&site| seen.insert(site))?, edge)))
            .collect();
        // If there are too many sites, failures of agreement between sisters are examined first.
        sites.sort_by_cached_key(|(site, _)| self.violates_written_rule(site));
        sites.into_iter().take(MAX_SITES).map(|(site, edge)| {
            let (root, route) = route_to(edge, &self.parents);
            (site, self.applications(root, &[&route]))
        })
    }

    fn violates_written_rule(&self, site: &Site) -> bool {
        let required = self.features.rules[site.rule].parsing.at(site.dot);
        let required = required.map(|term| self.features.layout.signature(term, &[]));
        !required.is_some_and(|required| required.fits(site.signatures[1]))
    }

    /// Up to `count` analyses whose sites have the lowest total cost. Each is the cheapest analysis
    /// through a different site, found from Viterbi inside and outside costs.
    pub fn cheapest(&self, costs: &FxHashMap<Site, usize>, count: usize) -> Vec<Vec<Application>> {
        let cost_of = |edge: &Hyperedge, inside: &FxHashMap<NodeId, usize>| {
            let mut total = edge.site.map_or(0, |site| {
                costs.get(&site).copied().unwrap_or(UNEXAMINED_COST)
            });
            for part in [edge.link.left, edge.link.right] {
                if self.chart.network.nodes[part].clashes > 0 {
                    total += inside.get(&part)?;
                }
            }
            Some(total)
        };

        // The chart may have cycles, so both passes relax the costs until no cost falls.
        let (mut inside, mut best_links) = (FxHashMap::default(), Route::default());
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for edge in self.hyperedges.iter().rev() {
                if let Some(cost) = cost_of(edge, &inside)
                    && inside.get(&edge.head).is_none_or(|&known| cost < known)
                {
                    inside.insert(edge.head, cost);
                    best_links.insert(edge.head, edge.link);
                    has_changed = true;
                }
            }
        }
        let mut outside: FxHashMap<NodeId, usize> = self.roots.iter().map(|&id| (id, 0)).collect();
        let mut parents = Parents::default();
        let total_of = |edge: &Hyperedge, outside: &FxHashMap<NodeId, usize>| {
            Some(outside.get(&edge.head)? + cost_of(edge, &inside)?)
        };
        has_changed = true;
        while std::mem::take(&mut has_changed) {
            for edge in &self.hyperedges {
                for part in [edge.link.left, edge.link.right] {
                    if let Some((total, below)) = total_of(edge, &outside).zip(inside.get(&part))
                        && outside
                            .get(&part)
                            .is_none_or(|&known| total - below < known)
                    {
                        outside.insert(part, total - below);
                        parents.insert(part, (edge.head, edge.link));
                        has_changed = true;
                    }
                }
            }
        }

        let mut edges: Vec<(usize, Site, &Hyperedge)> = (self.hyperedges.iter())
            .filter_map(|edge| Some((total_of(edge, &outside)?, edge.site?, edge)))
            .collect();
        edges.sort_by_key(|&(total, ..)| total);
        let mut seen = FxHashSet::default();
        let distinct = edges.into_iter().filter(|&(_, site, _)| seen.insert(site));
        let analysis = |(_, _, edge)| {
            let (root, route) = route_to(edge, &parents);
            self.applications(root, &[&route, &best_links])
        };
        distinct.take(count).map(analysis).collect()
    }

    /// The tree under a root, in preorder. An earlier route overrides a later route.
    fn applications(&self, root: NodeId, routes: &[&Route]) -> Vec<Application> {
        let FeatureChart { network, store, .. } = self.chart;
        // The link that created a node cannot lead back to that node.
        let way = |id: NodeId| {
            let chosen = routes.iter().find_map(|route| route.get(&id).copied());
            chosen.or_else(|| network.links(id).last())
        };
        let mut applications: Vec<Application> = Vec::new();
        // Each node with its start, and its mother with the dot there.
        let mut pending = vec![(root, 0, None)];
        while let Some((id, start, mother)) = pending.pop() {
            let own = applications.len();
            if let Some((mother, dot)) = mother {
                let mother: &mut Application = &mut applications[mother];
                mother.daughters.push((dot, own));
            }
            let mut end = start + network.nodes[id].length as usize;
            let mut item = way(id).map(|link| link.left);
            applications.push(Application {
                rule: item.map(|item| store.dotted(network.item(item)).rule),
                cat: store
                    .category(network.category(id).expect("it is a constituent"))
                    .cat,
                start,
                end,
                daughters: Vec::new(),
            });
            while let Some((at, link)) = item.and_then(|at| Some((at, way(at)?))) {
                if link.right == NodeId::NOTHING {
                    end -= 1;
                } else {
                    end -= network.nodes[link.right].length as usize;
                    pending.push((
                        link.right,
                        end,
                        Some((own, store.dotted(network.item(at)).dot)),
                    ));
                }
                item = Some(link.left);
            }
        }
        applications
    }
}

/// The site of the clash that a link adds to the clashes of its parts, if it adds one.
fn site_of(chart: &FeatureChart<'_>, head: NodeId, link: Link) -> Option<Site> {
    let FeatureChart { network, store, .. } = chart;
    let [node, left, right] = [head, link.left, link.right].map(|id| network.nodes[id]);
    if node.clashes <= left.clashes + right.clashes {
        return None;
    }
    let daughter = store.category(network.category(link.right)?);
    let item = store.dotted(network.item(head));
    let mut wants = store.wants[store.wants_of(network.item(link.left))].iter();
    let required = wants.find(|want| want.dot == item.dot)?.signature;
    Some(Site {
        rule: item.rule,
        start: node.start as usize,
        end: (node.start + node.length) as usize,
        dot: item.dot,
        signatures: [required, daughter.signature],
    })
}

/// A root, and the links that lead from that root down to a hyperedge.
fn route_to(edge: &Hyperedge, parents: &Parents) -> (NodeId, Route) {
    let mut node = edge.head;
    let mut route = Route::from_iter([(node, edge.link)]);
    while let Some(&(parent, link)) = parents.get(&node) {
        route.insert(parent, link);
        node = parent;
    }
    (node, route)
}

//! The analysis of a sentence that has the fewest clashes.
//!
//! The sentence is parsed again with one clash allowed, then two, and so on. There are often many
//! analyses with as few. One is taken through each place where a clash can lie, and that is kept
//! whose clashes look most like a slip in one word.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::forms::distance_to_form;
use super::suspects::entry_of;
use crate::features::Feature;
use crate::forest::{Constraints, Meter, Stop};
use crate::grammar::{
    Application, Features, Grammar, Input, Link, NetworkId as NodeId, Replay, RuleId, TreeClash,
};
use crate::parse::{FeatureChart, Strategy};

/// How many clashes each try allows.
const ALLOWANCES: [u8; 7] = [1, 2, 3, 4, 6, 10, 20];
/// A try can take ten times the steps of the one before, and says less. So there is no further one
/// once steps times clashes pass the first number, and none takes more than the second.
const STEPS_TO_GO_ON: u64 = 900_000;
const MOST_STEPS: u64 = 20_000_000;
const MOST_ANALYSES: usize = 200;

pub(in crate::explain) struct ClashSearch<'g> {
    grammar: &'g Grammar,
    features: &'g Features,
    chart: FeatureChart<'g>,
}

/// The way that each node is built, where that is not its first.
type Route = FxHashMap<NodeId, Link>;

impl<'g> ClashSearch<'g> {
    pub fn new(grammar: &'g Grammar) -> Option<Self> {
        Some(Self {
            grammar,
            features: grammar.features.as_deref()?,
            chart: FeatureChart::new(grammar, Strategy::LeftCorner),
        })
    }

    /// `None` if there is no analysis, or none that is found within the steps allowed.
    pub fn find(&mut self, input: &Input, meter: &mut Meter) -> Result<Option<Replay<'g>>, Stop> {
        for allowed in ALLOWANCES {
            self.chart.allow(allowed);
            let (outcome, steps) = meter.apart_from_steps(|meter| {
                meter.steps = 0;
                meter.max_steps = MOST_STEPS;
                let outcome = self
                    .chart
                    .fill(input, &Constraints::default(), meter, &mut ());
                (outcome, meter.steps)
            });
            match outcome {
                Ok(()) if self.chart.has_parse() => return self.best(meter),
                Ok(()) if steps * u64::from(allowed) <= STEPS_TO_GO_ON => {}
                Err(stop @ (Stop::Time | Stop::Interrupted)) => return Err(stop),
                _ => break,
            }
        }
        Ok(None)
    }

    fn best(&self, meter: &mut Meter) -> Result<Option<Replay<'g>>, Stop> {
        let mut best: Option<(_, Replay<'g>)> = None;
        let mut distances = FxHashMap::default();
        for (root, route) in self.routes() {
            let replay = Replay::new(self.features, self.applications(root, &route));
            meter.work(100 * replay.applications.len())?;
            let oddness = self.oddness(&replay, &mut distances);
            let rank = (replay.clashes.len(), oddness, replay.applications.len());
            if !replay.clashes.is_empty() && best.as_ref().is_none_or(|(least, _)| rank < *least) {
                best = Some((rank, replay));
            }
        }
        Ok(best.map(|(_, replay)| replay))
    }

    /// A way down from a root to each place where a clash lies.
    fn routes(&self) -> Vec<(NodeId, Route)> {
        let FeatureChart {
            network,
            store,
            roots,
            ..
        } = &self.chart;
        let fewest = roots.iter().map(|&(_, clashes)| clashes).min();
        let roots = roots
            .iter()
            .filter(|&&(_, clashes)| Some(clashes) == fewest);
        let mut pending: VecDeque<NodeId> = roots.map(|&(root, _)| root).collect();
        let mut routes: Vec<(NodeId, Route)> = pending
            .iter()
            .take(MOST_ANALYSES / 10)
            .map(|&root| (root, Route::default()))
            .collect();

        let mut mothers: FxHashMap<NodeId, (NodeId, Link)> = FxHashMap::default();
        let mut seen: FxHashSet<NodeId> = pending.iter().copied().collect();
        let mut places = FxHashSet::default();
        let mut sites = Vec::new();
        while let Some(id) = pending.pop_front() {
            let node = network.nodes[id];
            for link in network.links(id) {
                let parts = [link.left, link.right].map(|part| (part, network.nodes[part]));
                for (part, _) in parts.iter().filter(|(_, own)| own.clashes > 0) {
                    if seen.insert(*part) {
                        mothers.insert(*part, (id, link));
                        pending.push_back(*part);
                    }
                }
                let has_own_clash = node.clashes > parts[0].1.clashes + parts[1].1.clashes;
                let (true, Some(daughter)) = (has_own_clash, network.category(link.right)) else {
                    continue;
                };
                let item = store.dotted(network.item(id));
                let signature = store.category(daughter).signature;
                if places.insert((node.start, node.length, item.rule, item.dot, signature)) {
                    // What a rule takes unless a sister says otherwise is a matter of agreement.
                    let wanted = self.features.rules[item.rule].parsing.at(item.dot);
                    let as_written = wanted.map(|term| self.features.layout.signature(term, &[]));
                    sites.push((!as_written.is_some_and(|own| own.fits(signature)), id, link));
                }
            }
        }
        sites.sort_by_key(|&(is_against_rule, ..)| is_against_rule);
        for &(_, mut id, link) in sites.iter().take(MOST_ANALYSES) {
            let mut route = Route::from_iter([(id, link)]);
            while let Some(&(mother, link)) = mothers.get(&id) {
                route.insert(mother, link);
                id = mother;
            }
            routes.push((id, route));
        }
        routes
    }

    /// The tree under a root, in preorder.
    fn applications(&self, root: NodeId, route: &Route) -> Vec<Application> {
        let FeatureChart { network, store, .. } = &self.chart;
        // The first way to a node cannot lead back to it.
        let way = |id: NodeId| route.get(&id).copied().or_else(|| network.links(id).last());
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

    /// How unlike a slip in one word the clashes of an analysis are.
    fn oddness(
        &self,
        replay: &Replay<'_>,
        distances: &mut FxHashMap<(RuleId, Vec<Feature>, String), usize>,
    ) -> usize {
        let mut oddness = 0;
        for TreeClash { clash, .. } in &replay.clashes {
            let mut nearest_form = 3;
            for side in [0, 1] {
                let Some((_, entry)) = entry_of(replay, clash.sources[side]) else {
                    oddness += 2;
                    continue;
                };
                let other = &clash.values[1 - side];
                let key = (entry, clash.path.clone(), format!("{other:?}"));
                let mother = &self.features.rules[entry].written.mother;
                let distance = distances.entry(key).or_insert_with(|| {
                    distance_to_form(self.grammar, entry, mother, &clash.path, other)
                });
                nearest_form = nearest_form.min(*distance);
            }
            oddness += nearest_form;
            oddness += 3 * usize::from(clash.values.iter().any(|value| value.atoms().is_empty()));
        }
        oddness
    }
}

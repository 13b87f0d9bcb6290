//! What a [`super::Listing`] needs to know of a node before it goes down into it: its ways in the
//! order to try them, and whether they lead to a tree that can be built.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::forest::{Best, MaxRule, NodeId, View, Way};

#[derive(Clone, Copy)]
pub(super) struct RankedWay {
    pub way: Way,
    /// How far its best tree scores below the node's best. Zero if the order is that of the rules.
    pub loss: f64,
}

pub(super) struct Ranking<'a> {
    pub view: View<'a>,
    pub best_first: bool,
    /// Each node's best score, where the view has dead nodes or the order is by probability.
    scores: Option<&'a [f64]>,
    /// If it is given, the order is by this instead.
    pub max_rule: Option<MaxRule>,
    ways: FxHashMap<NodeId, Rc<[RankedWay]>>,
    /// For the nodes over no words, the size of the first tree.
    empty_sizes: FxHashMap<NodeId, usize>,
}

impl<'a> Ranking<'a> {
    pub fn new(view: View<'a>, scores: Option<&'a [f64]>, best_first: bool) -> Self {
        Self {
            view,
            best_first,
            scores,
            max_rule: None,
            ways: FxHashMap::default(),
            empty_sizes: FxHashMap::default(),
        }
    }

    /// A node's live ways, the least loss first.
    pub fn ways_of(&mut self, node: NodeId) -> Rc<[RankedWay]> {
        if let Some(ways) = self.ways.get(&node) {
            return Rc::clone(ways);
        }
        let ways = self.rank(node);
        self.ways.insert(node, Rc::clone(&ways));
        ways
    }

    /// One of the ways that [`Self::ways_of`] has given.
    pub fn way(&self, node: NodeId, rank: u32) -> Way {
        self.ways[&node][rank as usize].way
    }

    fn rank(&mut self, node: NodeId) -> Rc<[RankedWay]> {
        let scored: Vec<(Way, f64)> = match &self.max_rule {
            Some(max_rule) => max_rule.ways_of(node).to_vec(),
            None => {
                let mut ways = Vec::new();
                self.view.ways(node, &mut ways);
                ways.into_iter()
                    .map(|way| (way, self.score(&way)))
                    .collect()
            }
        };
        let scores = scored.iter().map(|&(_, score)| score);
        let best = scores.fold(f64::NEG_INFINITY, f64::max);
        let mut ranked = Vec::with_capacity(scored.len());
        for (way, score) in scored {
            if score > f64::NEG_INFINITY {
                let loss = if self.best_first { best - score } else { 0.0 };
                ranked.push(RankedWay { way, loss });
            }
        }
        ranked.sort_by(|a, b| a.loss.total_cmp(&b.loss));
        ranked.into()
    }

    #[inline]
    fn score(&self, way: &Way) -> f64 {
        let best = Best(&self.view.forest.grammar.automaton);
        match self.scores {
            Some(scores) => best.score(way.rule, scores[way.left], scores[way.right]),
            None => 0.0,
        }
    }

    /// How many nodes the first tree of a node over no words has; 0 for any other node. Only there
    /// can a tree use a node twice, and so be exponentially larger than its forest.
    #[inline]
    pub fn empty_size(&mut self, top: NodeId) -> usize {
        enum Task {
            Enter(NodeId),
            /// The parts of this way have their sizes.
            Leave(NodeId, Way),
        }
        let (start, end) = self.view.node(top).span();
        if start != end || top == self.view.forest.root() {
            return 0;
        }
        let mut tasks = vec![Task::Enter(top)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(node) => {
                    if node == NodeId::NOTHING || self.empty_sizes.contains_key(&node) {
                        continue;
                    }
                    // No listed tree goes round a cycle, so a node adds nothing under itself.
                    self.empty_sizes.insert(node, 0);
                    let ways = self.ways_of(node);
                    let way = ways.first().map_or(Way::default(), |first| first.way);
                    tasks.push(Task::Leave(node, way));
                    tasks.extend(way.parts().map(Task::Enter));
                }
                Task::Leave(node, way) => {
                    let mut size: usize = 1;
                    for part in way.parts() {
                        let below = self.empty_sizes.get(&part).copied().unwrap_or(0);
                        size = size.saturating_add(below);
                    }
                    self.empty_sizes.insert(node, size);
                }
            }
        }
        self.empty_sizes[&top]
    }

    /// Whether a part of `node` can lead back to it or to something above it.
    #[inline]
    pub fn may_loop(&self, node: NodeId, part: NodeId) -> bool {
        let lower = self.view.node(part);
        if part == NodeId::NOTHING || !self.view.node(node).same_span(lower) {
            return false;
        }
        let grammar = self.view.forest.grammar;
        let is_cyclic = grammar
            .cycles
            .is_cyclic(grammar.automaton.states[lower.state].lhs);
        if self.view.cat(part).is_some() {
            return is_cyclic;
        }
        // An item under an item over the same words may be a repetition of something empty.
        self.view.cat(node).is_none() || (is_cyclic && grammar.cycles.one_daughter[lower.state])
    }

    /// Whether `top` has a tree that repeats none of its ancestors over the same words, which are
    /// nodes of the chart, the nearest first. Asking first keeps the search out of dead ends.
    pub fn has_tree_under(&mut self, top: NodeId, ancestors: &[NodeId]) -> bool {
        // An item may not repeat inside one rule.
        let mut same_rule = ancestors
            .iter()
            .take_while(|&&node| self.view.cat(node).is_none());
        if same_rule.any(|&node| node == self.view.original(top)) {
            return false;
        }
        let mut has_tree: FxHashMap<NodeId, bool> = FxHashMap::default();
        // A node has a tree if all the parts listed with it have.
        let mut conditions: Vec<(NodeId, Vec<NodeId>)> = Vec::new();
        let mut pending = vec![top];
        while let Some(node) = pending.pop() {
            if has_tree.contains_key(&node) {
                continue;
            }
            if self.view.cat(node).is_some() && ancestors.contains(&self.view.original(node)) {
                has_tree.insert(node, false);
                continue;
            }
            let ways = self.ways_of(node);
            let has_way_out = ways
                .iter()
                .any(|ranked| self.looping_parts(node, ranked.way).is_empty());
            has_tree.insert(node, has_way_out);
            if !has_way_out {
                for ranked in ways.iter() {
                    let parts = self.looping_parts(node, ranked.way);
                    pending.extend(&parts);
                    conditions.push((node, parts));
                }
            }
        }
        let mut changed = true;
        while changed && !has_tree[&top] {
            changed = false;
            for (node, parts) in &conditions {
                if !has_tree[node] && parts.iter().all(|part| has_tree[part]) {
                    has_tree.insert(*node, true);
                    changed = true;
                }
            }
        }
        has_tree[&top]
    }

    fn looping_parts(&self, node: NodeId, way: Way) -> Vec<NodeId> {
        let parts = way.parts().into_iter();
        parts.filter(|&part| self.may_loop(node, part)).collect()
    }
}

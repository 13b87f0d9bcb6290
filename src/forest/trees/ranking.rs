//! The per-node information that a `TreeEnumerator` needs before it expands a node of the forest:
//! the node's hyperedges in the order to try them, whether they lead to a tree without a cycle, and
//! whether that tree is small enough to build.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::forest::{ForestView, Hyperedge, MaxRuleScores, NodeId, ViterbiSemiring};

#[derive(Clone, Copy)]
pub(super) struct RankedHyperedge {
    pub hyperedge: Hyperedge,
    /// How far the best tree through this hyperedge scores below the node's best tree. It is zero
    /// if trees are listed in rule order.
    pub loss: f64,
}

pub(super) struct HyperedgeRanking<'a> {
    pub view: ForestView<'a>,
    pub best_first: bool,
    /// The Viterbi score of each node. It is present if the view has nodes with no tree or if trees
    /// are ordered by probability.
    scores: Option<&'a [f64]>,
    /// If present, these max-rule scores, which are based on posterior probabilities, order the
    /// hyperedges instead of `scores`.
    pub max_rule: Option<MaxRuleScores>,
    /// The cached results of `hyperedges_of`.
    hyperedges: FxHashMap<NodeId, Rc<[RankedHyperedge]>>,
    /// For each node with an empty span, the size of its first tree.
    empty_tree_sizes: FxHashMap<NodeId, usize>,
}

impl<'a> HyperedgeRanking<'a> {
    pub fn new(view: ForestView<'a>, scores: Option<&'a [f64]>, best_first: bool) -> Self {
        Self {
            view,
            best_first,
            scores,
            max_rule: None,
            hyperedges: FxHashMap::default(),
            empty_tree_sizes: FxHashMap::default(),
        }
    }

    /// Returns the hyperedges of a node that have a tree, in order of increasing loss.
    pub fn hyperedges_of(&mut self, node: NodeId) -> Rc<[RankedHyperedge]> {
        if let Some(hyperedges) = self.hyperedges.get(&node) {
            return Rc::clone(hyperedges);
        }
        let hyperedges = self.rank_hyperedges(node);
        self.hyperedges.insert(node, Rc::clone(&hyperedges));
        hyperedges
    }

    /// Returns the hyperedge of this rank. `hyperedges_of` must already have been called for the
    /// node.
    pub fn hyperedge(&self, node: NodeId, rank: u32) -> Hyperedge {
        self.hyperedges[&node][rank as usize].hyperedge
    }

    fn rank_hyperedges(&mut self, node: NodeId) -> Rc<[RankedHyperedge]> {
        let scored: Vec<(Hyperedge, f64)> = match &self.max_rule {
            Some(max_rule) => max_rule.hyperedges_of(node).to_vec(),
            None => {
                let mut hyperedges = Vec::new();
                self.view.hyperedges(node, &mut hyperedges);
                hyperedges
                    .into_iter()
                    .map(|hyperedge| (hyperedge, self.score(&hyperedge)))
                    .collect()
            }
        };
        let scores = scored.iter().map(|&(_, score)| score);
        let best = scores.fold(f64::NEG_INFINITY, f64::max);
        let mut ranked = Vec::with_capacity(scored.len());
        for (hyperedge, score) in scored {
            if score > f64::NEG_INFINITY {
                let loss = if self.best_first { best - score } else { 0.0 };
                ranked.push(RankedHyperedge { hyperedge, loss });
            }
        }
        ranked.sort_by(|a, b| a.loss.total_cmp(&b.loss));
        ranked.into()
    }

    #[inline]
    fn score(&self, hyperedge: &Hyperedge) -> f64 {
        let best = ViterbiSemiring(&self.view.forest.grammar.automaton);
        match self.scores {
            Some(scores) => best.score(
                hyperedge.rule,
                scores[hyperedge.left],
                scores[hyperedge.right],
            ),
            None => 0.0,
        }
    }

    /// Returns the number of nodes in the first tree of a node with an empty span, and 0 for any
    /// other node. Only a tree over an empty span can use a node twice, and so be exponentially
    /// larger than its forest.
    #[inline]
    pub fn empty_tree_size(&mut self, top: NodeId) -> usize {
        enum Task {
            Enter(NodeId),
            /// Computes the node's size once the sizes of this hyperedge's tails are known.
            Leave(NodeId, Hyperedge),
        }
        let (start, end) = self.view.node(top).span();
        if start != end || top == self.view.forest.root() {
            return 0;
        }
        let mut tasks = vec![Task::Enter(top)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(node) => {
                    if node == NodeId::NOTHING || self.empty_tree_sizes.contains_key(&node) {
                        continue;
                    }
                    // No enumerated tree goes around a cycle, so a node has size 0 when it is
                    // reached under itself.
                    self.empty_tree_sizes.insert(node, 0);
                    let hyperedges = self.hyperedges_of(node);
                    let hyperedge = hyperedges
                        .first()
                        .map_or(Hyperedge::default(), |first| first.hyperedge);
                    tasks.push(Task::Leave(node, hyperedge));
                    tasks.extend(hyperedge.tails().map(Task::Enter));
                }
                Task::Leave(node, hyperedge) => {
                    let mut size: usize = 1;
                    for tail in hyperedge.tails() {
                        let tail_size = self.empty_tree_sizes.get(&tail).copied().unwrap_or(0);
                        size = size.saturating_add(tail_size);
                    }
                    self.empty_tree_sizes.insert(node, size);
                }
            }
        }
        self.empty_tree_sizes[&top]
    }

    /// Returns whether `tail` can lead back to `node` or to an ancestor of `node`.
    #[inline]
    pub fn may_loop(&self, node: NodeId, tail: NodeId) -> bool {
        let tail_node = self.view.node(tail);
        if tail == NodeId::NOTHING || !self.view.node(node).same_span(tail_node) {
            return false;
        }
        let grammar = self.view.forest.grammar;
        let is_cyclic = grammar
            .cycles
            .is_cyclic(grammar.automaton.states[tail_node.state].lhs);
        if self.view.cat(tail).is_some() {
            return is_cyclic;
        }
        // An item under another item with the same span may come from a repeated empty daughter.
        self.view.cat(node).is_none()
            || (is_cyclic && grammar.cycles.single_daughter_can_span[tail_node.state])
    }

    /// Returns whether `top` has a tree that repeats none of its ancestors over the same span.
    /// `ancestors` holds original chart nodes, the nearest first. This check keeps the search out
    /// of dead ends.
    pub fn has_acyclic_tree(&mut self, top: NodeId, ancestors: &[NodeId]) -> bool {
        // An item may not repeat within one application of a rule.
        let mut same_rule = ancestors
            .iter()
            .take_while(|&&node| self.view.cat(node).is_none());
        if same_rule.any(|&node| node == self.view.original(top)) {
            return false;
        }
        let mut has_tree: FxHashMap<NodeId, bool> = FxHashMap::default();
        // Each entry says that the node has a tree if all the listed tails have a tree.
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
            let hyperedges = self.hyperedges_of(node);
            // An exit is a hyperedge none of whose tails can lead back to an ancestor.
            let has_exit = hyperedges
                .iter()
                .any(|ranked| self.looping_tails(node, ranked.hyperedge).is_empty());
            has_tree.insert(node, has_exit);
            if !has_exit {
                for ranked in hyperedges.iter() {
                    let tails = self.looping_tails(node, ranked.hyperedge);
                    pending.extend(&tails);
                    conditions.push((node, tails));
                }
            }
        }
        let mut changed = true;
        while changed && !has_tree[&top] {
            changed = false;
            for (node, tails) in &conditions {
                if !has_tree[node] && tails.iter().all(|tail| has_tree[tail]) {
                    has_tree.insert(*node, true);
                    changed = true;
                }
            }
        }
        has_tree[&top]
    }

    /// Returns the tails of a hyperedge that can lead back to `node` or to an ancestor of `node`.
    fn looping_tails(&self, node: NodeId, hyperedge: Hyperedge) -> Vec<NodeId> {
        let tails = hyperedge.tails().into_iter();
        tails.filter(|&tail| self.may_loop(node, tail)).collect()
    }
}

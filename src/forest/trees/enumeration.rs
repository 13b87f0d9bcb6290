//! Enumerates the trees of a parse forest lazily, either in the order of the rules or with the most
//! probable tree first.
//!
//! Both orders use one search over partial leftmost derivations. With scores, the priority of a
//! derivation is its loss: how far its best completion scores below the best tree. The loss is
//! exact, so this is A* search with a perfect heuristic. Without scores, all priorities tie and the
//! search is depth-first. In both cases, the time to produce the next tree is roughly proportional
//! to the size of that tree.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::ranking::HyperedgeRanking;
use crate::forest::{
    BudgetTracker, Derivation, ForestView, Hyperedge, MaxRuleScores, NodeId, Stop,
};
use crate::tree::TreeBuilder;

/// The estimated memory for each forest node of a tree that is enumerated and kept.
const BYTES_PER_NODE: usize = 200;

/// The index in `TreeEnumerator::cells` that represents the empty list.
const EMPTY_LIST: u32 = 0;

/// A cell of a persistent linked list. A list is identified by the index of its first cell.
#[derive(Clone, Copy, Default)]
struct ListCell {
    node: NodeId,
    /// In a list of choices, the rank of the chosen hyperedge. In a list of nodes to expand, the
    /// list of the node's ancestors over the same span.
    payload: u32,
    next: u32,
}

/// A non-negative float stored as its bits, which have the same ordering as the float and implement
/// `Ord`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Loss(u64);

impl Loss {
    const ZERO: Self = Self(0);

    fn plus(self, more: f64) -> Self {
        Self((f64::from_bits(self.0) + more).to_bits())
    }
}

/// A partial derivation, with the hyperedge to try for its next node. The fields are ordered so
/// that the greatest value is the derivation to expand first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct PartialDerivation {
    /// The loss including the hyperedge to try.
    loss: Reverse<Loss>,
    /// A sequence number that breaks ties in favour of the most recent derivation.
    sequence_number: u64,
    /// The loss excluding the hyperedge to try.
    loss_before: Loss,
    /// The list of the nodes that have been expanded, the most recent first.
    choices: u32,
    /// The list of the nodes that remain to be expanded, from left to right.
    to_expand: u32,
    /// The rank of the hyperedge to try.
    rank: u32,
    /// The length of `TreeEnumerator::cells` when this derivation was pushed.
    cells_in_use: usize,
}

pub(crate) struct TreeEnumerator<'a> {
    ranking: HyperedgeRanking<'a>,
    cells: Vec<ListCell>,
    frontier: BinaryHeap<PartialDerivation>,
    sequence_number: u64,
    /// Whether the enumeration ended early because a tree would not fit in memory. Only subtrees
    /// that cover no words are checked, because only such a subtree can be exponentially larger
    /// than the forest.
    pub stopped_at_oversized_tree: bool,
}

impl<'a> TreeEnumerator<'a> {
    /// `scores` holds the Viterbi score of each node. The scores are required if `best_first` is
    /// set, or if the view has nodes with no tree.
    pub fn new(view: ForestView<'a>, scores: Option<&'a [f64]>, best_first: bool) -> Self {
        Self::from_ranking(HyperedgeRanking::new(view, scores, best_first))
    }

    /// Enumerates trees in the order of their max-rule scores, which are the log products of their
    /// rules' posterior probabilities. `max_rule` must have been computed from this view.
    pub fn by_max_rule(view: ForestView<'a>, max_rule: MaxRuleScores) -> Self {
        let mut ranking = HyperedgeRanking::new(view, None, true);
        ranking.max_rule = Some(max_rule);
        Self::from_ranking(ranking)
    }

    fn from_ranking(ranking: HyperedgeRanking<'a>) -> Self {
        let root = ranking.view.forest.root();
        let mut enumerator = Self {
            ranking,
            cells: vec![ListCell::default()],
            frontier: BinaryHeap::new(),
            sequence_number: 0,
            stopped_at_oversized_tree: false,
        };
        let to_expand = enumerator.prepend(root, EMPTY_LIST, EMPTY_LIST);
        enumerator.push(Loss::ZERO, EMPTY_LIST, to_expand, 0);
        enumerator
    }

    fn prepend(&mut self, node: NodeId, payload: u32, next: u32) -> u32 {
        self.cells.push(ListCell {
            node,
            payload,
            next,
        });
        self.cells.len() as u32 - 1
    }

    fn list(&self, head: u32) -> impl Iterator<Item = ListCell> {
        let cell = |at: u32| (at != EMPTY_LIST).then(|| self.cells[at as usize]);
        std::iter::successors(cell(head), move |current| cell(current.next))
    }

    /// Adds a partial derivation to the frontier, if its next node has a hyperedge of this rank.
    fn push(&mut self, loss_before: Loss, choices: u32, to_expand: u32, rank: u32) {
        let hyperedges = self
            .ranking
            .hyperedges_of(self.cells[to_expand as usize].node);
        let Some(ranked) = hyperedges.get(rank as usize) else {
            return;
        };
        self.sequence_number += 1;
        self.frontier.push(PartialDerivation {
            loss: Reverse(loss_before.plus(ranked.loss)),
            sequence_number: self.sequence_number,
            loss_before,
            choices,
            to_expand,
            rank,
            cells_in_use: self.cells.len(),
        });
    }

    pub fn next(&mut self, budget: &mut BudgetTracker) -> Result<Option<Derivation>, Stop> {
        while let Some(partial) = self.frontier.pop() {
            budget.record_work(8)?;
            budget.check_memory(self.bytes())?;
            // In depth-first order, the cells that were allocated after this derivation are no
            // longer in use.
            if !self.ranking.best_first {
                self.cells.truncate(partial.cells_in_use);
            }
            // The node's next hyperedge has at least the same loss, so it did not have to be queued
            // earlier.
            self.push(
                partial.loss_before,
                partial.choices,
                partial.to_expand,
                partial.rank + 1,
            );
            let first = self.cells[partial.to_expand as usize];
            let tree_bytes = self
                .ranking
                .empty_tree_size(first.node)
                .saturating_mul(BYTES_PER_NODE);
            if budget.check_memory(tree_bytes).is_err() {
                self.stopped_at_oversized_tree = true;
                self.frontier.clear();
                break;
            }
            let hyperedge = self.ranking.hyperedge(first.node, partial.rank);
            let Some(to_expand) = self.expand(first, hyperedge) else {
                continue;
            };
            let choices = self.prepend(first.node, partial.rank, partial.choices);
            if to_expand == EMPTY_LIST {
                return Ok(Some(self.build(choices)));
            }
            let Reverse(loss) = partial.loss;
            self.push(loss, choices, to_expand, 0);
        }
        Ok(None)
    }

    /// Returns the list of nodes to expand, with the first node replaced by the tails of
    /// `hyperedge`. Returns `None` if every tree through that hyperedge would go around a cycle.
    #[inline]
    fn expand(&mut self, first: ListCell, hyperedge: Hyperedge) -> Option<u32> {
        let ancestors = self.prepend(first.node, 0, first.payload);
        let mut to_expand = first.next;
        for tail in [hyperedge.right, hyperedge.left] {
            if tail == NodeId::NOTHING {
                continue;
            }
            if !self.ranking.may_loop(first.node, tail) {
                to_expand = self.prepend(tail, EMPTY_LIST, to_expand);
            } else if self.has_acyclic_tree(tail, ancestors) {
                to_expand = self.prepend(tail, ancestors, to_expand);
            } else {
                return None;
            }
        }
        Some(to_expand)
    }

    fn has_acyclic_tree(&mut self, top: NodeId, ancestors: u32) -> bool {
        let view = &self.ranking.view;
        let originals: Vec<NodeId> = self
            .list(ancestors)
            .map(|cell| view.original(cell.node))
            .collect();
        self.ranking.has_acyclic_tree(top, &originals)
    }

    /// Estimates the memory in use. The sizes of a cell and of a frontier entry are doubled to
    /// allow for spare capacity.
    fn bytes(&self) -> usize {
        self.ranking.view.bytes() + 24 * self.cells.len() + 96 * self.frontier.len()
    }

    /// Builds the derivation that a complete list of choices describes.
    fn build(&self, choices: u32) -> Derivation {
        enum Task {
            /// Writes the node of the next choice.
            Expand,
            Word(usize),
            Close,
        }
        let view = &self.ranking.view;
        let grammar = view.forest.grammar;
        let tokens = &view.forest.input.tokens;
        let mut choices: Vec<ListCell> = self.list(choices).collect();
        let mut tree = TreeBuilder::default();
        let mut rules = Vec::new();
        let mut tasks = vec![Task::Expand];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Word(at) => tokens[at].add_leaf(&mut tree),
                Task::Close => tree.close(),
                Task::Expand => {
                    let Some(choice) = choices.pop() else { break };
                    let hyperedge = self.ranking.hyperedge(choice.node, choice.payload);
                    let (start, end) = view.node(choice.node).span();
                    if let Some(cat) = view.cat(choice.node) {
                        tree.open(grammar.name(cat));
                        tasks.push(Task::Close);
                        match hyperedge.rule {
                            Some(state) => rules.push(state),
                            // A constituent without a rule is a category that the token matches
                            // directly, such as its part-of-speech tag.
                            None => tree.word(&tokens[start].text),
                        }
                    } else if hyperedge.right == NodeId::NOTHING {
                        tasks.push(Task::Word(end - 1));
                    } else {
                        tasks.push(Task::Expand);
                    }
                    if hyperedge.left != NodeId::NOTHING {
                        tasks.push(Task::Expand);
                    }
                }
            }
        }
        Derivation::new(grammar, tree.finish(), rules)
    }
}

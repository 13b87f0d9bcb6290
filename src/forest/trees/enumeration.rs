//! Trees, one at a time: in the order of the rules, or the most probable first.
//!
//! Both are one search over partial leftmost derivations. With scores, a derivation's priority is
//! what it has lost against the best tree, which is an exact bound; without, all priorities tie and
//! the search is depth first. Either way the next tree costs about its own size.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::ranking::Ranking;
use crate::forest::{Derivation, MaxRule, Meter, NodeId, Stop, View, Way};
use crate::tree::TreeBuilder;

/// What a node of the forest takes up while its tree is listed and kept.
const BYTES_PER_NODE: usize = 200;

/// The index in `Listing::links` of the empty list.
const EMPTY: u32 = 0;

/// A cell of a list that shares its tail with others. A list is the index of its first cell.
#[derive(Clone, Copy, Default)]
struct Link {
    node: NodeId,
    /// Among choices, the rank of the way taken. Among nodes to expand, the list of its ancestors
    /// over the same words.
    extra: u32,
    next: u32,
}

/// A float that is not negative, as its bits, which order as it does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Loss(u64);

impl Loss {
    const NONE: Self = Self(0);

    fn plus(self, more: f64) -> Self {
        Self((f64::from_bits(self.0) + more).to_bits())
    }
}

/// A partial derivation, and the way to try for its next node. The greatest is taken first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Partial {
    /// With that way.
    loss: Reverse<Loss>,
    /// Among equals, the latest first.
    age: u64,
    /// Without that way.
    loss_before: Loss,
    /// The list of the nodes expanded so far, the latest first.
    choices: u32,
    /// The list of the nodes still to expand, from left to right.
    to_expand: u32,
    /// The rank of the way.
    rank: u32,
    links_in_use: usize,
}

pub(crate) struct Listing<'a> {
    ranking: Ranking<'a>,
    links: Vec<Link>,
    frontier: BinaryHeap<Partial>,
    age: u64,
    /// Whether the list ended early, at a tree that would not fit in memory.
    pub met_huge_tree: bool,
}

impl<'a> Listing<'a> {
    /// `scores` are each node's best. They are needed for `best_first`, and where the view has
    /// nodes with no tree.
    pub fn new(view: View<'a>, scores: Option<&'a [f64]>, best_first: bool) -> Self {
        Self::of(Ranking::new(view, scores, best_first))
    }

    /// `max_rule` is of this view.
    pub fn by_max_rule(view: View<'a>, max_rule: MaxRule) -> Self {
        let mut ranking = Ranking::new(view, None, true);
        ranking.max_rule = Some(max_rule);
        Self::of(ranking)
    }

    fn of(ranking: Ranking<'a>) -> Self {
        let root = ranking.view.forest.root();
        let mut listing = Self {
            ranking,
            links: vec![Link::default()],
            frontier: BinaryHeap::new(),
            age: 0,
            met_huge_tree: false,
        };
        let to_expand = listing.link(root, EMPTY, EMPTY);
        listing.push(Loss::NONE, EMPTY, to_expand, 0);
        listing
    }

    fn link(&mut self, node: NodeId, extra: u32, next: u32) -> u32 {
        self.links.push(Link { node, extra, next });
        self.links.len() as u32 - 1
    }

    fn list(&self, head: u32) -> impl Iterator<Item = Link> {
        let cell = |at: u32| (at != EMPTY).then(|| self.links[at as usize]);
        std::iter::successors(cell(head), move |link| cell(link.next))
    }

    /// Puts a partial derivation on the frontier, if its next node has a way of this rank.
    fn push(&mut self, loss_before: Loss, choices: u32, to_expand: u32, rank: u32) {
        let ways = self.ranking.ways_of(self.links[to_expand as usize].node);
        let Some(ranked) = ways.get(rank as usize) else {
            return;
        };
        self.age += 1;
        self.frontier.push(Partial {
            loss: Reverse(loss_before.plus(ranked.loss)),
            age: self.age,
            loss_before,
            choices,
            to_expand,
            rank,
            links_in_use: self.links.len(),
        });
    }

    pub fn next(&mut self, meter: &mut Meter) -> Result<Option<Derivation>, Stop> {
        while let Some(partial) = self.frontier.pop() {
            meter.work(8)?;
            meter.memory(self.bytes())?;
            // Depth first, nothing that was linked since is still in use.
            if !self.ranking.best_first {
                self.links.truncate(partial.links_in_use);
            }
            // The next way of the same node loses no less, so it was not needed until here.
            self.push(
                partial.loss_before,
                partial.choices,
                partial.to_expand,
                partial.rank + 1,
            );
            let first = self.links[partial.to_expand as usize];
            let tree_bytes = self
                .ranking
                .empty_size(first.node)
                .saturating_mul(BYTES_PER_NODE);
            if meter.memory(tree_bytes).is_err() {
                self.met_huge_tree = true;
                self.frontier.clear();
                break;
            }
            let way = self.ranking.way(first.node, partial.rank);
            let Some(to_expand) = self.expand(first, way) else {
                continue;
            };
            let choices = self.link(first.node, partial.rank, partial.choices);
            if to_expand == EMPTY {
                return Ok(Some(self.build(choices)));
            }
            let Reverse(loss) = partial.loss;
            self.push(loss, choices, to_expand, 0);
        }
        Ok(None)
    }

    /// Gives a list of nodes to expand with the parts of a way in place of its first node. `None`
    /// if every tree by that way would go round a cycle.
    #[inline]
    fn expand(&mut self, first: Link, way: Way) -> Option<u32> {
        let ancestors = self.link(first.node, 0, first.extra);
        let mut to_expand = first.next;
        for part in [way.right, way.left] {
            if part == NodeId::NOTHING {
                continue;
            }
            if !self.ranking.may_loop(first.node, part) {
                to_expand = self.link(part, EMPTY, to_expand);
            } else if self.has_tree_under(part, ancestors) {
                to_expand = self.link(part, ancestors, to_expand);
            } else {
                return None;
            }
        }
        Some(to_expand)
    }

    fn has_tree_under(&mut self, top: NodeId, ancestors: u32) -> bool {
        let view = &self.ranking.view;
        let originals: Vec<NodeId> = self
            .list(ancestors)
            .map(|link| view.original(link.node))
            .collect();
        self.ranking.has_tree_under(top, &originals)
    }

    fn bytes(&self) -> usize {
        self.ranking.view.bytes() + 24 * self.links.len() + 96 * self.frontier.len()
    }

    /// The tree of a complete list of choices.
    fn build(&self, choices: u32) -> Derivation {
        enum Task {
            /// Write the node of the next choice.
            Expand,
            Word(usize),
            Close,
        }
        let view = &self.ranking.view;
        let grammar = view.forest.grammar;
        let tokens = &view.forest.input.tokens;
        let mut choices: Vec<Link> = self.list(choices).collect();
        let mut tree = TreeBuilder::default();
        let mut rules = Vec::new();
        let mut tasks = vec![Task::Expand];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Word(at) => tokens[at].add_leaf(&mut tree),
                Task::Close => tree.close(),
                Task::Expand => {
                    let Some(choice) = choices.pop() else { break };
                    let way = self.ranking.way(choice.node, choice.extra);
                    let (start, end) = view.node(choice.node).span();
                    if let Some(cat) = view.cat(choice.node) {
                        tree.open(grammar.name(cat));
                        tasks.push(Task::Close);
                        match way.rule {
                            Some(state) => rules.push(state),
                            None => tree.word(&tokens[start].text),
                        }
                    } else if way.right == NodeId::NOTHING {
                        tasks.push(Task::Word(end - 1));
                    } else {
                        tasks.push(Task::Expand);
                    }
                    if way.left != NodeId::NOTHING {
                        tasks.push(Task::Expand);
                    }
                }
            }
        }
        Derivation::new(grammar, tree.finish(), rules)
    }
}

//! Trees, one at a time: in the order of the rules, or the most probable first.
//!
//! Both are one search over partial leftmost derivations. With scores, a derivation's priority is
//! what it has lost against the best tree, which is an exact bound; without, all priorities tie and
//! the search is depth first. Either way the next tree costs about its own size.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Best, Meter, NodeId, Stop, View, Way};
use crate::grammar::{Grammar, StateId};
use crate::tree::{Tree, TreeBuilder};

/// What a node of the forest takes up while its tree is listed and kept.
const BYTES_PER_NODE: usize = 200;

/// A tree in the grammar's own categories, with the rules that make it.
#[derive(Clone, Debug)]
pub(crate) struct Derivation {
    pub tree: Tree,
    /// Final states, in leftmost order.
    pub rules: Vec<StateId>,
    pub logprob: f64,
}

impl Derivation {
    pub fn new(grammar: &Grammar, tree: Tree, rules: Vec<StateId>) -> Self {
        let logprob = rules.iter().fold(0.0, |sum, &state| {
            sum + grammar.automaton.weights[state].ln()
        });
        Self {
            tree,
            rules,
            logprob,
        }
    }
}

/// A cell of a list that shares its tail with others. Index 0 is the empty list.
#[derive(Clone, Copy, Default)]
struct Link {
    node: NodeId,
    /// Among choices, the way taken. Among nodes to expand, the list of its ancestors over the same
    /// words.
    extra: u32,
    next: u32,
}

/// A partial derivation, and the way to try for its next node.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Partial {
    /// The bits of a non-negative float, which order as it does.
    loss: Reverse<u64>,
    /// Among equals, the latest first.
    age: u64,
    loss_before: u64,
    choices: u32,
    to_expand: u32,
    way: u32,
    links_in_use: usize,
}

pub(crate) struct Listing<'a> {
    view: View<'a>,
    /// Each node's best score, where the view has dead nodes or the order is by probability.
    scores: Option<&'a [f64]>,
    best_first: bool,
    ways: FxHashMap<NodeId, Rc<[(Way, f64)]>>,
    links: Vec<Link>,
    frontier: BinaryHeap<Partial>,
    age: u64,
    /// For the nodes over no words, the size of the first tree.
    empty_sizes: FxHashMap<NodeId, usize>,
    /// Whether the list ended early, at a tree that would not fit in memory.
    pub met_huge_tree: bool,
}

impl<'a> Listing<'a> {
    pub fn new(view: View<'a>, scores: Option<&'a [f64]>, best_first: bool) -> Self {
        let links = vec![
            Link::default(),
            Link {
                node: view.forest.root(),
                ..Link::default()
            },
        ];
        let mut listing = Self {
            view,
            scores,
            best_first,
            ways: FxHashMap::default(),
            links,
            frontier: BinaryHeap::new(),
            age: 0,
            empty_sizes: FxHashMap::default(),
            met_huge_tree: false,
        };
        listing.push(0.0, 0, 1, 0);
        listing
    }

    fn link(&mut self, node: NodeId, extra: u32, next: u32) -> u32 {
        self.links.push(Link { node, extra, next });
        self.links.len() as u32 - 1
    }

    fn list(&self, head: u32) -> impl Iterator<Item = Link> {
        let cell = |at: u32| (at != 0).then(|| self.links[at as usize]);
        std::iter::successors(cell(head), move |link| cell(link.next))
    }

    /// A node's live ways, each with what it loses against the best, least first.
    fn ways_of(&mut self, node: NodeId) -> Rc<[(Way, f64)]> {
        let Self {
            view,
            scores,
            best_first,
            ..
        } = self;
        let found = self.ways.entry(node).or_insert_with(|| {
            let mut ways = Vec::new();
            view.ways(node, &mut ways);
            let best = Best(&view.forest.grammar.automaton);
            let score = |way: &Way| {
                scores.map_or(0.0, |scores| {
                    best.score(
                        way.rule,
                        scores[way.left.index()],
                        scores[way.right.index()],
                    )
                })
            };
            ways.retain(|way| score(way) > f64::NEG_INFINITY);
            let top = ways.iter().map(score).fold(f64::NEG_INFINITY, f64::max);
            let mut ways: Vec<(Way, f64)> = ways
                .iter()
                .map(|way| (*way, if *best_first { top - score(way) } else { 0.0 }))
                .collect();
            ways.sort_by(|a, b| a.1.total_cmp(&b.1));
            ways.into()
        });
        Rc::clone(found)
    }

    fn push(&mut self, loss_before: f64, choices: u32, to_expand: u32, way: u32) {
        if let Some((_, loss)) = self
            .ways_of(self.links[to_expand as usize].node)
            .get(way as usize)
        {
            self.age += 1;
            let (loss, loss_before) = (
                Reverse((loss_before + loss).to_bits()),
                loss_before.to_bits(),
            );
            self.frontier.push(Partial {
                loss,
                age: self.age,
                loss_before,
                choices,
                to_expand,
                way,
                links_in_use: self.links.len(),
            });
        }
    }

    pub fn next(&mut self, meter: &mut Meter) -> Result<Option<Derivation>, Stop> {
        while let Some(partial) = self.frontier.pop() {
            meter.work(8)?;
            meter.memory(self.view.bytes() + 24 * self.links.len() + 96 * self.frontier.len())?;
            if !self.best_first {
                self.links.truncate(partial.links_in_use);
            }
            self.push(
                f64::from_bits(partial.loss_before),
                partial.choices,
                partial.to_expand,
                partial.way + 1,
            );
            let Link {
                node,
                extra: above,
                next: mut to_expand,
            } = self.links[partial.to_expand as usize];
            if meter
                .memory(self.empty_size(node).saturating_mul(BYTES_PER_NODE))
                .is_err()
            {
                self.met_huge_tree = true;
                self.frontier.clear();
                break;
            }
            let (way, _) = self.ways_of(node)[partial.way as usize];
            let ancestors = self.link(node, 0, above);
            let tails = [way.right, way.left].map(|tail| (tail, self.may_loop(node, tail)));
            if tails
                .iter()
                .any(|&(tail, may_loop)| may_loop && !self.has_tree_under(tail, ancestors))
            {
                continue;
            }
            for (tail, may_loop) in tails
                .into_iter()
                .filter(|&(tail, _)| tail != NodeId::NOTHING)
            {
                to_expand = self.link(tail, if may_loop { ancestors } else { 0 }, to_expand);
            }
            let choices = self.link(node, partial.way, partial.choices);
            if to_expand == 0 {
                return Ok(Some(self.build(choices)));
            }
            self.push(f64::from_bits(partial.loss.0), choices, to_expand, 0);
        }
        Ok(None)
    }

    /// How many nodes the first tree of a node over no words has; 0 for any other node. Only there
    /// can a tree use a node twice, and so be exponentially larger than its forest.
    fn empty_size(&mut self, top: NodeId) -> usize {
        let (start, end) = self.view.node(top).span();
        if start != end || top == self.view.forest.root() {
            return 0;
        }
        // Each node is met twice: on the way down, and when the nodes under it have their sizes.
        let mut pending = vec![(top, false)];
        while let Some((node, is_ready)) = pending.pop() {
            if node == NodeId::NOTHING || (!is_ready && self.empty_sizes.contains_key(&node)) {
                continue;
            }
            let way = self
                .ways_of(node)
                .first()
                .map_or_else(Way::default, |&(way, _)| way);
            if is_ready {
                let size = |tail| self.empty_sizes.get(&tail).copied().unwrap_or(0);
                let size = size(way.left)
                    .saturating_add(size(way.right))
                    .saturating_add(1);
                self.empty_sizes.insert(node, size);
            } else {
                // No listed tree goes round a cycle, so a node adds nothing under itself.
                self.empty_sizes.insert(node, 0);
                pending.extend([(node, true), (way.left, false), (way.right, false)]);
            }
        }
        self.empty_sizes[&top]
    }

    /// Whether `tail` can lead back to `node` or to something above it.
    fn may_loop(&self, node: NodeId, tail: NodeId) -> bool {
        let grammar = self.view.forest.grammar;
        let (upper, lower) = (self.view.node(node), self.view.node(tail));
        if tail == NodeId::NOTHING || !upper.same_span(lower) {
            return false;
        }
        let cyclic = grammar
            .cycles
            .is_cyclic(grammar.automaton.states[lower.state].lhs);
        match self.view.cat(tail) {
            Some(_) => cyclic,
            None => {
                self.view.cat(node).is_none()
                    || (cyclic && grammar.cycles.one_daughter[lower.state])
            }
        }
    }

    /// Whether `top` has a tree that repeats none of its ancestors. Asking first keeps the search
    /// out of dead ends.
    fn has_tree_under(&mut self, top: NodeId, ancestors: u32) -> bool {
        let view = &self.view;
        let above: Vec<NodeId> = self
            .list(ancestors)
            .map(|link| view.original(link.node))
            .collect();
        if above
            .iter()
            .take_while(|&&node| view.cat(node).is_none())
            .any(|&node| node == view.original(top))
        {
            return false;
        }
        let mut has_tree: FxHashMap<NodeId, bool> = FxHashMap::default();
        let mut undecided = Vec::new();
        let mut pending = vec![top];
        while let Some(node) = pending.pop() {
            if has_tree.contains_key(&node) {
                continue;
            }
            let repeats =
                self.view.cat(node).is_some() && above.contains(&self.view.original(node));
            let ways = if repeats {
                Rc::from([])
            } else {
                self.ways_of(node)
            };
            let looping = |way: &Way| {
                [way.left, way.right]
                    .into_iter()
                    .filter(|&tail| self.may_loop(node, tail))
                    .collect::<Vec<_>>()
            };
            let leaves = ways.iter().any(|(way, _)| looping(way).is_empty());
            has_tree.insert(node, leaves);
            for tails in ways.iter().filter(|_| !leaves).map(|(way, _)| looping(way)) {
                pending.extend(&tails);
                undecided.push((node, tails));
            }
        }
        let mut before = 0;
        while !has_tree[&top] && std::mem::replace(&mut before, undecided.len()) != undecided.len()
        {
            undecided.retain(|(node, tails)| {
                !tails.iter().all(|tail| has_tree[tail]) || has_tree.insert(*node, true).is_none()
            });
        }
        has_tree[&top]
    }

    fn build(&self, choices: u32) -> Derivation {
        enum Task {
            Expand,
            Word(usize),
            Close,
        }
        let (grammar, tokens) = (self.view.forest.grammar, &self.view.forest.input.tokens);
        let mut choices: Vec<Link> = self.list(choices).collect();
        let (mut tree, mut rules, mut tasks) =
            (TreeBuilder::default(), Vec::new(), vec![Task::Expand]);
        while let Some(task) = tasks.pop() {
            match task {
                Task::Word(at) => tokens[at].add_leaf(&mut tree),
                Task::Close => tree.close(),
                Task::Expand => {
                    let Some(choice) = choices.pop() else { break };
                    let (way, _) = self.ways[&choice.node][choice.extra as usize];
                    let (start, end) = self.view.node(choice.node).span();
                    if let Some(cat) = self.view.cat(choice.node) {
                        tree.open(grammar.name(cat));
                        tasks.push(Task::Close);
                        match way.rule {
                            Some(state) => rules.push(state),
                            None => tree.word(&tokens[start].text),
                        }
                    } else {
                        tasks.push(if way.right == NodeId::NOTHING {
                            Task::Word(end - 1)
                        } else {
                            Task::Expand
                        });
                    }
                    tasks.extend((way.left != NodeId::NOTHING).then_some(Task::Expand));
                }
            }
        }
        Derivation::new(grammar, tree.finish(), rules)
    }
}

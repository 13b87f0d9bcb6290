//! A forest with some of its trees left out.
//!
//! Two restrictions depend on what stands above a node over the same words: "no category inside
//! itself", and "this category must be here". So a node is copied for each such context that it
//! has, on demand. What is left is again an ordinary forest, and without its cycles.

use rustc_hash::FxHashMap;

use super::chosen_reading::{ChosenReading, LocalTreeConstraint};
use crate::features::Term;
use crate::forest::{Forest, Node, NodeId, Way};
use crate::grammar::{CatId, Grammar};

/// A constituent that a user names: any of these categories, over the words from `start` to `end`.
#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub cats: Vec<CatId>,
    /// What its features must unify with.
    pub features: Option<Term>,
    pub start: u32,
    pub end: u32,
}

impl Span {
    fn is_over(&self, node: &Node) -> bool {
        self.start == node.start && self.end == node.end
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Constraints {
    /// At most 64, each of at least one word.
    pub required: Vec<Span>,
    pub forbidden: Vec<Span>,
    /// These take effect when [`Self::on`] turns them into `local_trees`.
    pub chosen: Vec<ChosenReading>,
    pub local_trees: Vec<LocalTreeConstraint>,
}

static UNCONSTRAINED: Constraints = Constraints {
    required: Vec::new(),
    forbidden: Vec::new(),
    chosen: Vec::new(),
    local_trees: Vec::new(),
};

impl Constraints {
    pub fn is_empty(&self) -> bool {
        self.required.is_empty()
            && self.forbidden.is_empty()
            && self.chosen.is_empty()
            && self.local_trees.is_empty()
    }

    /// The same constraints in the categories of a grammar that may be ground. A constituent is
    /// required if it can have the features, and forbidden only if it does have them.
    pub fn on(&self, grammar: &Grammar) -> Self {
        let mut constraints = self.clone();
        if let Some(grounding) = &grammar.grounding {
            for (spans, surely) in [
                (&mut constraints.required, false),
                (&mut constraints.forbidden, true),
            ] {
                for span in spans {
                    let features = span.features.take();
                    span.cats = grounding.matching(&span.cats, features.as_ref(), surely);
                }
            }
        }
        for reading in std::mem::take(&mut constraints.chosen) {
            let local_tree = reading.resolve(grammar);
            // If the grammar has lost the reading, then no category meets this requirement.
            if reading.start < reading.end {
                constraints.required.push(Span {
                    cats: Vec::from_iter(local_tree.as_ref().and_then(|tree| tree.mother)),
                    features: None,
                    start: reading.start,
                    end: reading.end,
                });
            }
            constraints.local_trees.extend(local_tree);
        }
        constraints
    }

    /// The requirements that pass a test, as bits.
    fn required_where(&self, test: impl Fn(&Span) -> bool) -> u64 {
        debug_assert!(self.required.len() <= 64);
        let mut bits = 0;
        for (index, span) in self.required.iter().enumerate() {
            if test(span) {
                bits |= 1 << index;
            }
        }
        bits
    }

    fn forbids(&self, cat: CatId, node: &Node) -> bool {
        self.forbidden
            .iter()
            .any(|span| span.is_over(node) && span.cats.contains(&cat))
    }

    /// Whether an item that is split here cuts through a required constituent, other than one over
    /// all the item's words.
    fn is_cut(&self, item: &Node, split: u32) -> bool {
        self.required.iter().any(|span| {
            let straddles = span.start < split && split < span.end;
            straddles && (item.start < span.start || span.end < item.end)
        })
    }

    /// Whether a constituent is required over just the word that ends here.
    fn requires_word_before(&self, end: u32) -> bool {
        self.required
            .iter()
            .any(|span| span.start + 1 == end && span.end == end)
    }
}

/// What stands above a node, as far as that restricts its trees. The first two are sets of bits.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Context {
    /// The members of the node's cycle that stand above it over the same words.
    ancestors: u64,
    /// The requirements on these words that nothing above has met.
    pending: u64,
    /// For an item of a chosen local tree: that tree's index, and how many daughters the item has.
    local_tree: Option<(u16, u16)>,
}

pub(crate) struct View<'a> {
    pub forest: Forest<'a>,
    constraints: &'a Constraints,
    restricted: bool,
    /// Numbered after the root.
    copies: Vec<(NodeId, Context)>,
    known: FxHashMap<(NodeId, Context), NodeId>,
}

impl<'a> View<'a> {
    /// Every tree, however often it goes round a cycle.
    pub fn whole(forest: Forest<'a>) -> Self {
        Self {
            restricted: false,
            ..Self::restricted(forest, &UNCONSTRAINED)
        }
    }

    /// The trees that meet the constraints and go round no countable cycle. Some nodes may have no
    /// tree left.
    pub fn restricted(forest: Forest<'a>, constraints: &'a Constraints) -> Self {
        let restricted = !constraints.is_empty() || !forest.grammar.cycles.components.is_empty();
        Self {
            forest,
            constraints,
            restricted,
            copies: Vec::new(),
            known: FxHashMap::default(),
        }
    }

    /// How many nodes have a number so far.
    pub fn len(&self) -> usize {
        self.forest.root().index() + 1 + self.copies.len()
    }

    pub fn bytes(&self) -> usize {
        self.forest.chart.bytes() + self.copies.len() * 128
    }

    fn resolve(&self, id: NodeId) -> (NodeId, Context) {
        let first_copy = self.forest.root().0 + 1;
        match id.0.checked_sub(first_copy) {
            Some(copy) => self.copies[copy as usize],
            None => (id, Context::default()),
        }
    }

    /// The chart's node that this one is, or is a copy of.
    pub fn original(&self, id: NodeId) -> NodeId {
        self.resolve(id).0
    }

    /// The root reads as [`NodeId::NOTHING`] does: it has no category, and shares its span with no
    /// node.
    #[inline]
    pub fn node(&self, id: NodeId) -> &'a Node {
        let nodes = &self.forest.chart.nodes;
        nodes.get(self.original(id).index()).unwrap_or(&nodes[0])
    }

    pub fn cat(&self, id: NodeId) -> Option<CatId> {
        self.forest.cat(self.node(id))
    }

    /// Appends the ways to build a node that the view allows.
    pub fn ways(&mut self, id: NodeId, out: &mut Vec<Way>) {
        let (original, context) = self.resolve(id);
        let from = out.len();
        self.forest.ways(original, out);
        if !self.restricted {
            return;
        }
        let node = self.node(id);
        if self.constraints.is_empty() && context.ancestors == 0 && !self.is_cyclic(node) {
            return;
        }
        let mut kept = from;
        for at in from..out.len() {
            if let Some(way) = self.restrict(node, context, out[at]) {
                out[kept] = way;
                kept += 1;
            }
        }
        out.truncate(kept);
    }

    fn is_cyclic(&self, node: &Node) -> bool {
        let cycles = &self.forest.grammar.cycles;
        self.forest
            .cat(node)
            .is_some_and(|cat| cycles.is_cyclic(cat))
    }

    /// The way with its parts in their contexts, unless the view leaves it out.
    fn restrict(&mut self, mother: &Node, mut context: Context, way: Way) -> Option<Way> {
        let constraints = self.constraints;
        let mut left_local_tree = None;
        if !constraints.local_trees.is_empty() {
            left_local_tree = self.follow_local_tree(mother, context.local_tree.take(), way)?;
        }
        if let Some(cat) = self.forest.cat(mother) {
            if let Some((_, bit)) = self.forest.grammar.cycles.member_bit(cat) {
                context.ancestors |= bit;
            }
            context.pending &= !constraints.required_where(|span| span.cats.contains(&cat));
        } else {
            if way.left != NodeId::NOTHING && constraints.is_cut(mother, self.node(way.left).end) {
                return None;
            }
            // A bare word inside a longer item is no constituent, so it cannot meet a requirement
            // on that word.
            let is_bare_word = way.right == NodeId::NOTHING && mother.start + 1 < mother.end;
            if is_bare_word && constraints.requires_word_before(mother.end) {
                return None;
            }
        }
        // Only a part over the same words can meet what is still required of them.
        let covers_all = |part| part != NodeId::NOTHING && self.node(part).same_span(mother);
        if context.pending != 0 && !covers_all(way.left) && !covers_all(way.right) {
            return None;
        }
        Some(Way {
            left: self.descend(
                mother,
                Context {
                    local_tree: left_local_tree,
                    ..context
                },
                way.left,
            )?,
            right: self.descend(mother, context, way.right)?,
            rule: way.rule,
        })
    }

    /// Returns `None` if the way departs from a chosen local tree. Otherwise returns the position in
    /// that tree of the way's left part, if the way is part of such a tree.
    fn follow_local_tree(
        &self,
        node: &Node,
        position: Option<(u16, u16)>,
        way: Way,
    ) -> Option<Option<(u16, u16)>> {
        let trees = &self.constraints.local_trees;
        let (index, daughters_left) = if let Some((index, daughters)) = position {
            let daughter = trees[usize::from(index)].daughters[usize::from(daughters) - 1];
            if daughter != (self.cat(way.right), node.end) {
                return None;
            }
            (index, daughters - 1)
        } else {
            let cat = self.forest.cat(node);
            let is_root = std::ptr::eq(node, self.node(NodeId::NOTHING));
            let is_here = |tree: &LocalTreeConstraint| match tree.mother {
                Some(_) => (tree.mother, tree.start, tree.end) == (cat, node.start, node.end),
                None => is_root,
            };
            let Some(index) = trees.iter().position(is_here) else {
                return Some(None);
            };
            let tree = &trees[index];
            if is_root {
                return (tree.daughters.first()?.0 == self.cat(way.right)).then_some(None);
            }
            if let Some(states) = &tree.final_states
                && !states.contains(&way.rule?)
            {
                return None;
            }
            (
                index.try_into().ok()?,
                tree.daughters.len().try_into().ok()?,
            )
        };
        match (daughters_left, way.left == NodeId::NOTHING) {
            (0, true) => Some(None),
            (1.., false) => Some(Some((index, daughters_left))),
            _ => None,
        }
    }

    /// The copy of `id` that stands under `mother`, unless it may not.
    fn descend(&mut self, mother: &Node, mut context: Context, id: NodeId) -> Option<NodeId> {
        if id == NodeId::NOTHING {
            return Some(id);
        }
        let grammar = self.forest.grammar;
        let node = self.node(id);
        let cat = self.forest.cat(node);
        if cat.is_some_and(|cat| self.constraints.forbids(cat, node)) {
            return None;
        }
        if !node.same_span(mother) {
            context = Context {
                ancestors: 0,
                pending: self.constraints.required_where(|span| span.is_over(node)),
                ..context
            };
        } else if let Some(cat) = cat {
            let mother_cat = grammar.automaton.states[mother.state].lhs;
            match (
                grammar.cycles.member_bit(mother_cat),
                grammar.cycles.member_bit(cat),
            ) {
                (Some((mother_cycle, _)), Some((cycle, bit))) if mother_cycle == cycle => {
                    let is_inside_itself = context.ancestors & bit != 0;
                    if is_inside_itself {
                        return None;
                    }
                }
                _ => context.ancestors = 0,
            }
        } else if !grammar.cycles.one_daughter[node.state] {
            context.ancestors = 0;
        }
        Some(self.copy(id, context))
    }

    /// The number of a node in a context. With no context it is the chart's own.
    #[inline]
    fn copy(&mut self, id: NodeId, context: Context) -> NodeId {
        if context == Context::default() {
            return id;
        }
        let fresh = NodeId::new(self.len());
        let copy = *self.known.entry((id, context)).or_insert(fresh);
        if copy == fresh {
            self.copies.push((id, context));
        }
        copy
    }
}

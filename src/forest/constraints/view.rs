//! A view of a parse forest that excludes the trees that go around a cycle or violate the user's
//! constraints.
//!
//! These restrictions depend on a node's context. For example, "no category dominates itself over
//! the same span" and "this category must cover this span" both depend on the node's ancestors over
//! that span. The view therefore copies a node, on demand, for each context in which the node
//! occurs. The result is again an ordinary forest. Only cycles that are too large to unroll, or
//! that repeat an empty daughter, remain in it.

use rustc_hash::FxHashMap;

use super::chosen_reading::{ChosenReading, LocalTreeConstraint};
use crate::features::Term;
use crate::forest::{ChartNode, Forest, Hyperedge, NodeId};
use crate::grammar::{CatId, Grammar};

/// A constituent that a user requires or forbids: any of `cats` over the tokens from `start` to
/// `end`.
#[derive(Clone, Debug)]
pub(crate) struct SpanConstraint {
    pub cats: Vec<CatId>,
    /// A term that the constituent's features must unify with.
    pub features: Option<Term>,
    pub start: u32,
    pub end: u32,
}

impl SpanConstraint {
    fn has_span_of(&self, node: &ChartNode) -> bool {
        self.start == node.start && self.end == node.end
    }
}

/// The user's restrictions on the parses of a sentence.
#[derive(Clone, Debug, Default)]
pub(crate) struct Constraints {
    /// At most 64 constituents, because sets of required constituents are bit masks. Each
    /// constituent covers at least one word.
    pub required: Vec<SpanConstraint>,
    pub forbidden: Vec<SpanConstraint>,
    /// The readings that the user has chosen. A reading is one local tree: a constituent with its
    /// rule and its daughters. The readings take effect when `resolve_for` converts them to
    /// `local_trees`.
    pub chosen_readings: Vec<ChosenReading>,
    pub local_trees: Vec<LocalTreeConstraint>,
}

static UNCONSTRAINED: Constraints = Constraints {
    required: Vec::new(),
    forbidden: Vec::new(),
    chosen_readings: Vec::new(),
    local_trees: Vec::new(),
};

impl Constraints {
    pub fn is_empty(&self) -> bool {
        self.required.is_empty()
            && self.forbidden.is_empty()
            && self.chosen_readings.is_empty()
            && self.local_trees.is_empty()
    }

    /// Translates the constraints to the categories of `grammar`, which may be a ground grammar
    /// with one category for each feature structure. A category satisfies a requirement if it can
    /// have the features, and is forbidden only if it definitely has the features.
    pub fn resolve_for(&self, grammar: &Grammar) -> Self {
        let mut constraints = self.clone();
        if let Some(grounding) = &grammar.grounding {
            for (spans, must_have_features) in [
                (&mut constraints.required, false),
                (&mut constraints.forbidden, true),
            ] {
                for span in spans {
                    let features = span.features.take();
                    span.cats = grounding.matching_categories(
                        &span.cats,
                        features.as_ref(),
                        must_have_features,
                    );
                }
            }
        }
        for reading in std::mem::take(&mut constraints.chosen_readings) {
            let local_tree = reading.resolve(grammar);
            // If the reading no longer exists in the grammar, `cats` is empty and the requirement
            // cannot be satisfied.
            if reading.start < reading.end {
                constraints.required.push(SpanConstraint {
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

    /// Returns the bit mask of the required constituents that pass `test`.
    fn required_mask(&self, test: impl Fn(&SpanConstraint) -> bool) -> u64 {
        debug_assert!(self.required.len() <= 64);
        let mut bits = 0;
        for (index, span) in self.required.iter().enumerate() {
            if test(span) {
                bits |= 1 << index;
            }
        }
        bits
    }

    fn forbids(&self, cat: CatId, node: &ChartNode) -> bool {
        self.forbidden
            .iter()
            .any(|span| span.has_span_of(node) && span.cats.contains(&cat))
    }

    /// Returns whether splitting `item` at `split` crosses a required constituent, other than a
    /// constituent that covers all the item's words.
    fn crosses_required_span(&self, item: &ChartNode, split: u32) -> bool {
        self.required.iter().any(|span| {
            let straddles = span.start < split && split < span.end;
            straddles && (item.start < span.start || span.end < item.end)
        })
    }

    /// Returns whether a constituent is required over exactly the word that ends at `end`.
    fn requires_word_before(&self, end: u32) -> bool {
        self.required
            .iter()
            .any(|span| span.start + 1 == end && span.end == end)
    }
}

/// The information about a node's ancestors that restricts the node's trees.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct NodeContext {
    /// The bit mask of the categories in the node's cycle that dominate the node over the same
    /// span.
    ancestors: u64,
    /// The bit mask of the requirements on this span that no ancestor has satisfied.
    pending_requirements: u64,
    /// For an item of a chosen local tree, the index of that tree in `Constraints::local_trees`,
    /// and the number of daughters before the item's dot.
    local_tree: Option<(u16, u16)>,
}

pub(crate) struct ForestView<'a> {
    pub forest: Forest<'a>,
    constraints: &'a Constraints,
    is_restricted: bool,
    /// The original node and the context of each copy. The ids of the copies follow the root's id.
    copies: Vec<(NodeId, NodeContext)>,
    copy_ids: FxHashMap<(NodeId, NodeContext), NodeId>,
}

impl<'a> ForestView<'a> {
    /// Returns a view of every tree, including the trees that go around cycles.
    pub fn unrestricted(forest: Forest<'a>) -> Self {
        Self {
            is_restricted: false,
            ..Self::restricted(forest, &UNCONSTRAINED)
        }
    }

    /// Returns a view of the trees that satisfy the constraints and go around no cycle that is
    /// small enough to unroll. Some nodes may have no trees in this view.
    pub fn restricted(forest: Forest<'a>, constraints: &'a Constraints) -> Self {
        let is_restricted = !constraints.is_empty() || !forest.grammar.cycles.components.is_empty();
        Self {
            forest,
            constraints,
            is_restricted,
            copies: Vec::new(),
            copy_ids: FxHashMap::default(),
        }
    }

    /// Returns the number of node ids that have been assigned so far.
    pub fn len(&self) -> usize {
        self.forest.root().index() + 1 + self.copies.len()
    }

    /// Estimates the memory of the chart and of the copies, at 128 bytes for each copy.
    pub fn bytes(&self) -> usize {
        self.forest.chart.bytes() + self.copies.len() * 128
    }

    fn resolve(&self, id: NodeId) -> (NodeId, NodeContext) {
        let first_copy = self.forest.root().0 + 1;
        match id.0.checked_sub(first_copy) {
            Some(copy) => self.copies[copy as usize],
            None => (id, NodeContext::default()),
        }
    }

    /// Returns the chart node that `id` is a copy of, or `id` itself if it is not a copy.
    pub fn original(&self, id: NodeId) -> NodeId {
        self.resolve(id).0
    }

    /// Returns the chart node for `id`. The root gives the same placeholder as `NodeId::NOTHING`,
    /// which has no category and shares its span with no real node.
    #[inline]
    pub fn node(&self, id: NodeId) -> &'a ChartNode {
        let nodes = &self.forest.chart.nodes;
        nodes.get(self.original(id).index()).unwrap_or(&nodes[0])
    }

    pub fn cat(&self, id: NodeId) -> Option<CatId> {
        self.forest.cat(self.node(id))
    }

    /// Appends the hyperedges of a node that the view allows.
    pub fn hyperedges(&mut self, id: NodeId, out: &mut Vec<Hyperedge>) {
        let (original, context) = self.resolve(id);
        let first_new = out.len();
        self.forest.hyperedges(original, out);
        if !self.is_restricted {
            return;
        }
        let node = self.node(id);
        if self.constraints.is_empty() && context.ancestors == 0 && !self.is_cyclic(node) {
            return;
        }
        let mut kept_end = first_new;
        for at in first_new..out.len() {
            if let Some(hyperedge) = self.restrict(node, context, out[at]) {
                out[kept_end] = hyperedge;
                kept_end += 1;
            }
        }
        out.truncate(kept_end);
    }

    fn is_cyclic(&self, node: &ChartNode) -> bool {
        let cycles = &self.forest.grammar.cycles;
        self.forest
            .cat(node)
            .is_some_and(|cat| cycles.is_cyclic(cat))
    }

    /// Returns the hyperedge with each tail replaced by its copy in context, or `None` if the view
    /// excludes the hyperedge.
    fn restrict(
        &mut self,
        mother: &ChartNode,
        mut context: NodeContext,
        hyperedge: Hyperedge,
    ) -> Option<Hyperedge> {
        let constraints = self.constraints;
        let mut left_local_tree = None;
        if !constraints.local_trees.is_empty() {
            left_local_tree =
                self.follow_local_tree(mother, context.local_tree.take(), hyperedge)?;
        }
        if let Some(cat) = self.forest.cat(mother) {
            if let Some((_, bit)) = self.forest.grammar.cycles.member_bit(cat) {
                context.ancestors |= bit;
            }
            context.pending_requirements &=
                !constraints.required_mask(|span| span.cats.contains(&cat));
        } else {
            if hyperedge.left != NodeId::NOTHING
                && constraints.crosses_required_span(mother, self.node(hyperedge.left).end)
            {
                return None;
            }
            // A bare word inside a longer item is not a constituent, so it cannot satisfy a
            // requirement on that word.
            let is_bare_word = hyperedge.right == NodeId::NOTHING && mother.start + 1 < mother.end;
            if is_bare_word && constraints.requires_word_before(mother.end) {
                return None;
            }
        }
        // Only a tail with the same span can satisfy the pending requirements on this span.
        let has_same_span = |tail| tail != NodeId::NOTHING && self.node(tail).same_span(mother);
        if context.pending_requirements != 0
            && !has_same_span(hyperedge.left)
            && !has_same_span(hyperedge.right)
        {
            return None;
        }
        Some(Hyperedge {
            left: self.descend(
                mother,
                NodeContext {
                    local_tree: left_local_tree,
                    ..context
                },
                hyperedge.left,
            )?,
            right: self.descend(mother, context, hyperedge.right)?,
            rule: hyperedge.rule,
        })
    }

    /// Checks a hyperedge against the chosen local trees. Returns `None` if the hyperedge
    /// contradicts a chosen local tree. Otherwise returns the value of `NodeContext::local_tree`
    /// for the hyperedge's left tail, so `Some(None)` means that the left tail is unrestricted.
    /// `position` is the value of that field for `node`.
    fn follow_local_tree(
        &self,
        node: &ChartNode,
        position: Option<(u16, u16)>,
        hyperedge: Hyperedge,
    ) -> Option<Option<(u16, u16)>> {
        let trees = &self.constraints.local_trees;
        let (index, daughters_left) = if let Some((index, daughters)) = position {
            let daughter = trees[usize::from(index)].daughters[usize::from(daughters) - 1];
            if daughter != (self.cat(hyperedge.right), node.end) {
                return None;
            }
            (index, daughters - 1)
        } else {
            let cat = self.forest.cat(node);
            // The root has no chart node, so `Self::node` gives it the placeholder node.
            let is_root = std::ptr::eq(node, self.node(NodeId::NOTHING));
            let is_at_node = |tree: &LocalTreeConstraint| match tree.mother {
                Some(_) => (tree.mother, tree.start, tree.end) == (cat, node.start, node.end),
                None => is_root,
            };
            let Some(index) = trees.iter().position(is_at_node) else {
                return Some(None);
            };
            let tree = &trees[index];
            if is_root {
                return (tree.daughters.first()?.0 == self.cat(hyperedge.right)).then_some(None);
            }
            if let Some(states) = &tree.final_states
                && !states.contains(&hyperedge.rule?)
            {
                return None;
            }
            (
                index.try_into().ok()?,
                tree.daughters.len().try_into().ok()?,
            )
        };
        // The chosen daughters must run out exactly when the hyperedge has no left tail.
        match (daughters_left, hyperedge.left == NodeId::NOTHING) {
            (0, true) => Some(None),
            (1.., false) => Some(Some((index, daughters_left))),
            _ => None,
        }
    }

    /// Returns the copy of `id` for its context under `mother`, or `None` if the node is not
    /// allowed there.
    fn descend(
        &mut self,
        mother: &ChartNode,
        mut context: NodeContext,
        id: NodeId,
    ) -> Option<NodeId> {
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
            context = NodeContext {
                ancestors: 0,
                pending_requirements: self
                    .constraints
                    .required_mask(|span| span.has_span_of(node)),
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
        } else if !grammar.cycles.single_daughter_can_span[node.state] {
            // No daughter of this item can cover the whole span, so no ancestor can recur below the
            // item.
            context.ancestors = 0;
        }
        Some(self.copy(id, context))
    }

    /// Returns the id of a node in a context, and creates the copy if necessary. In the empty
    /// context, a node keeps its chart id.
    #[inline]
    fn copy(&mut self, id: NodeId, context: NodeContext) -> NodeId {
        if context == NodeContext::default() {
            return id;
        }
        let fresh = NodeId::new(self.len());
        let copy = *self.copy_ids.entry((id, context)).or_insert(fresh);
        if copy == fresh {
            self.copies.push((id, context));
        }
        copy
    }
}

//! A forest with some of its trees left out.
//!
//! Two restrictions depend on what stands above a node over the same words: "no category inside
//! itself", and "this category must be here". So a node is copied for each such context that it
//! has, on demand. What is left is again an ordinary forest, and without its cycles.

use rustc_hash::FxHashMap;

use super::{Forest, Node, NodeId, Way};
use crate::features::Term;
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
}

static UNCONSTRAINED: Constraints = Constraints {
    required: Vec::new(),
    forbidden: Vec::new(),
};

impl Constraints {
    pub fn is_empty(&self) -> bool {
        self.required.is_empty() && self.forbidden.is_empty()
    }

    /// The same constraints in the categories of a grammar that may be ground. A constituent is
    /// required if it can have the features, and forbidden only if it does have them.
    pub fn on(&self, grammar: &Grammar) -> Self {
        let mut constraints = self.clone();
        let Some(grounding) = &grammar.grounding else {
            return constraints;
        };
        for (spans, surely) in [
            (&mut constraints.required, false),
            (&mut constraints.forbidden, true),
        ] {
            for span in spans {
                span.cats = grounding.matching(&span.cats, span.features.take().as_ref(), surely);
            }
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

/// What stands above a node, as far as that restricts its trees. Both are sets of bits.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Context {
    /// The members of the node's cycle that stand above it over the same words.
    ancestors: u64,
    /// The requirements on these words that nothing above has met.
    pending: u64,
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
            left: self.descend(mother, context, way.left)?,
            right: self.descend(mother, context, way.right)?,
            rule: way.rule,
        })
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

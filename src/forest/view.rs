//! A forest with some of its trees left out.
//!
//! Two restrictions depend on what stands above a node over the same words: "no category inside
//! itself", and "this category must be here". So a node is copied for each such context that it
//! has, on demand. What is left is again an ordinary forest, and without its cycles.

use rustc_hash::FxHashMap;

use super::{Forest, Node, NodeId, Way};
use crate::grammar::CatId;

/// A constituent that a user names: any of these categories, over the words from `start` to `end`.
#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub cats: Vec<CatId>,
    pub start: u32,
    pub end: u32,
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

    /// The requirements that pass a test, as bits.
    fn required_where(&self, test: impl Fn(&Span) -> bool) -> u64 {
        self.required
            .iter()
            .enumerate()
            .fold(0, |bits, (index, span)| {
                bits | u64::from(test(span)) << index
            })
    }
}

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
        id.0.checked_sub(self.forest.root().0 + 1)
            .map_or((id, Context::default()), |copy| self.copies[copy as usize])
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

    pub fn ways(&mut self, id: NodeId, out: &mut Vec<Way>) {
        let (original, context) = self.resolve(id);
        let from = out.len();
        self.forest.ways(original, out);
        let (node, grammar) = (self.node(id), self.forest.grammar);
        let may_cycle = || {
            context.ancestors != 0
                || self
                    .forest
                    .cat(node)
                    .is_some_and(|cat| grammar.cycles.is_cyclic(cat))
        };
        if self.restricted && (!self.constraints.is_empty() || may_cycle()) {
            let mut kept = from;
            for at in from..out.len() {
                if let Some(way) = self.restrict(node, context, out[at]) {
                    out[kept] = way;
                    kept += 1;
                }
            }
            out.truncate(kept);
        }
    }

    fn restrict(&mut self, mother: &Node, mut context: Context, way: Way) -> Option<Way> {
        if let Some(cat) = self.forest.cat(mother) {
            context.ancestors |= self
                .forest
                .grammar
                .cycles
                .member_bit(cat)
                .map_or(0, |(_, own)| own);
            context.pending &= !self
                .constraints
                .required_where(|span| span.cats.contains(&cat));
        } else if way.left != NodeId::NOTHING {
            let split = self.node(way.left).end;
            let cuts = |span: &Span| {
                span.start < split
                    && split < span.end
                    && (mother.start < span.start || span.end < mother.end)
            };
            if self.constraints.required.iter().any(cuts) {
                return None;
            }
        }
        let stays = |id: NodeId| id != NodeId::NOTHING && self.node(id).same_span(mother);
        if context.pending != 0 && !stays(way.left) && !stays(way.right) {
            return None;
        }
        // A bare word inside a longer item is no constituent, so it cannot meet a requirement on
        // that word.
        let bare_word = way.right == NodeId::NOTHING
            && self.forest.cat(mother).is_none()
            && mother.start + 1 < mother.end;
        if bare_word
            && self
                .constraints
                .required
                .iter()
                .any(|span| (span.start + 1, span.end) == (mother.end, mother.end))
        {
            return None;
        }
        let (left, right) = (
            self.descend(mother, context, way.left)?,
            self.descend(mother, context, way.right)?,
        );
        Some(Way {
            left,
            right,
            rule: way.rule,
        })
    }

    /// The copy of `id` that stands under `mother`, unless it may not.
    fn descend(&mut self, mother: &Node, mut context: Context, id: NodeId) -> Option<NodeId> {
        if id == NodeId::NOTHING {
            return Some(id);
        }
        let (node, grammar) = (self.node(id), self.forest.grammar);
        let here = |span: &Span| (span.start, span.end) == (node.start, node.end);
        let cat = self.forest.cat(node);
        if cat.is_some_and(|cat| {
            self.constraints
                .forbidden
                .iter()
                .any(|span| here(span) && span.cats.contains(&cat))
        }) {
            return None;
        }
        if !node.same_span(mother) {
            context = Context {
                ancestors: 0,
                pending: self.constraints.required_where(here),
            };
        } else if let Some(cat) = cat {
            context.ancestors = match (
                grammar
                    .cycles
                    .member_bit(grammar.automaton.states[mother.state].lhs),
                grammar.cycles.member_bit(cat),
            ) {
                (Some((cycle, _)), Some((same, own))) if cycle == same => {
                    Some(context.ancestors).filter(|above| above & own == 0)?
                }
                _ => 0,
            };
        } else if !grammar.cycles.one_daughter[node.state] {
            context.ancestors = 0;
        }
        if context == Context::default() {
            return Some(id);
        }
        let fresh = NodeId::new(self.len());
        let copy = *self.known.entry((id, context)).or_insert(fresh);
        self.copies.extend((copy == fresh).then_some((id, context)));
        Some(copy)
    }
}

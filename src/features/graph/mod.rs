//! The mutable graph in which feature structures are unified. Immutable `Term`s are loaded into the
//! graph, unified, and then read back as terms.
//!
//! Unification is destructive. Unifying two nodes gives one node a forwarding pointer to the other,
//! as in union-find, so every path to either node then leads to the same value. A *clash* is a pair
//! of values that do not unify. Changes are never undone: after a clash, the caller clears the
//! graph.

mod read;
mod unify;

use std::ops::Range;

use rustc_hash::FxHashMap;

pub(crate) use unify::Clash;

use super::{
    Atom, Feature, Formula, SequenceKind, Term, ValueOverflow, Variable, Vocabulary,
    with_enough_stack,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// A compact range of indices into one of the graph's vectors.
#[derive(Clone, Copy)]
struct IndexRange {
    start: u32,
    end: u32,
}

impl IndexRange {
    fn new(range: Range<usize>) -> Self {
        Self {
            start: range.start as u32,
            end: range.end as u32,
        }
    }

    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy)]
enum GraphNode {
    Unbound,
    /// A node that has been unified with another node, which now represents both.
    Forward(NodeId),
    Atom(Atom),
    /// A disjunction of atoms, as a range of `atoms`.
    Choice(IndexRange),
    /// A feature structure, as a range of `arcs` that is sorted by feature.
    Structure(IndexRange),
    /// A tuple or a set, as a range of `arcs`. The features of these arcs are unused.
    Sequence(SequenceKind, IndexRange),
    /// A logical formula, as an index into `formulas`, and the values of its variables, as a range
    /// of `arcs`.
    Formula(u32, IndexRange),
}

/// Maps variables to graph nodes. Terms that are loaded with the same scope share their named
/// variables (`?x`). Reentrancy tags such as `(1)` are kept separately, because they are local to
/// one category.
#[derive(Default)]
pub(crate) struct VariableScope {
    named: Vec<Option<NodeId>>,
    tags: Vec<Option<NodeId>>,
}

impl VariableScope {
    pub fn clear(&mut self) {
        self.named.clear();
        self.tags.clear();
    }

    pub fn bind(&mut self, variable: usize, node: NodeId) {
        *self.entry_mut(Variable::Named(variable as u32)) = Some(node);
    }

    #[inline]
    fn entry_mut(&mut self, variable: Variable) -> &mut Option<NodeId> {
        let (nodes, number) = match variable {
            Variable::Named(number) => (&mut self.named, number as usize),
            Variable::Tag(number) => (&mut self.tags, number as usize),
        };
        while nodes.len() <= number {
            nodes.push(None);
        }
        &mut nodes[number]
    }
}

pub(crate) struct UnificationGraph<'v> {
    vocabulary: &'v Vocabulary,
    nodes: Vec<GraphNode>,
    arcs: Vec<(Feature, NodeId)>,
    atoms: Vec<Atom>,
    formulas: Vec<Formula>,
    /// For each node, the value of `source` when the node was created.
    sources: Vec<u32>,
    /// An id that the caller chooses for the term that it is loading, so that a clash can be traced
    /// to the origin of each value.
    pub source: u32,

    /// Whether unification continues after a clash.
    pub is_lenient: bool,
    pub clash_count: usize,
    /// The details of each clash. They are recorded only if the caller sets this field to `Some`.
    pub clashes: Option<Vec<Clash>>,
    /// The original value of each atomic node that a clash widened to a disjunction, by node index.
    /// It is kept only while `clashes` is recorded.
    values_before_clash: FxHashMap<u32, GraphNode>,
    /// The reason why a value could not be built, if that has happened. Terms that are read
    /// afterwards may be incomplete.
    pub overflow: Option<ValueOverflow>,

    /// A scratch stack with the arcs of the structures that are being loaded.
    arc_stack: Vec<(Feature, NodeId)>,
    /// The feature path to the nodes that are being unified.
    path: Vec<Feature>,
    /// A scratch stack with the pairs of values that remain to be unified.
    pending_pairs: Vec<(Feature, NodeId, NodeId)>,
    /// Scratch state for reading nodes back as terms.
    read_state: read::ReadState,
    /// A cache of the variable-free formulas and sequences that have been read back, with their
    /// sizes.
    computed_cache: FxHashMap<NodeId, (Term, usize)>,
}

impl<'v> UnificationGraph<'v> {
    pub fn new(vocabulary: &'v Vocabulary) -> Self {
        Self {
            vocabulary,
            nodes: Vec::new(),
            arcs: Vec::new(),
            atoms: Vec::new(),
            formulas: Vec::new(),
            sources: Vec::new(),
            source: 0,
            is_lenient: false,
            clash_count: 0,
            clashes: None,
            values_before_clash: FxHashMap::default(),
            overflow: None,
            arc_stack: Vec::new(),
            path: Vec::new(),
            pending_pairs: Vec::new(),
            read_state: read::ReadState::default(),
            computed_cache: FxHashMap::default(),
        }
    }

    pub fn clear(&mut self) {
        self.nodes.clear();
        self.arcs.clear();
        self.atoms.clear();
        self.formulas.clear();
        self.sources.clear();
        self.computed_cache.clear();
        self.values_before_clash.clear();
        self.clash_count = 0;
        self.overflow = None;
    }

    /// Clears the graph, and then unifies two terms whose variables are treated as distinct.
    /// Returns the resulting node, or `None` after a clash.
    pub fn unify_terms(&mut self, expected: &Term, found: &Term) -> Option<NodeId> {
        self.clear();
        let expected = self.load(expected, &mut VariableScope::default());
        let found = self.load(found, &mut VariableScope::default());
        self.unify(expected, found);
        (self.clash_count == 0).then_some(found)
    }

    /// Loads a category, which gets its own reentrancy tags. A variable with a value, such as
    /// `?c:nom`, is unified with the variable's node in `scope`, so loading can cause a clash.
    pub fn load(&mut self, term: &Term, scope: &mut VariableScope) -> NodeId {
        scope.tags.clear();
        self.load_sharing_tags(term, scope)
    }

    /// Loads a term without resetting the reentrancy tags in `scope`. This is for subterms, and for
    /// terms that were read back together and so share their tags.
    pub fn load_sharing_tags(&mut self, term: &Term, scope: &mut VariableScope) -> NodeId {
        let node = match term {
            Term::Variable(variable) => return self.variable(*variable, scope),
            Term::Bound(variable, value) => {
                let node = self.variable(*variable, scope);
                let value = self.load_sharing_tags(value, scope);
                self.unify(value, node);
                return node;
            }
            Term::Atom(atom) => GraphNode::Atom(*atom),
            Term::Choice(atoms) => {
                let start = self.atoms.len();
                self.atoms.extend(atoms);
                GraphNode::Choice(IndexRange::new(start..self.atoms.len()))
            }
            Term::Structure(features) => {
                let features = features.iter().map(|(feature, value)| (*feature, value));
                let arcs = self.load_arcs(features, scope);
                self.arcs[arcs.range()].sort_unstable_by_key(|(feature, _)| *feature);
                GraphNode::Structure(arcs)
            }
            Term::Sequence(kind, parts) => {
                // The arcs of a sequence or a formula have no features, so `Feature::TYPE` is a
                // placeholder.
                let parts = parts.iter().map(|part| (Feature::TYPE, part));
                GraphNode::Sequence(*kind, self.load_arcs(parts, scope))
            }
            Term::Formula(formula, slots) => {
                let slots = slots.iter().map(|slot| (Feature::TYPE, slot));
                let slots = self.load_arcs(slots, scope);
                self.formulas.push(formula.clone());
                GraphNode::Formula(self.formulas.len() as u32 - 1, slots)
            }
        };
        self.add(node)
    }

    fn load_arcs<'t>(
        &mut self,
        values: impl Iterator<Item = (Feature, &'t Term)>,
        scope: &mut VariableScope,
    ) -> IndexRange {
        let stack_start = self.arc_stack.len();
        with_enough_stack(|| {
            for (feature, value) in values {
                let node = match value {
                    Term::Atom(atom) => self.add(GraphNode::Atom(*atom)),
                    _ => self.load_sharing_tags(value, scope),
                };
                self.arc_stack.push((feature, node));
            }
        });
        let start = self.arcs.len();
        self.arcs.extend(self.arc_stack.drain(stack_start..));
        IndexRange::new(start..self.arcs.len())
    }

    /// Returns the node of a variable, and creates an unbound node if the variable is new.
    #[inline]
    pub fn variable(&mut self, variable: Variable, scope: &mut VariableScope) -> NodeId {
        *scope
            .entry_mut(variable)
            .get_or_insert_with(|| self.add(GraphNode::Unbound))
    }

    #[inline]
    fn add(&mut self, node: GraphNode) -> NodeId {
        self.nodes.push(node);
        self.sources.push(self.source);
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// Follows forwarding pointers, and returns the representative node.
    #[inline]
    fn find(&self, mut id: NodeId) -> NodeId {
        while let GraphNode::Forward(next) = self.nodes[id.index()] {
            id = next;
        }
        id
    }

    /// Returns the `source` that was set when the node's current value was loaded.
    pub fn source_of(&self, id: NodeId) -> u32 {
        self.sources[self.find(id).index()]
    }
}

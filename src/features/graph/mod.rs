//! Terms as a graph, in which they are unified.
//!
//! Unifying two nodes makes one of them forward to the other, so whatever led to either now leads to
//! both. Nothing is ever undone: after a clash the graph is cleared.

mod read;
mod unify;

use std::ops::Range;

use rustc_hash::FxHashMap;

pub(crate) use unify::Clash;

use super::{Atom, Feature, Formula, Joint, Overflow, Term, Variable, Vocabulary, deeper};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// Some neighbours in one of the graph's vectors.
#[derive(Clone, Copy)]
struct Slice {
    start: u32,
    end: u32,
}

impl Slice {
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
enum Node {
    Unbound,
    Forward(NodeId),
    Atom(Atom),
    /// In `atoms`.
    Choice(Slice),
    /// In `arcs`, sorted by feature.
    Structure(Slice),
    /// In `arcs`, whose features mean nothing.
    Sequence(Joint, Slice),
    /// In `formulas`, and then its slots in `arcs`.
    Formula(u32, Slice),
}

/// The node of each variable of the terms that are loaded with it.
#[derive(Default)]
pub(crate) struct Scope {
    named: Vec<Option<NodeId>>,
    tags: Vec<Option<NodeId>>,
}

impl Scope {
    pub fn clear(&mut self) {
        self.named.clear();
        self.tags.clear();
    }

    pub fn bind(&mut self, variable: usize, node: NodeId) {
        *self.place(Variable::Named(variable as u32)) = Some(node);
    }

    #[inline]
    fn place(&mut self, variable: Variable) -> &mut Option<NodeId> {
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

pub(crate) struct Graph<'v> {
    vocabulary: &'v Vocabulary,
    nodes: Vec<Node>,
    arcs: Vec<(Feature, NodeId)>,
    atoms: Vec<Atom>,
    formulas: Vec<Formula>,
    /// For each node, what `source` was when it was made.
    sources: Vec<u32>,
    /// The caller's name for what it is loading.
    pub source: u32,

    /// Whether unification goes on past a clash.
    pub is_lenient: bool,
    pub clash_count: usize,
    /// The clashes themselves, if this is set.
    pub clashes: Option<Vec<Clash>>,
    /// For those: what each atom was before a clash made it a choice.
    unblended: FxHashMap<u32, Node>,
    /// Set once a value could not be built. What is read after that is cut short.
    pub overflow: Option<Overflow>,

    /// Scratch memory: the arcs of the terms being loaded; the features that lead to the nodes
    /// being unified, and the pairs still to unify; the marks of the nodes being read.
    loaded: Vec<(Feature, NodeId)>,
    path: Vec<Feature>,
    pairs: Vec<(Feature, NodeId, NodeId)>,
    marks: read::Marks,
    /// The formulas and sequences that have been read and hold no variable, with their sizes.
    computed: FxHashMap<NodeId, (Term, usize)>,
}

impl<'v> Graph<'v> {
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
            unblended: FxHashMap::default(),
            overflow: None,
            loaded: Vec::new(),
            path: Vec::new(),
            pairs: Vec::new(),
            marks: read::Marks::default(),
            computed: FxHashMap::default(),
        }
    }

    pub fn clear(&mut self) {
        self.nodes.clear();
        self.arcs.clear();
        self.atoms.clear();
        self.formulas.clear();
        self.sources.clear();
        self.computed.clear();
        self.unblended.clear();
        self.clash_count = 0;
        self.overflow = None;
    }

    /// Clears the graph, and gives what two terms that share no variable unify to.
    pub fn unified(&mut self, wanted: &Term, found: &Term) -> Option<NodeId> {
        self.clear();
        let wanted = self.load(wanted, &mut Scope::default());
        let found = self.load(found, &mut Scope::default());
        self.unify(wanted, found);
        (self.clash_count == 0).then_some(found)
    }

    /// Adds a category. A variable that is bound in it may clash with what `scope` holds.
    pub fn load(&mut self, term: &Term, scope: &mut Scope) -> NodeId {
        scope.tags.clear();
        self.load_part(term, scope)
    }

    /// Adds one of several terms that were read together, and so share their tags.
    pub fn load_part(&mut self, term: &Term, scope: &mut Scope) -> NodeId {
        let node = match term {
            Term::Variable(variable) => return self.variable(*variable, scope),
            Term::Bound(variable, value) => {
                let node = self.variable(*variable, scope);
                let value = self.load_part(value, scope);
                self.unify(value, node);
                return node;
            }
            Term::Atom(atom) => Node::Atom(*atom),
            Term::Choice(atoms) => {
                let start = self.atoms.len();
                self.atoms.extend(atoms);
                Node::Choice(Slice::new(start..self.atoms.len()))
            }
            Term::Structure(features) => {
                let features = features.iter().map(|(feature, value)| (*feature, value));
                let arcs = self.load_arcs(features, scope);
                self.arcs[arcs.range()].sort_unstable_by_key(|(feature, _)| *feature);
                Node::Structure(arcs)
            }
            Term::Sequence(joint, parts) => {
                let parts = parts.iter().map(|part| (Feature::TYPE, part));
                Node::Sequence(*joint, self.load_arcs(parts, scope))
            }
            Term::Formula(formula, slots) => {
                let slots = slots.iter().map(|slot| (Feature::TYPE, slot));
                let slots = self.load_arcs(slots, scope);
                self.formulas.push(formula.clone());
                Node::Formula(self.formulas.len() as u32 - 1, slots)
            }
        };
        self.add(node)
    }

    fn load_arcs<'t>(
        &mut self,
        values: impl Iterator<Item = (Feature, &'t Term)>,
        scope: &mut Scope,
    ) -> Slice {
        let outer = self.loaded.len();
        deeper(|| {
            for (feature, value) in values {
                let node = match value {
                    Term::Atom(atom) => self.add(Node::Atom(*atom)),
                    _ => self.load_part(value, scope),
                };
                self.loaded.push((feature, node));
            }
        });
        let start = self.arcs.len();
        self.arcs.extend(self.loaded.drain(outer..));
        Slice::new(start..self.arcs.len())
    }

    #[inline]
    pub fn variable(&mut self, variable: Variable, scope: &mut Scope) -> NodeId {
        *scope
            .place(variable)
            .get_or_insert_with(|| self.add(Node::Unbound))
    }

    #[inline]
    fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        self.sources.push(self.source);
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// The node that this one forwards to, or else itself.
    #[inline]
    fn find(&self, mut id: NodeId) -> NodeId {
        while let Node::Forward(next) = self.nodes[id.index()] {
            id = next;
        }
        id
    }

    /// The `source` that a node's value was loaded with.
    pub fn source_of(&self, id: NodeId) -> u32 {
        self.sources[self.find(id).index()]
    }
}

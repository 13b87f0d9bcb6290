//! Reads nodes of the unification graph back as immutable `Term`s. Formulas are beta-reduced and
//! sequences are concatenated at this point.
//!
//! Reading takes two passes. The first pass finds the reentrant nodes, which are reachable by more
//! than one path. The second pass builds the term, and gives each reentrant node a tag such as
//! `(1)`. Unbound variables are numbered in order of first occurrence, so the result is canonical.

use super::{GraphNode, IndexRange, NodeId, UnificationGraph};
use crate::features::{
    Atom, MAX_DEPTH, MAX_PARTS, Term, ValueOverflow, Variable, with_enough_stack,
};

/// The state of a node while a term is being read.
#[derive(Clone, Copy, Default)]
enum Mark {
    #[default]
    Unseen,
    /// The first pass has reached the node by one path.
    Once,
    /// The first pass has reached the node by several paths, so the node needs a tag.
    Shared,
    /// The node has already been read. Later occurrences refer to it by this variable or tag.
    Named(Variable),
}

#[derive(Default)]
pub(super) struct ReadState {
    /// The mark of each node, by node index.
    marks: Vec<Mark>,
    /// The nodes whose mark is not `Unseen`, so that the marks can be reset quickly.
    marked: Vec<NodeId>,
    tag_count: u32,
    /// The number of subterms read so far.
    size: usize,
}

impl ReadState {
    fn set(&mut self, id: NodeId, mark: Mark) {
        if let Mark::Unseen = self.marks[id.index()] {
            self.marked.push(id);
        }
        self.marks[id.index()] = mark;
    }
}

impl UnificationGraph<'_> {
    /// Reads a node as a term. Nodes that differ only in the names of their variables give equal
    /// terms.
    pub fn read(&mut self, id: NodeId) -> Term {
        self.read_with_variables(id, &mut Vec::new())
    }

    /// Reads a node as a term, continuing an earlier numbering of variables. `variables[n]` is the
    /// node of variable `n`, and new variables are appended.
    pub fn read_with_variables(&mut self, id: NodeId, variables: &mut Vec<NodeId>) -> Term {
        self.begin_reading(variables);
        self.mark_shared(id, 0);
        self.build_term(id, variables, 0)
    }

    /// Reads several nodes as terms that share one numbering of variables and tags.
    pub fn read_together(&mut self, ids: &[NodeId]) -> Box<[Term]> {
        self.begin_reading(&[]);
        for &id in ids {
            self.mark_shared(id, 0);
        }
        let variables = &mut Vec::new();
        ids.iter()
            .map(|&id| self.build_term(id, variables, 0))
            .collect()
    }

    /// Reads a node for display, repeating each shared value instead of tagging it. Falls back to
    /// tags if the result would be too large or the structure is cyclic.
    pub fn read_unshared(&mut self, id: NodeId) -> Term {
        let earlier_overflow = self.overflow.take();
        self.begin_reading(&[]);
        let mut term = self.build_term(id, &mut Vec::new(), 0);
        if self.overflow == Some(ValueOverflow::TooLarge) {
            self.overflow = None;
            term = self.read(id);
        }
        self.overflow = earlier_overflow.or(self.overflow);
        term
    }

    /// Returns whether two nodes read back as the same term.
    pub(super) fn are_equal(&mut self, a: NodeId, b: NodeId) -> bool {
        self.begin_reading(&[]);
        let variables = &mut Vec::new();
        self.build_term(a, variables, 0) == self.build_term(b, variables, 0)
    }

    fn begin_reading(&mut self, variables: &[NodeId]) {
        let state = &mut self.read_state;
        for id in state.marked.drain(..) {
            state.marks[id.index()] = Mark::Unseen;
        }
        if state.marks.len() < self.nodes.len() {
            state.marks.resize(self.nodes.len(), Mark::Unseen);
        }
        state.tag_count = 0;
        state.size = 0;
        for (number, &id) in (0..).zip(variables) {
            state.set(id, Mark::Named(Variable::Named(number)));
        }
    }

    /// The first pass. Only structures and disjunctions are marked as shared, because later
    /// unification can make only these values more specific.
    fn mark_shared(&mut self, id: NodeId, depth: usize) {
        let id = self.find(id);
        let (arcs, can_be_narrowed) = match self.nodes[id.index()] {
            GraphNode::Choice(_) => (IndexRange::new(0..0), true),
            GraphNode::Structure(arcs) => (arcs, true),
            GraphNode::Sequence(_, parts) | GraphNode::Formula(_, parts) => (parts, false),
            _ => return,
        };
        if !matches!(self.read_state.marks[id.index()], Mark::Unseen) {
            if can_be_narrowed {
                self.read_state.set(id, Mark::Shared);
            }
            return;
        }
        self.read_state.set(id, Mark::Once);
        if depth <= MAX_DEPTH && (can_be_narrowed || !self.computed_cache.contains_key(&id)) {
            with_enough_stack(|| {
                for at in arcs.range() {
                    self.mark_shared(self.arcs[at].1, depth + 1);
                }
            });
        }
    }

    /// The second pass, which builds the term of a node.
    fn build_term(&mut self, id: NodeId, variables: &mut Vec<NodeId>, depth: usize) -> Term {
        let id = self.find(id);
        let node = self.nodes[id.index()];
        self.read_state.size += 1;
        if let GraphNode::Atom(atom) = node {
            return Term::Atom(atom);
        }
        if depth > MAX_DEPTH || self.read_state.size > MAX_PARTS {
            return self.truncate_term();
        }
        let mut tag = None;
        match (self.read_state.marks[id.index()], node) {
            (Mark::Named(variable), _) => return Term::Variable(variable),
            (_, GraphNode::Unbound) => {
                let variable = Variable::Named(variables.len() as u32);
                variables.push(id);
                self.read_state.set(id, Mark::Named(variable));
                return Term::Variable(variable);
            }
            (Mark::Shared, _) => {
                let variable = Variable::Tag(self.read_state.tag_count);
                self.read_state.tag_count += 1;
                self.read_state.set(id, Mark::Named(variable));
                tag = Some(variable);
            }
            _ => {}
        }
        let term = with_enough_stack(|| match node {
            GraphNode::Choice(atoms) => Term::Choice(self.atoms[atoms.range()].into()),
            GraphNode::Structure(arcs) => {
                let mut features = Vec::with_capacity(arcs.range().len());
                for at in arcs.range() {
                    let (feature, value) = self.arcs[at];
                    features.push((feature, self.build_term(value, variables, depth + 1)));
                }
                Term::Structure(features.into())
            }
            _ => self.computed_term(id, variables, depth),
        });
        match tag {
            Some(tag) => Term::Bound(tag, Box::new(term)),
            None => term,
        }
    }

    /// Records that a size limit was exceeded, and returns a placeholder for the value.
    fn truncate_term(&mut self) -> Term {
        self.overflow.get_or_insert(ValueOverflow::TooLarge);
        // Exhaust the size limit, so that the rest of the term is truncated too.
        self.read_state.size = MAX_PARTS;
        Term::Atom(Atom::OTHER)
    }

    /// Evaluates a sequence or a formula with the current values of its variables.
    fn computed_term(&mut self, id: NodeId, variables: &mut Vec<NodeId>, depth: usize) -> Term {
        if let Some((term, size)) = self.computed_cache.get(&id) {
            self.read_state.size += size;
            return term.clone();
        }
        let (GraphNode::Sequence(_, arcs) | GraphNode::Formula(_, arcs)) = self.nodes[id.index()]
        else {
            unreachable!("no other node is computed");
        };
        let size_before = self.read_state.size;
        let mut parts = Vec::with_capacity(arcs.range().len());
        for at in arcs.range() {
            parts.push(self.build_term(self.arcs[at].1, variables, depth + 1));
        }
        if self.read_state.size >= MAX_PARTS {
            return self.truncate_term();
        }
        let term = match self.nodes[id.index()] {
            GraphNode::Sequence(kind, _) => Term::sequence(kind, parts),
            GraphNode::Formula(formula, _) => self.evaluate_formula(formula as usize, &parts),
            _ => unreachable!("no other node is computed"),
        };
        if !term.has_variables() {
            let size = match term {
                Term::Formula(..) => 1,
                _ => self.read_state.size - size_before,
            };
            self.computed_cache.insert(id, (term.clone(), size));
        }
        term
    }

    /// Fills in a formula's variables and reduces the formula. After any overflow, such as a
    /// formula with no normal form, later formulas are left unreduced.
    fn evaluate_formula(&mut self, formula: usize, slots: &[Term]) -> Term {
        let formula = &self.formulas[formula];
        if self.overflow.is_none() {
            match Term::formula(formula, slots, true, self.vocabulary) {
                Ok(term) => return term,
                Err(overflow) => self.overflow = Some(overflow),
            }
        }
        Term::formula(formula, slots, false, self.vocabulary).unwrap_or(Term::Atom(Atom::OTHER))
    }
}

//! From nodes back to terms. This is also when formulas are reduced and sequences joined.
//!
//! A first pass finds the nodes that are reached twice, and the second gives each of those a tag.

use super::{Graph, Node, NodeId, Slice};
use crate::features::{Atom, MOST_DEPTH, MOST_PARTS, Overflow, Term, Variable, deeper};

#[derive(Clone, Copy, Default)]
enum Mark {
    #[default]
    Unseen,
    Once,
    Shared,
    /// It has been written, and is this from now on.
    Known(Variable),
}

#[derive(Default)]
pub(super) struct Marks {
    /// By node.
    marks: Vec<Mark>,
    /// The nodes that are not `Unseen`.
    marked: Vec<NodeId>,
    tags: u32,
    size: usize,
}

impl Marks {
    fn set(&mut self, id: NodeId, mark: Mark) {
        if let Mark::Unseen = self.marks[id.index()] {
            self.marked.push(id);
        }
        self.marks[id.index()] = mark;
    }
}

impl Graph<'_> {
    /// Equal terms come of nodes that differ only in the names of their variables.
    pub fn read(&mut self, id: NodeId) -> Term {
        self.read_after(id, &mut Vec::new())
    }

    /// The same, where `variables` have been given their numbers already. New ones are added.
    pub fn read_after(&mut self, id: NodeId, variables: &mut Vec<NodeId>) -> Term {
        self.begin_reading(variables);
        self.mark_shared(id, 0);
        self.term(id, variables, 0)
    }

    /// Terms that share their variables and tags.
    pub fn read_together(&mut self, ids: &[NodeId]) -> Box<[Term]> {
        self.begin_reading(&[]);
        for &id in ids {
            self.mark_shared(id, 0);
        }
        let variables = &mut Vec::new();
        ids.iter().map(|&id| self.term(id, variables, 0)).collect()
    }

    /// A term for people, in which what is shared is written out wherever it stands. One that
    /// would then be too large, or endless, keeps its tags.
    pub fn read_unshared(&mut self, id: NodeId) -> Term {
        let earlier = self.overflow.take();
        self.begin_reading(&[]);
        let mut term = self.term(id, &mut Vec::new(), 0);
        if self.overflow == Some(Overflow::TooLarge) {
            self.overflow = None;
            term = self.read(id);
        }
        self.overflow = earlier.or(self.overflow);
        term
    }

    pub(super) fn are_equal(&mut self, a: NodeId, b: NodeId) -> bool {
        self.begin_reading(&[]);
        let variables = &mut Vec::new();
        self.term(a, variables, 0) == self.term(b, variables, 0)
    }

    fn begin_reading(&mut self, variables: &[NodeId]) {
        let marks = &mut self.marks;
        for id in marks.marked.drain(..) {
            marks.marks[id.index()] = Mark::Unseen;
        }
        if marks.marks.len() < self.nodes.len() {
            marks.marks.resize(self.nodes.len(), Mark::Unseen);
        }
        marks.tags = 0;
        marks.size = 0;
        for (number, &id) in (0..).zip(variables) {
            marks.set(id, Mark::Known(Variable::Named(number)));
        }
    }

    fn mark_shared(&mut self, id: NodeId, depth: usize) {
        let id = self.find(id);
        let (arcs, can_be_narrowed) = match self.nodes[id.index()] {
            Node::Choice(_) => (Slice::new(0..0), true),
            Node::Structure(arcs) => (arcs, true),
            Node::Sequence(_, parts) | Node::Formula(_, parts) => (parts, false),
            _ => return,
        };
        if !matches!(self.marks.marks[id.index()], Mark::Unseen) {
            if can_be_narrowed {
                self.marks.set(id, Mark::Shared);
            }
            return;
        }
        self.marks.set(id, Mark::Once);
        if depth <= MOST_DEPTH && (can_be_narrowed || !self.computed.contains_key(&id)) {
            deeper(|| {
                for at in arcs.range() {
                    self.mark_shared(self.arcs[at].1, depth + 1);
                }
            });
        }
    }

    fn term(&mut self, id: NodeId, variables: &mut Vec<NodeId>, depth: usize) -> Term {
        let id = self.find(id);
        let node = self.nodes[id.index()];
        self.marks.size += 1;
        if let Node::Atom(atom) = node {
            return Term::Atom(atom);
        }
        if depth > MOST_DEPTH || self.marks.size > MOST_PARTS {
            return self.cut_short();
        }
        let mut tag = None;
        match (self.marks.marks[id.index()], node) {
            (Mark::Known(variable), _) => return Term::Variable(variable),
            (_, Node::Unbound) => {
                let variable = Variable::Named(variables.len() as u32);
                variables.push(id);
                self.marks.set(id, Mark::Known(variable));
                return Term::Variable(variable);
            }
            (Mark::Shared, _) => {
                let variable = Variable::Tag(self.marks.tags);
                self.marks.tags += 1;
                self.marks.set(id, Mark::Known(variable));
                tag = Some(variable);
            }
            _ => {}
        }
        let term = deeper(|| match node {
            Node::Choice(atoms) => Term::Choice(self.atoms[atoms.range()].into()),
            Node::Structure(arcs) => {
                let mut features = Vec::with_capacity(arcs.range().len());
                for at in arcs.range() {
                    let (feature, value) = self.arcs[at];
                    features.push((feature, self.term(value, variables, depth + 1)));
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

    fn cut_short(&mut self) -> Term {
        self.overflow.get_or_insert(Overflow::TooLarge);
        // Nothing more is written of this term.
        self.marks.size = MOST_PARTS;
        Term::Atom(Atom::OTHER)
    }

    /// The value of a sequence or a formula.
    fn computed_term(&mut self, id: NodeId, variables: &mut Vec<NodeId>, depth: usize) -> Term {
        if let Some((term, size)) = self.computed.get(&id) {
            self.marks.size += size;
            return term.clone();
        }
        let (Node::Sequence(_, arcs) | Node::Formula(_, arcs)) = self.nodes[id.index()] else {
            unreachable!("no other node is computed");
        };
        let size_before = self.marks.size;
        let mut parts = Vec::with_capacity(arcs.range().len());
        for at in arcs.range() {
            parts.push(self.term(self.arcs[at].1, variables, depth + 1));
        }
        if self.marks.size >= MOST_PARTS {
            return self.cut_short();
        }
        let term = match self.nodes[id.index()] {
            Node::Sequence(joint, _) => Term::sequence(joint, parts),
            Node::Formula(formula, _) => self.formula(formula as usize, &parts),
            _ => unreachable!("no other node is computed"),
        };
        if !term.has_variables() {
            let size = match term {
                Term::Formula(..) => 1,
                _ => self.marks.size - size_before,
            };
            self.computed.insert(id, (term.clone(), size));
        }
        term
    }

    /// Once a formula has proved to have no normal form, those made of it are left unreduced.
    fn formula(&mut self, formula: usize, slots: &[Term]) -> Term {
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

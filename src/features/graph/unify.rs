//! Destructive unification of feature structures in a `UnificationGraph`.
//!
//! A *clash* is a pair of values that do not unify. The `expected` value comes from a rule's
//! daughter, and the `found` value comes from the constituent that is matched against it.
//!
//! A strict graph stops at the first clash. A lenient graph, which is used to explain parse
//! failures, counts the clash and continues. Clashing atoms are replaced by their disjunction, so
//! that one wrong word does not cause another clash with each later word that agrees with either
//! value.

use super::{GraphNode, IndexRange, NodeId, UnificationGraph, VariableScope};
use crate::features::{Atom, Feature, Term, with_enough_stack};

/// Two values that failed to unify. Each array holds the expected side first and the found side
/// second.
#[derive(Clone, Debug)]
pub(crate) struct Clash {
    pub path: Vec<Feature>,
    pub values: [Term; 2],
    /// The graph's `source` when each value was loaded.
    pub sources: [u32; 2],
}

impl UnificationGraph<'_> {
    /// Unifies two nodes. A failure increments `clash_count`. Where the values agree, `found`
    /// remains the representative node.
    pub fn unify(&mut self, expected: NodeId, found: NodeId) {
        let (expected, found) = (self.find(expected), self.find(found));
        if expected == found {
            return;
        }
        match (self.nodes[expected.index()], self.nodes[found.index()]) {
            (GraphNode::Atom(a), GraphNode::Atom(b)) if a.matches(b) => {}
            (GraphNode::Unbound, _) => self.forward(expected, found),
            (_, GraphNode::Unbound) => self.forward(found, expected),
            (
                GraphNode::Atom(_) | GraphNode::Choice(_),
                GraphNode::Atom(_) | GraphNode::Choice(_),
            ) => {
                self.unify_atoms(expected, found);
            }
            (GraphNode::Structure(a), GraphNode::Structure(b))
                if !self.have_different_types(a, b) =>
            {
                self.forward(expected, found);
                let first_pair = self.pending_pairs.len();
                self.nodes[found.index()] =
                    GraphNode::Structure(self.merge_arcs([expected, found], a, b));
                with_enough_stack(|| self.unify_pairs(first_pair));
            }
            (
                GraphNode::Sequence(..) | GraphNode::Formula(..),
                GraphNode::Sequence(..) | GraphNode::Formula(..),
            ) if self.are_equal(expected, found) => {}
            _ => self.record_clash(expected, found),
        }
    }

    /// A fast path for matching a rule's daughter against a constituent. Binds `variables` exactly
    /// as loading and unifying the two categories would, but loads only the values that can affect
    /// a binding. Both categories must be sorted by feature and have the same name, and `found`
    /// must contain no reentrancy tag.
    pub fn match_daughter(
        &mut self,
        expected: &Term,
        variables: &mut VariableScope,
        found: &Term,
        found_scope: &mut VariableScope,
    ) {
        variables.tags.clear();
        let mut found_features = found.features().iter().peekable();
        // A category without a gap (the `NP` in `VP/NP`) has the gap value `False`.
        let absent = Term::Atom(Atom::FALSE);
        if let (None, Some(gap)) = (expected.get(Feature::GAP), found.get(Feature::GAP)) {
            self.match_value(&absent, variables, Some(gap), found_scope);
        }
        for (feature, value) in expected.features() {
            while found_features
                .next_if(|(other, _)| other < feature)
                .is_some()
            {}
            let other = found_features
                .next_if(|(other, _)| other == feature)
                .map(|(_, other)| other);
            let other = other.or(Some(&absent).filter(|_| *feature == Feature::GAP));
            self.match_value(value, variables, other, found_scope);
            if self.clash_count > 0 && !self.is_lenient {
                return;
            }
        }
    }

    #[inline]
    fn match_value(
        &mut self,
        expected: &Term,
        variables: &mut VariableScope,
        found: Option<&Term>,
        found_scope: &mut VariableScope,
    ) {
        match (expected, found) {
            (Term::Atom(a), Some(Term::Atom(b))) => self.clash_count += usize::from(!a.matches(*b)),
            (Term::Atom(_) | Term::Variable(_), None) => {}
            _ => {
                let expected = self.load_sharing_tags(expected, variables);
                if let Some(found) = found {
                    let found = self.load_sharing_tags(found, found_scope);
                    self.unify(expected, found);
                }
            }
        }
    }

    #[inline]
    fn forward(&mut self, from: NodeId, to: NodeId) {
        self.nodes[from.index()] = GraphNode::Forward(to);
    }

    fn atoms_of(&self, id: NodeId) -> &[Atom] {
        match &self.nodes[id.index()] {
            GraphNode::Atom(atom) => std::slice::from_ref(atom),
            GraphNode::Choice(atoms) => &self.atoms[atoms.range()],
            _ => &[],
        }
    }

    /// Unifies two atoms or disjunctions by intersecting them. If the intersection is empty,
    /// records a clash and keeps the union.
    fn unify_atoms(&mut self, expected: NodeId, found: NodeId) {
        let (expected_atoms, found_atoms) = (self.atoms_of(expected), self.atoms_of(found));
        let mut atoms = found_atoms.to_vec();
        atoms.retain(|&atom| expected_atoms.iter().any(|other| other.matches(atom)));
        // If the intersection is `expected` itself, that node becomes the representative and keeps
        // its source.
        if atoms.len() < found_atoms.len() && atoms.len() == expected_atoms.len() {
            self.forward(found, expected);
            return;
        }
        if atoms.is_empty() {
            atoms = [expected_atoms, found_atoms].concat();
            atoms.sort_unstable();
            atoms.dedup();
            self.record_clash(expected, found);
            if self.clashes.is_some() {
                let original = self.nodes[found.index()];
                self.values_before_clash.entry(found.0).or_insert(original);
            }
        }
        self.forward(expected, found);
        self.nodes[found.index()] = if let [only] = atoms[..] {
            GraphNode::Atom(only)
        } else {
            let start = self.atoms.len();
            self.atoms.extend(atoms);
            GraphNode::Choice(IndexRange::new(start..self.atoms.len()))
        };
    }

    /// Returns whether two structures have different type names, or differ in being a list or in
    /// list length. Such a mismatch counts as a single clash, whatever the structures contain.
    fn have_different_types(&self, a: IndexRange, b: IndexRange) -> bool {
        let atom = |arcs: IndexRange, target: Feature| {
            // The arcs are sorted, so the three reserved features come first.
            let mut first = self.arcs[arcs.range()].iter().take(3);
            let &(_, value) = first.find(|(feature, _)| *feature == target)?;
            match self.nodes[self.find(value).index()] {
                GraphNode::Atom(atom) => Some(atom),
                _ => None,
            }
        };
        let names = atom(a, Feature::TYPE).zip(atom(b, Feature::TYPE));
        names.is_some_and(|(a, b)| !a.matches(b))
            || atom(a, Feature::LENGTH) != atom(b, Feature::LENGTH)
    }

    /// Returns the union of the arcs of two structures. The values of each common feature are
    /// pushed on `pending_pairs`, to be unified later.
    fn merge_arcs(
        &mut self,
        [expected, found]: [NodeId; 2],
        a: IndexRange,
        b: IndexRange,
    ) -> IndexRange {
        let start = self.arcs.len();
        let (mut a, mut b) = (a.range(), b.range());
        while !a.is_empty() || !b.is_empty() {
            let left = (!a.is_empty()).then(|| self.arcs[a.start]);
            let right = (!b.is_empty()).then(|| self.arcs[b.start]);
            let arc = match (left, right) {
                (Some((feature, x)), Some((other, y))) if feature == other => {
                    self.pending_pairs.push((feature, x, y));
                    a.start += 1;
                    b.start += 1;
                    (feature, y)
                }
                (Some((feature, x)), _) if right.is_none_or(|(other, _)| feature < other) => {
                    if feature.is_false_if_absent() {
                        let absent = self.absent_value_node(found);
                        self.pending_pairs.push((feature, x, absent));
                    }
                    a.start += 1;
                    (feature, x)
                }
                _ => {
                    let (feature, y) = self.arcs[b.start];
                    if feature.is_false_if_absent() {
                        let absent = self.absent_value_node(expected);
                        self.pending_pairs.push((feature, absent, y));
                    }
                    b.start += 1;
                    (feature, y)
                }
            };
            self.arcs.push(arc);
        }
        IndexRange::new(start..self.arcs.len())
    }

    /// Creates the `False` node that represents a missing gap or list length in `structure`.
    fn absent_value_node(&mut self, structure: NodeId) -> NodeId {
        let absent = self.add(GraphNode::Atom(Atom::FALSE));
        self.sources[absent.index()] = self.sources[structure.index()];
        absent
    }

    /// Unifies and removes the entries of `pending_pairs` from index `first` onward.
    fn unify_pairs(&mut self, first: usize) {
        for at in first..self.pending_pairs.len() {
            let (feature, expected, found) = self.pending_pairs[at];
            self.path.push(feature);
            self.unify(expected, found);
            self.path.pop();
            if self.clash_count > 0 && !self.is_lenient {
                break;
            }
        }
        self.pending_pairs.truncate(first);
    }

    fn record_clash(&mut self, expected: NodeId, found: NodeId) {
        self.clash_count += 1;
        if self.clashes.is_none() {
            return;
        }
        let clash = Clash {
            path: self.path.clone(),
            values: [expected, found].map(|node| self.value_before_clash(node)),
            sources: [expected, found].map(|node| self.source_of(node)),
        };
        self.clashes.get_or_insert_default().push(clash);
    }

    /// Reads a node's value as it was before an earlier clash widened it to a disjunction.
    fn value_before_clash(&mut self, id: NodeId) -> Term {
        let original = self.values_before_clash.get(&id.0).copied();
        let node = original.map_or(id, |original| self.add(original));
        self.read_unshared(node)
    }
}

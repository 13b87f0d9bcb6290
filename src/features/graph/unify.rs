//! Unification.
//!
//! A lenient graph counts a clash and goes on. Atoms that clash become a choice of both, so that one
//! wrong word is not blamed again by each later word that agrees with either side.

use super::{Graph, Node, NodeId, Scope, Slice};
use crate::features::{Atom, Feature, Term, deeper};

/// Two values that could not be made one. Each pair is what was wanted, and then what was found.
#[derive(Clone, Debug)]
pub(crate) struct Clash {
    pub path: Vec<Feature>,
    pub values: [Term; 2],
    /// The `source` that each was loaded with.
    pub sources: [u32; 2],
}

impl Graph<'_> {
    /// Where the two agree, it is `found` that remains. `clash_count` tells how it went.
    pub fn unify(&mut self, wanted: NodeId, found: NodeId) {
        let (wanted, found) = (self.find(wanted), self.find(found));
        if wanted == found {
            return;
        }
        match (self.nodes[wanted.index()], self.nodes[found.index()]) {
            (Node::Atom(a), Node::Atom(b)) if a.matches(b) => {}
            (Node::Unbound, _) => self.forward(wanted, found),
            (_, Node::Unbound) => self.forward(found, wanted),
            (Node::Atom(_) | Node::Choice(_), Node::Atom(_) | Node::Choice(_)) => {
                self.unify_atoms(wanted, found);
            }
            (Node::Structure(a), Node::Structure(b)) if !self.are_of_two_kinds(a, b) => {
                self.forward(wanted, found);
                let outer = self.pairs.len();
                self.nodes[found.index()] = Node::Structure(self.merge([wanted, found], a, b));
                deeper(|| self.unify_pairs(outer));
            }
            (Node::Sequence(..) | Node::Formula(..), Node::Sequence(..) | Node::Formula(..))
                if self.are_equal(wanted, found) => {}
            _ => self.clash(wanted, found),
        }
    }

    /// Has the effect on `variables` that loading two categories and unifying them would have, but
    /// loads only the values that they both have, and that are not both atoms. Both must be sorted
    /// and have one name, and `found` must hold no tag.
    pub fn bind(&mut self, wanted: &Term, variables: &mut Scope, found: &Term, own: &mut Scope) {
        variables.tags.clear();
        let mut offered = found.features().iter().peekable();
        let absent = Term::Atom(Atom::FALSE);
        if let (None, Some(gap)) = (wanted.get(Feature::GAP), found.get(Feature::GAP)) {
            self.bind_value(&absent, variables, Some(gap), own);
        }
        for (feature, value) in wanted.features() {
            while offered.next_if(|(other, _)| other < feature).is_some() {}
            let other = offered
                .next_if(|(other, _)| other == feature)
                .map(|(_, other)| other);
            let other = other.or(Some(&absent).filter(|_| *feature == Feature::GAP));
            self.bind_value(value, variables, other, own);
            if self.clash_count > 0 && !self.is_lenient {
                return;
            }
        }
    }

    #[inline]
    fn bind_value(
        &mut self,
        wanted: &Term,
        variables: &mut Scope,
        found: Option<&Term>,
        own: &mut Scope,
    ) {
        match (wanted, found) {
            (Term::Atom(a), Some(Term::Atom(b))) => self.clash_count += usize::from(!a.matches(*b)),
            (Term::Atom(_) | Term::Variable(_), None) => {}
            _ => {
                let wanted = self.load_part(wanted, variables);
                if let Some(found) = found {
                    let found = self.load_part(found, own);
                    self.unify(wanted, found);
                }
            }
        }
    }

    #[inline]
    fn forward(&mut self, from: NodeId, to: NodeId) {
        self.nodes[from.index()] = Node::Forward(to);
    }

    fn atoms_of(&self, id: NodeId) -> &[Atom] {
        match &self.nodes[id.index()] {
            Node::Atom(atom) => std::slice::from_ref(atom),
            Node::Choice(atoms) => &self.atoms[atoms.range()],
            _ => &[],
        }
    }

    fn unify_atoms(&mut self, wanted: NodeId, found: NodeId) {
        let (allowed, offered) = (self.atoms_of(wanted), self.atoms_of(found));
        let mut atoms = offered.to_vec();
        atoms.retain(|&atom| allowed.iter().any(|other| other.matches(atom)));
        if atoms.len() < offered.len() && atoms.len() == allowed.len() {
            self.forward(found, wanted);
            return;
        }
        if atoms.is_empty() {
            atoms = [allowed, offered].concat();
            atoms.sort_unstable();
            atoms.dedup();
            self.clash(wanted, found);
            if self.clashes.is_some() {
                let own = self.nodes[found.index()];
                self.unblended.entry(found.0).or_insert(own);
            }
        }
        self.forward(wanted, found);
        self.nodes[found.index()] = if let [only] = atoms[..] {
            Node::Atom(only)
        } else {
            let start = self.atoms.len();
            self.atoms.extend(atoms);
            Node::Choice(Slice::new(start..self.atoms.len()))
        };
    }

    /// Whether two structures have different names, or are not lists of one length. That is one
    /// clash, whatever is inside them.
    fn are_of_two_kinds(&self, a: Slice, b: Slice) -> bool {
        let atom = |arcs: Slice, wanted: Feature| {
            let mut first = self.arcs[arcs.range()].iter().take(3);
            let &(_, value) = first.find(|(feature, _)| *feature == wanted)?;
            match self.nodes[self.find(value).index()] {
                Node::Atom(atom) => Some(atom),
                _ => None,
            }
        };
        let names = atom(a, Feature::TYPE).zip(atom(b, Feature::TYPE));
        names.is_some_and(|(a, b)| !a.matches(b))
            || atom(a, Feature::LENGTH) != atom(b, Feature::LENGTH)
    }

    /// The arcs of both structures. The values of the features that they share are left in `pairs`.
    fn merge(&mut self, [wanted, found]: [NodeId; 2], a: Slice, b: Slice) -> Slice {
        let start = self.arcs.len();
        let (mut a, mut b) = (a.range(), b.range());
        while !a.is_empty() || !b.is_empty() {
            let left = (!a.is_empty()).then(|| self.arcs[a.start]);
            let right = (!b.is_empty()).then(|| self.arcs[b.start]);
            let arc = match (left, right) {
                (Some((feature, x)), Some((other, y))) if feature == other => {
                    self.pairs.push((feature, x, y));
                    a.start += 1;
                    b.start += 1;
                    (feature, y)
                }
                (Some((feature, x)), _) if right.is_none_or(|(other, _)| feature < other) => {
                    if feature.is_false_if_absent() {
                        let absent = self.absence_in(found);
                        self.pairs.push((feature, x, absent));
                    }
                    a.start += 1;
                    (feature, x)
                }
                _ => {
                    let (feature, y) = self.arcs[b.start];
                    if feature.is_false_if_absent() {
                        let absent = self.absence_in(wanted);
                        self.pairs.push((feature, absent, y));
                    }
                    b.start += 1;
                    (feature, y)
                }
            };
            self.arcs.push(arc);
        }
        Slice::new(start..self.arcs.len())
    }

    fn absence_in(&mut self, structure: NodeId) -> NodeId {
        let absent = self.add(Node::Atom(Atom::FALSE));
        self.sources[absent.index()] = self.sources[structure.index()];
        absent
    }

    fn unify_pairs(&mut self, first: usize) {
        for at in first..self.pairs.len() {
            let (feature, wanted, found) = self.pairs[at];
            self.path.push(feature);
            self.unify(wanted, found);
            self.path.pop();
            if self.clash_count > 0 && !self.is_lenient {
                break;
            }
        }
        self.pairs.truncate(first);
    }

    fn clash(&mut self, wanted: NodeId, found: NodeId) {
        self.clash_count += 1;
        if self.clashes.is_none() {
            return;
        }
        let clash = Clash {
            path: self.path.clone(),
            values: [wanted, found].map(|node| self.as_its_source_had_it(node)),
            sources: [wanted, found].map(|node| self.source_of(node)),
        };
        self.clashes.get_or_insert_default().push(clash);
    }

    fn as_its_source_had_it(&mut self, id: NodeId) -> Term {
        let own = self.unblended.get(&id.0).copied();
        let node = own.map_or(id, |own| self.add(own));
        self.read_unshared(node)
    }
}

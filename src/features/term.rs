//! `Term`, the immutable tree representation of a feature value or of a whole category.
//!
//! A category is a structure whose name and gap (the `NP` in `VP/NP`) are reserved features.
//! Sequences and logical formulas are called *computed* values, because they are evaluated when
//! their rule is completed. A formula's *slots* are its placeholders for grammar variables.

use super::{Atom, Feature, Formula, ValueOverflow, Vocabulary, with_enough_stack};

/// A named variable such as `?x`, whose scope is a rule, or a reentrancy tag such as `(1)`, whose
/// scope is one category.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Variable {
    Named(u32),
    Tag(u32),
}

/// The kind of a sequence value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum SequenceKind {
    /// `(a, b)`
    Tuple,
    /// `{a, b}`
    Set,
    /// `(?a + ?b)`, which becomes a tuple once its variables are bound.
    Concatenation,
    /// `{?a + ?b}`, which becomes a set once its variables are bound.
    Union,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Term {
    Variable(Variable),
    /// A variable with a value: `?c:nom|acc`, or `(1)[NUM=sg]`.
    Bound(Variable, Box<Term>),
    Atom(Atom),
    /// A disjunction such as `nom|acc`. It has two or more atoms, which are sorted.
    Choice(Box<[Atom]>),
    Structure(Box<[(Feature, Term)]>),
    Sequence(SequenceKind, Box<[Term]>),
    /// A logical formula, and the value of each of its slots.
    Formula(Formula, Box<[Term]>),
}

impl Term {
    /// Returns a category that has a name and no other features.
    pub fn bare(name: Atom) -> Self {
        Self::Structure([(Feature::TYPE, Self::Atom(name))].into())
    }

    /// Returns the disjunction of the atoms: a single atom if all are equal, or `None` if there are
    /// no atoms.
    pub fn disjunction(mut atoms: Vec<Atom>) -> Option<Self> {
        atoms.sort_unstable();
        atoms.dedup();
        match atoms[..] {
            [] => None,
            [only] => Some(Self::Atom(only)),
            _ => Some(Self::Choice(atoms.into())),
        }
    }

    /// Builds a normalised sequence. A concatenation or union is evaluated if none of its parts is
    /// a variable, and the members of a set are sorted and deduplicated.
    pub fn sequence(kind: SequenceKind, parts: Vec<Self>) -> Self {
        let (mut kind, mut parts) = (kind, parts);
        if let SequenceKind::Concatenation | SequenceKind::Union = kind {
            parts = flatten(parts, kind);
            if !parts.iter().any(|part| matches!(part, Self::Variable(_))) {
                kind = match kind {
                    SequenceKind::Union => SequenceKind::Set,
                    _ => SequenceKind::Tuple,
                };
                parts = flatten(parts, kind);
            }
        }
        if let SequenceKind::Set | SequenceKind::Union = kind {
            parts.sort_unstable();
            parts.dedup();
        }
        if parts.len() == 1 && matches!(kind, SequenceKind::Concatenation | SequenceKind::Union) {
            return parts.swap_remove(0);
        }
        Self::Sequence(kind, parts.into())
    }

    /// Builds a formula term by substituting the slot values that are formulas or atoms, and
    /// beta-reduces the result if `reduce` is set. A value of any other kind remains in a slot.
    pub fn formula(
        formula: &Formula,
        slots: &[Self],
        reduce: bool,
        vocabulary: &Vocabulary,
    ) -> Result<Self, ValueOverflow> {
        let mut remaining_slots: Vec<&Self> = Vec::new();
        let mut fillers = Vec::with_capacity(slots.len());
        for slot in slots {
            fillers.push(match slot {
                Self::Atom(atom) => Formula::from_atom_text(&vocabulary.unquoted_text(*atom)),
                Self::Formula(inner, inner_slots) => {
                    let inner_fillers: Vec<_> = inner_slots
                        .iter()
                        .map(|term| slot_for(term, &mut remaining_slots))
                        .collect();
                    inner.fill_slots(&inner_fillers)?
                }
                other => slot_for(other, &mut remaining_slots),
            });
        }
        let mut formula = formula.fill_slots(&fillers)?;
        if reduce {
            formula = formula.reduced()?;
        }
        if let Some(slot) = formula.as_slot() {
            return Ok(remaining_slots[slot].clone());
        }
        Ok(Self::Formula(
            formula,
            remaining_slots.into_iter().cloned().collect(),
        ))
    }

    /// Returns the term without any `Bound` wrappers.
    pub fn value(&self) -> &Self {
        let mut term = self;
        while let Self::Bound(_, inner) = term {
            term = inner;
        }
        term
    }

    /// Returns the features of a structure, or an empty slice for any other term.
    pub fn features(&self) -> &[(Feature, Self)] {
        match self.value() {
            Self::Structure(features) => features,
            _ => &[],
        }
    }

    pub fn get(&self, target: Feature) -> Option<&Self> {
        let mut features = self.features().iter();
        let (_, value) = features.find(|(feature, _)| *feature == target)?;
        Some(value)
    }

    pub fn at(&self, path: &[Feature]) -> Option<&Self> {
        path.iter()
            .try_fold(self, |term, &feature| term.get(feature))
    }

    pub fn at_mut(&mut self, path: &[Feature]) -> Option<&mut Self> {
        let Some((first, rest)) = path.split_first() else {
            return Some(self);
        };
        let Self::Structure(features) = self else {
            return None;
        };
        let (_, value) = features.iter_mut().find(|(feature, _)| feature == first)?;
        value.at_mut(rest)
    }

    /// Returns the name of a category or of a typed structure.
    pub fn name(&self) -> Option<Atom> {
        match self.get(Feature::TYPE)? {
            Self::Atom(name) => Some(*name),
            _ => None,
        }
    }

    /// Prepares a label, such as a label from a gold tree, for unification with `category`. A label
    /// without a slash should match any gap, so it gets a fresh variable as its gap if `category`
    /// has a gap.
    pub fn with_any_gap(&self, category: &Self) -> Self {
        let mut features = self.features().to_vec();
        if self.get(Feature::GAP).is_none() && category.get(Feature::GAP).is_some() {
            // No tag in the term can have a number as high as the term's size.
            let unused_tag = Variable::Tag(self.size() as u32);
            features.push((Feature::GAP, Self::Variable(unused_tag)));
        }
        Self::Structure(features.into())
    }

    /// Returns the possible values of an atom or a disjunction, or an empty slice for any other
    /// term.
    pub fn atoms(&self) -> &[Atom] {
        match self.value() {
            Self::Atom(atom) => std::slice::from_ref(atom),
            Self::Choice(atoms) => atoms,
            _ => &[],
        }
    }

    /// Returns whether the term is a sequence or a formula, which is evaluated when its rule is
    /// completed.
    pub fn is_computed(&self) -> bool {
        matches!(self, Self::Sequence(..) | Self::Formula(..))
    }

    /// Visits the term and all of its subterms in preorder, passing the feature path to each
    /// subterm.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&[Feature], &'a Self)) {
        self.walk_from(&mut Vec::new(), visit);
    }

    fn walk_from<'a>(
        &'a self,
        path: &mut Vec<Feature>,
        visit: &mut impl FnMut(&[Feature], &'a Self),
    ) {
        visit(path, self);
        match self {
            Self::Variable(_) | Self::Atom(_) | Self::Choice(_) => {}
            Self::Bound(_, inner) => inner.walk_from(path, visit),
            Self::Structure(features) => with_enough_stack(|| {
                for (feature, value) in features {
                    path.push(*feature);
                    match value {
                        Self::Atom(_) | Self::Variable(_) => visit(path, value),
                        _ => value.walk_from(path, visit),
                    }
                    path.pop();
                }
            }),
            Self::Sequence(_, parts) | Self::Formula(_, parts) => with_enough_stack(|| {
                for part in parts {
                    part.walk_from(path, visit);
                }
            }),
        }
    }

    /// Applies `change` to all subterms and then to the term itself, in postorder.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Self)) {
        match self {
            Self::Variable(_) | Self::Atom(_) | Self::Choice(_) => {}
            Self::Bound(_, inner) => inner.rewrite(change),
            Self::Structure(features) => with_enough_stack(|| {
                for (_, value) in features {
                    value.rewrite(change);
                }
            }),
            Self::Sequence(_, parts) | Self::Formula(_, parts) => with_enough_stack(|| {
                for part in parts {
                    part.rewrite(change);
                }
            }),
        }
        change(self);
    }

    /// Removes the features for which `keep` returns false, at every depth.
    pub fn retain(&mut self, keep: &impl Fn(Feature, &Self) -> bool) {
        self.rewrite(&mut |term| {
            if let Self::Structure(features) = term {
                let mut kept = std::mem::take(features).into_vec();
                kept.retain(|(feature, value)| keep(*feature, value));
                *features = kept.into();
            }
        });
    }

    /// Sorts the features of every structure by id.
    pub fn sort(&mut self) {
        self.rewrite(&mut |term| {
            if let Self::Structure(features) = term {
                features.sort_unstable_by_key(|(feature, _)| *feature);
            }
        });
    }

    /// Returns the variable's number if the term is `?x` or `?x:value`.
    pub fn named_variable(&self) -> Option<usize> {
        match self {
            Self::Variable(Variable::Named(number)) | Self::Bound(Variable::Named(number), _) => {
                Some(*number as usize)
            }
            _ => None,
        }
    }

    /// Returns the lowest variable number that is greater than all the numbers in the term.
    pub fn next_unused_variable(&self) -> usize {
        let mut next = 0;
        self.walk(&mut |_, term| {
            next = next.max(term.named_variable().map_or(0, |number| number + 1));
        });
        next
    }

    pub fn has_variables(&self) -> bool {
        let mut found = false;
        self.walk(&mut |_, term| found |= matches!(term, Self::Variable(_) | Self::Bound(..)));
        found
    }

    /// Renumbers each named variable by the index of its old number in `seen`. New variables are
    /// appended to `seen`.
    pub fn renumber(&mut self, seen: &mut Vec<u32>) {
        self.rewrite(&mut |term| {
            if let Self::Variable(Variable::Named(number))
            | Self::Bound(Variable::Named(number), _) = term
            {
                *number = index_or_push(*number, seen) as u32;
            }
        });
    }

    /// Returns the number of subterms, including the nodes of formulas.
    pub fn size(&self) -> usize {
        if let Self::Atom(_) | Self::Variable(_) = self {
            return 1;
        }
        let mut size = 0;
        self.walk(&mut |_, term| size += term.shallow_size());
        size
    }

    /// Returns the size of the term without its subterms.
    pub fn shallow_size(&self) -> usize {
        match self {
            Self::Formula(formula, _) => formula.size(),
            _ => 1,
        }
    }

    /// Returns each atom, disjunction, sequence and formula with its feature path. Type names and
    /// list lengths are omitted.
    pub fn leaves(&self) -> Vec<(Vec<Feature>, &Self)> {
        let mut leaves: Vec<(Vec<Feature>, &Self)> = Vec::new();
        self.walk(&mut |path, term| {
            let is_value = term.is_computed() || matches!(term, Self::Atom(_) | Self::Choice(_));
            let is_inside_last = leaves
                .last()
                .is_some_and(|(last, _)| path.starts_with(last));
            if is_value && !is_inside_last && path.iter().any(|feature| feature.is_named()) {
                let is_name_or_length =
                    matches!(path.last(), Some(&(Feature::TYPE | Feature::LENGTH)));
                if !is_name_or_length {
                    leaves.push((path.to_vec(), term));
                }
            }
        });
        leaves
    }
}

/// Returns the index of `item` in `list`, and appends the item if it is missing.
fn index_or_push<T: PartialEq>(item: T, list: &mut Vec<T>) -> usize {
    let found = list.iter().position(|other| *other == item);
    found.unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

/// Returns a slot that refers to `term`, and adds the term to `slots` if it is new.
fn slot_for<'a>(term: &'a Term, slots: &mut Vec<&'a Term>) -> Formula {
    Formula::slot(index_or_push(term, slots))
}

/// Replaces each part that is a sequence of the given kind with that sequence's parts.
fn flatten(parts: Vec<Term>, kind: SequenceKind) -> Vec<Term> {
    let mut flat = Vec::with_capacity(parts.len());
    for part in parts {
        match part {
            Term::Sequence(inner_kind, inner) if inner_kind == kind => flat.extend(inner),
            other => flat.push(other),
        }
    }
    flat
}

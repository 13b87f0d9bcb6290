//! A value of a feature, or a whole category, as a tree.

use super::{Atom, Feature, Formula, Overflow, Vocabulary, deeper};

/// A `?x`, which belongs to a rule, or a tag such as `(1)`, which belongs to one category.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Variable {
    Named(u32),
    Tag(u32),
}

/// What holds the parts of a sequence together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Joint {
    /// `(a, b)`
    Tuple,
    /// `{a, b}`
    Set,
    /// `(?a + ?b)`, which is a tuple once its variables are bound.
    Concatenation,
    /// `{?a + ?b}`
    Union,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Term {
    Variable(Variable),
    /// A variable with a value: `?c:nom|acc`, or `(1)[NUM=sg]`.
    Bound(Variable, Box<Term>),
    Atom(Atom),
    /// `nom|acc`: two or more atoms, sorted.
    Choice(Box<[Atom]>),
    Structure(Box<[(Feature, Term)]>),
    Sequence(Joint, Box<[Term]>),
    /// With what stands in each of its slots.
    Formula(Formula, Box<[Term]>),
}

impl Term {
    /// A category with a name, and nothing else.
    pub fn bare(name: Atom) -> Self {
        Self::Structure([(Feature::TYPE, Self::Atom(name))].into())
    }

    /// `None` if there is no atom to choose.
    pub fn one_of(mut atoms: Vec<Atom>) -> Option<Self> {
        atoms.sort_unstable();
        atoms.dedup();
        match atoms[..] {
            [] => None,
            [only] => Some(Self::Atom(only)),
            _ => Some(Self::Choice(atoms.into())),
        }
    }

    /// Joins what can be joined, and puts a set in order.
    pub fn sequence(joint: Joint, parts: Vec<Self>) -> Self {
        let (mut joint, mut parts) = (joint, parts);
        if let Joint::Concatenation | Joint::Union = joint {
            parts = flattened(parts, joint);
            if !parts.iter().any(|part| matches!(part, Self::Variable(_))) {
                joint = match joint {
                    Joint::Union => Joint::Set,
                    _ => Joint::Tuple,
                };
                parts = flattened(parts, joint);
            }
        }
        if let Joint::Set | Joint::Union = joint {
            parts.sort_unstable();
            parts.dedup();
        }
        if parts.len() == 1 && matches!(joint, Joint::Concatenation | Joint::Union) {
            return parts.swap_remove(0);
        }
        Self::Sequence(joint, parts.into())
    }

    /// Puts into a formula the formulas and atoms that stand in its slots. Whatever else stands in
    /// one stays there.
    pub fn formula(
        formula: &Formula,
        slots: &[Self],
        reduce: bool,
        vocabulary: &Vocabulary,
    ) -> Result<Self, Overflow> {
        let mut left: Vec<&Self> = Vec::new();
        let mut fillers = Vec::with_capacity(slots.len());
        for slot in slots {
            fillers.push(match slot {
                Self::Atom(atom) => Formula::of_atom(&vocabulary.bare(*atom)),
                Self::Formula(inner, own) => {
                    let own: Vec<_> = own.iter().map(|term| slot_for(term, &mut left)).collect();
                    inner.filled(&own)?
                }
                other => slot_for(other, &mut left),
            });
        }
        let mut formula = formula.filled(&fillers)?;
        if reduce {
            formula = formula.reduced()?;
        }
        if let Some(slot) = formula.as_slot() {
            return Ok(left[slot].clone());
        }
        Ok(Self::Formula(formula, left.into_iter().cloned().collect()))
    }

    /// The term under any variables that are bound to it.
    pub fn value(&self) -> &Self {
        let mut term = self;
        while let Self::Bound(_, inner) = term {
            term = inner;
        }
        term
    }

    /// The features of a structure. Any other term has none.
    pub fn features(&self) -> &[(Feature, Self)] {
        match self.value() {
            Self::Structure(features) => features,
            _ => &[],
        }
    }

    pub fn get(&self, wanted: Feature) -> Option<&Self> {
        let mut features = self.features().iter();
        let (_, value) = features.find(|(feature, _)| *feature == wanted)?;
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

    /// The name of a category or of a typed structure.
    pub fn name(&self) -> Option<Atom> {
        match self.get(Feature::TYPE)? {
            Self::Atom(name) => Some(*name),
            _ => None,
        }
    }

    /// A label as it is compared with a category: one that has no slash leaves the gap open.
    pub fn with_any_gap(&self, category: &Self) -> Self {
        let mut features = self.features().to_vec();
        if self.get(Feature::GAP).is_none() && category.get(Feature::GAP).is_some() {
            let unused_tag = Variable::Tag(self.size() as u32);
            features.push((Feature::GAP, Self::Variable(unused_tag)));
        }
        Self::Structure(features.into())
    }

    /// The atoms that it can be. Any but an atom or a choice has none.
    pub fn atoms(&self) -> &[Atom] {
        match self.value() {
            Self::Atom(atom) => std::slice::from_ref(atom),
            Self::Choice(atoms) => atoms,
            _ => &[],
        }
    }

    /// Whether it is made of other values when its rule completes.
    pub fn is_computed(&self) -> bool {
        matches!(self, Self::Sequence(..) | Self::Formula(..))
    }

    /// Visits it and then each term inside it, with the features that lead there.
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
            Self::Structure(features) => deeper(|| {
                for (feature, value) in features {
                    path.push(*feature);
                    match value {
                        Self::Atom(_) | Self::Variable(_) => visit(path, value),
                        _ => value.walk_from(path, visit),
                    }
                    path.pop();
                }
            }),
            Self::Sequence(_, parts) | Self::Formula(_, parts) => deeper(|| {
                for part in parts {
                    part.walk_from(path, visit);
                }
            }),
        }
    }

    /// Changes each term inside it, and then itself.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Self)) {
        match self {
            Self::Variable(_) | Self::Atom(_) | Self::Choice(_) => {}
            Self::Bound(_, inner) => inner.rewrite(change),
            Self::Structure(features) => deeper(|| {
                for (_, value) in features {
                    value.rewrite(change);
                }
            }),
            Self::Sequence(_, parts) | Self::Formula(_, parts) => deeper(|| {
                for part in parts {
                    part.rewrite(change);
                }
            }),
        }
        change(self);
    }

    /// Drops, at every depth, the features that fail a test.
    pub fn retain(&mut self, keep: &impl Fn(Feature, &Self) -> bool) {
        self.rewrite(&mut |term| {
            if let Self::Structure(features) = term {
                let mut kept = std::mem::take(features).into_vec();
                kept.retain(|(feature, value)| keep(*feature, value));
                *features = kept.into();
            }
        });
    }

    /// Puts the features of every structure in the order of their ids.
    pub fn sort(&mut self) {
        self.rewrite(&mut |term| {
            if let Self::Structure(features) = term {
                features.sort_unstable_by_key(|(feature, _)| *feature);
            }
        });
    }

    /// The number of its own `?x`, if it is one or binds one.
    pub fn named_variable(&self) -> Option<usize> {
        match self {
            Self::Variable(Variable::Named(number)) | Self::Bound(Variable::Named(number), _) => {
                Some(*number as usize)
            }
            _ => None,
        }
    }

    pub fn has_variables(&self) -> bool {
        let mut found = false;
        self.walk(&mut |_, term| found |= matches!(term, Self::Variable(_) | Self::Bound(..)));
        found
    }

    /// Gives each `?x` its place in `seen`, to which those that are new are added.
    pub fn renumber(&mut self, seen: &mut Vec<u32>) {
        self.rewrite(&mut |term| {
            if let Self::Variable(Variable::Named(number))
            | Self::Bound(Variable::Named(number), _) = term
            {
                *number = place_of(*number, seen) as u32;
            }
        });
    }

    /// How many terms it is made of, with the parts of its formulas.
    pub fn size(&self) -> usize {
        if let Self::Atom(_) | Self::Variable(_) = self {
            return 1;
        }
        let mut size = 0;
        self.walk(&mut |_, term| size += term.own_size());
        size
    }

    /// Its size without the terms inside it.
    pub fn own_size(&self) -> usize {
        match self {
            Self::Formula(formula, _) => formula.size(),
            _ => 1,
        }
    }

    /// Each value that is neither a structure nor a variable, with its path. The names of
    /// structures are left out.
    pub fn leaves(&self) -> Vec<(Vec<Feature>, &Self)> {
        let mut leaves: Vec<(Vec<Feature>, &Self)> = Vec::new();
        self.walk(&mut |path, term| {
            let is_value = term.is_computed() || matches!(term, Self::Atom(_) | Self::Choice(_));
            let is_inside_last = leaves
                .last()
                .is_some_and(|(last, _)| path.starts_with(last));
            if is_value && !is_inside_last && path.iter().any(|feature| feature.is_named()) {
                let is_own_name = matches!(path.last(), Some(&(Feature::TYPE | Feature::LENGTH)));
                if !is_own_name {
                    leaves.push((path.to_vec(), term));
                }
            }
        });
        leaves
    }
}

/// Where an item is in a list. A new one is added.
fn place_of<T: PartialEq>(item: T, list: &mut Vec<T>) -> usize {
    let found = list.iter().position(|other| *other == item);
    found.unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

fn slot_for<'a>(term: &'a Term, slots: &mut Vec<&'a Term>) -> Formula {
    Formula::slot(place_of(term, slots))
}

/// The parts, with those that are sequences of this kind replaced by their own.
fn flattened(parts: Vec<Term>, joint: Joint) -> Vec<Term> {
    let mut flat = Vec::with_capacity(parts.len());
    for part in parts {
        match part {
            Term::Sequence(own, inner) if own == joint => flat.extend(inner),
            other => flat.push(other),
        }
    }
    flat
}

//! Interns the feature names and atomic values of a grammar as dense integer ids.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The id of a feature. Named features are numbered in order of first mention, after three reserved
/// features.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Feature(u32);

impl Feature {
    /// The reserved feature for the name of a category or a typed structure: the `NP` in
    /// `NP[NUM=sg]`.
    pub const TYPE: Self = Self(0);
    /// The reserved feature for the gap of a slash category: the `NP` in `VP/NP`.
    pub const GAP: Self = Self(1);
    /// The reserved feature for the length of a list. A list is a structure with this feature and
    /// one feature for each element.
    pub const LENGTH: Self = Self(2);
    /// The id of the feature for a list's first element. Later elements have the following ids.
    const FIRST_ELEMENT: u32 = 1 << 31;

    pub fn element(nth: usize) -> Self {
        Self(Self::FIRST_ELEMENT + nth as u32)
    }

    /// Returns whether the grammar named this feature, as opposed to a reserved feature or a list
    /// element.
    pub fn is_named(self) -> bool {
        self > Self::LENGTH && self.0 < Self::FIRST_ELEMENT
    }

    /// Returns whether omitting this feature means `False`: a category without a slash has no gap,
    /// and a structure without a length is not a list. Omitting any other feature leaves its value
    /// unconstrained.
    pub fn is_false_if_absent(self) -> bool {
        self == Self::GAP || self == Self::LENGTH
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The id of an atomic value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom(u32);

impl Atom {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    const ZERO: Self = Self(2);
    const ONE: Self = Self(3);
    /// A placeholder for a value that is unknown or has been discarded. It matches no atom, not
    /// even itself.
    pub const OTHER: Self = Self(4);

    /// Maps 1 to `True` and 0 to `False`. NLTK treats these values as equal, because it is written
    /// in Python.
    #[inline]
    pub fn canonical(self) -> Self {
        match self {
            Self::ZERO => Self::FALSE,
            Self::ONE => Self::TRUE,
            other => other,
        }
    }

    #[inline]
    pub fn matches(self, other: Self) -> bool {
        self.canonical() == other.canonical() && self != Self::OTHER
    }
}

/// The value that an `Atom` identifies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Constant {
    Text(Box<str>),
    Integer(i64),
    Boolean(bool),
    None,
    Other,
}

#[derive(Clone, Debug)]
pub(crate) struct Vocabulary {
    features: IndexSet<Box<str>, FxBuildHasher>,
    constants: Vec<Constant>,
    texts: FxHashMap<Box<str>, Atom>,
    integers: FxHashMap<i64, Atom>,
}

/// The atom for Python's `None`. The reserved atoms are indices into the initial `constants` below.
const NONE: Atom = Atom(5);

impl Default for Vocabulary {
    fn default() -> Self {
        let features = ["*type*", "*slash*", "*length*"];
        Self {
            features: features.into_iter().map(Box::from).collect(),
            constants: vec![
                Constant::Boolean(false),
                Constant::Boolean(true),
                Constant::Integer(0),
                Constant::Integer(1),
                Constant::Other,
                Constant::None,
            ],
            texts: FxHashMap::default(),
            integers: FxHashMap::from_iter([(0, Atom::ZERO), (1, Atom::ONE)]),
        }
    }
}

impl Vocabulary {
    pub fn add_feature(&mut self, name: &str) -> Feature {
        self.feature(name)
            .unwrap_or_else(|| Feature(self.features.insert_full(name.into()).0 as u32))
    }

    pub fn feature(&self, name: &str) -> Option<Feature> {
        Some(Feature(self.features.get_index_of(name)? as u32))
    }

    /// Returns the number of features, including the reserved features. Only list elements have a
    /// higher index.
    pub fn feature_count(&self) -> usize {
        self.features.len()
    }

    /// Returns the features that the grammar names.
    pub fn features(&self) -> impl Iterator<Item = Feature> + use<> {
        (Feature::LENGTH.0 + 1..self.features.len() as u32).map(Feature)
    }

    /// Returns a feature's name, which is empty for a list element.
    pub fn name(&self, feature: Feature) -> &str {
        self.features
            .get_index(feature.index())
            .map_or("", |name| name)
    }

    /// Formats a path, such as `AGR.NUM`. A gap is printed as `SLASH`, and a list element as its
    /// position, counted from 1.
    pub fn path(&self, path: &[Feature]) -> String {
        let mut names = Vec::new();
        for &feature in path {
            match feature {
                Feature::TYPE | Feature::LENGTH => {}
                Feature::GAP => names.push("SLASH".to_owned()),
                _ if feature.is_named() => names.push(self.name(feature).to_owned()),
                _ => names.push((feature.0 - Feature::FIRST_ELEMENT + 1).to_string()),
            }
        }
        names.join(".")
    }

    pub fn add_text(&mut self, text: &str) -> Atom {
        if let Some(atom) = self.find_text(text) {
            return atom;
        }
        let atom = self.push(Constant::Text(text.into()));
        self.texts.insert(text.into(), atom);
        atom
    }

    pub fn add_integer(&mut self, integer: i64) -> Atom {
        if let Some(&atom) = self.integers.get(&integer) {
            return atom;
        }
        let atom = self.push(Constant::Integer(integer));
        self.integers.insert(integer, atom);
        atom
    }

    /// Interns an unquoted value, which may be a Boolean, `None`, an integer or text.
    pub fn add_unquoted(&mut self, written: &str) -> Atom {
        match written {
            "True" | "+" => Atom::TRUE,
            "False" | "-" => Atom::FALSE,
            "None" => NONE,
            _ => match written.parse() {
                Ok(integer) => self.add_integer(integer),
                Err(_) => self.add_text(written),
            },
        }
    }

    fn push(&mut self, constant: Constant) -> Atom {
        self.constants.push(constant);
        Atom(self.constants.len() as u32 - 1)
    }

    /// Returns the atom for this text, if the text has been interned.
    pub fn find_text(&self, text: &str) -> Option<Atom> {
        self.texts.get(text).copied()
    }

    /// Returns this vocabulary's id for an atom of the vocabulary `from`, or `Atom::OTHER` if this
    /// vocabulary lacks the value.
    pub fn translate(&self, atom: Atom, from: &Self) -> Atom {
        let found = match from.constant(atom) {
            Constant::Text(text) => self.find_text(text),
            Constant::Integer(integer) => self.integers.get(integer).copied(),
            _ => Some(atom),
        };
        found.unwrap_or(Atom::OTHER)
    }

    pub fn constant(&self, atom: Atom) -> &Constant {
        &self.constants[atom.0 as usize]
    }

    /// Returns an atom's text without quotes or escapes.
    pub fn unquoted_text(&self, atom: Atom) -> String {
        match self.constant(atom) {
            Constant::Text(text) => text.to_string(),
            Constant::Integer(integer) => integer.to_string(),
            Constant::Boolean(true) => "True".to_owned(),
            Constant::Boolean(false) => "False".to_owned(),
            Constant::None => "None".to_owned(),
            Constant::Other => "…".to_owned(),
        }
    }
}

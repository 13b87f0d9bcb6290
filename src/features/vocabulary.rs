//! The names of a grammar's features and values, as dense ids.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// Ids follow the order of first mention.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Feature(u32);

impl Feature {
    /// The name before the bracket.
    pub const TYPE: Self = Self(0);
    /// What follows the slash.
    pub const GAP: Self = Self(1);
    /// A list is a structure with a length, and a feature for each place.
    pub const LENGTH: Self = Self(2);
    const FIRST_ELEMENT: u32 = 1 << 31;

    pub fn element(nth: usize) -> Self {
        Self(Self::FIRST_ELEMENT + nth as u32)
    }

    /// Whether a grammar gave it its name.
    pub fn is_named(self) -> bool {
        self > Self::LENGTH && self.0 < Self::FIRST_ELEMENT
    }

    /// Leaving any other feature out leaves it open. No slash means no gap, and no length no list.
    pub fn is_false_if_absent(self) -> bool {
        self == Self::GAP || self == Self::LENGTH
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom(u32);

impl Atom {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    const ZERO: Self = Self(2);
    const ONE: Self = Self(3);
    /// Stands for a value that is not known, or not kept. It matches nothing, not even itself.
    pub const OTHER: Self = Self(4);

    /// NLTK is written in Python, where `True` is 1 and `False` is 0.
    #[inline]
    pub fn value(self) -> Self {
        match self {
            Self::ZERO => Self::FALSE,
            Self::ONE => Self::TRUE,
            other => other,
        }
    }

    #[inline]
    pub fn matches(self, other: Self) -> bool {
        self.value() == other.value() && self != Self::OTHER
    }
}

/// What an atom stands for.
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

    /// One more than the highest index of a named feature.
    pub fn feature_count(&self) -> usize {
        self.features.len()
    }

    /// The named features.
    pub fn features(&self) -> impl Iterator<Item = Feature> + use<> {
        (Feature::LENGTH.0 + 1..self.features.len() as u32).map(Feature)
    }

    /// An element of a list has no name.
    pub fn name(&self, feature: Feature) -> &str {
        self.features
            .get_index(feature.index())
            .map_or("", |name| name)
    }

    /// `AGR.NUM`. A gap is `SLASH`, and an element of a list is its number.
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
        if let Some(atom) = self.text(text) {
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

    /// The atom that is written so, without quotes.
    pub fn add_bare(&mut self, written: &str) -> Atom {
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

    pub fn text(&self, text: &str) -> Option<Atom> {
        self.texts.get(text).copied()
    }

    /// This vocabulary's atom for one of another's.
    pub fn translate(&self, atom: Atom, from: &Self) -> Atom {
        let found = match from.constant(atom) {
            Constant::Text(text) => self.text(text),
            Constant::Integer(integer) => self.integers.get(integer).copied(),
            _ => Some(atom),
        };
        found.unwrap_or(Atom::OTHER)
    }

    pub fn constant(&self, atom: Atom) -> &Constant {
        &self.constants[atom.0 as usize]
    }

    /// An atom with no quotes, whatever it holds.
    pub fn bare(&self, atom: Atom) -> String {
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

//! Formulas of first-order logic with lambdas, in NLTK's notation.
//!
//! A bound variable is a de Bruijn index: the number of binders between it and its own. So
//! `\x.\y.see(x,y)` is `\.\.see(1,0)`, substitution cannot capture, and formulas that differ only in
//! their bound names are equal. A binder keeps its name as a hint for writing.
//!
//! A slot stands where the grammar has a `?x`. What fills it is kept beside the formula.

mod read;
mod reduce;
mod write;

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

pub(crate) use read::FormulaError;

use super::{MOST_DEPTH, MOST_PARTS, Overflow, deeper};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Binder {
    Lambda,
    Exists,
    All,
    Iota,
}

/// The tightest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Operator {
    Equals,
    /// The merging of two discourse representation structures.
    Merge,
    And,
    Or,
    Implies,
    Iff,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Head {
    Constant(Arc<str>),
    Bound(usize),
    Slot(usize),
    /// A function and one argument.
    Apply,
    Bind(Binder),
    Not,
    Infix(Operator),
    /// The referents or the conditions of a discourse representation structure.
    List,
}

#[derive(Debug)]
struct Node {
    head: Head,
    parts: Box<[Formula]>,
    /// The name that a binder's variable was written with.
    hint: Option<Arc<str>>,
    hash: u64,
    size: usize,
    depth: usize,
    /// How many binders must stand above it for all its variables to be bound.
    loose: usize,
    has_slot: bool,
    has_redex: bool,
    has_list: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Formula(Arc<Node>);

impl Formula {
    pub fn constant(name: &str) -> Self {
        Self::leaf(Head::Constant(name.into()))
    }

    pub fn slot(number: usize) -> Self {
        Self::leaf(Head::Slot(number))
    }

    fn leaf(head: Head) -> Self {
        Self::new(head, Vec::new(), None).expect("a leaf is small")
    }

    fn new(head: Head, parts: Vec<Self>, hint: Option<Arc<str>>) -> Result<Self, Overflow> {
        let mut node = Node {
            hash: FxBuildHasher.hash_one((&head, &parts)),
            size: 1,
            depth: 1,
            loose: 0,
            has_slot: matches!(head, Head::Slot(_)),
            has_redex: head == Head::Apply && parts[0].is_lambda(),
            has_list: head == Head::List,
            head,
            parts: parts.into(),
            hint,
        };
        for Self(part) in &node.parts {
            node.size += part.size;
            node.depth = node.depth.max(part.depth + 1);
            node.loose = node.loose.max(part.loose);
            node.has_slot |= part.has_slot;
            node.has_redex |= part.has_redex;
            node.has_list |= part.has_list;
        }
        match node.head {
            Head::Bound(index) => node.loose = index + 1,
            Head::Bind(_) => node.loose = node.loose.saturating_sub(1),
            _ => {}
        }
        if node.size > MOST_PARTS || node.depth > MOST_DEPTH {
            return Err(Overflow::TooLarge);
        }
        Ok(Self(Arc::new(node)))
    }

    /// The same head over each part as `change` leaves it.
    fn rebuilt(
        &self,
        mut change: impl FnMut(&Self) -> Result<Self, Overflow>,
    ) -> Result<Self, Overflow> {
        let mut parts = Vec::with_capacity(self.0.parts.len());
        for part in &self.0.parts {
            parts.push(deeper(|| change(part))?);
        }
        Self::new(self.0.head.clone(), parts, self.0.hint.clone())
    }

    fn is_lambda(&self) -> bool {
        self.0.head == Head::Bind(Binder::Lambda)
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    /// Its number, if it is a slot and nothing else.
    pub fn as_slot(&self) -> Option<usize> {
        match self.0.head {
            Head::Slot(number) => Some(number),
            _ => None,
        }
    }

    /// With a formula in each slot.
    pub fn filled(&self, fillers: &[Self]) -> Result<Self, Overflow> {
        match self.0.head {
            Head::Slot(number) => Ok(fillers[number].clone()),
            _ if self.0.has_slot => self.rebuilt(|part| part.filled(fillers)),
            _ => Ok(self.clone()),
        }
    }
}

impl PartialEq for Formula {
    fn eq(&self, Self(other): &Self) -> bool {
        let own = &self.0;
        Arc::ptr_eq(own, other)
            || (own.hash == other.hash
                && own.head == other.head
                && deeper(|| own.parts == other.parts))
    }
}

impl Eq for Formula {}

impl Hash for Formula {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

/// Any fixed order will do: it only puts the members of a set in line.
impl Ord for Formula {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.hash.cmp(&other.0.hash)
    }
}

impl PartialOrd for Formula {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

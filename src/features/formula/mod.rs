//! Formulas of first-order logic with lambda abstraction, in NLTK's notation. Feature grammars use
//! formulas as semantic values, as in `SEM=<\x.dog(x)>`.
//!
//! A bound variable is a de Bruijn index (de Bruijn, 1972): the number of binders between the
//! variable and the binder that binds it. For example, `\x.\y.see(x,y)` is `\.\.see(1,0)`.
//! Substitution therefore cannot capture a variable, and alpha-equivalent formulas are equal. A
//! binder keeps its original variable name only as a hint for printing.
//!
//! A *slot* is a numbered placeholder for a grammar variable such as `?x`. The values of the slots
//! are stored outside the formula, in `Term::Formula`.

mod read;
mod reduce;
#[cfg(test)]
mod tests;
mod write;

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

pub(crate) use read::FormulaError;

use super::{MAX_DEPTH, MAX_PARTS, ValueOverflow, with_enough_stack};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Binder {
    Lambda,
    Exists,
    All,
    Iota,
}

/// An infix operator. The variants are ordered from the highest precedence to the lowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Operator {
    Equals,
    /// The merge of two discourse representation structures, written `+`.
    Merge,
    And,
    Or,
    Implies,
    Iff,
}

/// The kind of a node in a formula's syntax tree.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum FormulaKind {
    Constant(Arc<str>),
    /// A bound variable, as a de Bruijn index.
    Bound(usize),
    /// A placeholder for a grammar variable, identified by its number.
    Slot(usize),
    /// The application of a function (the first child) to one argument (the second child).
    Apply,
    Bind(Binder),
    Not,
    Infix(Operator),
    /// The referents or the conditions of a discourse representation structure.
    List,
}

/// A node of a formula. The fields from `hash` on summarise the whole subtree, so that operations
/// can skip the subtrees that they would not change.
#[derive(Debug)]
struct FormulaNode {
    kind: FormulaKind,
    children: Box<[Formula]>,
    /// For a binder, the name that its variable had in the source text.
    name_hint: Option<Arc<str>>,
    hash: u64,
    size: usize,
    depth: usize,
    /// The number of enclosing binders that this subtree needs for all of its de Bruijn indices to
    /// be bound. It is 0 for a closed formula.
    free_index_bound: usize,
    has_slot: bool,
    has_redex: bool,
    has_list: bool,
}

/// An immutable formula. Cloning is cheap, because subtrees are shared.
#[derive(Clone, Debug)]
pub(crate) struct Formula(Arc<FormulaNode>);

impl Formula {
    pub fn constant(name: &str) -> Self {
        Self::leaf(FormulaKind::Constant(name.into()))
    }

    pub fn slot(number: usize) -> Self {
        Self::leaf(FormulaKind::Slot(number))
    }

    fn leaf(kind: FormulaKind) -> Self {
        Self::new(kind, Vec::new(), None).expect("a leaf is small")
    }

    fn new(
        kind: FormulaKind,
        children: Vec<Self>,
        name_hint: Option<Arc<str>>,
    ) -> Result<Self, ValueOverflow> {
        let mut node = FormulaNode {
            hash: FxBuildHasher.hash_one((&kind, &children)),
            size: 1,
            depth: 1,
            free_index_bound: 0,
            has_slot: matches!(kind, FormulaKind::Slot(_)),
            has_redex: kind == FormulaKind::Apply && children[0].is_lambda(),
            has_list: kind == FormulaKind::List,
            kind,
            children: children.into(),
            name_hint,
        };
        for Self(child) in &node.children {
            node.size += child.size;
            node.depth = node.depth.max(child.depth + 1);
            node.free_index_bound = node.free_index_bound.max(child.free_index_bound);
            node.has_slot |= child.has_slot;
            node.has_redex |= child.has_redex;
            node.has_list |= child.has_list;
        }
        match node.kind {
            FormulaKind::Bound(index) => node.free_index_bound = index + 1,
            FormulaKind::Bind(_) => node.free_index_bound = node.free_index_bound.saturating_sub(1),
            _ => {}
        }
        if node.size > MAX_PARTS || node.depth > MAX_DEPTH {
            return Err(ValueOverflow::TooLarge);
        }
        Ok(Self(Arc::new(node)))
    }

    /// Returns a node of the same kind whose children are the results of applying `change` to this
    /// node's children.
    fn map_children(
        &self,
        mut change: impl FnMut(&Self) -> Result<Self, ValueOverflow>,
    ) -> Result<Self, ValueOverflow> {
        let mut children = Vec::with_capacity(self.0.children.len());
        for child in &self.0.children {
            children.push(with_enough_stack(|| change(child))?);
        }
        Self::new(self.0.kind.clone(), children, self.0.name_hint.clone())
    }

    fn is_lambda(&self) -> bool {
        self.0.kind == FormulaKind::Bind(Binder::Lambda)
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    /// Returns the slot number if the whole formula is a single slot.
    pub fn as_slot(&self) -> Option<usize> {
        match self.0.kind {
            FormulaKind::Slot(number) => Some(number),
            _ => None,
        }
    }

    /// Returns the formula with slot `n` replaced by `fillers[n]`.
    pub fn fill_slots(&self, fillers: &[Self]) -> Result<Self, ValueOverflow> {
        match self.0.kind {
            FormulaKind::Slot(number) => Ok(fillers[number].clone()),
            _ if self.0.has_slot => self.map_children(|child| child.fill_slots(fillers)),
            _ => Ok(self.clone()),
        }
    }
}

impl PartialEq for Formula {
    fn eq(&self, Self(other): &Self) -> bool {
        let node = &self.0;
        Arc::ptr_eq(node, other)
            || (node.hash == other.hash
                && node.kind == other.kind
                && with_enough_stack(|| node.children == other.children))
    }
}

impl Eq for Formula {}

impl Hash for Formula {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

/// Orders formulas by hash, and by structure if their hashes collide. The order is used only to
/// sort the members of a set, so any fixed order is sufficient.
impl Ord for Formula {
    fn cmp(&self, Self(other): &Self) -> Ordering {
        let node = &self.0;
        if Arc::ptr_eq(node, other) {
            return Ordering::Equal;
        }
        (node.hash, &node.kind)
            .cmp(&(other.hash, &other.kind))
            .then_with(|| with_enough_stack(|| node.children.cmp(&other.children)))
    }
}

impl PartialOrd for Formula {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

//! Feature structures: their representation, unification and printing.
//!
//! A feature structure has two representations. A `Term` is an immutable tree, so it can be
//! compared, hashed and stored. A `UnificationGraph` is mutable: terms are loaded into the graph,
//! their nodes are merged, and the result is read back as a term. Reading numbers the variables in
//! order of first occurrence, so two results that differ only in variable names are equal.
//!
//! A category is also a feature structure. As in NLTK, the category's name and its gap (the `NP` in
//! `VP/NP`) are stored as two reserved features.

mod formula;
mod graph;
mod labels;
mod signature;
mod term;
#[cfg(test)]
mod tests;
mod text;
mod vocabulary;

pub(crate) use formula::{Formula, FormulaError};
pub(crate) use graph::{Clash, NodeId, UnificationGraph, VariableScope};
pub(crate) use labels::{AttributeValueMatrix, DisplayedCategory, FeatureSelection, TreeFeatures};
pub(crate) use signature::{Signature, SignatureLayout};
pub(crate) use term::{SequenceKind, Term, Variable};
pub(crate) use text::{TermNotation, TermWriter, nltk_name};
pub(crate) use vocabulary::{Atom, Constant, Feature, Vocabulary};

/// The maximum nesting depth of a feature structure or a formula.
pub(crate) const MAX_DEPTH: usize = 1000;
/// The maximum number of nodes in a feature structure or a formula.
pub(crate) const MAX_PARTS: usize = 100_000;

/// The reason why a value could not be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValueOverflow {
    TooLarge,
    NoNormalForm,
}

/// Runs one step of a recursion, and first allocates more stack if little is left. The recursion
/// depth is bounded by `MAX_DEPTH`, but the caller's stack may be small.
#[inline]
pub(crate) fn with_enough_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 2 << 20, work)
}

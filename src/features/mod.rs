//! Feature structures: what they are made of, how they unify, and how they are written.
//!
//! A structure has two forms. A [`Term`] is a tree that never changes, so it can be compared, hashed
//! and kept. A [`Graph`] is where terms are unified: they are loaded into it, their nodes are merged,
//! and the result is read back as a term. What is read back numbers its variables in order, so two
//! results that differ only in the names of their variables are equal.
//!
//! A category is a structure too. As in NLTK, its name and its gap are two features of its own.

mod formula;
mod graph;
mod labels;
mod signature;
mod term;
mod text;
mod vocabulary;

pub(crate) use formula::{Formula, FormulaError};
pub(crate) use graph::{Clash, Graph, NodeId, Scope};
pub(crate) use labels::{Labels, Matrix, Selection, Shown};
pub(crate) use signature::{Layout, Signature};
pub(crate) use term::{Joint, Term, Variable};
pub(crate) use text::{Dialect, TermWriter, nltk_name};
pub(crate) use vocabulary::{Atom, Constant, Feature, Vocabulary};

/// How deep a structure or a formula may grow, and how many parts it may have.
pub(crate) const MOST_DEPTH: usize = 1000;
pub(crate) const MOST_PARTS: usize = 100_000;

/// Why a value could not be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overflow {
    TooLarge,
    NoNormalForm,
}

/// For a step of a recursion whose depth is bounded by [`MOST_DEPTH`]. The caller's stack may be
/// small.
#[inline]
fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 2 << 20, work)
}

//! Fast methods that compute counts and scores without building a forest.
//!
//! `sparse` counts parses by the left-corner method. `dense` runs the inside and outside algorithms
//! as vector arithmetic, with the instructions that `simd` selects. `pruned_chart` uses the dense
//! kernel to find several best trees, and `inside_outside` uses it to compute expected rule counts.

mod dense;
mod inside_outside;
pub(super) mod pruned_chart;
mod simd;
mod sparse;

#[cfg(test)]
pub(crate) use dense::tests::{random_grammar, random_input};
pub(crate) use dense::{ConstituentCounts, ValuesByState};
pub(super) use dense::{DenseKernel, Posterior, SharedTables};
pub(super) use inside_outside::ExpectedCounts;
pub(crate) use inside_outside::RuleWeights;
pub(crate) use simd::vectorised;
pub(super) use sparse::SparseKernel;

//! Sums over all the trees of a forest.
//!
//! `fold` evaluates a forest in any semiring. `counting` uses it to count trees, `inside` to
//! compute inside probabilities, and `expected_counts` for the inside-outside algorithm. `count`
//! and `wide_float` are the number types of the results.

mod count;
mod counting;
mod expected_counts;
mod fold;
mod inside;
#[cfg(test)]
mod tests;
mod wide_float;

pub use count::Count;
pub(crate) use counting::{CountingSemiring, ParseCount};
pub(crate) use expected_counts::visit_expected_counts;
pub(crate) use fold::{ViterbiSemiring, fold};
pub(crate) use inside::empty_weights;
pub(crate) use wide_float::WideFloat;

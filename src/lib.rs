//! Parsewright's engine: grammars, parsers, evaluation and reports.
//!
//! Programs should depend on the `parsewright` crate, which re-exports [`api`]. The other public
//! modules are for Parsewright's own front ends, and may change. docs/architecture.md describes the
//! private modules.

mod algorithms;
pub mod api;
mod convert;
mod corpus;
pub mod editor;
mod eval;
mod explain;
mod features;
mod forest;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod generate;
mod grammar;
mod induce;
mod option_names;
mod parse;
mod project;
mod report;
mod source;
#[cfg(test)]
mod test_cases;
mod train;
mod tree;
mod treebank;
pub mod util;

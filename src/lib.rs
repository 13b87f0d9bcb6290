//! Exact parsing with context-free grammars: counts, trees and probabilities, by seven algorithms.
//!
//! ```
//! use parsewright::{Algorithm, Grammar, Parser};
//!
//! let grammar: Grammar = "N -> N N | 'n'".parse()?;
//! let parse = Parser::new(&grammar, Algorithm::Auto)?.max_trees(1).parse(&["n"; 30])?;
//! assert_eq!(parse.count, Some(1_002_242_216_651_368.into()));
//! assert_eq!(parse.trees[0].tree.leaves().len(), 30);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Evaluation, induction and the reports belong to the `parsewright` program, whose JSON is their stable interface.

mod cli;
mod convert;
mod corpus;
mod eval;
mod explain;
mod forest;
mod generate;
mod grammar;
mod induce;
mod parse;
mod render;
mod source;
mod tree;
mod treebank;

#[cfg(fuzzing)]
pub use cli::fuzzing;
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use corpus::read_trees;
pub use forest::{Budget, Count, Stop};
pub use grammar::{Grammar, LoadOptions};
pub use parse::{Algorithm, DescentStepper, Parse, Parser, Policy, RuleChoice, ScoredTree, ShiftReduceStepper, Step};
pub use source::{Diagnostic, Error, Limits, ReadOptions, Result, Severity};
pub use tree::{Node, Tree};

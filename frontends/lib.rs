//! Exact parsing with context-free and feature grammars: counts, trees and probabilities.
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
//! | To | Start from |
//! |---|---|
//! | Parse sentences | [`Grammar`] and [`Parser`]; [`SharedGrammar`] for a parser that borrows nothing |
//! | Parse with all the options of the command line | [`Project`], then [`Workbench::parse`] or [`Workbench::parse_stream`] |
//! | Read the features of a parse, or walk its chart | [`Node::features`], [`Workbench::chart`] |
//! | List a grammar's rules, or build a grammar from rules | [`Grammar::rules`], [`Grammar::from_rules`] |
//! | Check, describe or convert a grammar | [`Project::check`], [`Workbench::info`], [`Workbench::convert`] |
//! | Evaluate a grammar on corpora, or compare two grammars | [`Workbench::evaluate_with`], [`Workbench::diff`] |
//! | Learn why a sentence fails or is ambiguous | [`Workbench::explain`] |
//! | Run a parser one move at a time | [`Workbench::stepper`] |
//! | Generate sentences | [`Workbench::generate`] |
//! | Induce a grammar, train its weights, or score trees | [`Project::induce_grammar`], [`Workbench::train`], [`Project::score_trees`] |
//! | Read and search a treebank | [`Project::read_treebank`], [`TreePattern`] |
//! | Find where categories occur in a grammar, even a broken grammar | [`Syntax`] |
//! | Work on text that is not saved | [`Files`] |
//! | Stop work from another thread | [`Cancellation`] |
//!
//! The default features build the `parsewright` program. A library does not need them, and can set
//! `default-features = false`.

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "lsp")]
mod lsp;
#[cfg(feature = "python")]
mod python;
#[cfg(feature = "serve")]
mod serve;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_command_line;
#[doc(inline)]
pub use parsewright_engine::api::*;
#[cfg(fuzzing)]
pub use parsewright_engine::fuzzing;

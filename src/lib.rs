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
//! | Evaluate a grammar on corpora | [`Project`], then [`Workbench::evaluate`] |
//! | Learn why a sentence fails or is ambiguous | [`Workbench::why`] |
//! | Read a grammar off a treebank, or score trees | [`Project::induce`], [`Project::score`] |
//! | Find where categories stand in a grammar, even a broken one | [`Syntax`] |
//! | Work on text that is not saved | [`Files`] |
//! | Stop work from another thread | [`Cancellation`] |
//!
//! The default feature `cli` is the `parsewright` program. A library needs none of it:
//! `default-features = false`.

// Much of the core is reached only through a front end.
#![cfg_attr(not(feature = "serve"), allow(dead_code, unused_imports))]

extern crate self as parsewright_engine;

mod algorithms;
pub mod api;
#[cfg(feature = "cli")]
mod cli;
mod convert;
mod corpus;
pub mod editor;
mod eval;
mod explain;
mod features;
mod forest;
#[cfg(fuzzing)]
pub mod fuzzing;
mod generate;
mod grammar;
mod induce;
#[cfg(feature = "lsp")]
mod lsp;
mod option_names;
mod parse;
mod project;
#[cfg(feature = "python")]
mod python;
mod report;
#[cfg(feature = "serve")]
mod serve;
mod source;
mod train;
mod tree;
mod treebank;
pub mod util;

pub use api::*;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_command_line;

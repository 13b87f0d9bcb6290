//! The public types through which a library user parses sentences.
//!
//! `parser` has the parser that borrows its grammar. `shared` has the grammar and the parser that
//! own their data. `engine_pool` keeps the engines of a shared grammar between calls.

mod engine_pool;
mod parser;
mod shared;

pub(super) use parser::normalise_words;
pub use parser::{Parse, Parser, ScoredTree};
pub use shared::{OwnedParser, SharedGrammar};

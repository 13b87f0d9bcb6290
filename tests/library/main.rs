//! Tests of the Rust library through its public API. These tests do not need the Cargo features of
//! the command-line program.

mod basics;
mod grammar_rules;
mod sentence_operations;
mod syntax;

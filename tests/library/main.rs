//! Tests of the Rust library through its public API. They need none of the program's features.

mod basics;
mod grammar_rules;
mod sentence_operations;
mod syntax;

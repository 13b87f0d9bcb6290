//! Reports on a grammar.
//!
//! `info` describes a grammar, `generate` shows the result of a search for ambiguity, and
//! `training` shows the result of training its weights.

pub(crate) mod generate;
pub(crate) mod info;
pub(crate) mod training;

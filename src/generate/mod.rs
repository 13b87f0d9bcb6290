//! Sentences from a grammar: in order of length, at random, to cover its rules, and to find
//! ambiguity or a difference.

mod cover;
mod language;
mod search;

pub(crate) use cover::cover;
pub(crate) use language::Language;
pub(crate) use search::{
    Ambiguous, Difference, Reach, Reader, Search, shortest_ambiguous, shortest_differences,
};

/// Words or, for a grammar of tags, tags.
pub(crate) type Words = Vec<String>;

//! Generates sentences from a grammar: in order of length, at random, or to cover all rules. Also
//! searches the generated sentences for an ambiguous sentence, or for a sentence on which two
//! grammars differ.

mod cover;
mod language;
mod search;

pub(crate) use cover::cover;
pub(crate) use language::SentenceGenerator;
pub(crate) use search::{
    AmbiguitySearchResult, DifferenceSearchResult, GrammarWithOptions, SearchExtent,
    SentenceSearch, shortest_ambiguous, shortest_differences,
};

/// A generated sentence. It consists of part-of-speech tags if the grammar takes tags as input.
pub(crate) type GeneratedSentence = Vec<String>;

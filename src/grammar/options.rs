//! The options of loading a grammar.

use super::{Decoding, Notation};
use crate::source::{Cancellation, ReadOptions};

/// Choices that change what a grammar file means.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Start categories that replace the file's own.
    pub starts: Vec<String>,
    /// Rescale the weights of each left side to sum to 1.
    pub normalize: bool,
    /// Match words whatever their case.
    pub ignore_case: bool,
    /// The input will be tags, so a category needs no rule.
    pub tags: bool,
    /// A name with no rule is a word, as under `%words bare`.
    pub bare_words: bool,
    /// Leave the features off a grammar that has them.
    pub ignore_features: bool,
    /// The features that trees show: their names, or `all` or `none`. By default, the first few.
    pub(crate) shown_features: Vec<String>,
    /// The notation of the main file. `None` finds it by its content.
    pub(crate) notation: Option<Notation>,
    /// How the best tree is chosen. `None` leaves it to the file.
    pub(crate) decode: Option<Decoding>,
    /// Stops the loading, which then fails.
    pub(crate) cancellation: Cancellation,
    /// The encoding and the limits.
    pub read: ReadOptions,
}

//! The options that control how a grammar is loaded.

use super::{Decoding, Notation};
use crate::source::{Cancellation, ReadOptions};

/// Options that change how a grammar file is interpreted.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Start categories that override those of the file.
    pub starts: Vec<String>,
    /// Rescale the weights of each left-hand side to sum to 1.
    pub normalize: bool,
    /// Ignore case when matching words.
    pub ignore_case: bool,
    /// The input will be part-of-speech tags, so a category does not need a rule.
    pub tags: bool,
    /// Treat an unquoted name that has no rule as a word, as `%words bare` does.
    pub bare_words: bool,
    /// Discard the features of a feature grammar, leaving only its context-free rules.
    pub ignore_features: bool,
    /// The features to show in trees: a list of names, or `all` or `none`. By default the first few
    /// are shown.
    pub(crate) shown_features: Vec<String>,
    /// The notation of the main file. With `None`, the notation is detected from the content.
    pub(crate) notation: Option<Notation>,
    /// How the best tree is chosen. With `None`, the file's `%decode` directive applies.
    pub(crate) decode: Option<Decoding>,
    /// A handle through which the loading can be cancelled. A cancelled load fails.
    pub(crate) cancellation: Cancellation,
    /// The encoding and the limits.
    pub read: ReadOptions,
}

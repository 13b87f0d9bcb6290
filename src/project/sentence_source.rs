//! Defines `SentenceSource`, with which a request specifies a sentence.

use std::path::PathBuf;

/// Specifies the sentence that an operation works on. Text and lists of words convert into it.
///
/// ```
/// use parsewright::SentenceSource;
///
/// let typed = SentenceSource::from("Kim sleeps");
/// let tokenized = SentenceSource::from(vec!["New York".to_owned(), "sleeps".to_owned()]);
/// let in_a_suite = SentenceSource::At("suite.txt".into(), 25);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum SentenceSource {
    /// Text, which is split into tokens according to the project's options.
    Typed(String),
    /// Tokens, which are not split again.
    Words(Vec<String>),
    /// The sentence at a line of a corpus file. Lines are counted from 1.
    At(PathBuf, usize),
    /// The sentence with this text, at a line whose alternatives expand into several sentences.
    TextAt(PathBuf, usize, String),
    /// A line in the syntax of a suite, with any judgement marks, counts and alternatives.
    SuiteLine(String),
}

impl From<&str> for SentenceSource {
    fn from(text: &str) -> Self {
        Self::Typed(text.to_owned())
    }
}

impl From<String> for SentenceSource {
    fn from(text: String) -> Self {
        Self::Typed(text)
    }
}

impl From<Vec<String>> for SentenceSource {
    fn from(words: Vec<String>) -> Self {
        Self::Words(words)
    }
}

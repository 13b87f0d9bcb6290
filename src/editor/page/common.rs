//! The types and functions that several operations of the workbench page share. A *suite* is a file
//! of test sentences, and a sentence's *marks* are the prefixes that give its expected result, such
//! as `*`.

use std::path::PathBuf;

use serde::Serialize;

use crate::editor::snapshot::Snapshot;
use crate::eval::Outcome;
use crate::explain::SentencePart;
use crate::project::SentenceSource;
use crate::report::Page;

/// Identifies the sentence that an operation works on.
#[derive(Clone, Debug)]
pub enum SentenceAddress {
    /// A sentence in a corpus.
    InFile {
        /// The corpus file.
        path: PathBuf,
        /// The line number, counted from 1.
        line: usize,
        /// The sentence's text, which selects one sentence from a line with alternatives.
        text: String,
    },
    /// A line in the syntax of a suite, which the user has typed but not added to a suite.
    Typed(String),
}

impl SentenceAddress {
    pub(super) fn source(&self) -> SentenceSource {
        match self {
            Self::InFile { path, line, text } => {
                SentenceSource::TextAt(path.clone(), *line, text.clone())
            }
            Self::Typed(text) => SentenceSource::SuiteLine(text.clone()),
        }
    }
}

/// Returns a sentence's text as its corpus has it, without marks. The page sends this text back in a
/// [`SentenceAddress`].
pub(super) fn sentence_text(outcome: &Outcome) -> String {
    outcome
        .written
        .clone()
        .unwrap_or_else(|| outcome.words.join(" "))
}

/// A span of a sentence, with its category.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SentenceSpan {
    /// The category's name. A bare word has none.
    pub category: Option<String>,
    /// The text that follows the name of a category with features, such as `[NUM=sg]/NP`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional))]
    pub features: Option<String>,
    /// The index of the first word.
    pub start: usize,
    /// The index after the last word.
    pub end: usize,
    /// The words.
    pub text: String,
}

impl SentenceSpan {
    pub(super) fn new(part: SentencePart) -> Self {
        let SentencePart {
            category,
            features,
            start,
            end,
            text,
        } = part;
        Self {
            category,
            features,
            start,
            end,
            text,
        }
    }
}

/// A sequence of headings, paragraphs, lists and tables.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct FormattedText(#[cfg_attr(test, ts(inline))] Page);

impl FormattedText {
    pub(super) fn new(snapshot: &Snapshot, mut page: Page) -> Self {
        page.map_text(|text| snapshot.shorten_paths(text));
        Self(page)
    }
}

//! Interlinear examples: a numbered line, perhaps its gloss, and a translation in quotes.
//!
//! ```text
//! (1) Der Hund schläft
//!     the dog  sleeps
//!     ‘The dog is asleep.’
//! ```
//!
//! Only the translation shows that the lines between are no sentences.

use std::collections::VecDeque;

use super::numbering::Numbering;
use super::sample::is_content;

/// The most lines that a gloss and a translation take together.
const MOST: usize = 3;

/// A line of a suite, with the lines that explain it.
pub(super) struct Example {
    pub line: usize,
    pub text: String,
    pub gloss: Option<String>,
    pub translation: Option<String>,
}

impl Example {
    pub fn plain((line, text): (usize, String)) -> Self {
        Self {
            line,
            text,
            gloss: None,
            translation: None,
        }
    }
}

pub(super) fn examples(
    lines: impl Iterator<Item = (usize, String)>,
) -> impl Iterator<Item = Example> {
    let mut lines = lines.fuse();
    let mut ahead = VecDeque::new();
    std::iter::from_fn(move || {
        ahead.extend(lines.by_ref().take(MOST + 1 - ahead.len()));
        let mut example = Example::plain(ahead.pop_front()?);
        let translation = ahead
            .iter()
            .take_while(|(_, text)| is_content(text) && !has_number(text))
            .position(|(_, text)| is_translation(text));
        if has_number(&example.text)
            && let Some(at) = translation
        {
            let mut below: Vec<String> =
                ahead.drain(..=at).map(|(_, text)| spaced(&text)).collect();
            example.translation = below.pop();
            example.gloss = (!below.is_empty()).then(|| below.join(" / "));
        }
        Some(example)
    })
}

fn has_number(line: &str) -> bool {
    Numbering::default().take(line.trim()).0.is_some()
}

fn is_translation(line: &str) -> bool {
    let line = line.trim();
    let line = line.strip_prefix("Intended:").unwrap_or(line).trim_start();
    line.starts_with(['‘', '\'', '`', '“', '"'])
        && line.trim_end_matches('.').ends_with(['’', '\'', '”', '"'])
}

fn spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

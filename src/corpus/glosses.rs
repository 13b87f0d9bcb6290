//! Interlinear examples: a numbered line, perhaps its gloss, and a translation in quotes.
//!
//! ```text
//! (1) Der Hund schläft
//!     the dog  sleeps
//!     ‘The dog is asleep.’ (Meier 2001: 12)
//! ```
//!
//! Only the translation shows that the lines between are no sentences.

use std::collections::VecDeque;

use super::numbering::Numbering;
use super::sample::is_content;

/// The most lines that a gloss and a translation take together.
const MAX_LINES: usize = 3;
/// The most lines that may follow a translation: a literal translation and a source.
const MAX_FURTHER_LINES: usize = 2;

const OPENING_QUOTES: [char; 8] = ['‘', '\'', '`', '“', '"', '„', '‚', '«'];
const CLOSING_QUOTES: [char; 7] = ['’', '\'', '”', '"', '“', '‘', '»'];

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
        ahead.extend(
            lines
                .by_ref()
                .take(1 + MAX_LINES + MAX_FURTHER_LINES - ahead.len()),
        );
        let mut example = Example::plain(ahead.pop_front()?);
        let translation = ahead
            .iter()
            .take(MAX_LINES)
            .take_while(|(_, text)| is_content(text) && !has_number(text))
            .position(|(_, text)| is_translation(text));
        if has_number(&example.text)
            && let Some(at) = translation
        {
            let mut below: Vec<String> =
                ahead.drain(..=at).map(|(_, text)| spaced(&text)).collect();
            let mut translation = below.pop().unwrap_or_default();
            for _ in 0..MAX_FURTHER_LINES {
                if let Some((_, text)) = ahead.pop_front_if(|(_, text)| continues_translation(text))
                {
                    translation = format!("{translation} {}", spaced(&text));
                }
            }
            example.translation = Some(translation);
            example.gloss = (!below.is_empty()).then(|| below.join(" / "));
        }
        Some(example)
    })
}

fn has_number(line: &str) -> bool {
    Numbering::default().take(line.trim()).0.is_some()
}

/// Whether a line is a quotation, perhaps with a label before it and a source after it.
fn is_translation(line: &str) -> bool {
    let line = without_label(line).unwrap_or(line.trim());
    let Some(quoted) = line.strip_prefix(OPENING_QUOTES) else {
        return false;
    };
    // An apostrophe looks like a closing quote, and the source may contain one too.
    let mut ends = quoted.rmatch_indices(CLOSING_QUOTES).take(20);
    ends.any(|(at, quote)| may_follow_translation(&quoted[at + quote.len()..]))
}

/// The rest of a line that begins with `Intended:`, `Lit.` or a similar label.
fn without_label(line: &str) -> Option<&str> {
    let (label, rest) = line.split_at(line.find(OPENING_QUOTES)?);
    let label = label.trim().trim_end_matches([':', '.']).to_lowercase();
    let labels = [
        "intended",
        "intended meaning",
        "intended reading",
        "int",
        "lit",
        "literally",
    ];
    labels.contains(&&*label).then_some(rest)
}

/// Whether a text is empty or a source: `(MK, 2024)`, `[field notes]`, `— Meier` or `Meier 2001: 12`.
/// In `"Hello," said Kim`, the text after the quotation is neither.
fn may_follow_translation(text: &str) -> bool {
    if text.starts_with(char::is_alphanumeric) {
        return false;
    }
    let text = text.trim_matches(|c: char| c.is_whitespace() || ".,;".contains(c));
    text.is_empty() || is_bracketed(text) || text.starts_with(['—', '–']) || is_citation(text)
}

/// Whether a line under a translation holds a further translation or the source.
fn continues_translation(line: &str) -> bool {
    let line = line.trim();
    // `[agreement]` is a heading, and `(*Lee)` is a sentence with alternatives.
    let is_source = line.strip_prefix('(').is_some_and(is_citation) && line.ends_with(')');
    is_source || (without_label(line).is_some() && is_translation(line))
}

fn is_bracketed(text: &str) -> bool {
    text.starts_with(['(', '[', '（', '<']) && text.ends_with([')', ']', '）', '>'])
}

/// Whether a text begins with a name and contains a year.
fn is_citation(text: &str) -> bool {
    let mut numbers = text.split(|c: char| !c.is_ascii_digit());
    text.starts_with(char::is_uppercase) && numbers.any(|number| number.len() == 4)
}

fn spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

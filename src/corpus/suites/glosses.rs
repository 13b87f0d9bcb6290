//! Groups the lines of interlinear examples. An example consists of a numbered sentence, an
//! optional word-by-word gloss, and a translation in quotes.
//!
//! ```text
//! (1) Der Hund schläft
//!     the dog  sleeps
//!     ‘The dog is asleep.’ (Meier 2001: 12)
//! ```
//!
//! A line is recognized as a gloss only if a translation follows. Otherwise the line is a test
//! sentence.

use std::collections::VecDeque;

use super::alternatives;
use super::numbering::ExampleNumbering;
use super::reader::{SuiteExample, has_mark, parse_heading, without_number};
use super::translations::{continues_translation, has_label, is_translation};
use crate::corpus::detection::is_content;

/// The maximum number of lines that a gloss and the first line of a translation may occupy.
const MAX_ANNOTATION_LINES: usize = 3;
/// The maximum number of lines that may continue a translation: a literal translation and a source.
const MAX_CONTINUATION_LINES: usize = 2;

/// The separator between the lines of a gloss after the lines are joined.
const GLOSS_SEPARATOR: &str = " / ";
/// The maximum number of line breaks that are tried when a joined gloss or translation is split
/// again.
const MAX_SPLITS: usize = 8;

/// Attaches gloss and translation lines to their numbered sentences. Every other line becomes an
/// example without a gloss.
pub(in crate::corpus) fn group_examples(
    lines: impl Iterator<Item = (usize, String)>,
) -> impl Iterator<Item = SuiteExample> {
    let mut lines = lines.fuse();
    let mut lookahead = VecDeque::new();
    std::iter::from_fn(move || {
        lookahead.extend(
            lines
                .by_ref()
                .take(1 + MAX_ANNOTATION_LINES + MAX_CONTINUATION_LINES - lookahead.len()),
        );
        let mut example = SuiteExample::without_gloss(lookahead.pop_front()?);
        if let Some(translation_index) = find_translation(&example.text, &lookahead) {
            let mut annotation_lines: Vec<String> = lookahead
                .drain(..=translation_index)
                .map(|(_, text)| collapse_whitespace(&text))
                .collect();
            let mut translation = annotation_lines.pop().unwrap_or_default();
            for _ in 0..MAX_CONTINUATION_LINES {
                if let Some((_, text)) =
                    lookahead.pop_front_if(|(_, text)| continues_translation(text))
                {
                    translation = format!("{translation} {}", collapse_whitespace(&text));
                }
            }
            example.translation = Some(translation);
            example.gloss =
                (!annotation_lines.is_empty()).then(|| annotation_lines.join(GLOSS_SEPARATOR));
        }
        Some(example)
    })
}

/// Returns the index of an example's translation among the lines below the example.
fn find_translation(example: &str, below: &VecDeque<(usize, String)>) -> Option<usize> {
    // A number on a line of its own has no sentence that a gloss could belong to.
    without_number(example.trim()).filter(|sentence| !sentence.is_empty())?;
    let lines = below
        .iter()
        .take(MAX_ANNOTATION_LINES)
        .map(|(_, text)| text.as_str());
    let mut has_glossing_labels = false;
    for (line_index, line) in lines.enumerate() {
        // Two of these three cues show an interlinear layout: a gloss precedes the line, the line
        // is indented, or the line opens with a single quote.
        let layout_cues = [
            line_index > 0,
            indentation(line) > indentation(example),
            line.trim_start().starts_with(['‘', '\'', '`', '‚']),
        ];
        let is_interlinear =
            has_glossing_labels || layout_cues.iter().filter(|&&cue| cue).count() > 1;
        if is_translation(line, is_interlinear) {
            return Some(line_index);
        }
        if !can_be_gloss(line.trim(), example) {
            return None;
        }
        has_glossing_labels |= line.split_whitespace().any(has_glossing_label);
    }
    None
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// Returns whether a line below `example` could be its gloss. A line with an example number or a
/// grammaticality mark is a test sentence, and must not be dropped as a gloss. A line that looks
/// like a `[heading]` can be a gloss only if the example also ends with a bracket.
fn can_be_gloss(line: &str, example: &str) -> bool {
    if begins_with_person_and_number(line) {
        return true;
    }
    is_content(line)
        && !has_mark(line)
        && ExampleNumbering::default().split_number(line).0.is_none()
        && (parse_heading(line).is_none() || example.trim_end().ends_with(']'))
}

/// Returns whether a line begins with a label such as `3SG`, `1pl` or `3:SG`. Without this test,
/// the label could be mistaken for an example number or an expected parse count.
fn begins_with_person_and_number(line: &str) -> bool {
    let labels = [
        "SG", "PL", "DU", "sg", "pl", "du", ":SG", ":PL", ":DU", ".SG", ".PL", ".DU",
    ];
    line.strip_prefix(['1', '2', '3']).is_some_and(|rest| {
        let mut ends = labels.iter().filter_map(|label| rest.strip_prefix(label));
        ends.any(|end| !end.starts_with(char::is_alphabetic))
    })
}

/// Returns whether a word has a grammatical label, as `see.PST` and `dog-PL` do.
fn has_glossing_label(word: &str) -> bool {
    let is_label = |part: &str| {
        part.matches(char::is_uppercase).count() > 1 && !part.contains(char::is_lowercase)
    };
    begins_with_person_and_number(word) || word.split(['.', '-', '=']).skip(1).any(is_label)
}

/// Returns the sentences that result if the lines of a gloss and a translation are read as test
/// sentences. A saved evaluation run stores these lines joined, so every possible line break is
/// tried.
pub(crate) fn sentences_in_annotations(
    gloss: Option<&str>,
    translation: Option<&str>,
) -> Vec<String> {
    let mut lines = Vec::new();
    if let Some(gloss) = gloss {
        lines.extend(possible_lines(gloss, GLOSS_SEPARATOR, |_| true));
    }
    if let Some(translation) = translation {
        let begins_line = |rest: &str| rest.starts_with('(') || has_label(rest);
        lines.extend(possible_lines(translation, " ", begins_line));
    }
    let mut sentences = Vec::new();
    for line in lines {
        if alternatives::has_alternatives(line) {
            let variants = alternatives::expand(line).into_iter().flatten();
            sentences.extend(variants.map(|variant| variant.text));
        }
        sentences.push(line.to_owned());
    }
    sentences
}

/// Returns every substring of `text` that lies between two possible line breaks.
fn possible_lines<'a>(
    text: &'a str,
    separator: &str,
    begins_line: impl Fn(&str) -> bool,
) -> Vec<&'a str> {
    let breaks: Vec<usize> = (text.match_indices(separator).map(|(at, _)| at))
        .filter(|at| begins_line(&text[at + separator.len()..]))
        .take(MAX_SPLITS)
        .collect();
    let starts = std::iter::once(0).chain(breaks.iter().map(|at| at + separator.len()));
    let mut lines = Vec::new();
    for start in starts {
        let ends = breaks.iter().copied().chain([text.len()]);
        lines.extend(ends.filter(|&end| end > start).map(|end| &text[start..end]));
    }
    lines
}

fn collapse_whitespace(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

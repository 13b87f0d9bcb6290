//! Parses the numbers that linguists put before examples, such as `(1)`, `(12b)` and `3.`, and the
//! letters of sub-examples, such as `a.`. The number becomes the id of the sentence.

use crate::corpus::detection::SAMPLE_LINES;
use crate::option_names::OptionId;
use crate::source::{Diagnostic, message};

/// One number or letter before an example, without its brackets or period.
enum NumberPart<'a> {
    /// A main number, such as `12`, `12b` or `3.1`.
    Main(&'a str),
    /// The letter or Roman numeral of a sub-example, such as `b` or `iv`.
    Sub(&'a str),
}

/// Assigns ids to consecutive examples. The last main number is remembered, so that `b.` under
/// `(12)` gets the id `12b`.
#[derive(Default)]
pub(in crate::corpus) struct ExampleNumbering {
    main_number: String,
}

impl ExampleNumbering {
    /// Splits the example number off a line. Returns the id, if there is a number, and the rest of
    /// the line.
    pub fn split_number<'a>(&mut self, line: &'a str) -> (Option<String>, &'a str) {
        let (mut id, mut rest) = (None, line);
        if let Some((NumberPart::Main(number), after)) = split_number_part(rest) {
            self.main_number = number.trim_end_matches(char::is_lowercase).to_owned();
            id = Some(number.to_owned());
            rest = after;
        }
        if let Some((NumberPart::Sub(letter), after)) = split_number_part(rest) {
            id = Some(format!("{}{letter}", self.main_number));
            rest = after;
        }
        (id, rest)
    }
}

/// Splits one number or letter off the start of a line, and returns that part with the rest of the
/// line.
fn split_number_part(line: &str) -> Option<(NumberPart<'_>, &str)> {
    let (label, rest) = split_bracketed_label(line)
        .or_else(|| split_punctuated_label(line))
        .or_else(|| split_tab_label(line))?;
    let stem = label.trim_end_matches(['\'', '′']);
    let is_roman = stem.len() <= 4 && stem.chars().all(|c| "ivx".contains(c));
    let is_letter = stem.len() == 1 && stem.starts_with(|c: char| c.is_ascii_lowercase());
    let part = if label.contains(|c: char| c.is_ascii_digit()) {
        NumberPart::Main(label)
    } else if !stem.is_empty() && (is_letter || is_roman) {
        NumberPart::Sub(label)
    } else {
        return None;
    };
    Some((part, rest.trim_start()))
}

/// Splits off a label in brackets, such as `(12b)` or `[12]`.
fn split_bracketed_label(line: &str) -> Option<(&str, &str)> {
    let (label, rest) = [('(', ')'), ('[', ']'), ('（', '）')]
        .into_iter()
        .find_map(|(open, close)| line.strip_prefix(open)?.split_once(close))?;
    is_label(label).then_some((label, rest))
}

/// Splits off a label such as `12.`, `12b)` or `a.`, which must end at a space or a grammaticality
/// mark.
fn split_punctuated_label(line: &str) -> Option<(&str, &str)> {
    let end = line
        .find(|c: char| c.is_whitespace() || "*∗?%#".contains(c))
        .unwrap_or(line.len());
    let label = line[..end].strip_suffix(['.', ')'])?;
    is_label(label).then_some((label, &line[end..]))
}

/// Splits off a label such as `12` or `s12` that is followed by a tab.
fn split_tab_label(line: &str) -> Option<(&str, &str)> {
    let (label, rest) = line.split_once('\t')?;
    let is_id = label.contains(|c: char| c.is_ascii_digit())
        && label
            .chars()
            .all(|c| c.is_alphanumeric() || "-_.".contains(c));
    is_id.then_some((label, rest))
}

/// Returns whether `label` consists of a number with at most two letters, or of letters only.
fn is_label(label: &str) -> bool {
    let letters = label.chars().filter(char::is_ascii_lowercase).count();
    let is_numeric_label = label.starts_with(|c: char| c.is_ascii_digit()) && letters <= 2;
    let is_letters = letters > 0 && !label.contains(|c: char| c.is_ascii_digit() || c == '.');
    let allowed = |c: char| c.is_ascii_digit() || c.is_ascii_lowercase() || ".-'′".contains(c);
    (is_numeric_label || is_letters) && label.len() <= 12 && label.chars().all(allowed)
}

/// Returns whether the whole token is a main example number.
pub(in crate::corpus) fn is_example_number(token: &str) -> bool {
    matches!(split_number_part(token), Some((NumberPart::Main(_), "")))
}

/// Returns whether most of the lines are numbered examples. Arithmetic such as `(1) + 2` does not
/// count as an example.
pub(in crate::corpus) fn is_numbered<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let mut numbering = ExampleNumbering::default();
    let (mut numbered_count, mut unnumbered_count) = (0, 0);
    for line in lines {
        let line = line.trim();
        let line = line.strip_prefix("TODO:").unwrap_or(line).trim_start();
        match numbering.split_number(line) {
            // A number alone on a line, and a heading in square brackets, count as neither numbered
            // nor unnumbered.
            (Some(_), "") => {}
            (Some(_), rest)
                if rest.contains(char::is_alphabetic) && !starts_with_operator(rest) =>
            {
                numbered_count += 1
            }
            _ if line.starts_with('[') && line.ends_with(']') => {}
            _ => unnumbered_count += 1,
        }
    }
    numbered_count > unnumbered_count
}

/// Returns a note for the first line of an unnumbered test suite in which a star follows a number.
/// The number is read as a word there, so the star does not mark the sentence as ungrammatical.
pub(in crate::corpus) fn star_after_number_note(sample: &str) -> Option<Diagnostic> {
    let has_star_after_number = |line: &str| {
        let mut tokens = line.split_whitespace();
        let first = tokens.next().unwrap_or_default();
        let starred = tokens.next().and_then(|token| token.strip_prefix('*'));
        (first.parse::<u32>().is_ok() || is_example_number(first))
            && starred.is_some_and(|word| word.starts_with(char::is_alphabetic))
    };
    let line_index = sample
        .lines()
        .take(SAMPLE_LINES)
        .position(has_star_after_number)?;
    let message = "the number here is read as a word, so the star after it is no judgement";
    let help = message![
        "if it names the example, write it as (1) or 1., and add ",
        OptionId::CorpusFormat.with_value("numbered")
    ];
    Some(
        Diagnostic::note("odd-corpus", message)
            .on_line(line_index + 1)
            .help(help),
    )
}

/// Returns whether the text after a label begins with an operator, as in `(x) + y`.
fn starts_with_operator(rest: &str) -> bool {
    rest.starts_with(['+', '-', '/', '=', '^', '<', '>', '|', '&'])
}

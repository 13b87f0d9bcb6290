//! The numbers of a linguist's examples: `(1)`, `(12b)`, `3.`, and `a.` under a number.

use crate::corpus::detection::SAMPLE;
use crate::option_names::Setting;
use crate::source::{Diagnostic, phrase};

/// One number or letter before an example, without its brackets or stop.
enum Part<'a> {
    /// `12`, `12b`, `3.1`
    Main(&'a str),
    /// `b`, `iv`
    Sub(&'a str),
}

/// Names the examples of a file in turn, so that `b.` under `(12)` is `12b`.
#[derive(Default)]
pub(in crate::corpus) struct Numbering {
    main: String,
}

impl Numbering {
    /// The name of the example on a line, if it has one, and the rest of the line.
    pub fn take<'a>(&mut self, line: &'a str) -> (Option<String>, &'a str) {
        let (mut name, mut rest) = (None, line);
        if let Some((Part::Main(number), after)) = part(rest) {
            self.main = number.trim_end_matches(char::is_lowercase).to_owned();
            name = Some(number.to_owned());
            rest = after;
        }
        if let Some((Part::Sub(letter), after)) = part(rest) {
            name = Some(format!("{}{letter}", self.main));
            rest = after;
        }
        (name, rest)
    }
}

fn part(line: &str) -> Option<(Part<'_>, &str)> {
    let (label, rest) = bracketed(line)
        .or_else(|| stopped(line))
        .or_else(|| before_tab(line))?;
    let stem = label.trim_end_matches(['\'', '′']);
    let is_roman = stem.len() <= 4 && stem.chars().all(|c| "ivx".contains(c));
    let is_letter = stem.len() == 1 && stem.starts_with(|c: char| c.is_ascii_lowercase());
    let part = if label.contains(|c: char| c.is_ascii_digit()) {
        Part::Main(label)
    } else if !stem.is_empty() && (is_letter || is_roman) {
        Part::Sub(label)
    } else {
        return None;
    };
    Some((part, rest.trim_start()))
}

/// `(12b)` or `[12]`
fn bracketed(line: &str) -> Option<(&str, &str)> {
    let (label, rest) = [('(', ')'), ('[', ']'), ('（', '）')]
        .into_iter()
        .find_map(|(open, close)| line.strip_prefix(open)?.split_once(close))?;
    is_label(label).then_some((label, rest))
}

/// `12.`, `12b)` or `a.`, before a space or a mark.
fn stopped(line: &str) -> Option<(&str, &str)> {
    let end = line
        .find(|c: char| c.is_whitespace() || "*∗?%#".contains(c))
        .unwrap_or(line.len());
    let label = line[..end].strip_suffix(['.', ')'])?;
    is_label(label).then_some((label, &line[end..]))
}

/// `12` or `s12`, in a column of its own.
fn before_tab(line: &str) -> Option<(&str, &str)> {
    let (label, rest) = line.split_once('\t')?;
    let is_id = label.contains(|c: char| c.is_ascii_digit())
        && label
            .chars()
            .all(|c| c.is_alphanumeric() || "-_.".contains(c));
    is_id.then_some((label, rest))
}

/// Digits with perhaps a letter or two, or letters alone.
fn is_label(label: &str) -> bool {
    let letters = label.chars().filter(char::is_ascii_lowercase).count();
    let has_shape = label.starts_with(|c: char| c.is_ascii_digit()) && letters <= 2;
    let is_letters = letters > 0 && !label.contains(|c: char| c.is_ascii_digit() || c == '.');
    let allowed = |c: char| c.is_ascii_digit() || c.is_ascii_lowercase() || ".-'′".contains(c);
    (has_shape || is_letters) && label.len() <= 12 && label.chars().all(allowed)
}

/// Whether a token is an example's number, and no more.
pub(in crate::corpus) fn is_number(token: &str) -> bool {
    matches!(part(token), Some((Part::Main(_), "")))
}

/// Whether most of these lines are numbered examples. Arithmetic such as `(1) + 2` is not.
pub(in crate::corpus) fn is_numbered<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let mut numbering = Numbering::default();
    let (mut numbered, mut plain) = (0, 0);
    for line in lines {
        let line = line.trim();
        let line = line.strip_prefix("TODO:").unwrap_or(line).trim_start();
        match numbering.take(line) {
            (Some(_), "") => {}
            (Some(_), rest) if rest.contains(char::is_alphabetic) && !is_sum(rest) => numbered += 1,
            _ if line.starts_with('[') && line.ends_with(']') => {}
            _ => plain += 1,
        }
    }
    numbered > plain
}

/// A note on the first line of a plain suite whose star comes after a number, and so is no
/// judgement.
pub(in crate::corpus) fn hidden_star(head: &str) -> Option<Diagnostic> {
    let hides_star = |line: &str| {
        let mut tokens = line.split_whitespace();
        let first = tokens.next().unwrap_or_default();
        let starred = tokens.next().and_then(|token| token.strip_prefix('*'));
        (first.parse::<u32>().is_ok() || is_number(first))
            && starred.is_some_and(|word| word.starts_with(char::is_alphabetic))
    };
    let at = head.lines().take(SAMPLE).position(hides_star)?;
    let message = "the number here is read as a word, so the star after it is no judgement";
    let help = phrase![
        "if it names the example, write it as (1) or 1., and add ",
        Setting::CorpusFormat.given("numbered")
    ];
    Some(
        Diagnostic::note("odd-corpus", message)
            .on_line(at + 1)
            .help(help),
    )
}

/// What follows `(x)` in `(x) + y`.
fn is_sum(rest: &str) -> bool {
    rest.starts_with(['+', '-', '/', '=', '^', '<', '>', '|', '&'])
}

//! The supported notations for grammar files, and the heuristics that detect a file's notation from
//! its first 20 lines that are not blank or comments.

use crate::option_names::Named;

/// A way of writing a grammar's rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// Parsewright's main notation, which extends NLTK's: `NP -> Det N [0.5]`
    Native,
    /// `NP`, `Det N` and `0.5`, separated by tabs. Words are not quoted.
    TabSeparated,
    /// Jason Eisner's format: `3 NP Det N`
    Eisner,
    /// Mark Johnson's format: `0.5 NP --> Det N`
    Johnson,
    /// `NP -> Det N ; 0.5`
    WeightLast,
}

impl Named for Notation {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::Native, "native"),
        (Self::Native, "nltk"),
        (Self::Native, "cfg"),
        (Self::TabSeparated, "tsv"),
        (Self::Eisner, "eisner"),
        (Self::Eisner, "gr"),
        (Self::Johnson, "johnson"),
        (Self::WeightLast, "weight-last"),
    ];
}

impl Notation {
    /// Detects the notation of a file's text. The default is `Native`.
    pub(crate) fn detect(text: &str) -> Self {
        let lines: Vec<&str> = first_lines(text)
            .filter(|line| !line.trim_start().starts_with('%'))
            .collect();
        let rows: Vec<Vec<&str>> = lines.iter().map(|line| tokens(line)).collect();
        let at_least_half_are = |test: fn(&[&str]) -> bool| {
            let count = rows.iter().filter(|row| test(row)).count();
            count > 0 && count * 2 >= rows.len()
        };
        // `1⇥Num⇥2` is valid both as a tab-separated rule and as an Eisner rule, so a line that
        // fits only one notation decides.
        let is_eisner = at_least_half_are(is_eisner_rule) && !are_sentences(&rows);
        let is_surely_eisner = is_eisner
            && rows.iter().all(|row| is_eisner_rule(row))
            && !lines.iter().all(|line| is_tab_rule(line));
        if is_tab_separated(text) && !is_surely_eisner {
            Self::TabSeparated
        } else if at_least_half_are(is_weight_last_line) {
            Self::WeightLast
        } else if (at_least_half_are(is_johnson_rule) || is_partly_johnson(&rows))
            && !are_numbered_rules(&rows)
        {
            Self::Johnson
        } else if is_eisner {
            Self::Eisner
        } else {
            Self::Native
        }
    }

    /// Returns whether words are unquoted, so that a symbol is a category if it has a rule and
    /// otherwise a word.
    pub(in crate::grammar) fn has_bare_symbols(self) -> bool {
        matches!(self, Self::Eisner | Self::Johnson | Self::WeightLast)
    }

    /// Returns whether the weights of each left-hand side are rescaled to sum to 1.
    pub(in crate::grammar) fn has_relative_weights(self) -> bool {
        matches!(self, Self::Eisner | Self::Johnson)
    }

    /// Returns the names that are the start category by convention if they have rules, in order of
    /// preference.
    pub(crate) fn default_starts(self) -> &'static [&'static str] {
        match self {
            Self::TabSeparated => &["S"],
            Self::Eisner => &["ROOT", "START", "TOP"],
            _ => &[],
        }
    }

    /// The names that are the start category by convention in some notation. A rule for one of
    /// these names is evidence that a file is a grammar.
    pub(crate) const CONVENTIONAL_STARTS: [&str; 4] = ["S", "ROOT", "TOP", "START"];
}

/// Returns the lines from which the notation is detected.
fn first_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .filter(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#'))
        .take(20)
}

/// Returns up to 1,000 tokens of a line, stopping at a comment.
fn tokens(line: &str) -> Vec<&str> {
    split_with_arrow(line)
        .take_while(|token| !token.starts_with('#'))
        .take(1000)
        .collect()
}

/// Splits a line at white space. The first arrow is a separate token even if there are no spaces
/// around it.
pub(in crate::grammar) fn split_with_arrow(line: &str) -> impl Iterator<Item = &str> {
    let arrows = ARROWS.iter().chain(&["-->"]);
    let found = arrows.filter_map(|arrow| Some((line.find(arrow)?, arrow.len())));
    let (start, length) = found.min().unwrap_or((line.len(), 0));
    let (before, rest) = line.split_at(start);
    let (arrow, after) = rest.split_at(length);
    [before, arrow, after]
        .into_iter()
        .flat_map(str::split_whitespace)
}

pub(in crate::grammar) fn is_number(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        && token.replace(',', ".").parse::<f64>().is_ok()
}

pub(in crate::grammar) fn is_arrow(token: &str) -> bool {
    token == "-->" || ARROWS.contains(&token)
}

fn is_eisner_rule(row: &[&str]) -> bool {
    let [weight, lhs, rhs @ ..] = row else {
        return false;
    };
    is_number(weight)
        && !lhs.starts_with(['(', ':', '*'])
        && before_arrow(lhs).is_none()
        && !rhs.first().is_some_and(|first| is_arrow(first))
        && !COUNT_KEYWORDS.contains(lhs)
}

/// The keywords in the second column of a file of rule counts, which is not a supported notation.
pub(in crate::grammar) const COUNT_KEYWORDS: [&str; 5] = [
    "NONTERMINAL",
    "UNARYRULE",
    "BINARYRULE",
    "WORDTAG",
    "1-GRAM",
];

/// Returns whether rows that begin with a number are numbered sentences or rows of a dependency
/// treebank, rather than Eisner rules. The signs are many columns with `_` among them, or
/// consecutive numbers and no start category.
fn are_sentences(rows: &[Vec<&str>]) -> bool {
    let has_start = rows.iter().any(|row| {
        row.get(1)
            .is_some_and(|lhs| Notation::CONVENTIONAL_STARTS.contains(lhs))
    });
    // The rows of a CoNLL treebank have at least eight columns, with `_` for an empty column.
    let has_blanks = rows.iter().all(|row| row.len() > 7 && row.contains(&"_"));
    has_blanks || (!has_start && rows.len() > 3 && are_numbered_consecutively(rows))
}

/// Returns whether the rows begin with 1, 2, 3 and so on.
fn are_numbered_consecutively(rows: &[Vec<&str>]) -> bool {
    rows.iter().zip(1..).all(|(row, nth)| {
        row.first()
            .map(|first| first.trim_end_matches('.').parse::<usize>())
            == Some(Ok(nth))
    })
}

/// Returns whether the rows are numbered as in a textbook (`1. S -> NP VP`), so that the numbers
/// are not weights.
fn are_numbered_rules(rows: &[Vec<&str>]) -> bool {
    let has_period = |row: &Vec<&str>| row.first().is_some_and(|first| first.ends_with('.'));
    let has_long_arrow = rows.iter().any(|row| row.contains(&"-->"));
    rows.iter().all(has_period)
        || (are_numbered_consecutively(rows) && rows.len() > 3 && !has_long_arrow)
}

/// Returns whether a row is `0.5 NP --> Det N`. A second number, the prior, may follow the weight.
fn is_johnson_rule(row: &[&str]) -> bool {
    match row {
        [weight, _, arrow, ..] if is_arrow(arrow) => is_number(weight),
        [weight, prior, _, arrow, ..] => is_arrow(arrow) && is_number(weight) && is_number(prior),
        _ => false,
    }
}

/// Returns whether the rows are in Johnson's notation with some weights omitted. An omitted weight
/// is 1.
fn is_partly_johnson(rows: &[Vec<&str>]) -> bool {
    let has_quotes = |row: &Vec<&str>| row.iter().any(|token| token.starts_with(['\'', '"']));
    rows.iter().any(|row| is_johnson_rule(row))
        && rows
            .iter()
            .all(|row| row.contains(&"-->") && !has_quotes(row))
}

fn is_weight_last_line(row: &[&str]) -> bool {
    let line = row.join(" ");
    line.rsplit_once(';').is_some_and(|(rule, weight)| {
        let is_start = rule.split_whitespace().count() == 1;
        is_number(weight.trim()) && (is_start || before_arrow(rule).is_some())
    })
}

/// The alternatives of `arrow` in `grammar.pest`. `-->` is matched by its suffix `->`. U+F0E0 is
/// the arrow of the Wingdings font, which word processors substitute for `-->`.
const ARROWS: [&str; 8] = ["->", "::=", "→", "⟶", "⇒", "–>", "—>", "\u{F0E0}"];

/// Returns the text before a line's first arrow, or `None` if the line has no arrow.
pub(crate) fn before_arrow(line: &str) -> Option<&str> {
    let at = ARROWS.iter().filter_map(|arrow| line.find(arrow)).min()?;
    Some(line[..at].trim_end_matches('-').trim())
}

/// Returns whether at least half of the first lines are `lhs TAB rhs TAB number` with no arrow.
pub(crate) fn is_tab_separated(text: &str) -> bool {
    let (rules, others): (Vec<&str>, Vec<&str>) =
        first_lines(text).partition(|line| is_tab_rule(line));
    !rules.is_empty() && rules.len() >= others.len()
}

fn is_tab_rule(line: &str) -> bool {
    let fields: Vec<&str> = line.trim().splitn(4, '\t').collect();
    let [_, _, weight] = fields[..] else {
        return false;
    };
    weight.trim().replace(',', ".").parse::<f64>().is_ok() && before_arrow(line).is_none()
}

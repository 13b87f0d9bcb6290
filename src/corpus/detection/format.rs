//! Lists the corpus formats, and detects a file's format from its first lines and its extension.
//!
//! A file that matches no other format is a *suite*: a test suite with one sentence per line. The
//! module also detects a grammar that was given in place of a corpus, and the reverse.

use std::path::Path;

use super::sample::{SAMPLE_LINES, content_lines, is_content, most_lines_match};
use crate::corpus::suites::{glosses, numbering, table};
use crate::corpus::treebanks::{conll2012, dependency, json, metadata, sinica};
use crate::grammar::{ForeignNotation, Notation};
use crate::option_names::Named;
use crate::tree::{Brackets, TreeReader};

/// The usual extensions of grammar files in the supported notations.
pub(in crate::corpus) const GRAMMAR_EXTENSIONS: [&str; 5] =
    ["cfg", "pcfg", "fcfg", "gr", "grammar"];
/// The extensions of grammar files that are written for other programs.
const FOREIGN_GRAMMAR_EXTENSIONS: [&str; 3] = ["gram", "bnf", "ebnf"];

/// The format of a corpus file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A test suite with one sentence per line.
    Suite,
    /// CSV or TSV with a `sentence` column.
    Csv,
    /// Trees in round brackets.
    Penn,
    /// Trees in square brackets.
    Square,
    /// Sinica Treebank lines.
    Sinica,
    /// CoNLL-X, CoNLL-U, CoNLL-2009 or Malt-TAB dependencies.
    Conll,
    /// A suite whose lines begin with example numbers, such as `(12b)`.
    Numbered,
    /// Trees as JSON lists or objects.
    Json,
    /// Trees split across the rows of a column, as in CoNLL-2012.
    Conll2012,
}

impl Named for Format {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::Suite, "suite"),
        (Self::Suite, "text"),
        (Self::Numbered, "numbered"),
        (Self::Csv, "csv"),
        (Self::Csv, "tsv"),
        (Self::Penn, "penn"),
        (Self::Penn, "trees"),
        (Self::Penn, "ptb"),
        (Self::Square, "square"),
        (Self::Json, "json"),
        (Self::Sinica, "sinica"),
        (Self::Conll2012, "conll2012"),
        (Self::Conll, "conll"),
        (Self::Conll, "conllu"),
        (Self::Conll, "malt"),
    ];
}

impl Format {
    /// Detects the format from `text`, which is the first part of the file at `path`.
    pub(in crate::corpus) fn detect(text: &str, path: &Path) -> Self {
        let extension = path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let has_table_extension = ["csv", "tsv"].contains(&&*extension);
        let has_tree_extension =
            ["ptb", "mrg", "penn", "tree", "trees", "parse", "psd"].contains(&&*extension);
        // A Sinica line may begin with `#`, as a comment does.
        let sinica_sample = text
            .lines()
            .filter(|line| sinica::is_tree_line(line) || is_content(line))
            .take(SAMPLE_LINES);
        // Penn brackets are tested first, so that the many files of a treebank skip the other
        // tests.
        if starts_like_tree(text) && contains_trees(text, Brackets::ROUND, has_tree_extension) {
            Self::Penn
        } else if json::contains_trees(text) {
            Self::Json
        } else if table::has_header(text, has_table_extension) {
            Self::Csv
        } else if conll2012::contains_trees(content_lines(text)) {
            Self::Conll2012
        } else if most_lines_match(sinica_sample, sinica::is_tree_line) {
            Self::Sinica
        } else if most_lines_match(content_lines(text), dependency::is_row) {
            Self::Conll
        } else if contains_trees_ignoring_metadata(text, Brackets::ROUND, has_tree_extension) {
            Self::Penn
        } else if contains_trees_ignoring_metadata(text, Brackets::SQUARE, has_tree_extension) {
            Self::Square
        } else if has_table_extension
            && most_lines_match(content_lines(text), |line| line.contains([',', ';', '\t']))
        {
            // The CSV reader will report the missing header. Reading the cells as words would hide
            // the mistake.
            Self::Csv
        } else if is_numbered(text) {
            Self::Numbered
        } else {
            Self::Suite
        }
    }

    pub(in crate::corpus) fn brackets(self) -> Option<Brackets> {
        match self {
            Self::Penn => Some(Brackets::ROUND),
            Self::Square => Some(Brackets::SQUARE),
            _ => None,
        }
    }

    /// Returns whether the format holds phrase-structure trees.
    pub(crate) fn has_phrase_structure(self) -> bool {
        matches!(
            self,
            Self::Penn | Self::Square | Self::Json | Self::Sinica | Self::Conll2012
        )
    }

    /// Returns whether the format holds phrase-structure trees or dependency trees.
    pub(crate) fn has_trees(self) -> bool {
        self.has_phrase_structure() || self == Self::Conll
    }

    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Suite | Self::Numbered => "a list of sentences",
            Self::Csv => "a table of sentences",
            Self::Penn | Self::Square | Self::Json | Self::Sinica | Self::Conll2012 => "trees",
            Self::Conll => "dependencies",
        }
    }
}

/// Returns whether the first two tokens both begin with `(`. This is true of nearly every tree, and
/// of no grammar rule or table row.
fn starts_like_tree(text: &str) -> bool {
    let mut tokens = text.split_whitespace();
    tokens.next().is_some_and(|first| first.starts_with('('))
        && tokens.next().is_some_and(|second| second.starts_with('('))
}

/// Returns whether most lines are numbered examples. Glosses and translations are not counted.
fn is_numbered(text: &str) -> bool {
    let lines = content_lines(text).map(|line| (0, line.to_owned()));
    let examples: Vec<String> = glosses::group_examples(lines).map(|it| it.text).collect();
    numbering::is_numbered(examples.iter().map(String::as_str))
}

/// Counts of the first lines of a text, by whether a line has any text outside brackets.
#[derive(Default)]
struct BracketStatistics {
    /// The number of lines that have no text outside brackets.
    bracketed_lines: usize,
    /// The number of lines that have text outside brackets.
    unbracketed_lines: usize,
    /// The lines that have no text outside brackets, joined with spaces.
    bracketed_text: String,
}

impl BracketStatistics {
    fn collect(text: &str, Brackets { open, close }: Brackets) -> Self {
        let mut statistics = Self::default();
        let mut depth = 0;
        let lines = text
            .lines()
            .filter(|line| !TreeReader::is_blank_or_comment(line));
        for line in lines.take(SAMPLE_LINES) {
            // A line continues an open tree if it is indented or begins with a closing bracket. Any
            // other line without an opening bracket at its start resets the depth, so one unclosed
            // bracket does not affect the rest of the sample.
            let continues_tree = depth > 0 && line.starts_with([' ', '\t', close]);
            let line = line.trim();
            let line = &line[..line.floor_char_boundary(4000)];
            if !continues_tree && !line.starts_with(open) {
                depth = 0;
            }
            let mut has_text_outside = false;
            for c in line.chars() {
                if c == open {
                    depth += 1;
                } else if c == close {
                    depth -= 1;
                } else if depth <= 0 && !c.is_whitespace() {
                    has_text_outside = true;
                }
            }
            depth = depth.max(0);
            if has_text_outside {
                statistics.unbracketed_lines += 1;
            } else {
                statistics.bracketed_lines += 1;
                statistics.bracketed_text.push_str(line);
                statistics.bracketed_text.push(' ');
            }
        }
        statistics
    }
}

/// Returns whether a text contains trees after any ids, scores and SGML tags are removed.
fn contains_trees_ignoring_metadata(
    text: &str,
    brackets: Brackets,
    has_tree_extension: bool,
) -> bool {
    match metadata::strip_sample_metadata(text, brackets) {
        Some(stripped) => contains_trees(&stripped, brackets, has_tree_extension),
        None => contains_trees(text, brackets, has_tree_extension),
    }
}

/// Returns whether a text contains bracketed trees. A sentence may also begin with a bracket, so
/// the evidence is lines with no text outside brackets, and labels directly after opening brackets.
fn contains_trees(text: &str, brackets: Brackets, has_tree_extension: bool) -> bool {
    let Brackets { open, close } = brackets;
    let BracketStatistics {
        bracketed_lines,
        unbracketed_lines,
        bracketed_text,
    } = BracketStatistics::collect(text, brackets);
    if bracketed_lines > 0 && has_tree_extension {
        return true;
    }
    // Collect the text after each opening bracket. In a tree, this text begins with a label.
    let after_open_brackets: Vec<&str> = bracketed_text
        .split(open)
        .skip(1)
        .filter(|rest| !rest.trim().is_empty() && !rest.trim_start().starts_with(close))
        .collect();
    let is_nested = after_open_brackets.iter().any(|rest| !rest.contains(close));
    let has_daughter = |rest: &str| match rest.split_once(close) {
        Some((inner, _)) => inner.split_whitespace().count() > 1,
        None => true,
    };
    let labels_touch_brackets = most_lines_match(after_open_brackets.iter().copied(), |rest| {
        !rest.starts_with(' ') && has_daughter(rest)
    });
    let labels_are_capitalized = most_lines_match(after_open_brackets.iter().copied(), |rest| {
        rest.trim_start().starts_with(char::is_uppercase) && has_daughter(rest)
    });
    // Parsers write `(())` when they find no parse.
    let has_only_failed_parses =
        bracketed_lines > 0 && bracketed_text.split_whitespace().all(|tree| tree == "(())");
    // `(a + b)` and `(+ a b)` are arithmetic expressions.
    let is_operator = |token: &str| token.chars().all(|c| "+-*/=<>^&|".contains(c));
    let is_arithmetic = |rest: &str| match rest.split_whitespace().collect::<Vec<_>>()[..] {
        [first, second, ..] => is_operator(first) || is_operator(second),
        _ => false,
    };
    let is_mostly_arithmetic = !bracketed_text.contains(char::is_uppercase)
        && most_lines_match(after_open_brackets.iter().copied(), is_arithmetic);
    let looks_labelled =
        (labels_touch_brackets && (is_nested || labels_are_capitalized) && !is_mostly_arithmetic)
            || (is_nested && labels_are_capitalized);
    // In a parser's output, log lines may outnumber tree lines, so a conventional root label is
    // enough evidence.
    let has_conventional_root = unbracketed_lines > 0
        && brackets == Brackets::ROUND
        && content_lines(text).any(|line| {
            line == "(ROOT"
                || ["(ROOT (", "(TOP (", "(S1 ("]
                    .iter()
                    .any(|root| line.starts_with(root))
        });
    has_conventional_root
        || (unbracketed_lines == 0 && (looks_labelled || has_only_failed_parses))
        || (bracketed_lines >= unbracketed_lines
            && is_nested
            && labels_touch_brackets
            && labels_are_capitalized)
}

/// Returns whether a file that was given as a corpus is really a grammar.
pub(in crate::corpus) fn is_grammar(text: &str) -> bool {
    if starts_like_tree(text) {
        return false;
    }
    let is_rule = |line: &str| {
        let lhs = crate::grammar::before_arrow(line);
        lhs.is_some_and(|lhs| !lhs.is_empty() && !lhs.contains(char::is_whitespace))
            || ["%start", "%include", "|"]
                .iter()
                .any(|mark| line.trim_start().starts_with(mark))
    };
    // In a tab-separated grammar, the last column holds a probability such as `0.25`.
    let has_decimal_in_last_column = content_lines(text).any(|line| {
        line.rsplit('\t')
            .next()
            .is_some_and(|last| last.contains('.'))
    });
    let notation = Notation::detect(text);
    // Numbered sentences also look like rules in Eisner's notation, where a line is a weight
    // followed by a left-hand side and a right-hand side. A real grammar, however, has a rule for a
    // start category.
    let is_start_rule = |line: &str| {
        let lhs = line.split_whitespace().nth(1);
        lhs.is_some_and(|lhs| notation.default_starts().contains(&lhs))
    };
    // The rows of a Markdown table begin with a bar too.
    let is_table = content_lines(text).all(|line| line.starts_with('|'));
    (most_lines_match(content_lines(text), is_rule) && !is_table)
        || crate::grammar::is_lexicon(text)
        || notation == Notation::Johnson
        || (notation == Notation::Eisner && content_lines(text).any(is_start_rule))
        || (has_decimal_in_last_column
            && crate::grammar::is_tab_separated(text)
            && !table::has_header(text, false))
}

/// Returns whether a file that was given as a grammar is really a corpus: the file has content, but
/// no rule or directive.
pub(crate) fn is_corpus(text: &str, path: &Path) -> bool {
    let has_grammar_extension = path.extension().is_some_and(|extension| {
        GRAMMAR_EXTENSIONS
            .iter()
            .chain(&FOREIGN_GRAMMAR_EXTENSIONS)
            .any(|known| extension == *known)
    });
    let is_grammar_line = |line: &str| {
        line.trim_start().starts_with('%') || crate::grammar::before_arrow(line).is_some()
    };
    let has_no_rules = !content_lines(text).any(is_grammar_line)
        && Notation::detect(text) == Notation::Native
        && ForeignNotation::detect(text).is_none();
    has_no_rules && !has_grammar_extension && content_lines(text).next().is_some()
}

//! Telling a corpus's format from its content. When in doubt, a file is a suite.

use std::path::Path;

use super::sample::{SAMPLE, content_lines, is_content, mostly};
use crate::corpus::suites::{glosses, numbering, table};
use crate::corpus::treebanks::{conll2012, dependency, json, markup, sinica};
use crate::grammar::{Foreign, Notation};
use crate::option_names::Named;
use crate::tree::{Brackets, TreeReader};

/// The ways in which a corpus file can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One sentence a line.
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
    /// Trees cut into a column, as in CoNLL-2012.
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
    pub(in crate::corpus) fn detect(text: &str, path: &Path) -> Self {
        let extension = path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let named_table = ["csv", "tsv"].contains(&&*extension);
        let named_trees =
            ["ptb", "mrg", "penn", "tree", "trees", "parse", "psd"].contains(&&*extension);
        // A Sinica line may begin with `#`, as a comment does.
        let sinica_sample = text
            .lines()
            .filter(|line| sinica::is_line(line) || is_content(line))
            .take(SAMPLE);
        // A treebank has many files, and this spares each of them the other tests.
        if opens_tree(text) && holds_trees(text, Brackets::ROUND, named_trees) {
            Self::Penn
        } else if json::holds_trees(text) {
            Self::Json
        } else if table::has_header(text, named_table) {
            Self::Csv
        } else if conll2012::holds_trees(content_lines(text)) {
            Self::Conll2012
        } else if mostly(sinica_sample, sinica::is_line) {
            Self::Sinica
        } else if mostly(content_lines(text), dependency::is_row) {
            Self::Conll
        } else if holds_framed_trees(text, Brackets::ROUND, named_trees) {
            Self::Penn
        } else if holds_framed_trees(text, Brackets::SQUARE, named_trees) {
            Self::Square
        } else if named_table && mostly(content_lines(text), |line| line.contains([',', ';', '\t']))
        {
            // The reader will say that the header is missing; taking the cells for words would be a
            // silent misread.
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

    pub(crate) fn has_phrases(self) -> bool {
        matches!(
            self,
            Self::Penn | Self::Square | Self::Json | Self::Sinica | Self::Conll2012
        )
    }

    /// Of phrases or of dependencies.
    pub(crate) fn has_trees(self) -> bool {
        self.has_phrases() || self == Self::Conll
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

/// Whether a text begins with two brackets, as nearly every tree does and no rule or row.
fn opens_tree(text: &str) -> bool {
    let mut tokens = text.split_whitespace();
    tokens.next().is_some_and(|first| first.starts_with('('))
        && tokens.next().is_some_and(|second| second.starts_with('('))
}

/// Glosses and translations are not counted among the lines.
fn is_numbered(text: &str) -> bool {
    let lines = content_lines(text).map(|line| (0, line.to_owned()));
    let examples: Vec<String> = glosses::examples(lines).map(|it| it.text).collect();
    numbering::is_numbered(examples.iter().map(String::as_str))
}

/// How the first lines of a text stand to its brackets.
#[derive(Default)]
struct Bracketing {
    /// How many lines hold nothing outside brackets.
    inside: usize,
    /// How many do.
    outside: usize,
    /// The lines of the first kind, joined.
    sample: String,
}

impl Bracketing {
    fn of(text: &str, Brackets { open, close }: Brackets) -> Self {
        let mut found = Self::default();
        let mut depth = 0;
        let lines = text.lines().filter(|line| !TreeReader::is_remark(line));
        for line in lines.take(SAMPLE) {
            let continues = depth > 0 && line.starts_with([' ', '\t', close]);
            let line = line.trim();
            let line = &line[..line.floor_char_boundary(4000)];
            if !continues && !line.starts_with(open) {
                depth = 0;
            }
            let mut has_loose_word = false;
            for c in line.chars() {
                if c == open {
                    depth += 1;
                } else if c == close {
                    depth -= 1;
                } else if depth <= 0 && !c.is_whitespace() {
                    has_loose_word = true;
                }
            }
            depth = depth.max(0);
            if has_loose_word {
                found.outside += 1;
            } else {
                found.inside += 1;
                found.sample.push_str(line);
                found.sample.push(' ');
            }
        }
        found
    }
}

/// Whether a text holds trees, once any ids, scores and tags round them are taken off.
fn holds_framed_trees(text: &str, brackets: Brackets, named_trees: bool) -> bool {
    match markup::unframed_sample(text, brackets) {
        Some(bare) => holds_trees(&bare, brackets, named_trees),
        None => holds_trees(text, brackets, named_trees),
    }
}

/// A sentence may well open with a bracket, so that alone proves nothing. Trees are told by lines
/// that hold nothing outside their brackets, and labels that stand right after them.
fn holds_trees(text: &str, brackets: Brackets, named_trees: bool) -> bool {
    let Brackets { open, close } = brackets;
    let Bracketing {
        inside,
        outside,
        sample,
    } = Bracketing::of(text, brackets);
    if inside > 0 && named_trees {
        return true;
    }
    // What follows each opening bracket: a label, unless another bracket does.
    let after: Vec<&str> = sample
        .split(open)
        .skip(1)
        .filter(|rest| !rest.trim().is_empty() && !rest.trim_start().starts_with(close))
        .collect();
    let nested = after.iter().any(|rest| !rest.contains(close));
    let has_daughter = |rest: &str| match rest.split_once(close) {
        Some((inner, _)) => inner.split_whitespace().count() > 1,
        None => true,
    };
    let attached = mostly(after.iter().copied(), |rest| {
        !rest.starts_with(' ') && has_daughter(rest)
    });
    let capitals = mostly(after.iter().copied(), |rest| {
        rest.trim_start().starts_with(char::is_uppercase) && has_daughter(rest)
    });
    let only_failures = inside > 0 && sample.split_whitespace().all(|tree| tree == "(())");
    // `(a + b)` and `(+ a b)` are sums.
    let is_operator = |token: &str| token.chars().all(|c| "+-*/=<>^&|".contains(c));
    let is_sum = |rest: &str| match rest.split_whitespace().collect::<Vec<_>>()[..] {
        [first, second, ..] => is_operator(first) || is_operator(second),
        _ => false,
    };
    let are_sums = !sample.contains(char::is_uppercase) && mostly(after.iter().copied(), is_sum);
    let looks_labelled = (attached && (nested || capitals) && !are_sums) || (nested && capitals);
    // A parser's log may have more lines than its trees have.
    let has_root = outside > 0
        && brackets == Brackets::ROUND
        && content_lines(text).any(|line| {
            line == "(ROOT"
                || ["(ROOT (", "(TOP (", "(S1 ("]
                    .iter()
                    .any(|root| line.starts_with(root))
        });
    has_root
        || (outside == 0 && (looks_labelled || only_failures))
        || (inside >= outside && nested && attached && capitals)
}

/// Whether a file that was given as a corpus is a grammar.
pub(in crate::corpus) fn is_grammar(text: &str) -> bool {
    if opens_tree(text) {
        return false;
    }
    let is_rule = |line: &str| {
        let lhs = crate::grammar::before_arrow(line);
        lhs.is_some_and(|lhs| !lhs.is_empty() && !lhs.contains(char::is_whitespace))
            || ["%start", "%include", "|"]
                .iter()
                .any(|mark| line.trim_start().starts_with(mark))
    };
    let has_fraction = content_lines(text).any(|line| {
        line.rsplit('\t')
            .next()
            .is_some_and(|last| last.contains('.'))
    });
    let notation = Notation::of(text);
    // Numbered sentences are rules too, in Eisner's notation, but none is for a start category.
    let is_for_start = |line: &str| {
        let lhs = line.split_whitespace().nth(1);
        lhs.is_some_and(|lhs| notation.usual_starts().contains(&lhs))
    };
    // The rows of a Markdown table begin with a bar too.
    let is_table = content_lines(text).all(|line| line.starts_with('|'));
    (mostly(content_lines(text), is_rule) && !is_table)
        || crate::grammar::is_lexicon(text)
        || notation == Notation::Johnson
        || (notation == Notation::Eisner && content_lines(text).any(is_for_start))
        || (has_fraction
            && crate::grammar::is_tab_separated(text)
            && !table::has_header(text, false))
}

/// Whether a file that was given as a grammar is a corpus: it has something to say, but not one
/// rule or directive.
pub(crate) fn is_corpus(text: &str, path: &Path) -> bool {
    let named_grammar = path.extension().is_some_and(|extension| {
        [
            "cfg", "pcfg", "fcfg", "gr", "gram", "grammar", "bnf", "ebnf",
        ]
        .iter()
        .any(|known| extension == *known)
    });
    let is_grammar_line = |line: &str| {
        line.trim_start().starts_with('%') || crate::grammar::before_arrow(line).is_some()
    };
    let no_rules = !content_lines(text).any(is_grammar_line)
        && Notation::of(text) == Notation::Native
        && Foreign::of(text).is_none();
    no_rules && !named_grammar && content_lines(text).next().is_some()
}

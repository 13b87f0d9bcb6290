//! Recognizes corpus formats that Parsewright cannot read, such as TIGER XML and CCGbank.
//!
//! Any unrecognized file is read as a test suite with one sentence per line, which gives nonsense
//! for these formats. The heuristics here examine a sample of the first lines, so that the error
//! can name the format and say how to convert the file.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::sample::{SAMPLE_LINES, content_lines, most_lines_match};
use crate::corpus::Format;
use crate::corpus::suites::{ExampleNumbering, judgement_marks};
use crate::corpus::treebanks::split_leading_tag;
use crate::option_names::OptionId;
use crate::source::{Diagnostic, message};

/// A description of an unsupported format, with advice on how to convert the file.
pub(in crate::corpus) struct UnsupportedCorpusFormat {
    name: &'static str,
    advice: &'static str,
}

const OTHER_JSON: &str = "JSON, but not in a form of trees that is known";
const NO_HEADER: &str = "add a header row, with `sentence` over the column of sentences";
const TO_BRACKETS: &str = "convert it to Penn brackets, such as (S (NP Kim) (VP left))";
const TO_CONLL: &str = "convert it to CoNLL-U";
const TO_LINES: &str = "save its sentences as plain text, one a line";
const TO_CSV: &str = "save it as CSV, with `sentence` over the column of sentences";
const TO_TAGGED: &str = "write each sentence on a line, as words or as word/TAG";

/// The formats that the start of a line identifies, as (line prefix, description, advice).
const LINE_PREFIXES: [(&str, &str, &str); 15] = [
    ("#BOS ", "a treebank in NEGRA's export format", TO_BRACKETS),
    ("(<T ", "a treebank in CCGbank's format", TO_BRACKETS),
    ("(<L ", "a treebank in CCGbank's format", TO_BRACKETS),
    (":Head (", "a treebank in CGEL's format", TO_BRACKETS),
    ("# ::snt ", "a bank of AMR graphs", TO_LINES),
    ("\"<", "Constraint Grammar output", TO_TAGGED),
    (
        "-DOCSTART-",
        "a file of columns, with words and their tags",
        TO_TAGGED,
    ),
    ("|--", "a Markdown table", TO_CSV),
    ("| --", "a Markdown table", TO_CSV),
    ("|:-", "a Markdown table", TO_CSV),
    ("@Participants:", "a CHAT transcript", TO_LINES),
    ("\\tx ", "a Toolbox file", TO_LINES),
    ("\\begin{exe}", "a LaTeX document", TO_LINES),
    ("\\documentclass", "a LaTeX document", TO_LINES),
    ("{\\rtf", "a word processor's document", TO_LINES),
];

impl UnsupportedCorpusFormat {
    fn new(name: &'static str, advice: &'static str) -> Self {
        Self { name, advice }
    }

    /// Returns the unsupported format that the file is really in, if the detected `format` is a
    /// mistake.
    pub fn detect(sample: &str, path: &Path, format: Format) -> Option<Self> {
        // A header may be long, as NEGRA's list of tags is. Fewer lines are searched if trees were
        // already detected.
        let max_lines = if format.has_phrase_structure() {
            SAMPLE_LINES / 3
        } else {
            20 * SAMPLE_LINES
        };
        if let Some(found) = detect_by_line_prefix(sample.lines().take(max_lines)) {
            return Some(found);
        }
        match format {
            Format::Suite | Format::Numbered => {
                detect_markup(sample, path).or_else(|| detect_column_format(sample))
            }
            Format::Penn | Format::Square => detect_bracketed_format(sample),
            _ => None,
        }
    }

    /// Returns the error for a file that the user named.
    pub fn to_error(&self) -> Diagnostic {
        let message = format!("this is {}, which cannot be read as a corpus", self.name);
        Diagnostic::error("unsupported-format", message).help(message![
            self.advice,
            "; if each line is one sentence, add ",
            OptionId::CorpusFormat.with_value("suite")
        ])
    }

    /// Returns the note for a file in a folder, which is skipped.
    pub fn to_skip_note(&self) -> Diagnostic {
        let message = format!("passed over, because it is {}", self.name);
        Diagnostic::note("unsupported-format", message).help(self.advice)
    }
}

fn detect_by_line_prefix<'a>(
    lines: impl Iterator<Item = &'a str>,
) -> Option<UnsupportedCorpusFormat> {
    for line in lines {
        let line = line.trim_ascii_start();
        // This quick test lists the first characters of all the entries in `LINE_PREFIXES`.
        if !line.starts_with(['#', '<', '(', ':', '"', '@', '\\', '{', '-', '|']) {
            continue;
        }
        for (start, name, advice) in LINE_PREFIXES {
            // A sentence may also begin with `"<`, but a word form in Constraint Grammar output,
            // such as `"<dogs>"`, fills the whole line.
            let is_complete_match = start != "\"<" || line.trim_end().ends_with(">\"");
            if line.starts_with(start) && is_complete_match {
                return Some(UnsupportedCorpusFormat::new(name, advice));
            }
        }
    }
    None
}

/// Detects bracketed formats whose contents are not ordinary phrases and words.
fn detect_bracketed_format(sample: &str) -> Option<UnsupportedCorpusFormat> {
    let first_lines: Vec<&str> = content_lines(sample).take(5).collect();
    let tokens: Vec<&str> = first_lines
        .iter()
        .flat_map(|line| line.split_whitespace())
        .collect();
    if tokens.iter().any(|token| [":Head", ":t"].contains(token)) && sample.contains(":t \"") {
        return Some(UnsupportedCorpusFormat::new(
            "a treebank in CGEL's format",
            TO_BRACKETS,
        ));
    }
    // Read as brackets, `['S', ['N', 'Kim']]` would have quotes and commas in its labels.
    let label = tokens.first()?.trim_start_matches(['(', '[']);
    if label.starts_with(['\'', '"']) && (label.ends_with("',") || label.ends_with("\",")) {
        let advice = r#"save them as JSON, as in ["S", ["NP", "Kim"], ["VP", "left"]]"#;
        return Some(UnsupportedCorpusFormat::new(
            "a file of nested lists that are not JSON",
            advice,
        ));
    }
    if label.starts_with("{\"") {
        return Some(UnsupportedCorpusFormat::new(OTHER_JSON, TO_BRACKETS));
    }
    if tokens.get(1) == Some(&"/") && tokens.iter().any(|token| token.starts_with(":ARG")) {
        return Some(UnsupportedCorpusFormat::new(
            "a bank of AMR graphs",
            TO_LINES,
        ));
    }
    // A discontinuous tree is written `(S (N 0=Kim) (V 1=left))`, or `(S (N 0) (V 1))` with the
    // words in the next column.
    let has_word_column = first_lines.iter().all(|line| line.contains(")\t"));
    let is_position = |leaf: &&str| match leaf.trim_end_matches(')').split_once('=') {
        Some((position, word)) => position.parse::<usize>().is_ok() && !word.is_empty(),
        None => has_word_column && leaf.trim_end_matches(')').parse::<usize>().is_ok(),
    };
    let leaves: Vec<&str> = tokens
        .into_iter()
        .filter(|token| token.ends_with(')') && !token.starts_with([')', '(']))
        .collect();
    if leaves.len() > 1 && leaves.iter().all(is_position) {
        let advice =
            "convert it to Penn brackets, with the words in order and no crossing branches";
        return Some(UnsupportedCorpusFormat::new(
            "a treebank of discontinuous trees",
            advice,
        ));
    }
    None
}

/// Detects XML, JSON, document formats and the output of other tools.
fn detect_markup(sample: &str, path: &Path) -> Option<UnsupportedCorpusFormat> {
    let lines = || content_lines(sample).map(str::trim);
    let first = lines().next()?;
    let opening = first[..first.floor_char_boundary(14)].to_lowercase();
    // `<s> Kim left </s>` is a sentence if the grammar has `<s>` and `</s>` as words.
    let is_tag_line = |line: &&str| {
        split_leading_tag(line).is_some_and(|(tag, rest)| {
            rest.is_empty() || tag.contains('=') || (!rest.starts_with(' ') && rest.contains("</"))
        })
    };
    let is_xml = ["<?xml", "<!doctype", "<html"]
        .iter()
        .any(|start| opening.starts_with(start))
        || (is_tag_line(&first) && (sample.contains("</") || sample.contains("/>")));
    let is_named_json = path.extension().is_some_and(|extension| {
        ["json", "jsonl", "ndjson"].contains(&&*extension.to_string_lossy())
    });
    let has_keys =
        |line: &str| line.trim_start_matches(['[', '{']).starts_with('"') && line.contains("\":");
    let is_json = first.starts_with(['{', '['])
        && (is_named_json || (!first.starts_with("{ ") && most_lines_match(lines(), has_keys)));
    // A Stanford dependency is written as in `nsubj(left-2, Kim-1)`.
    let is_relation = |line: &str| {
        line.ends_with(')')
            && line.split_once('(').is_some_and(|(name, pair)| {
                !name.contains(' ') && pair.matches('-').count() >= 2 && pair.contains(", ")
            })
    };
    // A row of a table may end with a judgement, as in `Kim left.,1`.
    let ends_with_label = |line: &str| {
        line.rsplit_once([',', ';'])
            .is_some_and(|(sentence, label)| {
                sentence.ends_with(|c: char| c.is_alphabetic() || ".?!\"".contains(c))
                    && sentence.contains(' ')
                    && ["0", "1", "*", "ok"].contains(&label)
            })
    };
    let found = if is_xml && sample.contains("<graph") {
        UnsupportedCorpusFormat::new("a treebank in TIGER XML", TO_BRACKETS)
    } else if is_xml && sample.contains("<alpino_ds") {
        UnsupportedCorpusFormat::new("a treebank in Alpino XML", TO_BRACKETS)
    // These Japanese analyzers end each sentence with `EOS`, and their names for parts of speech
    // contain 詞.
    } else if lines().any(|line| line == "EOS") && lines().any(|line| line.contains("詞")) {
        UnsupportedCorpusFormat::new("the output of MeCab or KNP", TO_TAGGED)
    } else if lines().count() > 1 && most_lines_match(lines(), ends_with_label) {
        UnsupportedCorpusFormat::new("a table with no header", NO_HEADER)
    } else if is_xml {
        UnsupportedCorpusFormat::new("a file of XML or other tags", TO_LINES)
    } else if is_json {
        UnsupportedCorpusFormat::new(OTHER_JSON, TO_LINES)
    } else if first.starts_with("%PDF") {
        UnsupportedCorpusFormat::new("a PDF document", TO_LINES)
    } else if first.starts_with("File type = \"ooTextFile") {
        UnsupportedCorpusFormat::new("a Praat TextGrid", TO_LINES)
    } else if most_lines_match(lines(), |line| line.split('@').count() > 10) {
        UnsupportedCorpusFormat::new("an [incr tsdb()] item file", TO_LINES)
    } else if most_lines_match(lines(), |line| line.starts_with('=') && line.contains(':')) {
        UnsupportedCorpusFormat::new("a treebank in VISL's format", TO_BRACKETS)
    } else if most_lines_match(lines(), is_relation) && sample.contains("-1") {
        UnsupportedCorpusFormat::new("a list of Stanford dependencies", TO_CONLL)
    } else {
        return None;
    };
    Some(found)
}

/// Splits a line at tabs, and drops empty cells, comments and a test suite's leading marks.
fn tabbed_cells(line: &str) -> Vec<&str> {
    let mut cells: Vec<&str> = line.trim().split('\t').map(str::trim).collect();
    cells.retain(|cell| !cell.is_empty() && !cell.starts_with("# "));
    let is_mark =
        |cell: &str| cell.ends_with(':') || cell.trim_matches(judgement_marks::MARKS).is_empty();
    while cells.len() > 1 && is_mark(cells[0]) {
        cells.remove(0);
    }
    cells
}

/// Detects files with one word per line and further columns, and tables that lack a header.
fn detect_column_format(sample: &str) -> Option<UnsupportedCorpusFormat> {
    let tab_separated_rows: Vec<Vec<&str>> = content_lines(sample).map(tabbed_cells).collect();
    let space_separated_rows: Vec<Vec<&str>> = content_lines(sample)
        .map(|line| line.split_whitespace().collect())
        .collect();
    let has_tabs = tab_separated_rows
        .iter()
        .filter(|row| row.len() > 1)
        .count()
        * 2
        > tab_separated_rows.len();
    if has_tabs
        && tab_separated_rows
            .iter()
            .flatten()
            .any(|cell| cell.contains(' '))
    {
        return detect_headerless_table(&tab_separated_rows);
    }
    let rows = rows_with_most_common_width(if has_tabs {
        &tab_separated_rows
    } else {
        &space_separated_rows
    })?;
    let column = |at: usize| rows.iter().map(move |row| row[at]);
    let is_tag_column = |at: usize| column(at).all(is_tag) && column(at).any(has_capital);
    let is_word_column = |at: usize| most_lines_match(column(at), |cell| !is_tag(cell));
    let width = rows[0].len();
    let has_tags = (0..width).any(is_word_column) && (1..width).any(is_tag_column);
    let has_word_numbers =
        column(0).take(3).eq(["1", "2", "3"]) && column(0).skip(1).any(|n| n == "1");
    let has_underscore_column = (1..width).any(|at| column(at).all(|cell| cell == "_"));
    let is_wide = has_tabs && width > 4;
    let has_enough_rows = rows.len() >= if has_tabs { 2 } else { 4 };
    if has_enough_rows && (has_word_numbers || has_underscore_column || is_wide) {
        return Some(UnsupportedCorpusFormat::new(
            "a file of columns, with a word a line",
            TO_CONLL,
        ));
    }
    if has_enough_rows && has_tags {
        return Some(UnsupportedCorpusFormat::new(
            "a file of columns, with words and their tags",
            TO_TAGGED,
        ));
    }
    None
}

/// Returns the rows with the most common number of cells, if that number is above 1 and at least
/// 80% of the rows have it.
fn rows_with_most_common_width<'a, 'b>(rows: &'a [Vec<&'b str>]) -> Option<Vec<&'a [&'b str]>> {
    let with_width = |width: usize| rows.iter().filter(move |row| row.len() == width);
    let width = rows
        .iter()
        .map(Vec::len)
        .max_by_key(|&width| with_width(width).count())?;
    let usual: Vec<&[&str]> = with_width(width).map(Vec::as_slice).collect();
    (width > 1 && usual.len() * 10 >= rows.len() * 8).then_some(usual)
}

/// Detects a table of sentences that lacks a header. A single column of ids before the sentences is
/// accepted as example numbering.
fn detect_headerless_table(rows: &[Vec<&str>]) -> Option<UnsupportedCorpusFormat> {
    let is_numbered = |row: &Vec<&str>| {
        let line = row.join("\t");
        let (_, rest) = ExampleNumbering::default().split_number(&line);
        tabbed_cells(rest).len() <= 1
    };
    let ids: FxHashSet<&str> = rows.iter().filter_map(|row| row.first().copied()).collect();
    let has_binary_labels = rows.len() > 2 && ids.iter().all(|id| ["0", "1"].contains(id));
    if rows.iter().filter(|row| is_numbered(row)).count() * 2 > rows.len() && !has_binary_labels {
        return None;
    }
    Some(UnsupportedCorpusFormat::new(
        "a table with no header",
        NO_HEADER,
    ))
}

fn has_capital(cell: &str) -> bool {
    cell.contains(char::is_uppercase)
}

/// Returns whether a cell looks like a tag, such as `NN`, `B-NP`, `PRP$` or `,`.
fn is_tag(cell: &str) -> bool {
    cell.is_ascii() && !cell.contains(char::is_lowercase)
}

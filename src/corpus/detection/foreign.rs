//! Files that hold sentences or trees in a form that is not read. Taken for suites they would give
//! nonsense, so each is refused by its name.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::sample::{SAMPLE, content_lines, mostly};
use crate::corpus::Format;
use crate::corpus::suites::{Numbering, judgement_marks};
use crate::corpus::treebanks::tag_at;
use crate::option_names::Setting;
use crate::source::{Diagnostic, phrase};

/// A kind of file, and how to make it readable.
pub(in crate::corpus) struct Foreign {
    name: &'static str,
    remedy: &'static str,
}

const OTHER_JSON: &str = "JSON, but not in a form of trees that is known";
const NO_HEADER: &str = "add a header row, with `sentence` over the column of sentences";
const TO_BRACKETS: &str = "convert it to Penn brackets, such as (S (NP Kim) (VP left))";
const TO_CONLL: &str = "convert it to CoNLL-U";
const TO_LINES: &str = "save its sentences as plain text, one a line";
const TO_CSV: &str = "save it as CSV, with `sentence` over the column of sentences";
const TO_TAGGED: &str = "write each sentence on a line, as words or as word/TAG";

/// Kinds that a line's first characters give away.
const BY_LINE: [(&str, &str, &str); 15] = [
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

impl Foreign {
    fn new(name: &'static str, remedy: &'static str) -> Self {
        Self { name, remedy }
    }

    /// What a file is, if it is not what `format` takes it for.
    pub fn find(head: &str, path: &Path, format: Format) -> Option<Self> {
        // A header may be long, as NEGRA's list of tags is, but not where trees were found.
        let lines = if format.has_phrases() {
            SAMPLE / 3
        } else {
            20 * SAMPLE
        };
        if let Some(found) = by_line(head.lines().take(lines)) {
            return Some(found);
        }
        match format {
            Format::Suite | Format::Numbered => markup(head, path).or_else(|| columns(head)),
            Format::Penn | Format::Square => odd_brackets(head),
            _ => None,
        }
    }

    pub fn refusal(&self) -> Diagnostic {
        let message = format!("this is {}, which cannot be read as a corpus", self.name);
        Diagnostic::error("unsupported-format", message).help(phrase![
            self.remedy,
            "; if each line is one sentence, add ",
            Setting::CorpusFormat.given("suite")
        ])
    }

    /// For a member of a folder.
    pub fn note(&self) -> Diagnostic {
        let message = format!("passed over, because it is {}", self.name);
        Diagnostic::note("unsupported-format", message).help(self.remedy)
    }
}

fn by_line<'a>(lines: impl Iterator<Item = &'a str>) -> Option<Foreign> {
    for line in lines {
        let line = line.trim_ascii_start();
        if !line.starts_with(['#', '<', '(', ':', '"', '@', '\\', '{', '-', '|']) {
            continue;
        }
        for (start, name, remedy) in BY_LINE {
            // A sentence may begin with `"<` too, but a cohort is the whole line.
            let is_whole = start != "\"<" || line.trim_end().ends_with(">\"");
            if line.starts_with(start) && is_whole {
                return Some(Foreign::new(name, remedy));
            }
        }
    }
    None
}

/// Brackets whose contents are not phrases and words.
fn odd_brackets(head: &str) -> Option<Foreign> {
    let first: Vec<&str> = content_lines(head).take(5).collect();
    let tokens: Vec<&str> = first
        .iter()
        .flat_map(|line| line.split_whitespace())
        .collect();
    if tokens.iter().any(|token| [":Head", ":t"].contains(token)) && head.contains(":t \"") {
        return Some(Foreign::new("a treebank in CGEL's format", TO_BRACKETS));
    }
    // Read as brackets, `['S', ['N', 'Kim']]` would have quotes and commas in its labels.
    let label = tokens.first()?.trim_start_matches(['(', '[']);
    if label.starts_with(['\'', '"']) && (label.ends_with("',") || label.ends_with("\",")) {
        let remedy = r#"save them as JSON, as in ["S", ["NP", "Kim"], ["VP", "left"]]"#;
        return Some(Foreign::new(
            "a file of nested lists that are not JSON",
            remedy,
        ));
    }
    if label.starts_with("{\"") {
        return Some(Foreign::new(OTHER_JSON, TO_BRACKETS));
    }
    if tokens.get(1) == Some(&"/") && tokens.iter().any(|token| token.starts_with(":ARG")) {
        return Some(Foreign::new("a bank of AMR graphs", TO_LINES));
    }
    // `(S (N 0=Kim) (V 1=left))`, or `(S (N 0) (V 1))` with the words in a column beside it.
    let has_column = first.iter().all(|line| line.contains(")\t"));
    let is_position = |leaf: &&str| match leaf.trim_end_matches(')').split_once('=') {
        Some((position, word)) => position.parse::<usize>().is_ok() && !word.is_empty(),
        None => has_column && leaf.trim_end_matches(')').parse::<usize>().is_ok(),
    };
    let leaves: Vec<&str> = tokens
        .into_iter()
        .filter(|token| token.ends_with(')') && !token.starts_with([')', '(']))
        .collect();
    if leaves.len() > 1 && leaves.iter().all(is_position) {
        let remedy =
            "convert it to Penn brackets, with the words in order and no crossing branches";
        return Some(Foreign::new("a treebank of discontinuous trees", remedy));
    }
    None
}

fn markup(head: &str, path: &Path) -> Option<Foreign> {
    let lines = || content_lines(head).map(str::trim);
    let first = lines().next()?;
    let opening = first[..first.floor_char_boundary(14)].to_lowercase();
    // `<s> Kim left </s>` is a sentence, to a grammar that has those words.
    let is_tag_line = |line: &&str| {
        tag_at(line).is_some_and(|(tag, rest)| {
            rest.is_empty() || tag.contains('=') || (!rest.starts_with(' ') && rest.contains("</"))
        })
    };
    let is_xml = ["<?xml", "<!doctype", "<html"]
        .iter()
        .any(|start| opening.starts_with(start))
        || (is_tag_line(&first) && (head.contains("</") || head.contains("/>")));
    let is_named_json = path.extension().is_some_and(|extension| {
        ["json", "jsonl", "ndjson"].contains(&&*extension.to_string_lossy())
    });
    let has_keys =
        |line: &str| line.trim_start_matches(['[', '{']).starts_with('"') && line.contains("\":");
    let is_json = first.starts_with(['{', '['])
        && (is_named_json || (!first.starts_with("{ ") && mostly(lines(), has_keys)));
    let is_relation = |line: &str| {
        line.ends_with(')')
            && line.split_once('(').is_some_and(|(name, pair)| {
                !name.contains(' ') && pair.matches('-').count() >= 2 && pair.contains(", ")
            })
    };
    let ends_with_label = |line: &str| {
        line.rsplit_once([',', ';'])
            .is_some_and(|(sentence, label)| {
                sentence.ends_with(|c: char| c.is_alphabetic() || ".?!\"".contains(c))
                    && sentence.contains(' ')
                    && ["0", "1", "*", "ok"].contains(&label)
            })
    };
    let found = if is_xml && head.contains("<graph") {
        Foreign::new("a treebank in TIGER XML", TO_BRACKETS)
    } else if is_xml && head.contains("<alpino_ds") {
        Foreign::new("a treebank in Alpino XML", TO_BRACKETS)
    } else if lines().any(|line| line == "EOS") && lines().any(|line| line.contains("詞")) {
        Foreign::new("the output of MeCab or KNP", TO_TAGGED)
    } else if lines().count() > 1 && mostly(lines(), ends_with_label) {
        Foreign::new("a table with no header", NO_HEADER)
    } else if is_xml {
        Foreign::new("a file of XML or other tags", TO_LINES)
    } else if is_json {
        Foreign::new(OTHER_JSON, TO_LINES)
    } else if first.starts_with("%PDF") {
        Foreign::new("a PDF document", TO_LINES)
    } else if first.starts_with("File type = \"ooTextFile") {
        Foreign::new("a Praat TextGrid", TO_LINES)
    } else if mostly(lines(), |line| line.split('@').count() > 10) {
        Foreign::new("an [incr tsdb()] item file", TO_LINES)
    } else if mostly(lines(), |line| line.starts_with('=') && line.contains(':')) {
        Foreign::new("a treebank in VISL's format", TO_BRACKETS)
    } else if mostly(lines(), is_relation) && head.contains("-1") {
        Foreign::new("a list of Stanford dependencies", TO_CONLL)
    } else {
        return None;
    };
    Some(found)
}

/// The cells of a line. A suite's marks and comments may stand before and after a tab.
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

fn columns(head: &str) -> Option<Foreign> {
    let tabbed: Vec<Vec<&str>> = content_lines(head).map(tabbed_cells).collect();
    let spaced: Vec<Vec<&str>> = content_lines(head)
        .map(|line| line.split_whitespace().collect())
        .collect();
    let has_tabs = tabbed.iter().filter(|row| row.len() > 1).count() * 2 > tabbed.len();
    if has_tabs && tabbed.iter().flatten().any(|cell| cell.contains(' ')) {
        return sentence_table(&tabbed);
    }
    let rows = of_usual_width(if has_tabs { &tabbed } else { &spaced })?;
    let column = |at: usize| rows.iter().map(move |row| row[at]);
    let is_tags = |at: usize| column(at).all(is_tag) && column(at).any(has_capital);
    let is_words = |at: usize| mostly(column(at), |cell| !is_tag(cell));
    let width = rows[0].len();
    let has_tags = (0..width).any(is_words) && (1..width).any(is_tags);
    let is_counted = column(0).take(3).eq(["1", "2", "3"]) && column(0).skip(1).any(|n| n == "1");
    let has_blanks = (1..width).any(|at| column(at).all(|cell| cell == "_"));
    let is_wide = has_tabs && width > 4;
    let is_long = rows.len() >= if has_tabs { 2 } else { 4 };
    if is_long && (is_counted || has_blanks || is_wide) {
        return Some(Foreign::new(
            "a file of columns, with a word a line",
            TO_CONLL,
        ));
    }
    if is_long && has_tags {
        return Some(Foreign::new(
            "a file of columns, with words and their tags",
            TO_TAGGED,
        ));
    }
    None
}

/// The rows of the commonest width, if nearly all have it.
fn of_usual_width<'a, 'b>(rows: &'a [Vec<&'b str>]) -> Option<Vec<&'a [&'b str]>> {
    let with_width = |width: usize| rows.iter().filter(move |row| row.len() == width);
    let width = rows
        .iter()
        .map(Vec::len)
        .max_by_key(|&width| with_width(width).count())?;
    let usual: Vec<&[&str]> = with_width(width).map(Vec::as_slice).collect();
    (width > 1 && usual.len() * 10 >= rows.len() * 8).then_some(usual)
}

/// Sentences beside other cells. A column of ids before them is only numbering.
fn sentence_table(rows: &[Vec<&str>]) -> Option<Foreign> {
    let is_numbered = |row: &Vec<&str>| {
        let line = row.join("\t");
        let (_, rest) = Numbering::default().take(&line);
        tabbed_cells(rest).len() <= 1
    };
    let ids: FxHashSet<&str> = rows.iter().filter_map(|row| row.first().copied()).collect();
    let is_labels = rows.len() > 2 && ids.iter().all(|id| ["0", "1"].contains(id));
    if rows.iter().filter(|row| is_numbered(row)).count() * 2 > rows.len() && !is_labels {
        return None;
    }
    Some(Foreign::new("a table with no header", NO_HEADER))
}

fn has_capital(cell: &str) -> bool {
    cell.contains(char::is_uppercase)
}

/// `NN`, `B-NP`, `PRP$` or `,`
fn is_tag(cell: &str) -> bool {
    cell.is_ascii() && !cell.contains(char::is_lowercase)
}

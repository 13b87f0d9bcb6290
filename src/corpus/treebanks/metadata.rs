//! Strips the metadata that surrounds the trees of a file: columns of ids and scores, SGML tags,
//! and comments between `/*` and `*/`. Sentence ids are kept.
//!
//! ```text
//! id7 ⇥ -41.5 ⇥ (S (N a))
//! <S ID=1> (S (N a)) </S>
//! ```
//!
//! Metadata is stripped line by line, so every tree keeps its line number.

use std::cell::RefCell;
use std::collections::VecDeque;

use crate::corpus::suites::numbering;
use crate::tree::{Brackets, TreeReader};

/// A line without its metadata, and the sentence id that the metadata contained.
pub(in crate::corpus) struct StrippedLine<'a> {
    pub text: &'a str,
    pub id: Option<&'a str>,
}

/// Strips the metadata from one line. `MetadataStripper` also handles multi-line comments.
pub(in crate::corpus) fn strip_metadata(line: &str, brackets: Brackets) -> StrippedLine<'_> {
    let mut stripped = StrippedLine {
        text: line,
        id: None,
    };
    if TreeReader::is_blank_or_comment(line) {
        return stripped;
    }
    if is_score_line(line) {
        stripped.text = "";
    } else if split_leading_tag(line.trim_start()).is_some() {
        strip_leading_tags(&mut stripped, brackets);
    } else if !line.starts_with(char::is_whitespace) {
        strip_leading_cells(&mut stripped, brackets);
    }
    strip_trailing_metadata(&mut stripped, brackets);
    stripped
}

/// Returns whether a line holds only n-best list metadata: either a score, or the number of parses
/// followed by an id.
fn is_score_line(line: &str) -> bool {
    let is_number = |cell: &str| {
        cell.starts_with(|c: char| c == '-' || c.is_ascii_digit()) && cell.parse::<f64>().is_ok()
    };
    match line.trim_end().split_once('\t') {
        Some((count, id)) => is_number(count) && !id.contains(['(', '[', ' ', '\t']),
        None => is_number(line.trim_end()),
    }
}

/// Strips metadata from consecutive lines, and tracks the line number and multi-line comments.
#[derive(Default)]
pub(super) struct MetadataStripper {
    line_number: usize,
    is_in_comment: bool,
}

impl MetadataStripper {
    fn strip_line<'a>(&mut self, line: &'a str, brackets: Brackets) -> StrippedLine<'a> {
        self.line_number += 1;
        // The CorpusSearch tool also encloses comments in `/~*` and `*~/`.
        self.is_in_comment |= line.starts_with("/*") || line.starts_with("/~*");
        if !self.is_in_comment {
            return strip_metadata(line, brackets);
        }
        self.is_in_comment = !line.contains("*/") && !line.contains("*~/");
        StrippedLine { text: "", id: None }
    }
}

/// Splits off the SGML tag at the start of `text`. Returns the tag without its angle brackets, and
/// the rest of the text.
pub(in crate::corpus) fn split_leading_tag(text: &str) -> Option<(&str, &str)> {
    let (tag, rest) = text.strip_prefix('<')?.split_once('>')?;
    let begins_name = |c: char| c.is_ascii_alphabetic() || "/?!".contains(c);
    tag.starts_with(begins_name).then_some((tag, rest))
}

fn strip_leading_tags(stripped: &mut StrippedLine<'_>, brackets: Brackets) {
    let mut rest = stripped.text.trim();
    while let Some((tag, after)) = split_leading_tag(rest) {
        stripped.id = sentence_id(tag).or(stripped.id);
        rest = after.trim_start();
    }
    if rest.starts_with(brackets.open) {
        stripped.text = rest;
    } else if rest.is_empty() || rest.ends_with('>') {
        // The line holds only metadata, such as `<DATE>1998-03-02</DATE>`.
        stripped.text = "";
    }
}

/// Returns the id in a sentence tag, such as the `1` in `S ID=1` or `sentence id="1"`.
fn sentence_id(tag: &str) -> Option<&str> {
    let mut parts = tag.split_whitespace();
    let name = parts.next()?.to_lowercase();
    if !["s", "sent", "sentence", "seg", "tree"].contains(&&*name) {
        return None;
    }
    let (_, id) = parts
        .filter_map(|attribute| attribute.split_once('='))
        .find(|(key, _)| key.eq_ignore_ascii_case("id"))?;
    Some(id.trim_matches(['"', '\'']))
}

/// Strips the ids and scores before a tree, and keeps the first id.
fn strip_leading_cells(stripped: &mut StrippedLine<'_>, brackets: Brackets) {
    let line = stripped.text;
    let (prefix, tree) = line.split_at(tree_start(line, brackets).unwrap_or(0));
    // A negative balance of brackets means that the line continues a tree from an earlier line. The
    // test suite prefixes `2 :` and `True:` are not ids.
    if prefix.is_empty() || brackets.balance(tree) < 0 || is_expectation(prefix.trim()) {
        return;
    }
    stripped.text = tree;
    stripped.id = cells(prefix).find_map(as_id);
}

/// Returns the byte offset at which the tree begins, if metadata precedes the tree.
fn tree_start(line: &str, Brackets { open, close }: Brackets) -> Option<usize> {
    let (first, rest) = line.split_once(char::is_whitespace)?;
    let rest = rest.trim_start();
    let is_number = numbering::is_example_number(first);
    if line.starts_with([open, close]) && !is_number {
        return None;
    }
    for (at, _) in line.match_indices(open) {
        let before = line[..at].trim_end_matches(' ');
        if before.ends_with('\t') || before.ends_with("|||") {
            return Some(at);
        }
    }
    // If the separator is only a space, the prefix must look like an id and the tree must have a
    // capitalized label, because `f (x (y z))` is a sentence. The command `\Tree` of the LaTeX
    // package qtree is also accepted as a prefix.
    let looks_like_id =
        is_number || first == "\\Tree" || first.contains(|c: char| c.is_ascii_digit());
    let label = rest
        .strip_prefix(open)?
        .trim_start_matches([' ', '.', open]);
    if looks_like_id && label.starts_with(char::is_uppercase) {
        return Some(line.len() - rest.len());
    }
    None
}

/// Returns whether a prefix is a test suite's expected result, such as `2 :`, `True:` or `TODO:`.
fn is_expectation(prefix: &str) -> bool {
    prefix.strip_suffix(':').is_some_and(|label| {
        let label = label.trim().to_lowercase();
        label.bytes().all(|byte| byte.is_ascii_digit())
            || ["true", "false", "todo"].contains(&&*label)
    })
}

/// Splits text into cells at tabs and at `|||`.
fn cells(text: &str) -> impl Iterator<Item = &str> {
    text.split('\t')
        .flat_map(|cell| cell.split("|||"))
        .map(str::trim)
}

/// Returns the id in a cell, or `None` if the cell is a score or the text of the sentence.
fn as_id(cell: &str) -> Option<&str> {
    let id = cell.trim_end_matches([':', '.']).trim_matches(['(', ')']);
    let is_score = id.parse::<f64>().is_ok() && !id.bytes().all(|byte| byte.is_ascii_digit());
    if id.is_empty() || is_score || id.contains(' ') || id.starts_with('\\') {
        return None;
    }
    Some(id)
}

/// Strips the cells, score or closing tags that follow a tree on its last line.
fn strip_trailing_metadata(stripped: &mut StrippedLine<'_>, brackets: Brackets) {
    let text = stripped.text;
    let Some(end) = tree_end(text, brackets) else {
        return;
    };
    let after = text[end..].trim_start_matches(' ');
    let has_trailing_cells = (after.starts_with('\t') || after.starts_with("|||"))
        && !after.trim().is_empty()
        && !after.trim_start().starts_with(brackets.open)
        && brackets.balance(after) == 0;
    let is_score = after.len() < text.len() - end && after.trim().parse::<f64>().is_ok();
    if has_trailing_cells || is_score || after.starts_with("</") {
        stripped.text = &text[..end];
    }
}

/// Returns the byte offset just past the tree that begins the line. If there is no complete tree,
/// returns the offset past the last closing bracket, provided that a closing SGML tag follows.
fn tree_end(text: &str, brackets: Brackets) -> Option<usize> {
    if text.starts_with(brackets.open) {
        let mut depth = 0;
        for (at, c) in text.char_indices() {
            depth += isize::from(c == brackets.open) - isize::from(c == brackets.close);
            if depth == 0 {
                return Some(at + 1);
            }
        }
    }
    // Inside a multi-line tree, any other text after a phrase may be a word.
    let end = text.rfind(brackets.close)? + 1;
    text[end..].trim_start().starts_with("</").then_some(end)
}

/// A queue of the ids found in metadata, each with its line number. An id stays in the queue until
/// its tree is read.
#[derive(Default)]
pub(super) struct PendingIds(RefCell<VecDeque<(usize, String)>>);

impl PendingIds {
    /// Strips the metadata from a chunk of whole lines, and adds the ids to the queue.
    pub fn strip_chunk(
        &self,
        chunk: &str,
        stripper: &mut MetadataStripper,
        brackets: Brackets,
    ) -> String {
        let mut stripped_text = String::with_capacity(chunk.len());
        for line in chunk.lines() {
            let StrippedLine { text, id } = stripper.strip_line(line, brackets);
            if let Some(id) = id {
                self.0
                    .borrow_mut()
                    .push_back((stripper.line_number, id.to_owned()));
            }
            stripped_text.push_str(text);
            stripped_text.push('\n');
        }
        stripped_text
    }

    /// Removes all ids up to and including `line` from the queue, and returns the last of these
    /// ids.
    pub fn take(&self, line: usize) -> Option<String> {
        let mut queue = self.0.borrow_mut();
        let mut id = None;
        while queue.front().is_some_and(|(id_line, _)| *id_line <= line) {
            id = queue.pop_front();
        }
        id.map(|(_, id)| id)
    }
}

/// Returns the first lines of a text without their metadata, or `None` if the lines have no
/// metadata.
pub(in crate::corpus) fn strip_sample_metadata(text: &str, brackets: Brackets) -> Option<String> {
    let lines = || {
        text.lines()
            .filter(|line| !TreeReader::is_blank_or_comment(line) || line.contains("*/"))
            .take(crate::corpus::detection::SAMPLE_LINES)
    };
    let mut stripper = MetadataStripper::default();
    let stripped_text: Vec<&str> = lines()
        .map(|line| stripper.strip_line(line, brackets).text)
        .collect();
    if lines()
        .zip(&stripped_text)
        .all(|(line, stripped_text)| line.len() == stripped_text.len())
    {
        return None;
    }
    Some(stripped_text.join("\n"))
}

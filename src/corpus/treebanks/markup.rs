//! What stands round the trees of a file: ids and scores in columns, SGML tags, or
//! comments between `/*` and `*/`.
//!
//! ```text
//! id7 ⇥ -41.5 ⇥ (S (N a))
//! <S ID=1> (S (N a)) </S>
//! ```
//!
//! The frame is taken off line by line, so every tree stays on its line.

use std::cell::RefCell;
use std::collections::VecDeque;

use crate::corpus::suites::numbering;
use crate::tree::{Brackets, TreeReader};

/// A line without its frame.
pub(in crate::corpus) struct Unframed<'a> {
    pub text: &'a str,
    pub id: Option<&'a str>,
}

pub(in crate::corpus) fn unframe(line: &str, brackets: Brackets) -> Unframed<'_> {
    let mut found = Unframed {
        text: line,
        id: None,
    };
    if TreeReader::is_remark(line) {
        return found;
    }
    if is_scores(line) {
        found.text = "";
    } else if tag_at(line.trim_start()).is_some() {
        take_tags(&mut found, brackets);
    } else if !line.starts_with(char::is_whitespace) {
        take_prefix(&mut found, brackets);
    }
    take_suffix(&mut found, brackets);
    found
}

/// A list of best parses has a line with each score, and one with their number and an id.
fn is_scores(line: &str) -> bool {
    let is_number = |cell: &str| {
        cell.starts_with(|c: char| c == '-' || c.is_ascii_digit()) && cell.parse::<f64>().is_ok()
    };
    match line.trim_end().split_once('\t') {
        Some((count, id)) => is_number(count) && !id.contains(['(', '[', ' ', '\t']),
        None => is_number(line.trim_end()),
    }
}

/// Takes frames off lines in turn, and so knows which are inside a comment.
#[derive(Default)]
pub(super) struct Unframer {
    lines: usize,
    is_in_comment: bool,
}

impl Unframer {
    fn next<'a>(&mut self, line: &'a str, brackets: Brackets) -> Unframed<'a> {
        self.lines += 1;
        // CorpusSearch also writes `/~*` and `*~/`.
        self.is_in_comment |= line.starts_with("/*") || line.starts_with("/~*");
        if !self.is_in_comment {
            return unframe(line, brackets);
        }
        self.is_in_comment = !line.contains("*/") && !line.contains("*~/");
        Unframed { text: "", id: None }
    }
}

/// The tag that a text begins with, without its angle brackets, and what follows.
pub(in crate::corpus) fn tag_at(text: &str) -> Option<(&str, &str)> {
    let (tag, rest) = text.strip_prefix('<')?.split_once('>')?;
    let begins_name = |c: char| c.is_ascii_alphabetic() || "/?!".contains(c);
    tag.starts_with(begins_name).then_some((tag, rest))
}

fn take_tags(found: &mut Unframed<'_>, brackets: Brackets) {
    let mut rest = found.text.trim();
    while let Some((tag, after)) = tag_at(rest) {
        found.id = sentence_id(tag).or(found.id);
        rest = after.trim_start();
    }
    if rest.starts_with(brackets.open) {
        found.text = rest;
    } else if rest.is_empty() || rest.ends_with('>') {
        // Such as `<DATE>1998-03-02</DATE>`.
        found.text = "";
    }
}

/// The 1 of `S ID=1`, or of `sentence id="1"`.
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

fn take_prefix(found: &mut Unframed<'_>, brackets: Brackets) {
    let line = found.text;
    let (prefix, tree) = line.split_at(tree_start(line, brackets).unwrap_or(0));
    // A suite's `2 :` and `True:` are no ids.
    if prefix.is_empty() || brackets.balance(tree) < 0 || is_expectation(prefix.trim()) {
        return;
    }
    found.text = tree;
    found.id = cells(prefix).find_map(as_id);
}

/// Where the tree begins, if something stands before it.
fn tree_start(line: &str, Brackets { open, close }: Brackets) -> Option<usize> {
    let (first, rest) = line.split_once(char::is_whitespace)?;
    let rest = rest.trim_start();
    let is_number = numbering::is_number(first);
    if line.starts_with([open, close]) && !is_number {
        return None;
    }
    for (at, _) in line.match_indices(open) {
        let before = line[..at].trim_end_matches(' ');
        if before.ends_with('\t') || before.ends_with("|||") {
            return Some(at);
        }
    }
    // With only a space between, both sides must look the part, since `f (x (y z))` is a sentence.
    let is_name = is_number || first == "\\Tree" || first.contains(|c: char| c.is_ascii_digit());
    let label = rest
        .strip_prefix(open)?
        .trim_start_matches([' ', '.', open]);
    if is_name && label.starts_with(char::is_uppercase) {
        return Some(line.len() - rest.len());
    }
    None
}

fn is_expectation(prefix: &str) -> bool {
    prefix.strip_suffix(':').is_some_and(|label| {
        let label = label.trim().to_lowercase();
        label.bytes().all(|byte| byte.is_ascii_digit())
            || ["true", "false", "todo"].contains(&&*label)
    })
}

fn cells(text: &str) -> impl Iterator<Item = &str> {
    text.split('\t')
        .flat_map(|cell| cell.split("|||"))
        .map(str::trim)
}

/// A cell that is neither a score nor the sentence.
fn as_id(cell: &str) -> Option<&str> {
    let id = cell.trim_end_matches([':', '.']).trim_matches(['(', ')']);
    let is_score = id.parse::<f64>().is_ok() && !id.bytes().all(|byte| byte.is_ascii_digit());
    if id.is_empty() || is_score || id.contains(' ') || id.starts_with('\\') {
        return None;
    }
    Some(id)
}

/// Takes off the cells, score or tags that follow a tree on its last line.
fn take_suffix(found: &mut Unframed<'_>, brackets: Brackets) {
    let text = found.text;
    let Some(end) = tree_end(text, brackets) else {
        return;
    };
    let after = text[end..].trim_start_matches(' ');
    let is_cells = (after.starts_with('\t') || after.starts_with("|||"))
        && !after.trim().is_empty()
        && !after.trim_start().starts_with(brackets.open)
        && brackets.balance(after) == 0;
    let is_score = after.len() < text.len() - end && after.trim().parse::<f64>().is_ok();
    if is_cells || is_score || after.starts_with("</") {
        found.text = &text[..end];
    }
}

/// The end of the tree that a line begins with or, failing that, of the line's last phrase.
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
    // Inside a tree of several lines, what follows a phrase may be a word.
    let end = text.rfind(brackets.close)? + 1;
    text[end..].trim_start().starts_with("</").then_some(end)
}

/// The ids that frames have given, until the trees that they name are read.
#[derive(Default)]
pub(super) struct Ids(RefCell<VecDeque<(usize, String)>>);

impl Ids {
    /// A piece of whole lines without its frames.
    pub fn unframe(&self, piece: &str, unframer: &mut Unframer, brackets: Brackets) -> String {
        let mut bare = String::with_capacity(piece.len());
        for line in piece.lines() {
            let Unframed { text, id } = unframer.next(line, brackets);
            if let Some(id) = id {
                self.0
                    .borrow_mut()
                    .push_back((unframer.lines, id.to_owned()));
            }
            bare.push_str(text);
            bare.push('\n');
        }
        bare
    }

    /// The last id that was given on or before a line, if no tree has had it.
    pub fn take(&self, line: usize) -> Option<String> {
        let mut waiting = self.0.borrow_mut();
        let mut id = None;
        while waiting.front().is_some_and(|(own, _)| *own <= line) {
            id = waiting.pop_front();
        }
        id.map(|(_, id)| id)
    }
}

/// The first lines of a text without their frames, if any has one.
pub(in crate::corpus) fn unframed_sample(text: &str, brackets: Brackets) -> Option<String> {
    let lines = || {
        text.lines()
            .filter(|line| !TreeReader::is_remark(line) || line.contains("*/"))
            .take(crate::corpus::detection::SAMPLE)
    };
    let mut unframer = Unframer::default();
    let bare: Vec<&str> = lines()
        .map(|line| unframer.next(line, brackets).text)
        .collect();
    if lines()
        .zip(&bare)
        .all(|(line, bare)| line.len() == bare.len())
    {
        return None;
    }
    Some(bare.join("\n"))
}

//! Reads bracketed trees, and recovers from errors so that a malformed tree does not affect the
//! trees after it.
//!
//! The text is first split into *blocks*. A block runs from the line on which a tree begins to the
//! line on which the next tree begins, as judged by bracket balance and indentation. A block with
//! unbalanced brackets gives one error, at its first line.

use std::collections::VecDeque;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Tree, TreeBuilder, is_wrapper, literal_brackets, unlabelled};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, Error, Limits, message, normalize_text, plural};

/// The pair of characters that opens and closes a phrase.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Brackets {
    pub open: char,
    pub close: char,
}

impl Brackets {
    pub const ROUND: Self = Self {
        open: '(',
        close: ')',
    };
    pub const SQUARE: Self = Self {
        open: '[',
        close: ']',
    };

    /// Returns the number of opening brackets minus the number of closing brackets.
    pub fn balance(self, text: &str) -> isize {
        text.bytes()
            .map(|byte| {
                isize::from(byte == self.open as u8) - isize::from(byte == self.close as u8)
            })
            .sum()
    }

    fn ends_token(self, c: char) -> bool {
        c == self.open || c == self.close || c.is_whitespace()
    }

    /// If `text` starts with a single token in brackets, such as `(tm)`, returns its length in
    /// bytes including the brackets.
    #[inline]
    fn enclosed_length(self, text: &str) -> Option<usize> {
        let inner = text.strip_prefix(self.open)?;
        // This fast path matters because the function is called at every bracket, and a label and a
        // space nearly always follow.
        let alphanumeric_length = inner.bytes().take_while(u8::is_ascii_alphanumeric).count();
        if inner.as_bytes().get(alphanumeric_length) == Some(&b' ') {
            return None;
        }
        let length =
            alphanumeric_length + inner[alphanumeric_length..].find(|c| self.ends_token(c))?;
        (length > 0 && inner[length..].starts_with(self.close)).then_some(length + 2)
    }

    /// Extends a word that ends at offset `end` over any attached brackets, and returns the new
    /// end. In `Acme(tm)`, the brackets are part of the word.
    fn word_end(self, text: &str, mut end: usize) -> usize {
        while let Some(length) = self.enclosed_length(&text[end..]) {
            end += length;
            end += text[end..]
                .find(|c| self.ends_token(c))
                .unwrap_or(text.len() - end);
        }
        end
    }

    /// Extends a label that ends at offset `end` over its features, and returns the new end.
    /// Between the square brackets of `NP[NUM=sg, SEM=<f(x)>]`, spaces and parentheses are part of
    /// the label.
    fn label_end(self, text: &str, end: usize) -> usize {
        let label = &text[..end];
        let Some(first @ 1..) = label.find('[').filter(|_| Self::SQUARE.balance(label) > 0) else {
            return end;
        };
        let mut depth = 0;
        for (at, c) in text[first..]
            .char_indices()
            .take_while(|&(at, c)| c != '\n' && at < 10_000)
        {
            depth += isize::from(c == '[') - isize::from(c == ']');
            if depth == 0 && self.ends_token(c) {
                let features = &text[first..first + at];
                let has_features = features.contains('=') || features[1..].starts_with(['+', '-']);
                return if has_features && self.balance(features) == 0 {
                    first + at
                } else {
                    end
                };
            }
        }
        end
    }

    /// Returns the word at the start of `text` if that word begins with a bracket, as `(s)he` does.
    fn word_starting_with_bracket(self, text: &str) -> Option<&str> {
        let length = self.enclosed_length(text)?;
        let word_continues = text[length..].starts_with(|c| !self.ends_token(c));
        word_continues.then(|| &text[..self.word_end(text, 0)])
    }

    /// Returns the label after the opening bracket that begins a line.
    fn first_label(self, line: &str) -> Option<&str> {
        line.trim_start()
            .strip_prefix(self.open)?
            .trim_start()
            .split(|c| self.ends_token(c))
            .next()
    }
}

/// An iterator over the trees of a text. Each tree comes with the number of its first line.
pub(crate) struct TreeReader<'a> {
    /// The text that has not been buffered yet, in chunks of whole lines.
    chunks: Box<dyn Iterator<Item = String> + 'a>,
    /// The buffered text. The first `consumed` bytes have already been read.
    buffer: String,
    consumed: usize,
    /// The number of the next unread line, counted from 1.
    line: usize,
    brackets: Brackets,
    limits: &'a Limits,
    /// Whether the reader is recovering from an unclosed tree. In this mode, a new tree begins at
    /// every opening bracket that starts a line and is indented no further than the block's first
    /// line.
    is_recovering: bool,
    /// The trees of the last block that have not been returned yet.
    pending_trees: VecDeque<(usize, Tree)>,
}

/// The next lines of the unread text, which are expected to contain complete trees.
struct TreeBlock {
    /// The length in bytes.
    length: usize,
    /// The number of opening brackets minus the number of closing brackets.
    balance: isize,
}

impl<'a> TreeReader<'a> {
    pub fn new(
        chunks: impl Iterator<Item = String> + 'a,
        brackets: Brackets,
        limits: &'a Limits,
    ) -> Self {
        Self {
            chunks: Box::new(chunks.fuse()),
            buffer: String::new(),
            consumed: 0,
            line: 1,
            brackets,
            limits,
            is_recovering: false,
            pending_trees: VecDeque::new(),
        }
    }

    /// Returns whether a line between trees is blank, a comment or a copyright banner.
    pub fn is_blank_or_comment(line: &str) -> bool {
        let line = line.trim_start();
        line.is_empty()
            || ["#", "*x*", ";", "%", "//"]
                .iter()
                .any(|mark| line.starts_with(mark))
    }

    fn rest(&self) -> &str {
        &self.buffer[self.consumed..]
    }

    /// At least doubles the buffered text if possible, so that a long block is rescanned only a few
    /// times. Returns false if there is no more input.
    fn read_more(&mut self) -> bool {
        self.buffer.drain(..self.consumed);
        self.consumed = 0;
        let before = self.buffer.len();
        while self.buffer.len() <= 2 * before
            && let Some(chunk) = self.chunks.next()
        {
            self.buffer.push_str(&chunk);
        }
        self.buffer.len() > before
    }

    /// Finds the next block. An unbalanced block is scanned again in recovery mode, because the
    /// block may have absorbed the following trees.
    fn next_block(&mut self) -> TreeBlock {
        let block = self.scan_block();
        if block.balance == 0 || self.is_recovering {
            return block;
        }
        self.is_recovering = true;
        let block = self.scan_block();
        self.is_recovering = block.length < self.rest().len() && block.balance > 0;
        block
    }

    /// Finds the end of the next block, and reads more input until that end is in the buffer.
    fn scan_block(&mut self) -> TreeBlock {
        loop {
            let block = self.scan_buffered_block();
            if block.length < self.rest().len() || !self.read_more() {
                return block;
            }
        }
    }

    /// Finds the next block in the buffered text. The block ends before a line that begins a new
    /// tree, or when its brackets are closed and the next line is not a continuation.
    fn scan_buffered_block(&self) -> TreeBlock {
        let mut lines = lines(self.rest());
        let first = lines.next().unwrap_or_default();
        let first_indent = first.len() - unindented(first).len();
        let root_label = self.brackets.first_label(first);
        let looks_complete = first.trim_end().ends_with(self.brackets.close);
        let mut length = first.len();
        let mut balance = self.brackets.balance(first);
        let mut after_blank = false;
        for line in lines {
            let text = unindented(line);
            let label = if line.len() - text.len() <= first_indent {
                self.brackets.first_label(text)
            } else {
                None
            };
            // A line that repeats the root's label begins a new tree if the first line ended in a
            // closing bracket, or if the label is a wrapper such as `ROOT`, which occurs only at
            // the root.
            let begins_tree = label.is_some_and(|label| {
                self.is_recovering
                    || after_blank
                    || (Some(label) == root_label && (looks_complete || is_wrapper(label)))
            });
            let is_continuation = || {
                text.starts_with(self.brackets.close)
                    || (label.is_none()
                        && text.len() < line.len()
                        && !Self::is_blank_or_comment(text))
            };
            if begins_tree || (balance <= 0 && !is_continuation()) {
                break;
            }
            after_blank = text.is_empty();
            length += line.len();
            balance += self.brackets.balance(text);
        }
        TreeBlock { length, balance }
    }
}

/// Splits text into lines that keep their line endings.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    let mut line_ends = memchr::memchr_iter(b'\n', text.as_bytes());
    let mut start = 0;
    std::iter::from_fn(move || {
        if start == text.len() {
            return None;
        }
        let end = line_ends.next().map_or(text.len(), |at| at + 1);
        let line = &text[start..end];
        start = end;
        Some(line)
    })
}

/// Removes leading whitespace. Half of an indented treebank is spaces, so the faster ASCII trim
/// runs first.
fn unindented(line: &str) -> &str {
    line.trim_ascii_start().trim_start()
}

impl Iterator for TreeReader<'_> {
    type Item = Result<(usize, Tree), Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.pending_trees.is_empty() {
            if self.rest().is_empty() {
                self.read_more();
            }
            let line = lines(self.rest()).next()?;
            if Self::is_blank_or_comment(line) {
                self.consumed += line.len();
                self.line += 1;
                continue;
            }
            let TreeBlock { length, balance } = self.next_block();
            let block = &self.buffer[self.consumed..][..length];
            let first_line = self.line;
            self.consumed += length;
            self.line += memchr::memchr_iter(b'\n', block.as_bytes()).count();
            match read_block(block, balance, self.brackets, self.limits) {
                Ok(trees) => {
                    for (line, tree) in trees {
                        self.pending_trees.push_back((first_line + line, tree));
                    }
                }
                Err(error) => return Some(Err(error.on_line(first_line))),
            }
        }
        self.pending_trees.pop_front().map(Ok)
    }
}

/// Reads the trees of a block. Each tree comes with its line number, counted from 0 within the
/// block. If reading fails, the block is read again with some brackets treated as words.
fn read_block(
    text: &str,
    balance: isize,
    brackets: Brackets,
    limits: &Limits,
) -> Result<Vec<(usize, Tree)>, Diagnostic> {
    let read = |literal_offsets: &[usize]| read_balanced(text, literal_offsets, brackets, limits);
    let problem = match balance {
        0 => match read(&[]) {
            Ok(trees) if !trees.iter().any(|(_, tree)| has_empty_brackets(tree)) => {
                return Ok(trees);
            }
            Ok(_) => literal_brackets::empty_brackets_error(),
            Err(problem) => problem,
        },
        _ => {
            let count = plural(balance.unsigned_abs(), "closing bracket");
            unbalanced_error(&if balance > 0 {
                format!("lacks {count}")
            } else {
                format!("has {count} too many")
            })
        }
    };
    literal_brackets::find(text, brackets)
        .and_then(|literal_offsets| read(&literal_offsets).ok())
        .filter(|trees| !trees.iter().any(|(_, tree)| has_empty_brackets(tree)))
        .ok_or(problem)
}

/// Returns whether a tree has words and also contains `()`. In a tree without words, such as `(())`
/// or `(TOP ())`, the empty brackets mean that a parser found no parse.
fn has_empty_brackets(tree: &Tree) -> bool {
    let mut text_start = 0;
    let mut stored_nodes = tree.nodes.iter().zip(1..);
    // `()` is a node with an empty label and no descendants.
    let has_empty = stored_nodes.any(|(stored, next)| {
        std::mem::replace(&mut text_start, stored.text_end) == stored.text_end && stored.end == next
    });
    has_empty && tree.nodes.iter().any(|stored| stored.is_word)
}

/// Reads the trees of a text whose brackets balance. The brackets at the byte offsets in
/// `literal_offsets` are read as words.
fn read_balanced(
    text: &str,
    literal_offsets: &[usize],
    brackets: Brackets,
    limits: &Limits,
) -> Result<Vec<(usize, Tree)>, Diagnostic> {
    let mut literals = literal_offsets.iter().map(|at| text.len() - at);
    // The length of `rest` when the next of the literal brackets is reached.
    let mut next_literal = literals.next();
    let mut trees = Vec::new();
    let mut builder = TreeBuilder::default();
    let mut rest = text;
    let mut line = 0;
    let mut tree_line = 0;
    // A phrase is added to the builder only when its label, the token after its bracket, is read.
    let mut expects_label = false;
    while let Some(c) = rest.chars().next() {
        let mut length = c.len_utf8();
        let can_be_word = !expects_label && builder.depth() > 0;
        if next_literal == Some(rest.len()) && can_be_word {
            builder.word(&rest[..length]);
            next_literal = literals.next();
        } else if c == brackets.open
            && can_be_word
            && let Some(word) = brackets.word_starting_with_bracket(rest)
        {
            builder.word(word);
            length = word.len();
        } else if c == brackets.open || c == brackets.close {
            if expects_label {
                builder.open("");
            }
            expects_label = c == brackets.open;
            match builder.depth() {
                0 if expects_label => {
                    tree_line = line;
                    builder = TreeBuilder::with_capacity(rest.len().min(1024) / 4);
                }
                0 => {
                    return Err(unbalanced_error("closes a bracket before it opens one"));
                }
                1 if !expects_label => {
                    trees.push((tree_line, std::mem::take(&mut builder).finish()))
                }
                _ if !expects_label => builder.close(),
                depth if depth >= limits.tree_depth => return Err(limits.too_deep_error()),
                _ => {}
            }
        } else if c.is_whitespace() {
            line += usize::from(c == '\n');
            length += rest[length..]
                .bytes()
                .take_while(|&byte| byte == b' ')
                .count();
        } else {
            let alphanumeric_length = rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
            length = rest[alphanumeric_length..]
                .find(|c| brackets.ends_token(c))
                .map_or(rest.len(), |more| alphanumeric_length + more);
            if expects_label {
                expects_label = false;
                if length > alphanumeric_length {
                    length = brackets.label_end(rest, length);
                }
                builder.open(&rest[..length]);
            } else if can_be_word {
                length = brackets.word_end(rest, length);
                builder.word(&rest[..length]);
            } else if c == '#' {
                length = rest.find('\n').unwrap_or(rest.len());
            } else {
                return Err(text_outside_tree_error(&rest[..length]));
            }
        }
        rest = &rest[length..];
    }
    if builder.depth() > 0 {
        return Err(unbalanced_error("lacks a closing bracket"));
    }
    Ok(trees)
}

fn unbalanced_error(fault: &str) -> Diagnostic {
    Diagnostic::error(
        "unbalanced-tree",
        format!("the tree that begins here {fault}"),
    )
    .help("mend its brackets; a bracket in a word is written -LRB- or -RRB-")
}

fn text_outside_tree_error(token: &str) -> Diagnostic {
    let shown = &token[..token.floor_char_boundary(40)];
    let help = message![
        "put # before a comment; if the file is a list of sentences, add ",
        OptionId::CorpusFormat.with_value("suite")
    ];
    Diagnostic::error(
        "text-outside-tree",
        format!("`{shown}` stands outside any tree"),
    )
    .help(help)
}

/// Reads the trees of one line.
pub(crate) fn read_line(line: &str, limits: &Limits) -> Result<Vec<Tree>, Diagnostic> {
    let trees = read_block(line, Brackets::ROUND.balance(line), Brackets::ROUND, limits)?;
    Ok(trees.into_iter().map(|(_, tree)| tree).collect())
}

impl FromStr for Tree {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = normalize_text(text.to_owned());
        let tree = expect_one_tree(read_line(&text, &without_depth_limit())?)?;
        Ok(if unlabelled::are_unlabelled(&text, &[&tree]) {
            unlabelled::labels_as_words(&tree)
        } else {
            tree
        })
    }
}

fn without_depth_limit() -> Limits {
    Limits {
        tree_depth: usize::MAX,
        ..Limits::default()
    }
}

fn expect_one_tree(mut trees: Vec<Tree>) -> Result<Tree, Error> {
    if trees.len() != 1 {
        let message = format!("expected one tree, found {}", trees.len());
        return Err(Diagnostic::usage(message).into());
    }
    Ok(trees.remove(0))
}

/// Reads a tree that `Serialize` wrote. All of its brackets are structure, so `()` is not an error.
fn read_serialized(text: String) -> Result<Tree, Error> {
    let text = normalize_text(text);
    let trees = read_balanced(&text, &[], Brackets::ROUND, &without_depth_limit())?;
    let tree = expect_one_tree(trees.into_iter().map(|(_, tree)| tree).collect())?;
    // `Serialize` writes a label directly after its bracket. Any other token is a word.
    let has_label = text
        .split('(')
        .skip(1)
        .any(|after| !after.starts_with([' ', ')']));
    Ok(if has_label {
        tree
    } else {
        unlabelled::labels_as_words(&tree)
    })
}

/// A tree is serialized as a string of Penn brackets.
impl Serialize for Tree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Tree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read_serialized(String::deserialize(deserializer)?)
            .map_err(|_| serde::de::Error::custom("a tree is broken"))
    }
}

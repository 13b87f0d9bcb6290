//! Reading bracketed trees, so that one broken tree costs only itself.
//!
//! The text is first cut into blocks, each from the line where a tree begins to the line where the
//! next one does. A block whose brackets do not balance is one error, at its first line.

use std::collections::VecDeque;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Tree, TreeBuilder, is_wrapper, literal_brackets, unlabelled};
use crate::option_names::Setting;
use crate::source::{Diagnostic, Error, Limits, phrase, plural, tidy};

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

    /// How many more brackets the text opens than it closes.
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

    /// The length of `(tm)` at the head of a text: one token in brackets.
    #[inline]
    fn enclosed_length(self, text: &str) -> Option<usize> {
        let inner = text.strip_prefix(self.open)?;
        // This is asked at every bracket, and nearly always a label and a space follow.
        let plain = inner.bytes().take_while(u8::is_ascii_alphanumeric).count();
        if inner.as_bytes().get(plain) == Some(&b' ') {
            return None;
        }
        let length = plain + inner[plain..].find(|c| self.ends_token(c))?;
        (length > 0 && inner[length..].starts_with(self.close)).then_some(length + 2)
    }

    /// Where the word that has reached `end` really ends. In `Acme(tm)` the brackets are letters.
    fn word_end(self, text: &str, mut end: usize) -> usize {
        while let Some(length) = self.enclosed_length(&text[end..]) {
            end += length;
            end += text[end..]
                .find(|c| self.ends_token(c))
                .unwrap_or(text.len() - end);
        }
        end
    }

    /// Where the label that has reached `end` really ends. Between the square brackets of
    /// `NP[NUM=sg, SEM=<f(x)>]`, spaces and round brackets are letters.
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

    /// `(s)he`, at the head of a text.
    fn word_that_opens(self, text: &str) -> Option<&str> {
        let length = self.enclosed_length(text)?;
        let goes_on = text[length..].starts_with(|c| !self.ends_token(c));
        goes_on.then(|| &text[..self.word_end(text, 0)])
    }

    /// The label after a line's first bracket.
    fn first_label(self, line: &str) -> Option<&str> {
        line.trim_start()
            .strip_prefix(self.open)?
            .trim_start()
            .split(|c| self.ends_token(c))
            .next()
    }
}

/// The trees of a text, each with the line where it begins.
pub(crate) struct TreeReader<'a> {
    /// The text that is yet to come, in pieces of whole lines.
    pieces: Box<dyn Iterator<Item = String> + 'a>,
    /// The text in hand, of which the first `taken` bytes are done with.
    text: String,
    taken: usize,
    line: usize,
    brackets: Brackets,
    limits: &'a Limits,
    /// Set once a tree has run to the end of the file: from then on every bracket at the margin
    /// begins a tree.
    wary: bool,
    ready: VecDeque<(usize, Tree)>,
}

/// The lines at the head of the text that should hold whole trees.
struct Block {
    /// In bytes.
    length: usize,
    /// How many more brackets it opens than it closes.
    balance: isize,
}

impl<'a> TreeReader<'a> {
    pub fn new(
        pieces: impl Iterator<Item = String> + 'a,
        brackets: Brackets,
        limits: &'a Limits,
    ) -> Self {
        Self {
            pieces: Box::new(pieces.fuse()),
            text: String::new(),
            taken: 0,
            line: 1,
            brackets,
            limits,
            wary: false,
            ready: VecDeque::new(),
        }
    }

    /// Whether a line between trees is a comment or a banner.
    pub fn is_remark(line: &str) -> bool {
        let line = line.trim_start();
        line.is_empty()
            || ["#", "*x*", ";", "%", "//"]
                .iter()
                .any(|mark| line.starts_with(mark))
    }

    fn rest(&self) -> &str {
        &self.text[self.taken..]
    }

    /// Doubles the text in hand, so that a long block is not scanned often. False if there is no
    /// more.
    fn read_more(&mut self) -> bool {
        self.text.drain(..self.taken);
        self.taken = 0;
        let before = self.text.len();
        while self.text.len() <= 2 * before
            && let Some(piece) = self.pieces.next()
        {
            self.text.push_str(&piece);
        }
        self.text.len() > before
    }

    /// The next block. Once one is unbalanced, it is cut again warily, in case it has swallowed the
    /// trees after it.
    fn next_block(&mut self) -> Block {
        let block = self.block();
        if block.balance == 0 || self.wary {
            return block;
        }
        self.wary = true;
        let block = self.block();
        self.wary = block.length < self.rest().len() && block.balance > 0;
        block
    }

    /// Reads on until the end of the block is in hand.
    fn block(&mut self) -> Block {
        loop {
            let block = self.block_in_hand();
            if block.length < self.rest().len() || !self.read_more() {
                return block;
            }
        }
    }

    fn block_in_hand(&self) -> Block {
        let mut lines = lines(self.rest());
        let first = lines.next().unwrap_or_default();
        let margin = first.len() - unindented(first).len();
        let root = self.brackets.first_label(first);
        let looks_whole = first.trim_end().ends_with(self.brackets.close);
        let mut length = first.len();
        let mut balance = self.brackets.balance(first);
        let mut after_blank = false;
        for line in lines {
            let text = unindented(line);
            let label = if line.len() - text.len() <= margin {
                self.brackets.first_label(text)
            } else {
                None
            };
            let begins_tree = label.is_some_and(|label| {
                self.wary
                    || after_blank
                    || (Some(label) == root && (looks_whole || is_wrapper(label)))
            });
            let goes_on = || {
                text.starts_with(self.brackets.close)
                    || (label.is_none() && text.len() < line.len() && !Self::is_remark(text))
            };
            if begins_tree || (balance <= 0 && !goes_on()) {
                break;
            }
            after_blank = text.is_empty();
            length += line.len();
            balance += self.brackets.balance(text);
        }
        Block { length, balance }
    }
}

/// The lines, each with its line end.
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

/// Half of an indented treebank is spaces, so they are skipped as bytes first.
fn unindented(line: &str) -> &str {
    line.trim_ascii_start().trim_start()
}

impl Iterator for TreeReader<'_> {
    type Item = Result<(usize, Tree), Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() {
            if self.rest().is_empty() {
                self.read_more();
            }
            let line = lines(self.rest()).next()?;
            if Self::is_remark(line) {
                self.taken += line.len();
                self.line += 1;
                continue;
            }
            let Block { length, balance } = self.next_block();
            let block = &self.text[self.taken..][..length];
            let first_line = self.line;
            self.taken += length;
            self.line += memchr::memchr_iter(b'\n', block.as_bytes()).count();
            match read_block(block, balance, self.brackets, self.limits) {
                Ok(trees) => {
                    for (line, tree) in trees {
                        self.ready.push_back((first_line + line, tree));
                    }
                }
                Err(error) => return Some(Err(error.on_line(first_line))),
            }
        }
        self.ready.pop_front().map(Ok)
    }
}

/// Reads the trees of a block, each with its line counted from the block's first as 0.
fn read_block(
    text: &str,
    balance: isize,
    brackets: Brackets,
    limits: &Limits,
) -> Result<Vec<(usize, Tree)>, Diagnostic> {
    let read = |literals: &[usize]| read_balanced(text, literals, brackets, limits);
    let problem = match balance {
        0 => match read(&[]) {
            Ok(trees) if !trees.iter().any(|(_, tree)| has_empty_brackets(tree)) => {
                return Ok(trees);
            }
            Ok(_) => literal_brackets::unencoded(),
            Err(problem) => problem,
        },
        _ => {
            let count = plural(balance.unsigned_abs(), "closing bracket");
            unbalanced(&if balance > 0 {
                format!("lacks {count}")
            } else {
                format!("has {count} too many")
            })
        }
    };
    literal_brackets::find(text, brackets)
        .and_then(|literals| read(&literals).ok())
        .filter(|trees| !trees.iter().any(|(_, tree)| has_empty_brackets(tree)))
        .ok_or(problem)
}

/// Whether a tree with words has `()` in it. In a tree without words, such as `(())` or `(TOP ())`,
/// the brackets mean that a parser found no parse.
fn has_empty_brackets(tree: &Tree) -> bool {
    let mut text_start = 0;
    let mut slots = tree.nodes.iter().zip(1..);
    let has_empty = slots.any(|(slot, next)| {
        std::mem::replace(&mut text_start, slot.text_end) == slot.text_end && slot.end == next
    });
    has_empty && tree.nodes.iter().any(|slot| slot.is_word)
}

/// Reads a text whose brackets balance, apart from those at the offsets `literals`, which are words.
fn read_balanced(
    text: &str,
    literals: &[usize],
    brackets: Brackets,
    limits: &Limits,
) -> Result<Vec<(usize, Tree)>, Diagnostic> {
    let mut literals = literals.iter().map(|at| text.len() - at);
    // The length of `rest` when the next of the literal brackets is reached.
    let mut next_literal = literals.next();
    let mut trees = Vec::new();
    let mut builder = TreeBuilder::default();
    let mut rest = text;
    let mut line = 0;
    let mut tree_line = 0;
    // A phrase is opened by the token after its bracket, which is its label.
    let mut wants_label = false;
    while let Some(c) = rest.chars().next() {
        let mut length = c.len_utf8();
        let takes_word = !wants_label && builder.depth() > 0;
        if next_literal == Some(rest.len()) && takes_word {
            builder.word(&rest[..length]);
            next_literal = literals.next();
        } else if c == brackets.open
            && takes_word
            && let Some(word) = brackets.word_that_opens(rest)
        {
            builder.word(word);
            length = word.len();
        } else if c == brackets.open || c == brackets.close {
            if wants_label {
                builder.open("");
            }
            wants_label = c == brackets.open;
            match builder.depth() {
                0 if wants_label => {
                    tree_line = line;
                    builder = TreeBuilder::with_capacity(rest.len().min(1024) / 4);
                }
                0 => {
                    return Err(unbalanced("closes a bracket before it opens one"));
                }
                1 if !wants_label => trees.push((tree_line, std::mem::take(&mut builder).finish())),
                _ if !wants_label => builder.close(),
                depth if depth >= limits.tree_depth => return Err(limits.too_deep()),
                _ => {}
            }
        } else if c.is_whitespace() {
            line += usize::from(c == '\n');
            length += rest[length..]
                .bytes()
                .take_while(|&byte| byte == b' ')
                .count();
        } else {
            let plain = rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
            length = rest[plain..]
                .find(|c| brackets.ends_token(c))
                .map_or(rest.len(), |more| plain + more);
            if wants_label {
                wants_label = false;
                if length > plain {
                    length = brackets.label_end(rest, length);
                }
                builder.open(&rest[..length]);
            } else if takes_word {
                length = brackets.word_end(rest, length);
                builder.word(&rest[..length]);
            } else if c == '#' {
                length = rest.find('\n').unwrap_or(rest.len());
            } else {
                return Err(outside_any_tree(&rest[..length]));
            }
        }
        rest = &rest[length..];
    }
    if builder.depth() > 0 {
        return Err(unbalanced("lacks a closing bracket"));
    }
    Ok(trees)
}

fn unbalanced(fault: &str) -> Diagnostic {
    Diagnostic::error(
        "unbalanced-tree",
        format!("the tree that begins here {fault}"),
    )
    .help("mend its brackets; a bracket in a word is written -LRB- or -RRB-")
}

fn outside_any_tree(token: &str) -> Diagnostic {
    let shown = &token[..token.floor_char_boundary(40)];
    let help = phrase![
        "put # before a comment; if the file is a list of sentences, add ",
        Setting::CorpusFormat.given("suite")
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
        let text = tidy(text.to_owned());
        let tree = only_tree(read_line(&text, &any_depth())?)?;
        Ok(if unlabelled::are_unlabelled(&text, &[&tree]) {
            unlabelled::labels_as_words(&tree)
        } else {
            tree
        })
    }
}

fn any_depth() -> Limits {
    Limits {
        tree_depth: usize::MAX,
        ..Limits::default()
    }
}

fn only_tree(mut trees: Vec<Tree>) -> Result<Tree, Error> {
    if trees.len() != 1 {
        let message = format!("expected one tree, found {}", trees.len());
        return Err(Diagnostic::usage(message).into());
    }
    Ok(trees.remove(0))
}

/// Reads a tree as [`Serialize`] wrote it. Its brackets are all structure, so `()` is no error.
fn read_stored(text: String) -> Result<Tree, Error> {
    let text = tidy(text);
    let trees = read_balanced(&text, &[], Brackets::ROUND, &any_depth())?;
    let tree = only_tree(trees.into_iter().map(|(_, tree)| tree).collect())?;
    // A label is written directly after its bracket.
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

/// A tree is stored as its Penn brackets.
impl Serialize for Tree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Tree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read_stored(String::deserialize(deserializer)?)
            .map_err(|_| serde::de::Error::custom("a tree is broken"))
    }
}
